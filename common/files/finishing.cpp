// What is done to the recordings once all of them are read.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/file_error.hpp"
#include "common/files/arrays/ranges.hpp"
#include "common/files/geometry/point_lists.hpp"
#include "common/files/reading_summary.hpp"
#include "common/files/recording.hpp"
#include "common/files/screening.hpp"
#include "common/files/side_data/coefficients.hpp"
#include "common/files/side_data/known_sources.hpp"
#include "common/mask.hpp"
#include "common/observation.hpp"
#include "common/regions.hpp"
#include "common/signal/band_pass.hpp"
#include "common/signal/slice_lag.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

Band parse_band(const std::string& text, const Observation& observation) {
  const double nyquist = 0.5 / observation.grid.dt,
               resolution = 1 / (observation.grid.nt * observation.grid.dt);
  const auto range = parse_range(text, 0, nyquist);
  if (!range || range->second > nyquist * (1 + 1e-6)) {
    throw InputError(
        fmt::format("{} is {}, but must be LO:HI in cycles per unit of time, with 0 <= LO < HI <= {:.6g}, "
                    "the Nyquist frequency",
                    flag("band"), in_quotes(text), nyquist));
  }
  const Band band{range->first, std::min(range->second, nyquist)};
  if (band.high - band.low < resolution / 2) {
    throw InputError(fmt::format("{} is narrower than the {:.3g} that {} frames resolve; widen it",
                                 flag("band", text), resolution, observation.grid.nt));
  }
  if (observation.band && (band.low >= observation.band->high || band.high <= observation.band->low)) {
    throw InputError(fmt::format("{} lies outside {:.6g}:{:.6g}, to which the file is already filtered",
                                 flag("band", text), observation.band->low, observation.band->high));
  }
  return band;
}

void keep_band(const std::string& text, Observation& observation) {
  if (observation.grid.nt > 0) {
    const Band band = parse_band(text, observation);
    // Only the last recording's noise is measured, and that estimate is used for all.
    std::size_t left = recordings_of(observation).size();
    for_each_recording(observation, [&](Observation& record) {
      --left > 0 ? filter_traces(record, band) : band_pass(record, band);
    });
  }
  if (observation.phasors.empty()) return;
  const auto range = parse_range(text, 0, HUGE_VAL);
  std::erase_if(observation.phasors, [&](const Phasor& phasor) {
    return !range || phasor.frequency < range->first || phasor.frequency > range->second;
  });
  if (observation.phasors.empty() && observation.u.empty())
    throw InputError(fmt::format("{} keeps none of its frequencies; give LO:HI in cycles per unit of time",
                                 flag("band", in_quotes(text))));
}

}  // namespace

Dataset finish_reading(Recording recording, const ReadOptions& options, ReadNotes& notes) {
  Dataset dataset = std::move(recording.dataset);
  Observation& observation = dataset.observation;
  const Grid& grid = observation.grid;
  const std::size_t points = observation.positions.size();
  check_mask(observation);
  check_regions(observation);
  if (const auto lag = recording.may_lag
                           ? undo_slice_lag(observation, options.frequency.value_or(0), recording.slice_times)
                           : std::nullopt)
    notes.warnings.push_back(fmt::format(
        "its slices lag their neighbours by up to {:.3g} rad, as if taken one after another; that is undone",
        *lag));
  if (recording.is_list) {
    settle_points(dataset, options.cell, notes.warnings);
  } else if (options.cell && points > 0) {
    regrid(dataset, *options.cell);
  }
  if (options.cell && observation.positions.empty())
    notes.warnings.emplace_back(
        fmt::format("{} is not used, since the sensors fill a grid of their own", flag("cell")));
  if (points > 0) {
    notes.summary +=
        fmt::format("\n  the {} points {} of {} nodes, dx = {:.6g}{}", points,
                    observation.positions.empty() ? "lie on a grid" : "are scattered; the maps get a grid",
                    nodes_text(grid), grid.dx, grid.is_line() ? "" : fmt::format(", dy = {:.6g}", grid.dy));
  }
  if (!options.given_csv.empty()) {
    constexpr std::size_t max_bytes = 1U << 29U;  // above parse_table's own limit
    const std::string bytes = read_file(options.given_csv, max_bytes);
    try {
      add_given_table(bytes, observation, notes.warnings, options.for_medium);
    } catch (const InputError& error) {
      throw FileError(options.given_csv, error.what());
    }
  }
  if (!options.sources.empty()) {
    observation.known_sources = read_known_sources(options.sources, observation);
  } else if (!recording.header_sources.empty() &&
             has_sensors_at(observation, recording.header_places[0], recording.header_places[1])) {
    observation.known_sources = recording.header_sources;
  }
  if (!observation.known_sources.empty() && dataset.sources.empty())
    dataset.sources = observation.known_sources;
  if (!options.crop.empty()) {
    crop(dataset, options.crop);
    notes.summary += fmt::format("\n  cropped to {} nodes ({})", nodes_text(grid), options.crop);
    check_mask(observation);
    check_regions(observation);
  }
  if (const Map& mask = observation.mask; !mask.empty())
    notes.summary +=
        fmt::format("\n  the mask keeps {} of the {} nodes", std::ranges::count(mask, 1), mask.size());
  screen_samples(observation, notes.warnings);
  if (!options.band.empty()) keep_band(options.band, observation);
  return dataset;
}

}  // namespace sdpinn
