// A study's results as tables for people to read.
#pragma once

#include "common/figures/html.hpp"
#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// What all the rows of a table share, in a sentence.
std::string common_conditions(const Study& study, const Table& table);

// A line for each row and map, and a column for each method.
figures::TextTable rmse_table(const Results& results, const Table& table);

// A line for each row: each method's RMS error of the speed, its coverage, and on a sound medium its false
// alarms.
figures::TextTable speed_table(const Results& results, const Table& table);

// A line for each row and map: each method's RMS error as a share of the truth, and its coverage.
figures::TextTable percent_table(const Results& results, const Table& table);

// A line for each row and map: each method's RMSE over the best one's, seed by seed. Empty without several
// seeds.
figures::TextTable paired_table(const Results& results, const Table& table);

figures::TextTable leaderboard_of(const Results& results, const Row& row);

// A line for each row and each inclusion of its body, with each method's value. May be empty.
figures::TextTable inclusion_table(const Results& results, const Table& table);

// A line for each method: seeds, time, where it was scored, and its target.
figures::TextTable method_table(const Results& results, const Table& table);

// A line for each table and a column for each method, with the rows that meet their target. May be empty.
figures::TextTable target_overview(const Results& results);

// A line for each claim and a column for each method.
figures::TextTable claim_overview(const Results& results);

// A line for each of the claim's tests, with the ratios that were found.
figures::TextTable claim_table(const Results& results, const Claim& claim);

// Such as "all 812 not given".
std::string scored_text(const Measures& measures);

// The stencils that the seeds used.
std::string stencil_text(const Outcome& outcome);

}  // namespace sdpinn::pipeline
