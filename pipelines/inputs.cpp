#include "pipelines/inputs.hpp"

#include "pipelines/fingerprint.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

std::string fingerprint_of(const MediumSource& source) {
  Fingerprint print;
  print.add(build_fingerprint());
  if (source.split) print.add(source.split->task()).add(source.split->name());
  if (source.scene) {
    for (const Source& own : source.scene->sources)
      print.add_numbers(own.samples).add_numbers(Map{own.sample_step});
    print.add_file(source.scene_file);
    // These may have come from other files.
    for (const Term& term : source.scene->equation.terms) {
      print.add(fmt::format("{} {} {} {}", term.name, static_cast<int>(term.derivative), term.factor,
                            static_cast<int>(source.scene->equation.left)));
    }
    for (const auto& entry : source.scene->media) {
      for (const medium::Part& part : entry.second) {
        if (const auto* sampled = std::get_if<medium::Sampled>(&part)) print.add_numbers(sampled->values);
      }
    }
  }
  if (!source.file.empty()) {
    const ReadOptions& read = source.read;
    print.add_file(source.file).add(read.var).add(read.axes).add(read.frames);
    print.add_numbers(Map{read.dx.value_or(0), read.dy.value_or(0), read.dt.value_or(0), read.dz.value_or(0),
                          read.frequency.value_or(0)});
    fs::is_regular_file(read.mask) ? print.add_file(read.mask) : print.add(read.mask);
  }
  for (const auto& [name, factor] : source.scale) print.add(name).add_numbers(Map{factor});
  return print.hex();
}

void take_maps(Scene& scene, const Dataset& dataset, const Values& scale) {
  const Grid& grid = dataset.observation.grid;
  if (grid.is_volume()) throw InputError("the file is a volume, and the scene is not; leave one of them out");
  if (grid.nx != scene.grid.nx || grid.ny != scene.grid.ny) {
    throw InputError(
        fmt::format("the file's maps are {} x {}, and the scene's grid is {} x {}; make them agree", grid.nx,
                    grid.ny, scene.grid.nx, scene.grid.ny));
  }
  for (const auto& entry : scale) {
    if (!scene.media.contains(entry.first) || !dataset.truth.contains(entry.first)) {
      throw InputError("'scale' names '" + entry.first + "', which the file and the scene do not both have");
    }
  }
  for (auto& [name, parts] : scene.media) {
    if (!dataset.truth.contains(name)) continue;
    Map values = dataset.truth.at(name);
    for (double& value : values) value *= scale.contains(name) ? scale.at(name) : 1;
    parts = {medium::Sampled{values}};
  }
}

// All of the scene's frequencies change by one factor, and its bursts keep their number of periods.
Scene retuned(Scene scene, std::optional<double> frequency) {
  if (!frequency) return scene;
  const double first = scene.body ? scene.body->frequencies.front() : scene.sources.front().frequency,
               factor = *frequency / first;
  if (first == 0) throw InputError("its first source is a pulse, which has no frequency to change");
  for (Source& source : scene.sources) {
    for (double* rate : {&source.frequency, &source.end_frequency}) *rate *= factor;
    for (double* time : {&source.duration, &source.sample_step}) *time /= factor;
  }
  if (scene.physics && scene.physics->frequency) *scene.physics->frequency *= factor;
  if (!scene.body) return scene;
  for (double& own : scene.body->frequencies) own *= factor;
  if (scene.body->frequency) *scene.body->frequency *= factor;
  return scene;
}

Dataset make_medium(const MediumSource& source, std::optional<double> frequency, std::uint64_t seed,
                    SimulationNotes& notes) {
  if (source.split) return source.split->sample(static_cast<int>(seed));
  Dataset dataset;
  if (!source.file.empty()) {
    ReadNotes read_notes;
    dataset = read_dataset(source.file, source.read, &read_notes);
    notes.warnings = read_notes.warnings;
    if (!dataset.truth_frequency) dataset.truth_frequency = source.read.frequency;
    if (dataset.truth.empty()) {
      throw InputError(source.file.string() + " has no true maps to score against; add /truth/NAME to it");
    }
  }
  if (!source.scene) return dataset;
  Scene scene = retuned(source.scene_of(seed), frequency);
  if (!source.file.empty()) take_maps(scene, dataset, source.scale);
  return simulate(scene, {}, &notes);
}

}  // namespace

