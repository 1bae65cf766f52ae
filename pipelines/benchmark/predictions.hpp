// A folder of one method's maps for the samples of the suite: a file for each, named by its index.
#pragma once

#include "pipelines/leaderboard.hpp"
#include "simulate/suite.hpp"

namespace sdpinn::pipeline {

// By index. Files whose names end in no number, or that are no HDF5, MAT, .npz or .npy, are passed over.
std::map<int, std::filesystem::path> predictions_in(const std::filesystem::path& folder);

// A result, or arrays called c2 or speed, and perhaps alpha, sigma_c2 or sigma_speed, and cpu_seconds. A .npy
// file is c2.
Recovery read_prediction(const std::filesystem::path& path, const Grid& grid);

}  // namespace sdpinn::pipeline
