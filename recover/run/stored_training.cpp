#include "recover/run/stored_training.hpp"

#include <fmt/format.h>

#include "common/wording.hpp"

namespace sdpinn {
namespace {

void write_matrix(Hdf5File& file, const std::string& name, const Matrix& matrix) {
  file.write(name, std::span<const float>(matrix.data(), matrix.size()),
             {static_cast<std::size_t>(matrix.rows()), static_cast<std::size_t>(matrix.cols())});
}

void save_training(const CheckpointFile& checkpoint, const TrainingState& state) {
  checkpoint.write([&](Hdf5File& file) {
    file.set_integer("/", "step", state.step);
    for (int i = 0; const Matrix* matrix : state.matrices)
      write_matrix(file, fmt::format("/state/{}", i++), *matrix);
    file.write("/steps", state.history.steps, {state.history.steps.size()});
    for (const auto& [name, values] : state.history.losses)
      file.write("/losses/" + name, values, {values.size()});
    for (const auto& [step, maps] : state.earlier_maps) {
      for (int k = 0; const Matrix& map : maps)
        write_matrix(file, fmt::format("/maps/{}/{}", step, k++), map);
    }
  });
}

void load_training(const CheckpointFile& checkpoint, const TrainingState& state) {
  if (!checkpoint.exists()) return;
  const Hdf5File file = checkpoint.open();
  for (int i = 0; Matrix * matrix : state.matrices) {
    const std::vector<float> values = file.read<float>(fmt::format("/state/{}", i++)).values;
    if (std::ssize(values) != matrix->size())
      throw InputError(
          checkpoint.path.string() +
          fmt::format(": this checkpoint is of another network; run without {}", flag_turned("resume")));
    std::ranges::copy(values, matrix->data());
  }
  state.history.steps = file.read<double>("/steps").values;
  for (const std::string& name : file.children("/losses"))
    state.history.losses[name] = file.read<double>("/losses/" + name).values;
  for (const std::string& step : file.children("/maps")) {
    for (std::size_t k = 0; file.has(fmt::format("/maps/{}/{}", step, k)); ++k) {
      const Array<float> map = file.read<float>(fmt::format("/maps/{}/{}", step, k));
      state.earlier_maps[std::stoi(step)].emplace_back(
          Eigen::Map<const Matrix>(map.values.data(), map.shape.at(0), map.shape.at(1)));
    }
  }
  state.step = static_cast<int>(file.integer("/", "step").value_or(0));
}

}  // namespace

TrainingStore training_store(const CheckpointFile& checkpoint) {
  if (!checkpoint.is_kept()) return {};
  return {[=](const TrainingState& state) { load_training(checkpoint, state); },
          [=](const TrainingState& state) { save_training(checkpoint, state); }};
}

}  // namespace sdpinn
