// The dispersion law that assumes no physics: a smoothing curve through the wavenumbers measured in each
// band.
#pragma once

#include "common/laws/law.hpp"

namespace sdpinn::laws {

// log k^2 = curve(level) - sensitivity(level) * map, in the units of its points.
class LearntCurve final : public MapLaw {
 public:
  struct Point {
    double level = 0, value = 0, sigma = 1;  // of log k^2
  };

  LearntCurve() = default;
  // The points are of rising level. The sensitivity is 1 at the centre, and has the slope `tilt`.
  LearntCurve(std::vector<Point> points, double centre, double tilt);

  const std::vector<Point>& points() const { return points_; }
  double centre() const { return centre_; }
  double tilt() const { return tilt_; }
  // A copy with log k^2 raised by slope * l + bend * l^2, where l = level - centre, and with `tilt` added to
  // its own.
  LearntCurve corrected(double slope, double bend, double tilt) const;

  double log_k2(double level, double map) const override;
  // The slope is taken over about one band, since the curve has a corner at each point.
  double power(double level, double map) const override;
  // It varies with the frequency: short water waves, for one, depend less on the depth than long ones do.
  double sensitivity(double level, double map) const override;

 private:
  double curve(double level) const;

  std::vector<Point> points_;  // on the curve
  double centre_ = 0, tilt_ = 0;
};

}  // namespace sdpinn::laws
