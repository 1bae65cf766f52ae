// Runs cells side by side, the longest first.
#pragma once

#include "pipelines/cells.hpp"

namespace sdpinn::pipeline {

struct Sharing {
  int jobs = 1;
  int rank = 0, ranks = 1;
  std::filesystem::path claims;  // an empty folder, in which several ranks mark the cells that they take
};

// Runs those of the distinct `cells` that are not finished, with a line of progress for each. A cell that
// fails leaves its reason for failure_of. Throws Interrupted at SIGINT or SIGTERM.
void run_cells(std::vector<Cell> cells, Inputs& inputs, const Sharing& sharing);

// Removes the marks by which ranks have taken cells.
void remove_claims(const Sharing& sharing);

}  // namespace sdpinn::pipeline
