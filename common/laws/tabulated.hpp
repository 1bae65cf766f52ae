// The user's own law, as a table of the phase speed by the frequency and by one more quantity.
#pragma once

#include <string>
#include <string_view>

#include "common/laws/law.hpp"

namespace sdpinn::laws {

class TabulatedLaw final : public PhysicalLaw {
 public:
  // Parses a CSV file with the columns frequency, speed and the parameter. Throws InputError, which does not
  // name the file.
  explicit TabulatedLaw(std::string_view bytes);

  const std::string& name() const { return name_; }
  const std::string& unit() const { return unit_; }

  double log_k2(double level, double parameter) const override;
  std::vector<double> samples() const override;
  bool levels_off() const override { return false; }
  bool covers(double level) const override;

 private:
  struct Curve {
    double parameter = 0;
    std::vector<double> levels, log_speeds;
  };

  // Parameters are interpolated in their logarithm if all are positive, which is exact for a power law.
  double scaled(double parameter) const;

  std::string name_, unit_;
  std::vector<Curve> curves_;  // by rising parameter
};

}  // namespace sdpinn::laws
