// A dispersion law: how the wavenumber depends on the frequency, and on one parameter of the medium.
#pragma once

#include <vector>

namespace sdpinn::laws {

// The power of the frequency in k^2, where there is no dispersion.
constexpr double plain_power = 2;

// Throughout the laws, a "level" is the logarithm of the angular frequency omega.
class Law {
 public:
  virtual ~Law() = default;

  // The logarithm of the squared wavenumber.
  virtual double log_k2(double level, double parameter) const = 0;
  // d(log_k2) / d(level), the local exponent of the frequency in k^2.
  virtual double power(double level, double parameter) const {
    return (log_k2(level + nudge, parameter) - log_k2(level - nudge, parameter)) / (2 * nudge);
  }
  // The logarithm of the squared phase speed.
  double log_c2(double level, double parameter) const {
    return plain_power * level - log_k2(level, parameter);
  }

 protected:
  static constexpr double nudge = 0.01;  // the step of the central differences
};

// A law whose parameter is the "map" that the fits solve for, which is nearly the logarithm of c2.
class MapLaw : public Law {
 public:
  // The slope of log_c2 by the map.
  virtual double sensitivity(double level, double map) const {
    return (log_c2(level, map + nudge) - log_c2(level, map - nudge)) / (2 * nudge);
  }
};

// A law whose parameter is a physical quantity, such as a thickness. It is in SI units.
class PhysicalLaw : public Law {
 public:
  // Rising values over the parameter's whole range, so close that log_k2 is nearly straight between them.
  virtual std::vector<double> samples() const = 0;
  // Whether the speed levels off at that range's ends. Otherwise the law is merely not known beyond them.
  virtual bool levels_off() const { return true; }
  virtual bool covers(double /*level*/) const { return true; }
};

// Samples in steps of 2%.
std::vector<double> geometric_samples(double lowest, double highest);

}  // namespace sdpinn::laws
