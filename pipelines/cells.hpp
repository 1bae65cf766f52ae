// A cell is one method on one observation. Its result is kept under a key made of all that decides it.
#pragma once

#include "pipelines/inputs.hpp"
#include "pipelines/methods.hpp"

namespace sdpinn::pipeline {

struct Cell {
  const Table* table = nullptr;
  const Row* row = nullptr;
  MethodCall call;
  std::filesystem::path file;  // cells/METHOD/KEY.h5; equal cells of different rows share it

  bool finished() const { return std::filesystem::exists(file); }
  std::filesystem::path beside(const char* extension) const {
    return std::filesystem::path(file).replace_extension(extension);
  }
  std::string label() const;
};

// Every cell, in the study's order. With `make_media` false nothing is written, and the cells of media that
// are not there yet get keys that no file has.
std::vector<Cell> plan_cells(const Study& study, Inputs& inputs, const std::filesystem::path& folder,
                             bool make_media = true);

// Runs the cell in this process, which has run nothing else, and keeps its result. Of the reconstructed
// field one frame is kept. The findings gain "seconds" and "cpu_seconds".
void run_cell(const Cell& cell, const Dataset& dataset, const Inputs& inputs);

// Why the cell failed when it last ran; empty if it did not.
std::string failure_of(const Cell& cell);

// The frame that figures show.
int shown_frame(const Observation& observation);

// On the maps' grid. Of complex data, the real part of the first.
Map measured_frame(const Observation& observation, int frame);

}  // namespace sdpinn::pipeline
