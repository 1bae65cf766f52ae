// The law under which a scan is fitted, in the units of its box: the learnt curve, or else a medium's own.
#pragma once

#include <memory>

#include "common/laws/learnt_curve.hpp"
#include "recover/numerics/box.hpp"

namespace sdpinn::analysis {

// The usual medium has the map 0.
class BoxLaw {
 public:
  BoxLaw() = default;
  explicit BoxLaw(laws::LearntCurve learnt) : learnt_(std::move(learnt)) {}

  // Under a medium's law, which is in the recording's units and gives the usual medium this map.
  BoxLaw under(std::shared_ptr<const laws::MapLaw> law, double usual_map, double spacing) const;
  bool is_learnt() const { return !stated_; }
  double usual_map() const { return usual_map_; }

  // Under any law, it has a point for each band.
  const laws::LearntCurve& learnt() const { return learnt_; }
  double centre() const { return learnt_.centre(); }
  // See LearntCurve::corrected. A medium's law takes no correction.
  BoxLaw corrected(double slope, double bend, double tilt) const;

  // Of the usual medium: log k^2, its slope by the level, and that of log c2 by the map.
  double curve(double level) const;
  double power(double level) const;
  double sensitivity(double level) const;

  // At each node.
  Values log_k2(double level, const Values& map) const;
  Values sensitivities(double level, const Values& map) const;
  // As the stencils see it.
  Values squared_wavenumbers(const Box& box, double level, const Values& map) const;
  // Each node has its own level, up to about 0.3 from the common one, as it has under a current.
  Values log_k2(double level, const Values& shifts, const Values& map) const;

 private:
  const laws::MapLaw& law() const { return stated_ ? *stated_ : learnt_; }

  laws::LearntCurve learnt_;
  std::shared_ptr<const laws::MapLaw> stated_;
  double usual_map_ = 0, log_square_cell_ = 0;
};

}  // namespace sdpinn::analysis
