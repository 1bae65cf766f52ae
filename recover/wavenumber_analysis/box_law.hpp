// The dispersion law that a scan is fitted under, in the units of its box: log k^2 as a function of the
// level, which is log omega, and of the map. It is the learnt curve, or else the law of a stated medium.
#pragma once

#include <memory>

#include "common/laws/learnt_curve.hpp"
#include "recover/numerics/box.hpp"

namespace sdpinn::analysis {

// The map is nearly log c2, less that of the scan's typical ("usual") medium. So that medium has the map 0.
class BoxLaw {
 public:
  BoxLaw() = default;
  explicit BoxLaw(laws::LearntCurve learnt) : learnt_(std::move(learnt)) {}

  // A copy that follows a stated medium's law. That law is in the recording's units, and its own parameter is
  // `usual_map` in the usual medium.
  BoxLaw under(std::shared_ptr<const laws::MapLaw> law, double usual_map, double spacing) const;
  bool is_learnt() const { return !stated_; }
  double usual_map() const { return usual_map_; }

  // The learnt curve has a point for each band, even under a stated law.
  const laws::LearntCurve& learnt() const { return learnt_; }
  double centre() const { return learnt_.centre(); }
  // See LearntCurve::corrected. A medium's law takes no correction.
  BoxLaw corrected(double slope, double bend, double tilt) const;

  // In the usual medium: log k^2, d log k^2 / d level, and d log c2 / d map.
  double curve(double level) const;
  double power(double level) const;
  double sensitivity(double level) const;

  // log k^2 and d log c2 / d map at each node.
  Values log_k2(double level, const Values& map) const;
  Values sensitivities(double level, const Values& map) const;
  // k^2 at each node, with the stencils' mean discretisation error.
  Values squared_wavenumbers(const Box& box, double level, const Values& map) const;
  // log k^2 where each node's level is shifted, by up to about 0.3, as under a current.
  Values log_k2(double level, const Values& shifts, const Values& map) const;

 private:
  const laws::MapLaw& law() const { return stated_ ? *stated_ : learnt_; }

  laws::LearntCurve learnt_;
  std::shared_ptr<const laws::MapLaw> stated_;
  double usual_map_ = 0, log_square_cell_ = 0;
};

}  // namespace sdpinn::analysis
