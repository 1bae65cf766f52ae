#include "recover/spectral/open/source_search.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn::spectral {
namespace {

// What a source must gain in the logarithm of the likelihood. The best of some thousand places gains about 7
// by chance.
constexpr double price_of_source = 10;
// At this spacing, Gauss-Newton steps can reach any source from one of the trial places.
constexpr double cells_between_places = 1.2;
// A slow inclusion focuses waves, and its focus passes for a source until the maps show it. So a place inside
// the region counts with this share of its gain.
constexpr double inner_share = 0.5;
constexpr int tried_variances = 6;  // 1, 1/4, 1/16 and so on, of the power

// For each of the frequency's slices in turn, the places' strengths and then their squared matches, as
// Readings defines those.
Values scores_of(const OpenProblem& problem, const std::vector<Readings>& readings, int f,
                 const Dense<ComplexFloat>& responses) {
  const Eigen::Index places = responses.cols();
  const Dense<float> powers = responses.cwiseAbs2();
  Values scores(2 * places * std::ssize(problem.slices_of[f]));
  for (Eigen::Index first = 0; const int j : problem.slices_of[f]) {
    const Readings& own = readings[j];
    const Dense<ComplexFloat> whitened = ComplexFloatBlas::product(
        (own.whitener * own.flaws.asDiagonal()).cast<ComplexFloat>(), As::is, responses, As::is);
    const Values squared_scales =
        static_cast<float>(problem.data.all[j].sensors.sum()) /
        (Blas<float>::product(powers, As::adjoint, own.flaws.cwiseAbs2().cast<float>(), As::is).array() +
         1e-30F);
    scores.segment(first, places) = squared_scales * whitened.colwise().squaredNorm().transpose().array();
    scores.segment(first + places, places) =
        squared_scales *
        ComplexFloatBlas::product(whitened, As::adjoint, own.white.cast<ComplexFloat>(), As::is)
            .array()
            .abs2();
    first += 2 * places;
  }
  return scores;
}

}  // namespace

bool add_sources(const OpenProblem& problem, const Responses& responses,
                 const std::vector<Readings>& readings, Strength strength, OpenState& state) {
  const std::vector<Position> places =
      problem.domain.source_places(cells_between_places * problem.domain.cell);
  const std::vector<Values> scores = responses.gather(
      [&](int f, const Greens& greens) { return scores_of(problem, readings, f, greens.responses(places)); });
  const auto count = std::ssize(places);
  const Values variances =
      Values::NullaryExpr(tried_variances, [](Eigen::Index k) { return std::pow(0.25F, k); });
  std::vector<Eigen::ArrayXXf> gains(problem.recordings(), Eigen::ArrayXXf::Zero(count, variances.size()));
  for (int f = 0; f < responses.frequencies(); ++f) {
    for (Eigen::Index first = 0; const int j : problem.slices_of[f]) {
      for (int v = 0; v < variances.size(); ++v) {
        const Values widening = 1 + variances(v) * scores[f].segment(first, count);
        gains[problem.data.all[j].recording].col(v) +=
            variances(v) * scores[f].segment(first + count, count) / widening - widening.log();
      }
      first += 2 * count;
    }
  }
  const std::size_t before = state.sources.size();
  for (int recording = 0; recording < problem.recordings(); ++recording) {
    std::map<bool, std::pair<double, PointSource>> best;  // by whether it is the inner one of two
    for (int k = 0; k < count; ++k) {
      Eigen::Index v = 0;
      const bool is_inside = problem.domain.beyond(places[k]) < 0;
      const double gain = gains[recording].row(k).maxCoeff(&v) * (is_inside ? inner_share : 1);
      if (gain <= price_of_source || (strength == Strength::strong && variances(v) < strong_source)) continue;
      auto& own = best[is_inside && strength == Strength::any];
      if (gain > own.first) own = {gain, {recording, places[k], variances(v)}};
    }
    for (const auto& [is_inner, own] : best) state.sources.push_back(own.second);
  }
  return state.sources.size() > before;
}

bool drop_sources(const OpenProblem& problem, const std::vector<Readings>& readings, OpenState& state) {
  const auto ring = std::ssize(problem.ring);
  std::vector<double> gains(state.sources.size());
  for (const Readings& own : readings) {
    for (auto k = ring; k < std::ssize(own.places); ++k) {
      const double kept = std::max(1 - own.variances(k) * own.strengths(k), 1e-12);
      gains[own.places[k] - ring] += own.variances(k) * std::norm(own.matches(k)) / kept + std::log(kept);
    }
  }
  // Two sources that model one wave both seem useless, so only one goes at a time. Its gain has to fall well
  // below price_of_source, or it would come and go.
  std::map<int, std::size_t> weakest;
  for (std::size_t k = 0; k < gains.size(); ++k) {
    const PointSource& source = state.sources[k];
    if (source.is_known || gains[k] > price_of_source / 2) continue;
    std::size_t& index = weakest.try_emplace(source.recording, k).first->second;
    if (gains[k] < gains[index]) index = k;
  }
  for (const auto& [recording, index] : weakest) state.sources[index].variance = -1;
  return std::erase_if(state.sources, [](const PointSource& source) { return source.variance < 0; }) > 0;
}

}  // namespace sdpinn::spectral
