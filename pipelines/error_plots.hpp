// The plots of a table's errors against one of its axes.
#pragma once

#include "pipelines/named_figure.hpp"
#include "pipelines/results.hpp"

namespace sdpinn::pipeline {

// Against the table's `plot` axis; none if it has no such axis.
std::vector<NamedFigure> error_plots(const Results& results, const Table& table);

}  // namespace sdpinn::pipeline
