// The scores of the finished cells, and their statistics over seeds.
#pragma once

#include <cmath>

#include "pipelines/cells.hpp"

namespace sdpinn::pipeline {

// Of one map. All but the counts are over the scored locations, and NaN where they do not apply.
struct Measures {
  double rmse = NAN;
  double relative_rmse = NAN;  // the RMS of the error over the truth
  double truth_sd = NAN;       // of the whole true map, unless that is constant
  double share_of_sd = NAN;    // RMSE over truth_sd
  double interior_rmse = NAN;  // without the rim, where some methods give no value
  double within_2_sigma = NAN;
  double sigma_over_rmse = NAN;  // the median sigma
  double scored = 0, not_given = 0;
  double interior_missing = NAN;  // locations off the rim that have neither a given value nor an estimate
  // Of c2 alone, as shares of the speed. A defect is where the speed is a tenth from the map's median.
  double speed_error = NAN;   // its RMS
  double defect_error = NAN;  // the same over the true defect
  double false_alarms = NAN;  // the share of the sound locations that the estimate shows as a defect
  bool rim_left_out = false;  // the rim, and nothing else
};

Measures measure(const std::string& coefficient, const Recovery& recovery, const Dataset& dataset);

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
};

struct Statistics {
  double mean = NAN, median = NAN, low = NAN, high = NAN;
  double sd = NAN;  // of the sample; NaN for one value
};

// All NaN if any value is: a seed that gave nothing must not improve the figure.
Statistics statistics_of(std::vector<double> values);

// One method in one row.
struct Outcome {
  std::vector<Run> runs;  // the finished ones, in the order of the seeds
  std::size_t planned = 0, failed = 0;

  Statistics over_seeds(const std::string& coefficient, double Measures::*what = &Measures::rmse) const;
};

struct Results {
  const Study& study;
  std::map<std::pair<const Row*, std::string>, Outcome> outcomes = {};
  std::map<std::filesystem::path, std::string> failures = {};  // by the cell's file: its label and the reason
  std::size_t cells = 0, finished = 0;                         // distinct ones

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
