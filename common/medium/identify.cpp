#include "common/medium/identify.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/files/arrays/units.hpp"
#include "common/laws/materials.hpp"
#include "common/laws/water.hpp"
#include "common/numerics/quantile.hpp"

namespace sdpinn::laws {
namespace {

using Agreement = FoundMedium::Agreement;

constexpr double handbook_sigma = 0.005;     // the relative error of a handbook's speeds
constexpr double sound_misfit = 0.015;       // a correct law's relative misfit, beyond the curve's sigma
constexpr double contradicting = 3;          // a misfit of this many tolerances contradicts the law
constexpr double widest_calibration = 1.1;   // the largest factor on a stated material's speeds
constexpr BulkSpeeds any_metal{5610, 3000};  // its Poisson's ratio, 0.3, hardly affects the lowest modes
constexpr double slowest_solid = 5, fastest_solid = 13000;    // shear speeds in m/s
constexpr double slowest_tissue = 0.1, fastest_tissue = 100;  // shear speeds in m/s

struct SpeedPoint {
  double level = 0, log_speed = 0, weight = 1;
};
using Points = std::vector<SpeedPoint>;

Points rescaled(Points points, double metres, double seconds) {
  for (SpeedPoint& point : points) {
    point.level -= std::log(seconds);
    point.log_speed += std::log(metres / seconds);
  }
  return points;
}

// Infinite if the law covers under half of the points.
double misfit_of(const PhysicalLaw& law, double parameter, const Points& points) {
  double squares = 0, covered = 0, all = 0;
  for (const auto& [level, log_speed, weight] : points) {
    all += weight;
    if (!law.covers(level)) continue;
    squares += weight * std::pow(law.log_c2(level, parameter) / 2 - log_speed, 2);
    covered += weight;
  }
  return 2 * covered >= all ? std::sqrt(squares / covered) : INFINITY;
}

struct Trial {
  std::shared_ptr<const PhysicalLaw> law = {};
  double parameter = 0, misfit = INFINITY;
  std::optional<LambMode> mode = {};
  std::optional<BulkSpeeds> speeds = {};
};

Trial best_parameter(std::shared_ptr<const PhysicalLaw> law, const Points& points) {
  const double best =
      std::ranges::min(law->samples(), {}, [&](double sample) { return misfit_of(*law, sample, points); });
  const double misfit = misfit_of(*law, best, points);
  return {std::move(law), best, misfit};
}

// In metres. If a plate of a handbook's material seems thicker, its data were given in the wrong units.
double thickest_plate(const StatedMedium& stated) {
  return stated.material.empty() || stated.material == "ice" ? 100 : 0.3;
}

Trial best_plate(const StatedMedium& stated, LambMode mode, const Points& points) {
  LambLaw law(mode, stated.speeds.value_or(any_metal), thickest_plate(stated));
  Trial trial;
  if (const std::optional<double> thickness = stated.sound_thickness) {
    const auto factors =
        stated.speeds ? geometric_samples(1 / widest_calibration, widest_calibration)
                      : geometric_samples(slowest_solid / any_metal.shear, fastest_solid / any_metal.shear);
    const auto misfit_at = [&](double factor) {
      return misfit_of(law.faster_by(factor), *thickness, points);
    };
    double factor = std::ranges::min(factors, {}, misfit_at);
    for (const double step : {0.01, 0.005, 0.0025, 0.00125, 0.0006})
      factor = std::ranges::min({factor * (1 - step), factor, factor * (1 + step)}, {}, misfit_at);
    law = law.faster_by(factor);
    trial = {std::make_shared<const LambLaw>(law), *thickness, misfit_of(law, *thickness, points)};
  } else {
    trial = best_parameter(std::make_shared<const LambLaw>(law), points);
  }
  trial.mode = mode;
  trial.speeds = law.speeds();
  return trial;
}

Trial best_trial(const StatedMedium& stated, const Points& points) {
  using enum StatedMedium::Kind;
  if (stated.kind == water) return best_parameter(std::make_shared<const WaterLaw>(stated.density), points);
  if (stated.kind == table) return best_parameter(stated.table, points);
  if (stated.kind == tissue) {
    const double log_speed = points[points.size() / 2].log_speed;
    return {.misfit = std::abs(log_speed -
                               std::clamp(log_speed, std::log(slowest_tissue), std::log(fastest_tissue)))};
  }
  if (stated.mode) return best_plate(stated, *stated.mode, points);
  // A narrow band on an unknown material suits both modes. A0 is preferred, since it moves the surface far
  // more.
  const Trial bending = best_plate(stated, LambMode::a0, points),
              stretching = best_plate(stated, LambMode::s0, points);
  return stretching.misfit < bending.misfit - handbook_sigma ? stretching : bending;
}

// Tries other units of length and time, with the commonest mistakes first.
std::optional<Remedy> other_units(const StatedMedium& stated, const Points& points, double enough) {
  for (const auto& [metres, seconds] : {std::pair(1e-3, 1.0),
                                        {1e-3, 1e-6},
                                        {1e-3, 1e-3},
                                        {1.0, 1e-6},
                                        {1.0, 1e-3},
                                        {1e-2, 1.0},
                                        {1e-6, 1.0},
                                        {1e-6, 1e-6},
                                        {1e-6, 1e-9},
                                        {1e3, 1.0}}) {
    const Trial trial = best_trial(stated, rescaled(points, metres, seconds));
    // At the end of its parameter's range a law only says that the speed is constant, so a match there is no
    // evidence.
    const std::vector<double> samples = trial.law ? trial.law->samples() : std::vector<double>();
    const bool is_at_end =
        trial.law && (trial.parameter <= samples.front() || trial.parameter >= samples.back());
    if (trial.misfit < enough && !is_at_end) return Remedy{metres, seconds};
  }
  return std::nullopt;
}

std::optional<Remedy> other_plate(StatedMedium stated, const Points& points, double enough) {
  if (stated.kind != StatedMedium::Kind::plate) return std::nullopt;
  if (std::exchange(stated.mode, std::nullopt)) {
    if (const Trial trial = best_trial(stated, points); trial.misfit < enough)
      return Remedy{.mode = trial.mode};
  }
  if (stated.sound_thickness) {
    // With a known material the thickness is fitted. Without one, the stated thickness may be in millimetres.
    StatedMedium other = stated;
    other.sound_thickness = stated.speeds ? std::nullopt : std::optional(*stated.sound_thickness / 1000);
    if (const Trial trial = best_trial(other, points); trial.misfit < enough)
      return Remedy{.thickness = trial.parameter};
  }
  if (!stated.speeds) return std::nullopt;
  std::optional<Remedy> remedy;
  for (const auto& [name, speeds, other_speeds] : materials) {
    stated.material = name;
    stated.speeds = speeds;
    // Many metals are alike, so the earlier and commoner one has to be beaten clearly.
    if (const double misfit = best_trial(stated, points).misfit; misfit < enough) {
      remedy = {.material = stated.material};
      enough = misfit - handbook_sigma;
    }
  }
  return remedy;
}

// The least misfit under a current along the waves, of up to a quarter of the slowest one's speed.
double misfit_in_current(const StatedMedium& stated, const Points& points) {
  constexpr int steps = 25;  // each a hundredth of that speed
  const double slowest = std::exp(std::ranges::min(points, {}, &SpeedPoint::log_speed).log_speed);
  double least = INFINITY;
  for (int step = -steps; step <= steps; ++step) {
    Points in_water = points;
    for (SpeedPoint& point : in_water) {
      const double shift = std::log1p(-step / 100.0 * slowest / std::exp(point.log_speed));
      point = {point.level + shift, point.log_speed + shift, point.weight};
    }
    least = std::min(least, best_trial(stated, in_water).misfit);
  }
  return least;
}

void judge(const Points& points, double tolerance, Flow flow, FoundMedium& found) {
  if (found.misfit <= tolerance) return;
  const double enough = std::min(tolerance, found.misfit / 2);
  found.remedy = other_plate(found.stated, points, enough);
  if (!found.remedy) found.remedy = other_units(found.stated, points, enough);
  const bool has_wrong_units = found.remedy && (found.remedy->metres != 1 || found.remedy->seconds != 1);
  if (flow == Flow::fitted && !has_wrong_units) found.misfit = misfit_in_current(found.stated, points);
  if (found.misfit <= tolerance) return;
  found.agreement = has_wrong_units || found.misfit > contradicting * tolerance ? Agreement::contradicted
                                                                                : Agreement::strained;
}

}  // namespace

FoundMedium identify(const StatedMedium& stated, const DispersionCurve& curve, const Observation& observation,
                     Flow flow) {
  FoundMedium found{stated, unit_named(observation.length_unit).value_or(Unit{}).factor};
  Points points;
  std::vector<double> levels, sigmas;
  for (std::size_t k = 0; k < curve.frequency.size(); ++k) {
    levels.push_back(std::log(2 * std::numbers::pi * curve.frequency[k]));
    sigmas.push_back(std::hypot(curve.sigma[k] / curve.speed[k], sound_misfit));
    points.push_back({levels.back(), std::log(curve.speed[k] * found.metres), std::pow(sigmas.back(), -2)});
  }
  found.frequency = curve.frequency[points.size() / 2];
  found.speed = curve.speed[points.size() / 2] * found.metres;
  const Trial trial = best_trial(stated, points);
  found.misfit = trial.misfit;
  found.mode = trial.mode;
  found.speeds = trial.speeds;
  judge(points, median_of(sigmas), flow, found);
  if (!trial.law || found.agreement == Agreement::contradicted) return found;

  std::erase_if(levels, [&](double level) { return !trial.law->covers(level); });
  found.law = std::make_shared<const BandLaw>(trial.law, levels, found.metres, trial.parameter);
  found.usual_map = found.law->map_of(trial.parameter);
  // If the material's speeds are scaled by s, a plate's speed c(omega) becomes s c(omega / s). So log c2
  // changes by the law's power times log s.
  const double with_material = trial.law->power(median_of(levels), trial.parameter);
  const bool is_from_handbook = !stated.material.empty() && !stated.sound_thickness;
  found.map_sigma = std::hypot(is_from_handbook ? with_material * handbook_sigma : 0,
                               found.agreement == Agreement::strained ? 2 * found.misfit : 0);
  if (is_from_handbook && stated.other_speeds) {
    found.other_law = std::make_shared<const BandLaw>(
        std::make_shared<const LambLaw>(*trial.mode, *stated.other_speeds, thickest_plate(stated)), levels,
        found.metres, trial.parameter);
  }
  return found;
}

}  // namespace sdpinn::laws
