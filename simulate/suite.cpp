#include "simulate/suite.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/input_log.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "simulate/options.hpp"
#include "simulate/scene/scene_file.hpp"

namespace sdpinn::suite {
namespace {

// Each split of each task has its own range of this many seeds.
constexpr std::uint64_t seeds_per_split = 1'000'000;
constexpr int training_samples = 100'000, held_out_samples = 100;

struct TaskFile {
  const char *name, *text;
};

const std::vector<TaskFile> task_files{
#include "suite_tasks.inc"
};

std::size_t number_among(const std::vector<std::string>& names, const std::string& name, const char* what) {
  const auto found = std::ranges::find(names, name);
  if (found == names.end())
    throw InputError(
        fmt::format("the suite has no {} {}; it has {}", what, in_quotes(name), listed(names, "and")));
  return found - names.begin();
}

const TomlTable& task_table(std::size_t number) {
  static const auto tables = [] {
    std::vector<TomlTable> parsed;
    for (const auto& [name, text] : task_files)
      parsed.push_back(TomlTable::parse(text, fmt::format("suite/{}.toml", name)));
    return parsed;
  }();
  return tables[number];
}

ObserveOptions read_observation(const TomlTable& table, std::uint64_t seed) {
  table.allow_only({"noise", "measured", "given", "sensors", "count", "flaws"});
  ObserveOptions options;
  table.fill(describe(options));
  if (table.has("count")) options.sensors += fmt::format(":{}", table.get<int>("count"));
  options.flaws = read_flaws(table.table("flaws"));
  options.seed = seed;
  return options;
}

void round_to_single(std::vector<double>& values) {
  for (double& value : values) value = static_cast<float>(value);
}

}  // namespace

std::vector<std::string> task_names() {
  std::vector<std::string> names;
  for (const TaskFile& file : task_files) names.emplace_back(file.name);
  return names;
}

Split::Split(const std::string& task, const std::string& split)
    : task_(task),
      name_(split),
      task_number_(number_among(task_names(), task, "task")),
      split_number_(number_among(split_names, split, "split")) {}

std::string Split::description() const {
  return task_table(task_number_).get<std::string>(name_ == "shifted" ? "shift" : "description");
}

int Split::size() const { return name_ == "train" ? training_samples : held_out_samples; }

Recipe Split::recipe(int index) const {
  if (index < 0 || index >= size())
    throw InputError(fmt::format("'{}' of '{}' has no sample {}; its samples are 0 to {}", name_, task_,
                                 index, size() - 1));
  const InputLog::Pause compiled_in;
  const std::uint64_t seed =
      (task_number_ * split_names.size() + split_number_ + 1) * seeds_per_split + index;
  const TomlTable& task = task_table(task_number_);
  // The samples take the variants in turn. Each changes some keys of the task's scene and observation.
  const std::vector<TomlTable> variants = task.tables(name_ == "shifted" ? "shifted" : "variant");
  const TomlTable whole = variants.empty() ? task : variants[index % variants.size()].over(task, 2);
  return {read_scene(whole.table("scene"), seed),
          read_observation(whole.table("observe").drawn_by(seed), seed)};
}

Dataset Split::sample(int index) const {
  const auto [scene, options] = recipe(index);
  Dataset dataset = observe(simulate(scene), options);
  for (Field* u : recordings_of(dataset.observation)) round_to_single(*u);
  for (Maps* maps : {&dataset.truth, &dataset.observation.given}) {
    for (auto& [name, map] : *maps) round_to_single(map);
  }
  return dataset;
}

}  // namespace sdpinn::suite
