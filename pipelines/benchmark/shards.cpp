#include "pipelines/benchmark/shards.hpp"

#include <algorithm>
#include <set>

#include "common/files/atomic_file.hpp"
#include "common/files/input_log.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "pipelines/statistics.hpp"
#include "pipelines/text_formats.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

class Shard {
 public:
  Shard(const suite::Split& split, int first, int count, const fs::path& folder)
      : split_(split),
        first_(first),
        count_(count),
        path_(folder /
              fmt::format("{}-{}-{:06}-{:06}.h5", split.task(), split.name(), first, first + count - 1)) {}

  // The suite never changes, and a file is written whole or not at all.
  bool is_written() const {
    const InputLog::Pause probing;
    if (!fs::exists(path_)) return false;
    try {
      if (Hdf5File::open(path_).integer("/", "suite_version") == suite::version) return true;
    } catch (const InputError&) {  // it is no HDF5 file
    }
    throw InputError(path_.string() +
                     ": is there already, and is no shard of this suite; move it, or choose another folder");
  }

  void write() const {
    std::vector<Dataset> samples(count_);
    std::vector<float> u;
    std::exception_ptr failure;
#pragma omp parallel for schedule(dynamic)
    for (int k = 0; k < count_; ++k) {
      try {
        Dataset sample = split_.sample(first_ + k);
#pragma omp critical(shard)
        samples[k] = with_field_moved(std::move(sample), k, u);
      } catch (...) {
#pragma omp critical(failure)
        failure = std::current_exception();
      }
    }
    if (failure) std::rethrow_exception(failure);
    AtomicFile target(path_);
    Hdf5File file = Hdf5File::create(target.temporary());
    write_fields(u, samples.front().observation.grid, file);
    write_maps_and_sources(samples, file);
    file.close();
    target.commit();
  }

  void add_to(figures::TextTable& manifest) const {
    const InputLog::Pause own_file;
    const Hdf5File file = Hdf5File::open(path_);
    const Map sensors = read_values(file, "/sensors"), frequencies = read_values(file, "/truth_frequency");
    for (int k = 0; k < count_; ++k) {
      manifest.rows.push_back({std::to_string(suite::version), split_.task(), split_.name(),
                               std::to_string(first_ + k), path_.filename().string(), std::to_string(k),
                               number(sensors.at(k)), number(split_.recipe(first_ + k).observe.noise),
                               number(frequencies.at(k))});
    }
  }

 private:
  // Into the k-th place of `u`. All samples of a task have one shape.
  Dataset with_field_moved(Dataset sample, std::size_t k, std::vector<float>& u) const {
    const std::vector<Field*> recordings = recordings_of(sample.observation);
    const std::size_t size = recordings.size() * recordings.front()->size();
    u.resize(count_ * size);
    auto next = u.begin() + static_cast<std::ptrdiff_t>(k * size);
    for (Field* field : recordings) {
      next = std::ranges::copy(*field, next).out;
      Field().swap(*field);
    }
    return sample;
  }

  void write_fields(const std::vector<float>& u, const Grid& grid, Hdf5File& file) const {
    constexpr double sparse_share = 0.2;  // of the nodes; gzip then saves more than it costs
    const std::size_t count = count_, recordings = u.size() / count / grid.samples();
    Shape shape = map_shape(grid);
    shape.push_back(grid.nt);
    if (recordings > 1) shape.insert(shape.begin(), recordings);
    shape.insert(shape.begin(), count);
    Map indices, sensors(count);
    for (std::size_t k = 0; k < count; ++k) {
      indices.push_back(static_cast<double>(first_ + k));
      for (std::size_t i = 0; i < grid.locations(); ++i)
        sensors[k] += std::isnan(u[k * (u.size() / count) + i * grid.nt]) ? 0 : 1;
    }
    const bool is_sparse = statistics_of(sensors).mean < sparse_share * static_cast<double>(grid.locations());
    is_sparse ? file.write_compressed("/u", u, shape) : file.write("/u", u, shape);
    file.write("/index", indices, {count});
    file.write("/sensors", sensors, {count});
    file.set_integer("/", "suite_version", suite::version);
    file.set_text("/", "task", split_.task());
    file.set_text("/", "split", split_.name());
    for (const auto& [name, step] : {std::pair("dx", grid.dx), {"dy", grid.dy}, {"dt", grid.dt}})
      file.set_number("/", name, step);
  }

  static void write_maps_and_sources(const std::vector<Dataset>& samples, Hdf5File& file) {
    std::map<std::string, std::vector<float>> maps;
    Maps columns;
    for (std::size_t k = 0; k < samples.size(); ++k) {
      const Dataset& sample = samples[k];
      for (const auto& [group, own] :
           {std::pair("/truth/", &sample.truth), {"/given/", &sample.observation.given}}) {
        for (const auto& [name, map] : *own)
          std::ranges::copy(map, &maps.try_emplace(group + name, samples.size() * map.size(), NAN)
                                      .first->second[k * map.size()]);
      }
      columns["/truth_frequency"].push_back(sample.truth_frequency.value_or(NAN));
      for (const auto& [recording, x, y] : sample.sources) {
        columns["/sources/row"].push_back(static_cast<double>(k));
        columns["/sources/recording"].push_back(recording);
        columns["/sources/x"].push_back(x);
        columns["/sources/y"].push_back(y);
      }
    }
    Shape shape = map_shape(samples.front().observation.grid);
    shape.insert(shape.begin(), samples.size());
    for (const auto& [name, values] : maps) file.write(name, values, shape);
    for (const auto& [name, values] : columns) file.write(name, values, {values.size()});
  }

  const suite::Split& split_;
  int first_, count_;
  fs::path path_;
};

// One folder may hold several tasks, splits or stretches, so its manifest keeps what it listed.
std::string with_earlier_lines(const std::string& manifest, const fs::path& path) {
  const InputLog::Pause own_file;
  if (!fs::exists(path)) return manifest;
  std::string whole = read_file(path);
  const std::vector<std::string_view> lines = words_of(manifest, "\n");
  if (!whole.starts_with(lines.front()))
    throw InputError(path.string() +
                     ": is there already, and is no manifest of shards; move it, and give the command again");
  const std::vector<std::string> earlier = split(whole, '\n');
  const std::set<std::string_view> listed(earlier.begin(), earlier.end());
  for (const std::string_view line : lines) {
    if (!listed.contains(line)) whole.append(line) += '\n';
  }
  return whole;
}

}  // namespace

fs::path write_shards(const suite::Split& split, const Sharding& sharding, const fs::path& folder,
                      const Ranks& ranks) {
  std::vector<Shard> shards;
  for (int done = 0; done < sharding.count; done += sharding.per_shard)
    shards.emplace_back(split, sharding.first + done, std::min(sharding.per_shard, sharding.count - done),
                        folder);
  for (std::size_t k = ranks.rank(); k < shards.size(); k += ranks.size()) {
    if (shards[k].is_written()) continue;
    shards[k].write();
    fmt::print(stderr, "shard {} of {}\n", k + 1, shards.size());
  }
  ranks.all(true);
  fs::path path = folder / "manifest.csv";
  if (ranks.rank() != 0) return path;
  figures::TextTable manifest{
      {"suite_version", "task", "split", "index", "file", "row", "sensors", "noise", "truth_frequency"}};
  for (const Shard& shard : shards) shard.add_to(manifest);
  write_text(path, with_earlier_lines(to_csv(manifest), path));
  return path;
}

}  // namespace sdpinn::pipeline
