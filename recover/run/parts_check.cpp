#include "recover/run/parts_check.hpp"

#include <algorithm>

#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "recover/direct/direct.hpp"
#include "recover/run/blend.hpp"
#include "recover/run/cross_check.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t most_parts = 4;  // each costs a direct fit
// Two maps have to disagree at this share of the nodes that both support. The direct fit's errors round a
// source cover fewer nodes.
constexpr double far_share = 0.1;

// Complex frames count only if they share their frequency.
std::size_t count_parts(const Observation& observation) {
  const std::vector<Phasor>& phasors = observation.phasors;
  if (!observation.u.empty()) return recordings_of(observation).size();
  const auto is_first = [&](const Phasor& own) { return own.frequency == phasors.front().frequency; };
  return std::ranges::all_of(phasors, is_first) ? phasors.size() : 1;
}

Observation part_of(const Observation& observation, std::size_t index) {
  Observation part{observation.grid, {}, {}, observation.band, observation.noise_sd};
  part.mask = observation.mask;
  if (observation.u.empty()) {
    part.phasors = {observation.phasors[index]};
  } else {
    part.u = *recordings_of(observation)[index];
  }
  return part;
}

// The logarithm of c2 and its sigma, from one part. Both are NaN where no wave supports the map.
struct PartMap {
  int index = 0;
  Eigen::ArrayXd values, sigmas;
};

std::vector<PartMap> maps_of_parts(const Job& job, std::size_t count, double frequency) {
  const bool is_steady = job.observation.u.empty() || is_one_period(job.observation, job.options.frequency);
  const direct::Options options{
      {is_steady ? job.options.frequency : frequency, job.options.condense}, job.options.anisotropic, {}};
  std::vector<PartMap> maps;
  for (std::size_t k = 0, tried = std::min(count, most_parts); k < tried; ++k) {
    const std::size_t index = k * (count - 1) / (tried - 1);
    const auto [result, report] = direct::recover(part_of(job.observation, index), job.equation, options);
    if (judge(report).status > Status::partly_explained || report.is_extrapolated) continue;
    const Map c2 = where_supported(result.maps.at(report.main_map), result);
    const auto values = Eigen::ArrayXd::Map(c2.data(), std::ssize(c2));
    maps.push_back({static_cast<int>(index), values.log(),
                    Eigen::ArrayXd::Map(result.sigma.at(report.main_map).data(), values.size()) / values});
  }
  return maps;
}

}  // namespace

std::optional<DisagreeingParts> check_parts(const Job& job, double frequency) {
  const std::size_t count = count_parts(job.observation);
  if (count < 2 || job.observation.grid.is_volume() || !suits_analysis(job)) return std::nullopt;
  const std::vector<PartMap> maps = maps_of_parts(job, count, frequency);
  std::optional<PartsReport> worst;
  Eigen::ArrayXd spread = Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(job.observation.grid.locations()));
  for (auto a = maps.begin(); a != maps.end(); ++a) {
    for (auto b = a + 1; b != maps.end(); ++b) {
      const Eigen::ArrayXd distances = (a->values - b->values).abs();
      const Flags is_far = distances > far_sigmas * (a->sigmas.square() + b->sigmas.square()).sqrt();
      const double share =
          static_cast<double>(is_far.count()) / static_cast<double>(distances.isFinite().count());
      if (!(share > far_share)) continue;
      // Where either part has no map, they are taken to differ by their median distance.
      spread = spread.max(distances.isFinite().select(distances, median_of(distances)) / 2);
      if (worst && worst->share >= share) continue;
      const int components = job.observation.components;
      worst = {a->index, b->index, a->index / components == b->index / components, share,
               std::expm1(median_of(Eigen::ArrayXd(is_far.select(distances, NAN))) / 2)};
      for (int* index : {&worst->first, &worst->second})
        *index = worst->are_components ? *index % components : *index / components;
    }
  }
  if (!worst) return std::nullopt;
  return DisagreeingParts{*worst, {spread.begin(), spread.end()}};
}

}  // namespace sdpinn
