// The benchmark suite: tasks whose samples are simulated on demand. docs/benchmark.md describes it.
// A released version never changes, so neither may suite/*.toml nor what the simulator makes of them.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn::suite {

constexpr int version = 1;

std::vector<std::string> task_names();
inline const std::vector<std::string> split_names{"train", "validation", "test", "shifted"};

// How one sample is made.
struct Recipe {
  Scene scene;
  ObserveOptions observe;
};

// One split of one task.
class Split {
 public:
  // Throws InputError for an unknown task or split, with a list of the valid names.
  Split(const std::string& task, const std::string& split);

  const std::string& task() const { return task_; }
  const std::string& name() const { return name_; }
  std::string description() const;
  int size() const;

  // These throw InputError for an index that the split does not have.
  Recipe recipe(int index) const;
  // A sample with its true maps and sources. Values are rounded to single precision, as shards store them.
  Dataset sample(int index) const;

 private:
  std::string task_, name_;
  std::size_t task_number_, split_number_;
};

}  // namespace sdpinn::suite