Inputs::Inputs(const Study& study, fs::path folder) : study_(study), folder_(std::move(folder)) {
  for (const auto& [name, source] : study.media) fingerprints_[name] = fingerprint_of(source);
}

fs::path Inputs::file_of(const Row& row, std::uint64_t seed) const {
  const std::string draw = study_.media.at(row.medium).redraw ? fmt::format("-{}", seed) : "",
                    tuning = row.frequency ? fmt::format("-at-{}", *row.frequency) : "";
  return folder_ / fmt::format("{}-{}{}{}.h5", row.medium, fingerprints_.at(row.medium), draw, tuning);
}

void Inputs::prepare(const Row& row, std::uint64_t seed) const {
  const std::string& medium = row.medium;
  const fs::path file = file_of(row, seed);
  if (fs::exists(file)) return;
  const MediumSource& source = study_.media.at(medium);
  fmt::print(stderr, "{} {}{}\n", source.scene || source.split ? "simulating" : "reading", medium,
             source.redraw ? fmt::format(", seed {}", seed) : "");
  SimulationNotes notes;
  try {
    const Dataset dataset = make_medium(source, row.frequency, seed, notes);
    fs::create_directories(folder_);
    write_dataset(file, dataset);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: medium '{}': {}", study_.file.string(), medium, error.what()));
  }
  for (const auto& warning : notes.warnings) fmt::print(stderr, "warning: {}: {}\n", medium, warning);
}

Dataset Inputs::observed(const Row& row, std::uint64_t seed) {
  const fs::path file = file_of(row, seed);
  if (file != loaded_file_) {
    // Always through the file, so that a first run and a later one see the same bits.
    prepare(row, seed);
    loaded_ = read_dataset(file);
    loaded_file_ = file;
  }
  ObserveOptions options = row.observe;
  options.seed = seed;
  try {
    return observe(loaded_, options);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("{}: {}: {}", study_.file.string(), label_of(row, axis_names), error.what()));
  }
}

std::pair<Scene, double> Inputs::scene_and_noise(const Row& row, std::uint64_t seed) const {
  const MediumSource& source = study_.media.at(row.medium);
  if (!source.file.empty())
    throw InputError("the bound needs the prior of a scene, and this medium comes from a file");
  const double own = source.split ? source.split->recipe(static_cast<int>(seed)).observe.noise : 0;
  return {retuned(source.scene_of(seed), row.frequency), std::hypot(own, row.observe.noise)};
}

std::string Inputs::identity(const Row& row, std::uint64_t seed) const {
  const ObserveOptions& options = row.observe;
  return fmt::format("{} {} {} {} {} {} {} {} {}", row.medium, row.flaws, seed, options.noise,
                     options.measured, options.given, fmt::join(options.holes, " "), options.sensors,
                     row.frequency.value_or(0));
}

std::string fingerprint_of(const Observation& observation) {
  const Grid& grid = observation.grid;
  const Band band = observation.band.value_or(Band{});
  Fingerprint print;
  print.add(fmt::format("{} {} {}", grid.nx, grid.ny, grid.nt)).add_numbers(observation.u);
  print.add_numbers(Map{grid.dx, grid.dy, grid.dt, band.low, band.high, observation.noise_sd.value_or(-1)});
  for (const auto& [name, map] : observation.given) print.add(name).add_numbers(map);
  for (const Field& u : observation.more_recordings) print.add_numbers(u);
  for (const auto& [frequency, u] : observation.phasors)
    print.add_numbers(Map{frequency}).add_numbers({reinterpret_cast<const double*>(u.data()), 2 * u.size()});
  for (const auto& [x, y] : observation.positions) print.add_numbers(Map{x, y});
  if (!observation.mask.empty()) print.add_numbers(observation.mask);
  if (grid.is_volume() || observation.components > 1)
    print.add_numbers(Map{1.0 * grid.nz, grid.dz, 1.0 * observation.components});
  return print.hex();
}

}  // namespace sdpinn::pipeline
