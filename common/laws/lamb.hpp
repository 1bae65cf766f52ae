// The dispersion of the two lowest Lamb modes of a free, isotropic plate, from the Rayleigh-Lamb equations.
#pragma once

#include <memory>

#include "common/laws/law.hpp"

namespace sdpinn::laws {

enum class LambMode { a0, s0 };

struct BulkSpeeds {
  double pressure = 0, shear = 0;
};

// The parameter is the thickness.
class LambLaw final : public PhysicalLaw {
 public:
  LambLaw(LambMode mode, BulkSpeeds speeds, double thickest);

  // The law of a material whose bulk speeds are this many times as large.
  LambLaw faster_by(double factor) const;
  BulkSpeeds speeds() const { return speeds_; }

  double log_k2(double level, double thickness) const override;
  std::vector<double> samples() const override;

 private:
  BulkSpeeds speeds_;
  double thickest_;
  // log(phase speed / shear speed), at even steps of log(omega * thickness / shear speed).
  std::shared_ptr<const std::vector<double>> table_;
};

}  // namespace sdpinn::laws
