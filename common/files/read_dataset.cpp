// The one reader behind every command: from a file of any format to a checked dataset.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/maps.hpp"
#include "common/files/screening.hpp"
#include "common/signal/band_pass.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/wavenumber.hpp"
#include "common/text.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

template <class Work>
auto naming_file(const fs::path& path, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    if (std::string_view(error.what()).starts_with(path.string() + ":")) throw;
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

// "A:B", where an end that is left out keeps its default.
std::optional<std::pair<double, double>> parse_range(const std::string& text, double first, double last) {
  const std::vector<std::string> ends = split(text, ':');
  if (ends.size() != 2) return std::nullopt;
  const auto low = trim(ends[0]).empty() ? first : parse_number(trim(ends[0]));
  const auto high = trim(ends[1]).empty() ? last : parse_number(trim(ends[1]));
  if (!low || !high || !(*low >= 0 && *low < *high)) return std::nullopt;
  return std::pair(*low, *high);
}

std::pair<int, int> frame_range(const std::string& text, int frames) {
  if (text.empty()) return {0, frames};
  const auto range = parse_range(text, 0, frames);
  if (!range || range->second > frames || range->first != std::floor(range->first) ||
      range->second != std::floor(range->second)) {
    throw InputError(fmt::format(
        "--frames is {}, but must be whole numbers A:B with 0 <= A < B <= {}, the number of frames",
        in_quotes(text), frames));
  }
  if (range->second - range->first < min_frames) {
    throw InputError(fmt::format("too few frames: --frames {} keeps {}, and at least {} are needed", text,
                                 range->second - range->first, min_frames));
  }
  return {static_cast<int>(range->first), static_cast<int>(range->second)};
}

Band parse_band(const std::string& text, const Observation& observation) {
  const double nyquist = 0.5 / observation.grid.dt,
               resolution = 1 / (observation.grid.nt * observation.grid.dt);
  const auto range = parse_range(text, 0, nyquist);
  if (!range || range->second > nyquist * (1 + 1e-6)) {
    throw InputError(
        fmt::format("--band is {}, but must be LO:HI in cycles per unit of time, with 0 <= LO < HI <= "
                    "{:.6g}, the Nyquist frequency",
                    in_quotes(text), nyquist));
  }
  const Band band{range->first, std::min(range->second, nyquist)};
  if (band.high - band.low < resolution / 2) {
    throw InputError(fmt::format("--band {} is narrower than the {:.3g} that {} frames resolve; widen it",
                                 text, resolution, observation.grid.nt));
  }
  if (observation.band && (band.low >= observation.band->high || band.high <= observation.band->low)) {
    throw InputError(
        fmt::format("--band {} lies outside {:.6g}:{:.6g}, to which the file is already filtered", text,
                    observation.band->low, observation.band->high));
  }
  return band;
}

// What write_dataset keeps of an earlier band-pass.
void read_filter_record(const Contents& contents, const Variable& field, Observation& observation) {
  if (contents.format != Contents::Format::hdf5 || field.name != "u") return;
  const auto stored = [&](const char* name) -> std::optional<double> {
    const Variable* variable = contents.companion(field, name);
    if (variable == nullptr || variable->name != name || !variable->shape.empty()) return std::nullopt;
    return variable->values()[0];
  };
  const auto low = stored("band_low"), high = stored("band_high");
  observation.noise_sd = stored("noise_sd");
  const double dt = stored("dt").value_or(observation.grid.dt);
  if ((observation.noise_sd && !(*observation.noise_sd >= 0 && std::isfinite(*observation.noise_sd))) ||
      (low && high && !(*low >= 0 && *low < *high && *high * dt <= 0.501 && dt > 0))) {
    throw InputError("its attributes band_low, band_high and noise_sd are not valid; correct or delete them");
  }
  const double rescale = dt / observation.grid.dt;  // --dt may change the unit of time
  if (low && high) observation.band = Band{*low * rescale, *high * rescale};
}

std::string maps_text(const Maps& maps) {
  std::vector<std::string> parts;
  for (const auto& [name, map] : maps) {
    parts.push_back(fmt::format("{} at {}", name,
                                std::ranges::count_if(map, [](double value) { return !std::isnan(value); })));
  }
  return parts.empty() ? "nothing" : listed(parts, "and") + " locations";
}

std::string grid_text(const Layout& layout, const Grid& grid, std::pair<int, int> frames) {
  const auto spacing = [](const char* name, const Axis& axis) {
    return fmt::format("{} = {:.6g} ({})", name, std::abs(axis.step), axis.source);
  };
  return fmt::format(
      "{}{} locations, {} frames{}; {}, {}{}", grid.nx, grid.is_line() ? "" : fmt::format(" x {}", grid.ny),
      grid.nt, grid.nt < layout.t.length ? fmt::format(" ({}:{})", frames.first, frames.second) : "",
      spacing("dx", layout.x), grid.is_line() ? "" : spacing("dy", layout.y) + ", ", spacing("dt", layout.t));
}

std::string signal_text(const Observation& observation) {
  std::string text = fmt::format("{:.3g}% measured", 100 * measured_share(observation));
  if (observation.band)
    text += fmt::format("; band {:.6g}:{:.6g}", observation.band->low, observation.band->high);
  const SpectrumSummary spectrum = summarise_spectrum(observation);
  text += fmt::format("; dominant frequency {:.3g}", spectrum.dominant_frequency);
  if (!spectrum.has_signal) text += " (no clearer than the noise)";
  const auto wavenumber = estimate_wavenumber(observation, spectrum);
  return text + (wavenumber
                     ? fmt::format("; about {:.3g} points per wavelength", wavenumber->points_per_wavelength)
                     : "; points per wavelength not known");
}

Dataset read_recording(const fs::path& path, const ReadOptions& options, Layout& layout, ReadNotes& notes) {
  const Contents contents = open_contents(path);
  notes.warnings = contents.warnings;
  const Variable& field = choose_field(contents, options.var);
  field.check_readable();
  layout = find_layout(contents, field, options, notes.warnings);
  const auto frames = frame_range(options.frames, layout.t.length);

  Dataset dataset;
  Observation& observation = dataset.observation;
  observation.grid = layout.grid();
  observation.given = read_given(contents, layout);
  dataset.truth = read_truth(contents, field, layout);
  read_filter_record(contents, field, observation);
  observation.u = layout.arrange_field(field.values());
  keep_frames(observation, frames.first, frames.second);
  screen_samples(observation, notes.warnings);
  if (!options.band.empty()) band_pass(observation, parse_band(options.band, observation));
  notes.summary = fmt::format("read {}: {}, {}, axes {}\n  {}", path.string(), to_text(contents.format),
                              field.described(), layout.axes, grid_text(layout, observation.grid, frames));
  return dataset;
}

}  // namespace

Dataset read_dataset(const fs::path& path, const ReadOptions& options, ReadNotes* notes) {
  Layout layout;
  ReadNotes found;
  Dataset dataset = naming_file(path, [&] { return read_recording(path, options, layout, found); });
  if (!options.given_csv.empty()) {
    constexpr std::size_t max_bytes = 1U << 29U;  // beyond what parse_table takes
    naming_file(options.given_csv, [&] {
      add_given_table(read_file(options.given_csv, max_bytes), layout, dataset.observation.given,
                      found.warnings);
    });
  }
  if (notes != nullptr) {
    found.summary += fmt::format("\n  {}\n  given: {}", signal_text(dataset.observation),
                                 maps_text(dataset.observation.given));
    if (!dataset.truth.empty()) found.summary += "; truth, for scoring only: " + maps_text(dataset.truth);
    *notes = std::move(found);
  }
  return dataset;
}

}  // namespace sdpinn
