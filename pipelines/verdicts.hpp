// Whether rows meet their targets and claims hold, by the rules in the study file.
#pragma once

#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// In rising order of weight: of several verdicts the greatest counts. A claim is open if its seeds do not
// settle it.
enum class Verdict { none, yes, open, unknown, no };

// Stands for a method whose results are the rows' published values.
inline const std::string published_method = "published";

// For this method: its own published value if the row has one, else the row's. NaN if there is none.
double published_value(const Row& row, const std::string& method, const std::string& coefficient);

// Unknown until all of the seeds are finished.
Verdict judge_target(const Results& results, const Row& row, const std::string& method,
                     const std::string& coefficient);
Verdict judge_target(const Results& results, const Row& row, const std::string& method);

struct TestResult {
  Verdict verdict = Verdict::none;
  std::map<std::string, std::vector<Estimate>> ratios;  // by coefficient, for each pair that has results
};

TestResult run_test(const Results& results, const Claim& claim, const RatioTest& test,
                    const std::string& method);
Verdict judge_claim(const Results& results, const Claim& claim, const std::string& method);

}  // namespace sdpinn::pipeline
