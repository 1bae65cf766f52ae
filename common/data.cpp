#include "sdpinn/data.hpp"

#include <cmath>

namespace sdpinn {
namespace {

double standard_deviation(const Map& map) {
  double count = 0, sum = 0, squares = 0;
  for (const double value : map) {
    if (!std::isfinite(value)) continue;
    ++count;
    sum += value;
  }
  for (const double value : map) {
    if (std::isfinite(value)) squares += std::pow(value - sum / count, 2);
  }
  return std::sqrt(squares / count);
}

}  // namespace

const char* version() { return SDPINN_VERSION; }

std::map<std::string, Score> score(const Maps& estimate, const Dataset& dataset) {
  std::map<std::string, Score> scores;
  for (const auto& [name, map] : estimate) {
    const auto truth = dataset.truth.find(name);
    if (truth == dataset.truth.end()) continue;
    if (truth->second.size() != map.size()) {
      throw InputError("the map '" + name + "' and its truth differ in size; score it on its own dataset");
    }
    const auto given = dataset.observation.given.find(name);
    Score& result = scores[name];
    double squares = 0;
    for (std::size_t i = 0; i < map.size(); ++i) {
      if (given != dataset.observation.given.end() && std::isfinite(given->second.at(i))) continue;
      ++result.not_given;
      const double error = map[i] - truth->second[i];
      if (std::isnan(error)) continue;
      ++result.scored;
      squares += error * error;
    }
    result.rmse = std::sqrt(squares / static_cast<double>(result.scored));
    result.truth_sd = standard_deviation(truth->second);
  }
  return scores;
}

}  // namespace sdpinn
