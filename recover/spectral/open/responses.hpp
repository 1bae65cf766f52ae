// The Green's functions of the lowest frequencies in one medium. Each process of a crew holds its share.
#pragma once

#include <memory>

#include "recover/numerics/communicator.hpp"
#include "recover/spectral/open/greens.hpp"
#include "recover/spectral/open/problem.hpp"

namespace sdpinn::spectral {

// The ring's places, and then the sources'.
std::vector<Position> source_places_of(const OpenProblem& problem, const OpenState& state);

class Responses {
 public:
  // There is a frequency for each of the lattices' spacings. The problem and the crew must outlive this.
  // Throws NoFit if the medium is out of range.
  Responses(const OpenProblem& problem, const OpenState& state, std::vector<double> spacings,
            const Communicator& communicator);

  int frequencies() const { return static_cast<int>(spacings_.size()); }
  const std::vector<double>& spacings() const { return spacings_; }
  // [sensors, source_places_of]
  const Dense<ComplexFloat>& at(int frequency) const { return responses_[frequency]; }
  // After the sources have changed, but not the medium.
  void renew(const OpenState& state);

  // What `work` makes of each frequency, on every process.
  std::vector<Values> gather(const std::function<Values(int frequency, const Greens&)>& work) const;

 private:
  const OpenProblem* problem_;
  const Communicator* communicator_;
  std::vector<double> spacings_;
  std::vector<std::unique_ptr<Greens>> greens_;
  std::vector<Dense<ComplexFloat>> responses_;
};

}  // namespace sdpinn::spectral
