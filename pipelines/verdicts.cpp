#include "pipelines/verdicts.hpp"

#include <algorithm>

namespace sdpinn::pipeline {
namespace {

double value_or_nan(const Values& values, const std::string& name) {
  return values.contains(name) ? values.at(name) : NAN;
}

bool complete(const Outcome& outcome) {
  return outcome.planned > 0 && outcome.runs.size() == outcome.planned;
}

// An RMSE counts only where a method answers, so it says nothing of one that leaves the hard places out.
bool covers_interior(const Outcome& outcome, const std::string& coefficient) {
  return outcome.over_seeds(coefficient, &Measures::interior_missing).high == 0;
}

std::optional<double> rmse_of(const Results& results, const Row& row, const std::string& method,
                              const std::string& coefficient, bool published) {
  if (published) {
    const bool has_own = method == published_method || row.published_for.contains(method);
    const double value = has_own ? published_value(row, method, coefficient) : NAN;
    return std::isnan(value) ? std::nullopt : std::optional(value);
  }
  const Outcome& outcome = results.of(row, method);
  return complete(outcome) ? std::optional(results.centre(outcome.over_seeds(coefficient))) : std::nullopt;
}

// By its whole confidence interval, if it has one.
Verdict judge_ratio(const Estimate& ratio, const RatioTest& test) {
  const double low = std::fmin(ratio.low, ratio.value), high = std::fmax(ratio.high, ratio.value),
               least = test.at_least.value_or(0), most = test.at_most.value_or(INFINITY);
  return low >= least && high <= most   ? Verdict::yes
         : high >= least && low <= most ? Verdict::open
                                        : Verdict::no;
}

}  // namespace

double published_value(const Row& row, const std::string& method, const std::string& coefficient) {
  return value_or_nan(row.published_for.contains(method) ? row.published_for.at(method) : row.published,
                      coefficient);
}

Verdict judge_target(const Results& results, const Row& row, const std::string& method,
                     const std::string& coefficient) {
  const Outcome& outcome = results.of(row, method);
  const double factor = results.study.method(method)->published_factor.value_or(NAN);
  const double rmse_limit =
      std::fmin(value_or_nan(row.at_most, coefficient), factor * published_value(row, method, coefficient));
  const double share_limit = value_or_nan(row.at_most_share, coefficient);
  if (outcome.planned == 0 || (std::isnan(rmse_limit) && std::isnan(share_limit))) return Verdict::none;
  if (!complete(outcome)) return Verdict::unknown;
  if (!covers_interior(outcome, coefficient)) return Verdict::no;
  const auto within = [&](double limit, double Measures::*what) {
    return std::isnan(limit) || results.centre(outcome.over_seeds(coefficient, what)) <= limit;
  };
  return within(rmse_limit, &Measures::rmse) && within(share_limit, &Measures::share_of_sd) ? Verdict::yes
                                                                                            : Verdict::no;
}

Verdict judge_target(const Results& results, const Row& row, const std::string& method) {
  Verdict verdict = Verdict::none;
  for (const auto& name : coefficients_of(row))
    verdict = std::max(verdict, judge_target(results, row, method, name));
  return verdict;
}

TestResult run_test(const Results& results, const Claim& claim, const RatioTest& test,
                    const std::string& method) {
  const Table& table = *results.study.table(claim.table);
  const std::string& rival = test.over.contains("method") ? test.over.at("method") : method;
  const bool published = method == published_method;
  TestResult result;
  for (const auto& [of, over] : pairs_of(test, table)) {
    for (const auto& name : coefficients_of(table.rows[of])) {
      const auto above = rmse_of(results, table.rows[of], method, name, published);
      const auto below = rmse_of(results, table.rows[over], rival, name, published);
      if (!above || !below) {
        result.verdict = std::max(result.verdict, Verdict::unknown);
        continue;
      }
      const Estimate paired = published
                                  ? Estimate()
                                  : paired_ratio(results.of(table.rows[of], method).rmse_by_seed(name),
                                                 results.of(table.rows[over], rival).rmse_by_seed(name));
      const Estimate ratio =
          result.ratios[name].emplace_back(std::isnan(paired.low) ? Estimate{*above / *below} : paired);
      const bool has_gaps =
          !published && test.at_most && !covers_interior(results.of(table.rows[of], method), name);
      result.verdict = std::max(result.verdict, has_gaps ? Verdict::no : judge_ratio(ratio, test));
    }
  }
  return result;
}

Verdict judge_claim(const Results& results, const Claim& claim, const std::string& method) {
  Verdict verdict = Verdict::none;
  for (const RatioTest& test : claim.tests)
    verdict = std::max(verdict, run_test(results, claim, test, method).verdict);
  return verdict;
}

}  // namespace sdpinn::pipeline
