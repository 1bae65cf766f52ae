#include "pipelines/benchmark/predictions.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats/formats.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/text.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

Recovery prediction_in(const Contents& contents, const Grid& grid) {
  const auto map_called = [&](const std::string& name) {
    const bool is_nameless =
        contents.format == Contents::Format::npy && name == "c2" && !contents.variables.empty();
    const Variable* array = is_nameless ? &contents.variables.front() : contents.named(name);
    if (array == nullptr) array = contents.named(replace_all(name, "_", "/"));
    if (array != nullptr && array->squeezed_shape() != map_shape(grid))
      throw InputError(
          fmt::format("{} must be {}, with x first", array->described(), to_text(map_shape(grid))));
    return array == nullptr ? Map() : array->values();
  };
  Recovery recovery;
  Map &c2 = recovery.maps["c2"] = map_called("c2"), &sigma = recovery.sigma["c2"] = map_called("sigma_c2");
  recovery.maps["alpha"] = map_called("alpha");
  if (c2.empty()) {
    for (const double speed : map_called("speed")) c2.push_back(speed * std::abs(speed));
  }
  if (c2.empty()) throw InputError("has no array called c2 or speed");
  if (sigma.empty()) {
    for (const double of_speed : map_called("sigma_speed"))
      sigma.push_back(2 * std::sqrt(c2[sigma.size()]) * of_speed);
  }
  for (Maps* maps : {&recovery.maps, &recovery.sigma})
    std::erase_if(*maps, [](const auto& map) { return map.second.empty(); });
  for (const char* name : {"cpu_seconds", "findings/cpu_seconds"}) {
    if (const Variable* time = contents.named(name); time != nullptr && time->squeezed_shape().empty())
      recovery.findings["cpu_seconds"] = fmt::to_string(time->values()[0]);
  }
  return recovery;
}

}  // namespace

std::map<int, fs::path> predictions_in(const fs::path& folder) {
  constexpr std::size_t most_digits = 9;
  std::map<int, fs::path> files;
  std::error_code ignored;
  for (const fs::path& path :
       std::vector<fs::path>(fs::directory_iterator(folder, ignored), fs::directory_iterator())) {
    const std::string stem = path.stem().string(),
                      digits = stem.substr(stem.find_last_not_of("0123456789") + 1);
    if (digits.empty() || digits.size() > most_digits || stem.starts_with('.') ||
        std::ranges::count(words_of(".h5 .hdf5 .mat .npz .npy"), lower_case(path.extension().string())) == 0)
      continue;
    if (const auto [earlier, is_new] = files.emplace(std::stoi(digits), path); !is_new)
      throw InputError(
          fmt::format("{}: is for the same sample as {}; keep one", path.string(), earlier->second.string()));
  }
  return files;
}

Recovery read_prediction(const fs::path& path, const Grid& grid) {
  try {
    Recovery recovery = prediction_in(open_contents(path), grid);
    if (is_stored_result(path)) recovery.status = read_result(path).status;
    return recovery;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

}  // namespace sdpinn::pipeline
