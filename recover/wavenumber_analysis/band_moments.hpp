// One band's second moments (RingSums) at every node, for each ring filter that its wave may lie in. From
// these the first map estimates k^2 under any law, without going back to the frames.
#pragma once

#include "recover/wavenumber_analysis/rings.hpp"

namespace sdpinn::analysis {

// The bound on the map's magnitude. It keeps the speed within a factor of about 2.5 of the ridge's.
constexpr float widest_map = 1.9F;

// One band's estimate of log k^2 at each node, relative to what a given law and map predict.
struct BandReading {
  double level = 0;
  Values weights;  // the estimate's inverse variance
  Values excess;   // the estimate less the prediction, times the weight
  Values loss;     // -Im k^2 / Re k^2, times the weight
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
  // The index of the ring below this k^2, and the fraction of the way to the next ring.
  std::pair<int, float> place_of(float squared_wavenumber) const;

  Box box_;
  double level_ = 0;
  float frames_ = 1;
  Values counts_;  // 1 at the nodes where the equation holds
  std::vector<float> centres_, spreads_, shares_;
  std::vector<RingSums> sharp_, smooth_;  // for each ring: at single nodes, and averaged over a patch
};

}  // namespace sdpinn::analysis
