// The figures of one table of a study. Maps are those of each method's first seed.
#pragma once

#include "common/figures/figure.hpp"
#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

struct NamedFigure {
  std::string name;  // of its files, after the table's
  std::string caption;
  figures::Figure figure;
  std::string coefficient = {};  // whose maps it compares, if any
};

// RMSE against the table's `plot` axis, a figure for each coefficient.
std::vector<NamedFigure> error_plots(const Results& results, const Table& table);

// A frame with the mask for each observation, and the given coefficients for each pattern.
std::vector<NamedFigure> input_figures(const Results& results, const Table& table, Inputs& inputs);

// One method's maps in all the rows of a medium, beside the truth.
std::vector<NamedFigure> method_figures(const Results& results, const Table& table, const std::string& method,
                                        Inputs& inputs);

// All methods in one row: for each coefficient the maps, errors and sigma; then the fields and the losses.
std::vector<NamedFigure> row_figures(const Results& results, const Table& table, const Row& row,
                                     Inputs& inputs);

}  // namespace sdpinn::pipeline
