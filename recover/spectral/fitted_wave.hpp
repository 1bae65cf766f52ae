// The most probable wave in the fitted medium, at every node and at all the frequencies of a record.
#pragma once

#include "recover/slices/time_basis.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

// The variances of the last tile that learnt its own, and its sums of squares (model error, noise).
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
  // For each tile, the field as [slices, nodes]; empty if the tile has no sensors or no maps. Other modes and
  // a hum stay in the field. The noise and the sensors' flaws are removed.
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
  double nodes_per_step_;  // of the scan's grid, to one step of the fit's lattice
  Grid grid_;
  FrequencySlices slices_;                    // with a margin
  std::optional<Precedent> first_precedent_;  // every row of tiles starts from it
};

}  // namespace sdpinn::spectral
