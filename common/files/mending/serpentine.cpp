#include "common/files/mending/serpentine.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

struct ScanRows {
  int count, length;
  std::size_t row_stride, node_stride;

  std::size_t location(int row, int node) const { return row * row_stride + node * node_stride; }
};

ScanRows rows_along(char axis, const Grid& grid) {
  const auto ny = static_cast<std::size_t>(grid.ny);
  return axis == 'x' ? ScanRows{grid.ny, grid.nx, 1, ny} : ScanRows{grid.nx, grid.ny, ny, 1};
}

template <class Value>
void turn_row(std::vector<Value>& values, const ScanRows& rows, int row) {
  const std::size_t depth = values.size() / rows.count / rows.length;
  const auto trace = [&](int node) { return values.begin() + rows.location(row, node) * depth; };
  for (int node = 0; node < rows.length / 2; ++node)
    std::swap_ranges(trace(node), trace(node) + depth, trace(rows.length - 1 - node));
}

// A few samples of each trace, less its mean, or the two parts of a complex frame.
Field samples_of(const Observation& observation) {
  constexpr int enough_frames = 48;
  Field samples;
  if (observation.u.empty()) {
    for (const std::complex<double> value : observation.phasors[observation.phasors.size() / 2].u)
      samples.insert(samples.end(), {value.real(), value.imag()});
    return samples;
  }
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const auto trace = trace_at(observation, location);
    const double mean = moments_of(trace).mean;
    for (std::size_t t = 0; t < trace.size(); t += trace.size() / enough_frames + 1)
      samples.push_back(trace[t] - mean);
  }
  return samples;
}

// sum (a - b)^2 / sum (a^2 + b^2) over rows a and b that are `lag` apart: 0 if they are the same, and 1 if
// they are uncorrelated. With `is_turned`, b is reversed.
double unlikeness(const Field& samples, const ScanRows& rows, int lag, bool is_turned) {
  const std::size_t depth = samples.size() / rows.count / rows.length;
  double apart = 0, power = 0;
  for (int row = lag; row < rows.count; ++row) {
    for (int node = 0; node < rows.length; ++node) {
      const double *a = &samples[rows.location(row, node) * depth],
                   *b = &samples[rows.location(row - lag, is_turned ? rows.length - 1 - node : node) * depth];
      for (std::size_t t = 0; t < depth; ++t) {
        if (!std::isfinite(a[t] - b[t])) continue;
        apart += (a[t] - b[t]) * (a[t] - b[t]);
        power += a[t] * a[t] + b[t] * b[t];
      }
    }
  }
  return apart / power;
}

}  // namespace

void undo_serpentine(const std::string& axis, const Layout& layout, Observation& observation) {
  const std::string letter = lower_case(axis), letters = layout.spatial_letters();
  if (letter != "x" && letter != "y")
    throw InputError(fmt::format("{} is {}, but must be x or y, the axis along which the rows run",
                                 flag("serpentine"), in_quotes(axis)));
  if (letters.size() != 2)
    throw InputError(fmt::format("{} is for the rows of a plane, but the axes are {}; leave it out",
                                 flag("serpentine"), layout.stored.letters));
  const StoredAxis &along = layout.stored[letters[letter == "x" ? 0 : 1]],
                   &across = layout.stored[letters[letter == "x" ? 1 : 0]];
  if (along.length() != along.whole_length)
    throw InputError(
        fmt::format("{} needs whole rows, and the index in {} cuts them; cut them with {} instead",
                    flag("serpentine"), flag("var"), flag("crop")));
  const ScanRows rows = rows_along(letter[0], observation.grid);
  for (int row = 0; row < rows.count; ++row) {
    if (across.slice.at(row) % 2 == 0) continue;
    for (Field* u : recordings_of(observation)) turn_row(*u, rows, row);
    for (Phasor& frame : observation.phasors) turn_row(frame.u, rows, row);
  }
}

void notice_serpentine(const Observation& observation, std::vector<std::string>& warnings) {
  const Grid& grid = observation.grid;
  constexpr int fewest_rows = 6;
  if (grid.is_volume() || std::min(grid.nx, grid.ny) < fewest_rows ||
      trace_grid(observation).locations() != grid.locations())
    return;
  const Field samples = samples_of(observation);
  for (const char axis : {'x', 'y'}) {
    const ScanRows rows = rows_along(axis, grid);
    const double turned = unlikeness(samples, rows, 1, true);
    // Once reversed, adjacent rows must be alike: more so than as stored, and more so than rows two apart,
    // which run the same way in either case.
    if (!(turned < 0.7 && turned < 0.6 * unlikeness(samples, rows, 1, false) &&
          turned < unlikeness(samples, rows, 2, false)))
      continue;
    warnings.push_back(fmt::format(
        "its rows seem to have been scanned back and forth, since they fit together far better if "
        "every second one runs backwards along {}; if so the maps will be wrong, so give {}",
        axis, flag("serpentine", std::string{axis})));
  }
}

}  // namespace sdpinn
