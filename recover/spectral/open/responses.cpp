#include "recover/spectral/open/responses.hpp"

#include <algorithm>

namespace sdpinn::spectral {

std::vector<Position> source_places_of(const OpenProblem& problem, const OpenState& state) {
  std::vector<Position> places = problem.ring;
  for (const PointSource& source : state.sources) places.push_back(source.place);
  return places;
}

Responses::Responses(const OpenProblem& problem, const OpenState& state, std::vector<double> spacings,
                     const Communicator& communicator)
    : problem_(&problem),
      communicator_(&communicator),
      spacings_(std::move(spacings)),
      greens_(spacings_.size()) {
  // Only a medium that has diverged to far too low a speed needs lattices as large as this.
  constexpr double most_bytes = 4e9;
  double bytes = 0;
  for (const double spacing : spacings_) {
    const double side = 2 * (problem.domain.radius() + problem.domain.margin()) / spacing;
    bytes += side * side / 2 * (problem.count_sensors() + side) * sizeof(ComplexFloat);
  }
  if (!(bytes < most_bytes)) throw NoFit(Obstacle::diverged);
  sdpinn::gather(
      frequencies(),
      [&](int k) {
        const int f = frequencies() - 1 - k;
        greens_[f] =
            std::make_unique<Greens>(problem.model, problem.maps.with(state.margin), state.medium,
                                     OpenLattice(problem.domain, spacings_[f]),
                                     problem.data.all[problem.slices_of[f].front()], problem.sensors);
        return Values();
      },
      communicator);
  renew(state);
}

void Responses::renew(const OpenState& state) {
  const std::vector<Position> places = source_places_of(*problem_, state);
  const std::vector<Values> parts = gather([&](int, const Greens& greens) {
    const Dense<ComplexFloat> own = greens.responses(places);
    return Values(Eigen::Map<const Values>(reinterpret_cast<const float*>(own.data()), 2 * own.size()));
  });
  responses_.clear();
  for (const Values& part : parts) {
    if (!part.allFinite()) throw NoFit(Obstacle::diverged);
    responses_.emplace_back(Eigen::Map<const Dense<ComplexFloat>>(
        reinterpret_cast<const ComplexFloat*>(part.data()), problem_->count_sensors(), std::ssize(places)));
  }
}

// The highest frequencies take longest, so they go first.
std::vector<Values> Responses::gather(const std::function<Values(int, const Greens&)>& work) const {
  const int last = frequencies() - 1;
  std::vector<Values> parts = sdpinn::gather(
      frequencies(), [&](int k) { return work(last - k, *greens_[last - k]); }, *communicator_);
  std::ranges::reverse(parts);
  return parts;
}

}  // namespace sdpinn::spectral
