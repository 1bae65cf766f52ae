// The most probable wave in the fitted medium, at every node and at all the frequencies of a record.
#pragma once

#include "recover/slices/time_basis.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// The last tile whose variances were learnt, and the sums of squares that it left.
struct Precedent {
  UsualErrors errors;
  Eigen::Array2d squares;
};

class FittedWave {
 public:
  // `whole` is on the nodes of `basis`, and must outlive this.
  FittedWave(const Scan& scan, const Summary& whole, const TimeBasis& basis);

  // Within a row, each tile starts from the variances of the one before.
  std::vector<std::vector<Tile>> rows_of_tiles() const;
  // For each tile [slices, its nodes]; empty if it has no sensors or no maps. Other modes and a hum stay in;
  // the noise and the sensors' flaws do not.
  std::vector<Dense<Complex>> amplitudes(const std::vector<Tile>& row) const;

 private:
  Dense<Complex> amplitudes(const Tile& tile, std::optional<Precedent>& precedent) const;
  // These take tiles that reach a little beyond the scan.
  FrequencySlices data_of(const Tile& tile) const;
  Reals layer_of(const Tile& tile, int which) const;
  Dense<Complex> solve(const Tile& tile, std::optional<Precedent>& precedent) const;

  const Summary& whole_;
  Model model_;
  Reals physics_;
  double nodes_per_step_;  // of the fit's own lattice
  Grid grid_;
  FrequencySlices slices_;                    // with a margin
  std::optional<Precedent> first_precedent_;  // of every row
};

}  // namespace sdpinn::spectral
