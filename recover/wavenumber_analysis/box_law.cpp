#include "recover/wavenumber_analysis/box_law.hpp"

#include <algorithm>

#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {

BoxLaw BoxLaw::under(std::shared_ptr<const laws::MapLaw> law, double usual_map, double spacing) const {
  BoxLaw other(learnt_);
  other.stated_ = std::move(law);
  other.usual_map_ = usual_map;
  other.log_square_cell_ = 2 * std::log(spacing);
  return other;
}

BoxLaw BoxLaw::corrected(double slope, double bend, double tilt) const {
  return stated_ ? *this : BoxLaw(learnt_.corrected(slope, bend, tilt));
}

double BoxLaw::curve(double level) const { return law().log_k2(level, usual_map_) + log_square_cell_; }

double BoxLaw::power(double level) const { return law().power(level, usual_map_); }

double BoxLaw::sensitivity(double level) const {
  return std::clamp(law().sensitivity(level, usual_map_), 0.1, 3.0);
}

Values BoxLaw::log_k2(double level, const Values& map) const {
  if (!stated_) return static_cast<float>(curve(level)) - static_cast<float>(sensitivity(level)) * map;
  const auto exact = [&](double value) {
    return static_cast<float>(stated_->log_k2(level, usual_map_ + value) + log_square_cell_);
  };
  // For speed, a large scan interpolates the law in a table.
  constexpr int entries = 401;
  constexpr double reach = 4, step = 2 * reach / (entries - 1);
  if (map.size() < entries) return map.unaryExpr([&](float value) { return exact(value); });
  const Values table = Values::NullaryExpr(
      entries, [&](Eigen::Index entry) { return exact(static_cast<double>(entry) * step - reach); });
  return map.unaryExpr([&](float value) {
    const double place = (value + reach) / step;
    if (!(place >= 0 && place < entries - 1)) return exact(value);
    const auto below = static_cast<int>(place);
    return table(below) + static_cast<float>(place - below) * (table(below + 1) - table(below));
  });
}

Values BoxLaw::log_k2(double level, const Values& shifts, const Values& map) const {
  constexpr float reach = 0.2F;  // the law is interpolated by a parabola through levels this far apart
  const Values below = log_k2(level - reach, map), at = log_k2(level, map),
               above = log_k2(level + reach, map);
  const Values places = shifts / reach;
  return at + places * ((above - below) / 2 + places * ((above + below) / 2 - at));
}

Values BoxLaw::sensitivities(double level, const Values& map) const {
  constexpr float nudge = 0.01F;
  if (!stated_) return Values::Constant(map.size(), static_cast<float>(sensitivity(level)));
  return (log_k2(level, map - nudge) - log_k2(level, map + nudge)) / (2 * nudge);
}

Values BoxLaw::squared_wavenumbers(const Box& box, double level, const Values& map) const {
  return as_stencils_see(box, log_k2(level, map).exp());
}

}  // namespace sdpinn::analysis
