// All that the first map keeps of one band: the sums in each ring that its wave may lie in.
#pragma once

#include "recover/wavenumber_analysis/rings.hpp"

namespace sdpinn::analysis {

// The map stays within this of 0, so the speed within a factor of about 2.5 of the ridge's.
constexpr float widest_map = 1.9F;

// What a band says at each node, about log k^2 under some law and map.
struct BandReading {
  double level = 0;
  Values weights;  // the inverse of a variance
  Values excess;   // by how much it is larger, times the weight
  Values loss;     // the share of k^2 that is imaginary, likewise
  Values normalised_residual;

  double information() const { return weights.sum() + 1e-6; }
};

class BandMoments {
 public:
  BandMoments() = default;
  BandMoments(const Box& box, const WaveBand& band, const Flags& inner, const BoxLaw& law);

  double level() const { return level_; }
  Values normalised_residual_at(float squared_wavenumber) const;
  BandReading read(const BoxLaw& law, const Values& map) const;

 private:
  // The ring below, and how far on it is to the next.
  std::pair<int, float> place_of(float squared_wavenumber) const;

  Box box_;
  double level_ = 0;
  float frames_ = 1;
  Values counts_;  // 1 at the nodes where the equation holds
  std::vector<float> centres_, spreads_, shares_;
  std::vector<RingSums> sharp_, smooth_;
};

}  // namespace sdpinn::analysis
