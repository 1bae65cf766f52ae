// The one reader behind every command: from files of any format to a checked dataset.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/formats.hpp"
#include "common/files/recording.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/wavenumber.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

template <class Work>
auto naming_file(const fs::path& path, const ReadOptions& options, const Work& work) {
  try {
    return work();
  } catch (const NeedsOption& need) {
    throw NeedsOption(fmt::format("{}: {}", path.string(), need.what()), need.key(), need.example());
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    if (!options.given_csv.empty() && message.starts_with(options.given_csv + ":")) throw;
    if (is_being_written(path))
      throw InputError(path.string() +
                       ": is locked, or still being written, and cannot be read as it is; wait for the "
                       "program that has it open, or close it there");
    if (message.starts_with(path.string() + ":")) throw;
    throw InputError(fmt::format("{}: {}", path.string(), message));
  }
}

std::string maps_text(const Maps& maps) {
  std::vector<std::string> parts;
  for (const auto& [name, map] : maps) {
    parts.push_back(fmt::format("{} at {}", name,
                                std::ranges::count_if(map, [](double value) { return !std::isnan(value); })));
  }
  return parts.empty() ? "nothing" : listed(parts, "and") + " locations";
}

std::string phasors_text(const std::vector<Phasor>& phasors) {
  const auto [low, high] = std::ranges::minmax_element(phasors, {}, &Phasor::frequency);
  const auto measured = std::ranges::count_if(low->u, [](auto value) { return !std::isnan(value.real()); });
  return fmt::format("{:.3g}% measured; {}", 100.0 * measured / low->u.size(),
                     high->frequency == 0 ? "frequency not in the file"
                     : low->frequency == high->frequency
                         ? fmt::format("frequency {:.6g}", low->frequency)
                         : fmt::format("{} frequencies, from {:.6g} to {:.6g}", phasors.size(),
                                       low->frequency, high->frequency));
}

std::string signal_text(const Observation& observation, bool is_scattered) {
  std::string text = fmt::format("{:.3g}% measured", 100 * measured_share(observation));
  if (observation.band)
    text += fmt::format("; band {:.6g}:{:.6g}", observation.band->low, observation.band->high);
  const SpectrumSummary spectrum = summarise_spectrum(observation);
  text += fmt::format("; dominant frequency {:.3g}", spectrum.dominant_frequency);
  if (!spectrum.has_signal) text += " (no clearer than the noise)";
  if (is_scattered) return text;
  const auto wavenumber = estimate_wavenumber(observation, spectrum);
  return text + (wavenumber
                     ? fmt::format("; about {:.3g} points per wavelength", wavenumber->points_per_wavelength)
                     : "; points per wavelength not known");
}

void describe_signal(const Dataset& dataset, ReadNotes& notes) {
  const Observation& observation = dataset.observation;
  const std::string signal = observation.u.empty() ? phasors_text(observation.phasors)
                             : observation.positions.empty()
                                 ? signal_text(observation, false)
                                 : signal_text(first_recording(observation), true);
  notes.summary += fmt::format("\n  {}\n  given: {}", signal, maps_text(observation.given));
  if (!dataset.truth.empty()) notes.summary += "; truth, for scoring only: " + maps_text(dataset.truth);
  // Several recordings may each give the same.
  std::vector<std::string> distinct;
  for (const std::string& warning : notes.warnings) {
    if (std::ranges::count(distinct, warning) == 0) distinct.push_back(warning);
  }
  notes.warnings = distinct;
}

}  // namespace

Dataset read_contents(const std::vector<fs::path>& paths, const std::function<Contents(std::size_t)>& open,
                      const ReadOptions& options, ReadNotes* notes) {
  if (paths.empty()) throw InputError("no file was named");
  ReadNotes found;
  Recording whole;
  for (const fs::path& path : paths) {
    const bool is_first = &path == &paths.front();
    found.summary += fmt::format("{}read {}: ", is_first ? "" : "\n", path.string());
    naming_file(path, options, [&] {
      Recording recording = read_recording(open(&path - paths.data()), options, found);
      is_first ? void(whole = std::move(recording)) : join(whole, std::move(recording));
    });
  }
  Dataset dataset =
      naming_file(paths.front(), options, [&] { return finish_reading(std::move(whole), options, found); });
  if (notes != nullptr) {
    describe_signal(dataset, found);
    *notes = std::move(found);
  }
  return dataset;
}

Dataset read_recordings(const std::vector<fs::path>& paths, const ReadOptions& options, ReadNotes* notes) {
  return read_contents(
      paths, [&](std::size_t k) { return open_contents(paths[k]); }, options, notes);
}

Dataset read_dataset(const fs::path& path, const ReadOptions& options, ReadNotes* notes) {
  return read_recordings({path}, options, notes);
}

}  // namespace sdpinn
