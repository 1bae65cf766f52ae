// The Green's functions of the lowest frequencies in one medium. The processes of a communicator share out
// the frequencies.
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
  // `spacings` has the lattice's spacing for each frequency. The problem and the communicator must outlive
  // this. Throws NoFit if the medium is out of range.
  Responses(const OpenProblem& problem, const OpenState& state, std::vector<double> spacings,
            const Communicator& communicator);

  int frequencies() const { return static_cast<int>(spacings_.size()); }
  const std::vector<double>& spacings() const { return spacings_; }
  // [sensors, source_places_of]
  const Dense<ComplexFloat>& at(int frequency) const { return responses_[frequency]; }
  // Updates the responses after the sources have changed, but not the medium.
  void renew(const OpenState& state);

  // Runs `work` for each frequency on the process that has it, and returns all results on every process.
  std::vector<Values> gather(const std::function<Values(int frequency, const Greens&)>& work) const;

 private:
  const OpenProblem* problem_;
  const Communicator* communicator_;
  std::vector<double> spacings_;
  std::vector<std::unique_ptr<Greens>> greens_;
  std::vector<Dense<ComplexFloat>> responses_;
};

}  // namespace sdpinn::spectral
