// The one reader behind every command: from files of any format to a checked dataset.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/file_error.hpp"
#include "common/files/arrays/view.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/frames_contents.hpp"
#include "common/files/formats/surveys/gather.hpp"
#include "common/files/formats/surveys/joining.hpp"
#include "common/files/input_log.hpp"
#include "common/files/mending/timing.hpp"
#include "common/files/recording.hpp"
#include "common/files/series.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/tone.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/wavenumber.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_files = 10'000;     // in one dataset
constexpr std::size_t most_files_echoed = 12;  // with more, the summary describes only the first
constexpr std::size_t most_warnings = 30;      // beyond this, those in the middle are left out

template <class Work>
auto naming_file(const fs::path& path, const ReadOptions& options, const Work& work) {
  try {
    return work();
  } catch (const NeedsOption& need) {
    throw NeedsOption(fmt::format("{}: {}", path.string(), need.what()), need.key(), need.example());
  } catch (const InputError& error) {
    for (const std::string& other : {options.given_csv, options.sources}) {
      if (names_file(error, other)) throw;
    }
    if (is_being_written(path))
      throw FileError(path,
                      "is locked, or still being written, and cannot be read as it is; wait for the "
                      "program that has it open, or close it there");
    if (names_file(error, path)) throw;
    throw FileError(path, error.what());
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
  std::set<double> frequencies;
  for (const Phasor& phasor : phasors) frequencies.insert(phasor.frequency);
  const double low = *frequencies.begin(), high = *frequencies.rbegin();
  const auto& first = phasors.front().u;
  const auto measured = std::ranges::count_if(first, [](auto value) { return !std::isnan(value.real()); });
  return fmt::format(
      "{:.3g}% measured; {}", 100.0 * measured / first.size(),
      high == 0     ? "frequency not in the file"
      : low == high ? fmt::format("frequency {:.6g}", low)
                    : fmt::format("{} frequencies, from {:.6g} to {:.6g}", frequencies.size(), low, high));
}

// A few thousand measured traces from all components of a volume's first recording, arranged as a line.
Observation some_traces(const Observation& volume) {
  constexpr std::size_t wanted = 4096;
  const std::size_t frames = volume.grid.nt;
  std::vector<const Field*> fields = recordings_of(volume);
  fields.resize(volume.components);
  std::vector<std::span<const double>> measured;
  for (const Field* u : fields) {
    for (std::size_t first = 0; first < u->size(); first += frames) {
      const std::span trace = std::span(*u).subspan(first, frames);
      if (std::ranges::any_of(trace, [](double value) { return !std::isnan(value); }))
        measured.push_back(trace);
    }
  }
  const std::size_t count = std::min(wanted, measured.size());
  Observation line{{static_cast<int>(count), 1, volume.grid.nt, 1, 1, volume.grid.dt},
                   {},
                   {},
                   volume.band,
                   volume.noise_sd};
  for (std::size_t k = 0; k < count; ++k)
    std::ranges::copy(measured[k * measured.size() / count], std::back_inserter(line.u));
  return line;
}

// One slice of a volume would overstate the wavelength, so it is reported only for gridded planes and lines.
std::string signal_text(const Observation& observation) {
  std::string text = fmt::format("{:.3g}% measured", 100 * measured_share(observation));
  if (observation.band)
    text += fmt::format("; band {:.6g}:{:.6g}", observation.band->low, observation.band->high);
  const bool is_volume = observation.grid.is_volume(), is_scattered = !observation.positions.empty();
  const Observation line = is_volume      ? some_traces(observation)
                           : is_scattered ? first_recording(observation)
                                          : Observation();
  const Observation& record = is_volume || is_scattered ? line : observation;
  // A windowed spectrum cannot resolve the frequency of a single cycle, so that case is tested first.
  constexpr double least_share = 0.95;  // of the power; half a cycle already reaches over 0.8
  if (const Grid& grid = record.grid;
      grid.nt <= most_phases && Tone::one_period(grid.nt).share(record) > least_share)
    return text + fmt::format("; one period of frequency {:.6g}", 1 / (grid.nt * grid.dt));
  const SpectrumSummary spectrum = summarise_spectrum(record);
  text += fmt::format("; dominant frequency {:.3g}", spectrum.dominant_frequency);
  if (!spectrum.has_signal) text += " (no clearer than the noise)";
  if (is_volume || is_scattered) return text;
  const auto wavenumber = estimate_wavenumber(observation, spectrum);
  return text + (wavenumber
                     ? fmt::format("; about {:.3g} points per wavelength", wavenumber->points_per_wavelength)
                     : "; points per wavelength not known");
}

void describe_signal(const Dataset& dataset, ReadNotes& notes) {
  const Observation& observation = dataset.observation;
  const std::string signal =
      observation.u.empty() ? phasors_text(observation.phasors) : signal_text(observation);
  notes.summary += fmt::format("\n  {}\n  given: {}", signal, maps_text(observation.given));
  if (!dataset.truth.empty()) notes.summary += "; truth, for scoring only: " + maps_text(dataset.truth);
}

// Drops repeated warnings and limits their number, since each of many files may add some.
void thin_out(std::vector<std::string>& warnings) {
  std::set<std::string> seen;
  std::erase_if(warnings, [&](const std::string& warning) { return !seen.insert(warning).second; });
  if (warnings.size() <= most_warnings) return;
  // The last warnings concern the joined dataset, so the cut is made in the middle.
  const std::size_t left_out = warnings.size() - most_warnings + 1;
  const auto first = warnings.begin() + most_warnings / 2;
  *warnings.erase(first, first + static_cast<std::ptrdiff_t>(left_out) - 1) =
      fmt::format("{} more warnings are left out; read fewer files to see them", left_out);
}

// The number of components, where each file holds one. More than three files are several recordings of a
// volume.
int components_among(std::size_t files, const Grid& grid) {
  if (files <= 3) return static_cast<int>(files);
  if (grid.is_volume() && files % 3 == 0) return 3;
  throw InputError(
      fmt::format("by the c in {} each file is one component, but {} files are named; name those along x, y "
                  "and z, or leave the c out to take them for recordings",
                  flag("axes"), files));
}

// Files are usually alike, so the first one predicts the memory that all of them need.
void check_room_for(std::size_t files, const Observation& first) {
  const Grid traces = trace_grid(first);
  const std::size_t frames = recordings_of(first).size() * traces.nt + 2 * first.phasors.size();
  checked_size({files, traces.locations(), frames}, fmt::format("with the {} other files, it", files - 1));
}

// A scanner's phases in time may share one magnitude, but each steady wave has its own.
void refuse_one_amplitude(const ReadOptions& options, const Observation& one_of_several) {
  if (std::error_code ignored; one_of_several.grid.nt == 0 && fs::is_regular_file(options.amplitude, ignored))
    throw InputError(
        fmt::format("{} names one file, but each of these phases has an amplitude of its own; save each with "
                    "its amplitude in one file",
                    flag("amplitude")));
}

class FileReader {
 public:
  FileReader(const std::vector<fs::path>& paths, ReadOptions options, const SizeCheck& check_size,
             bool are_components)
      : paths_(paths), options_(std::move(options)), context_{check_size}, are_components_(are_components) {}

  void add(const Contents& opened) {
    const bool is_first = parts_.empty(), is_alone = paths_.size() == 1;
    // The file stays open only as long as `opened` lives.
    const std::optional<Contents> points =
        !is_alone && opened.as_points ? std::optional(opened.as_points()) : std::nullopt;
    const Contents& contents = points ? *points : opened;
    const std::size_t echoed = notes_.summary.size();
    notes_.summary += fmt::format("{}read {}: ", is_first ? "" : "\n", paths_[parts_.size()].string());
    parts_.push_back(read_one(contents));
    if (paths_.size() > most_files_echoed && !is_first) notes_.summary.resize(echoed);
    if (!is_alone && !are_components_)
      parts_.back().shot = shot_in(contents, choose_view(contents, options_.var).variable);
    if (!is_alone) refuse_one_amplitude(options_, parts_.back().dataset.observation);
    if (!is_first) match_first(parts_.front(), parts_.back());
    if (is_first && !is_alone) check_room_for(paths_.size(), parts_.front().dataset.observation);
  }

  Dataset finish() {
    if (paths_.size() > most_files_echoed)
      notes_.summary +=
          fmt::format("\nand {} more files, the last of them {}", paths_.size() - 1, paths_.back().string());
    const int components =
        are_components_ ? components_among(paths_.size(), parts_[0].dataset.observation.grid) : 1;
    if (are_components_)
      notes_.summary +=
          fmt::format("\n  the files are the components along {}{}",
                      components == 2 ? "x and y" : "x, y and z", paths_.size() > 3 ? ", in turn" : "");
    Recording whole = joined(std::move(parts_), components, options_.cell.has_value(), notes_.warnings);
    return finish_reading(std::move(whole), options_, notes_);
  }

  ReadNotes& notes() { return notes_; }

 private:
  Recording read_one(const Contents& contents) {
    const std::size_t warned = notes_.warnings.size();
    try {
      return read_recording(contents, options_, notes_, context_);
    } catch (const SharedAxis& shared) {
      notes_.warnings.resize(warned);
      notes_.warnings.push_back(fmt::format("{}, so it is read as with {}", shared.what(),
                                            flag("axes", in_quotes(shared.example()))));
      options_.axes = shared.example();
      return read_recording(contents, options_, notes_, context_);
    }
  }

  const std::vector<fs::path>& paths_;
  ReadOptions options_;
  ReadNotes notes_;
  std::vector<Recording> parts_;
  ReadContext context_;
  bool are_components_;
};

Dataset read_files(const Series& files, const ReadOptions& options, bool are_components, ReadNotes* notes,
                   const SizeCheck& check_size) {
  const std::vector<fs::path>& paths = files.paths;
  FileReader reader(paths, options, check_size, are_components);
  for (std::size_t k = 0; k < paths.size(); ++k)
    naming_file(paths[k], options, [&] { reader.add(files.open(k)); });
  Dataset dataset = naming_file(paths.front(), options, [&] { return reader.finish(); });
  if (notes != nullptr) {
    *notes = std::move(reader.notes());
    describe_signal(dataset, *notes);
    thin_out(notes->warnings);
  }
  return dataset;
}

// Files that each hold a component, a recording or a steady frequency are read one by one, and may differ in
// their sensors. Files along any other axis are stacked into one array.
Dataset read_series(const Series& files, ReadOptions options, ReadNotes* notes, const SizeCheck& check_size) {
  const auto group =
      naming_file(files.paths.front(), options, [&] { return group_of_files(files, options); });
  if (!group) return read_files(files, options, false, notes, check_size);
  std::vector<AxisGroup> groups = groups_in(options.axes);
  const AxisGroup counted = groups[*group];
  if (counted == "c" || counted == "r" ||
      (counted == "f" && lower_case(options.axes).find('t') == std::string::npos)) {
    std::erase(groups, counted);
    options.axes = text_of(groups);
    return read_files(files, options, counted == "c", notes, check_size);
  }
  const fs::path name = name_of_frames(files.paths);
  const auto open_named = [&](std::size_t k) {
    return naming_file(files.paths[k], options, [&] { return files.open(k); });
  };
  Contents whole = naming_file(name, options, [&] {
    return stacked({files.paths, open_named}, *group, options);
  });
  Dataset dataset =
      read_files({{name}, [&](std::size_t) { return whole; }}, options, false, notes, check_size);
  if (notes != nullptr)
    notes->summary +=
        fmt::format("\n  the files count {}, in the natural order of their names", text_of({counted}));
  return dataset;
}

// An MR scanner's converter may write a file for each phase of a period. Returns nothing if the files cannot
// be read that way; they are then read one by one.
std::optional<Dataset> read_as_phases(const Series& files, ReadOptions options, ReadNotes* notes,
                                      const SizeCheck& check_size) {
  try {
    options.axes = axes_as_phases(files, options).value_or("");
    if (options.axes.empty()) return std::nullopt;
    return read_series(files, options, notes, check_size);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Dataset read_contents(const std::vector<fs::path>& paths, const std::function<Contents(std::size_t)>& open,
                      const ReadOptions& options, ReadNotes* notes, const SizeCheck& check_size) {
  if (paths.empty()) throw InputError("no file was named");
  if (paths.size() > most_files)
    throw InputError(
        fmt::format("{}: it is one of {} files, which is above the limit of {}; name fewer at a time",
                    paths.front().string(), paths.size(), most_files));
  const InputLog log;
  std::optional<Dataset> phases = read_as_phases({paths, open}, options, notes, check_size);
  Dataset dataset = phases ? std::move(*phases) : read_series({paths, open}, options, notes, check_size);
  dataset.observation.inputs = log.files();
  return dataset;
}

Dataset read_checked(const std::vector<fs::path>& paths, const ReadOptions& options, ReadNotes* notes,
                     const SizeCheck& check_size) {
  if (are_frames(paths, options.axes))
    return read_contents(
        {name_of_frames(paths)}, [&](std::size_t) { return frames_contents(paths); }, options, notes,
        check_size);
  return read_contents(
      paths, [&](std::size_t k) { return open_contents(paths[k]); }, options, notes, check_size);
}

Dataset read_recordings(const std::vector<fs::path>& paths, const ReadOptions& options, ReadNotes* notes) {
  return read_checked(paths, options, notes, {});
}

Dataset read_dataset(const fs::path& path, const ReadOptions& options, ReadNotes* notes) {
  return read_recordings({path}, options, notes);
}

}  // namespace sdpinn
