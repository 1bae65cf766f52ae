// What a study writes for programs to read: CSV files, and datasets with their manifest.
#pragma once

#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// A line for each row, method and map, with the statistics over seeds.
std::string table_csv(const Results& results, const Table& table);

// A line for each cell and each of its body's inclusions; empty if there are none.
std::string inclusions_csv(const Results& results, const Table& table);

// A line for each finished cell and map.
std::string cells_csv(const Results& results);

// Writes each distinct observation with its truth, and manifest.csv. Returns their number.
std::size_t write_datasets(const Study& study, Inputs& inputs, const std::filesystem::path& folder);

}  // namespace sdpinn::pipeline
