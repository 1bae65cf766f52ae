// The scores of the finished cells, and their statistics over seeds.
#pragma once

#include <cmath>

#include "pipelines/cells.hpp"
#include "pipelines/leaderboard.hpp"

namespace sdpinn::pipeline {

// The medians of a body's storage modulus over the voxels whose centres lie in one inclusion.
struct InclusionValue {
  double radius = NAN, truth = NAN, recovered = NAN;
};

struct Run {
  Cell cell;
  std::map<std::string, Measures> maps;
  double seconds = NAN, cpu_seconds = NAN;
  std::string stencil;
  std::vector<std::string> warnings;
  std::vector<InclusionValue> inclusions = {};
  Status status = Status::unknown;
};

// One method in one row.
struct Outcome {
  std::vector<Run> runs;  // the finished ones, in the order of the seeds
  std::size_t planned = 0, failed = 0;
  std::map<std::uint64_t, Attempt> attempts = {};  // for a leaderboard: by seed, with those that failed

  BySeed rmse_by_seed(const std::string& coefficient) const;
  Statistics over_seeds(const std::string& coefficient, double Measures::*what = &Measures::rmse) const;
};

struct Results {
  const Study& study;
  std::map<std::pair<const Row*, std::string>, Outcome> outcomes = {};
  std::map<std::filesystem::path, std::string> failures = {};  // by the cell's file: its label and the reason
  std::size_t cells = 0, finished = 0;                         // distinct ones
  std::map<const Row*, BySeed> sensors = {}, measured_shares = {};

  // How many sensors the row's observations really have, and which share of the traces that is: means over
  // seeds.
  std::pair<double, double> sensors_of(const Row& row) const;
  // By the geometric mean of its RMSE, and not a bound. Empty if none has finished.
  std::string best_method(const Row& row, const std::string& coefficient) const;
  Estimate over_best(const Row& row, const std::string& method, const std::string& coefficient) const;
  // Empty where the row does not have the method.
  const Outcome& of(const Row& row, const std::string& method) const;
  // The study's statistic.
  double centre(const Statistics& statistics) const;
};

Results collect_results(const Study& study, const std::vector<Cell>& cells, Inputs& inputs);

// The quantity of the row's law, and those of its equation.
std::vector<std::string> coefficients_of(const Row& row);

// In the order of their first row.
std::vector<std::string> methods_of(const Table& table);

}  // namespace sdpinn::pipeline
