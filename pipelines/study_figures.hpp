// The maps in a study's report. They are those of each method's first seed.
#pragma once

#include "pipelines/named_figure.hpp"
#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// A frame with the mask for each observation, and the given coefficients for each pattern.
std::vector<NamedFigure> input_figures(const Results& results, const Table& table, Inputs& inputs);

// One method's maps in all the rows of a medium, beside the truth.
std::vector<NamedFigure> method_figures(const Results& results, const Table& table, const std::string& method,
                                        Inputs& inputs);

// It has no rows if it has only a caption.
figures::Figure draw(const Results& results, const ChosenFigure& chosen, Inputs& inputs);

// All methods in one row: for each coefficient the maps, errors and sigma; then the fields and the losses.
std::vector<NamedFigure> row_figures(const Results& results, const Table& table, const Row& row,
                                     Inputs& inputs);

}  // namespace sdpinn::pipeline
