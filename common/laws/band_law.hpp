// A physical dispersion law, reparametrised for the fits. Its "map" is the logarithm of c2, averaged over the
// data's band, and corresponds one to one to the law's parameter. The data determine the map equally well in
// deep water and in shallow, which is not true of the depth. So the fits' priors and steps suit every law.
#pragma once

#include <memory>

#include "common/laws/law.hpp"

namespace sdpinn::laws {

// The law's parameter and its sigma, as converted from a map's value and sigma.
struct ParameterReading {
  double value = 0, sigma = 0;
  int bound = 0;  // 1: the parameter is at least the value; -1: at most
};

// The law is in the recording's unit of length. Where the map lies beyond the parameter's range, the speeds
// at all frequencies scale by the same factor.
class BandLaw final : public MapLaw {
 public:
  // Keeps the stretch of the parameter's range round `usual` over which the map is monotonic. `levels` are
  // the band's, and `metres` is the recording's unit of length.
  BandLaw(std::shared_ptr<const PhysicalLaw> law, std::vector<double> levels, double metres, double usual);

  double log_k2(double level, double map) const override;

  double map_of(double parameter) const;
  // The map that has this log_c2 at one level.
  double map_with(double level, double wanted_log_c2) const;
  // A sigma far above `usual_sigma` comes from poor data and not from the law, and does not make the value a
  // bound.
  ParameterReading read(double map, double sigma, double usual_sigma) const;

 private:
  double parameter_of(double map) const;

  std::shared_ptr<const PhysicalLaw> law_;
  std::vector<double> levels_;
  double log_square_unit_;
  std::vector<double> maps_, parameters_;  // a table of the two, by rising map
};

}  // namespace sdpinn::laws
