#include "common/medium/quantity_maps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/laws/tissue.hpp"
#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"

namespace sdpinn::laws {
namespace {

double omega_of(double frequency) { return 2 * std::numbers::pi * frequency; }

Map map_or(const Maps& maps, const std::string& name, std::size_t size, double filling) {
  return maps.contains(name) ? maps.at(name) : Map(size, filling);
}

// The mode, as the middle of the narrowest range that holds a third of the values. Defects would bias a
// median.
double commonest(Map values) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return NAN;
  std::ranges::sort(values);
  const std::size_t span = values.size() / 3;
  std::size_t best = 0;
  for (std::size_t k = 0; k + span < values.size(); ++k) {
    if (values[k + span] - values[k] < values[best + span] - values[best]) best = k;
  }
  return values[best + span / 2];
}

Map logarithms_of(Map values) {
  for (double& value : values) value = std::log(value);
  return values;
}

constexpr const char* absolute_modulus = "absolute_modulus";

void add_moduli(const FoundMedium& medium, double omega, Recovery& result) {
  const Map &c2 = result.maps.at("c2"), &alpha = result.maps.at("alpha");
  const Map c2_sigma = map_or(result.sigma, "c2", c2.size(), 0),
            alpha_sigma = map_or(result.sigma, "alpha", c2.size(), 0);
  const double density = medium.stated.density * medium.metres * medium.metres;
  for (std::size_t i = 0; i < c2.size(); ++i) {
    const std::complex<double> modulus = modulus_of({c2[i], alpha[i]}, omega, density);
    result.maps[medium.stated.quantity].push_back(modulus.real());
    result.maps[loss_modulus].push_back(modulus.imag());
    result.maps[absolute_modulus].push_back(std::abs(modulus));
    if (result.sigma.empty()) continue;
    const auto by_c2 = modulus * (c2_sigma[i] / c2[i]),
               by_alpha = modulus_of({c2[i], alpha[i] + alpha_sigma[i]}, omega, density) - modulus;
    result.sigma[medium.stated.quantity].push_back(std::hypot(by_c2.real(), by_alpha.real()));
    const auto along = [&](std::complex<double> change) {
      return (change * std::conj(modulus)).real() / std::abs(modulus);
    };
    result.sigma[absolute_modulus].push_back(std::hypot(along(by_c2), along(by_alpha)));
    // Past a loss tangent of 1 the loss modulus falls again with alpha, so its true slope would understate
    // sigma.
    result.sigma[loss_modulus].push_back(std::hypot(by_c2.imag(), modulus.real() * alpha_sigma[i] / omega));
  }
}

void note_exponents(const FrequencyDependence& dependence, const Recovery& result, QuantityReport& report) {
  if (!dependence.speed_exponent) return;
  constexpr double nudge = 1.01;
  const double omega = omega_of(dependence.frequency),
               alpha = median_of(where_supported(result.maps.at("alpha"), result));
  const auto at = modulus_of({1, alpha}, omega, 1);
  const auto above = modulus_of({std::pow(nudge, 2 * *dependence.speed_exponent),
                                 alpha * std::pow(nudge, dependence.damping_exponent.value_or(0))},
                                nudge * omega, 1);
  report.storage_exponent = std::log(above.real() / at.real()) / std::log(nudge);
  if (dependence.damping_exponent && alpha > 0)
    report.loss_exponent = std::log(above.imag() / at.imag()) / std::log(nudge);
}

// Returns the sensitivity at each place.
Map add_parameter(const FoundMedium& medium, bool is_given, Recovery& result) {
  const BandLaw& law = *medium.law;
  const Map &c2 = result.maps.at("c2"), maps = logarithms_of(c2),
            sigma = map_or(result.sigma, "c2", c2.size(), 0);
  // The calibration used a rougher map, so this one is shifted until its mode is the undamaged thickness.
  const std::optional<double> sound = is_given ? std::nullopt : medium.stated.sound_thickness;
  const double shift = sound ? law.map_of(*sound) - commonest(where_supported(maps, result)) : 0;
  Map map_sigmas, sensitivities;
  for (std::size_t i = 0; i < maps.size(); ++i)
    map_sigmas.push_back(std::hypot(sigma[i] / c2[i], medium.map_sigma));
  const double usual_sigma = median_of(where_supported(map_sigmas, result));
  for (std::size_t i = 0; i < maps.size(); ++i) {
    const double map_sigma = map_sigmas[i];
    const ParameterReading reading = law.read(maps[i] + shift, map_sigma, usual_sigma);
    result.maps[medium.stated.quantity].push_back(reading.value);
    if (!result.sigma.empty()) result.sigma[medium.stated.quantity].push_back(reading.sigma);
    result.bound.push_back(reading.bound);
    sensitivities.push_back(std::abs(map_sigma / 2 * reading.value / reading.sigma));
  }
  return sensitivities;
}

void move_to_level(const BandLaw& law, double level, Map& c2, Map* sigma) {
  for (std::size_t i = 0; i < c2.size(); ++i) {
    const double map = std::log(c2[i]), moved = std::exp(law.log_c2(level, map));
    // A short wave in deep water has one speed whatever the depth. The floor keeps its sigma from vanishing.
    if (sigma != nullptr) (*sigma)[i] *= moved / c2[i] * std::max(law.sensitivity(level, map), 0.3);
    c2[i] = moved;
  }
}

// The group speed comes from the law, since a narrow band does not show the curve's slope.
void add_group_speed_of(const BandLaw& law, double map, DispersionCurve& curve) {
  for (std::size_t k = 0; k < curve.frequency.size(); ++k)
    curve.group_speed.push_back(curve.speed[k] * plain_power /
                                law.power(std::log(omega_of(curve.frequency[k])), map));
}

void keep_given(const std::string& name, const Maps& given, Recovery& result) {
  for (std::size_t i = 0; given.contains(name) && result.maps.contains(name) && i < given.at(name).size();
       ++i) {
    if (std::isnan(given.at(name)[i])) continue;
    result.maps.at(name)[i] = given.at(name)[i];
    if (result.sigma.contains(name)) result.sigma.at(name)[i] = 0;
    if (name == result.quantity && !result.bound.empty()) result.bound[i] = 0;
  }
}

void count_open_places(const Recovery& result, QuantityReport& report) {
  const Map values = where_supported(result.maps.at(result.quantity), result);
  const Map sigma = map_or(result.sigma, result.quantity, values.size(), 0);
  // A table's parameter may pass through 0.
  const std::vector<double> range =
      report.medium.stated.table ? report.medium.stated.table->samples() : Map{0};
  const double least_size = range.front() > 0 ? 0 : range.back() - range.front();
  const auto supported =
      static_cast<double>(std::ranges::count_if(values, [](double value) { return !std::isnan(value); }));
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isnan(values[i])) continue;
    const double bound = result.bound.empty() ? 0 : result.bound[i];
    if (bound != 0) (bound > 0 ? report.lower_bound_share : report.upper_bound_share) += 1 / supported;
    if (bound == 0 && sigma[i] > QuantityReport::open_sigma * std::max(std::abs(values[i]), least_size))
      report.open_share += 1 / supported;
  }
}

}  // namespace

Maps given_for_fit(const FoundMedium& medium, Maps given, double frequency, double usual_loss) {
  const std::string& name = medium.stated.quantity;
  if (given.empty() || medium.agreement == FoundMedium::Agreement::contradicted) return given;
  const std::size_t size = given.begin()->second.size();
  const double omega = omega_of(frequency), density = medium.stated.density * medium.metres * medium.metres;
  const Map own = map_or(given, name, size, NAN), loss = map_or(given, loss_modulus, size, NAN);
  if (!medium.stated.table && std::ranges::any_of(own, [](double value) { return value <= 0; }))
    throw InputError("a given " + name +
                     " is not positive; write NaN, or leave the cell empty, where it is not known");
  Map &c2 = given.try_emplace("c2", size, NAN).first->second,
      &alpha = given.try_emplace("alpha", size, NAN).first->second;
  for (std::size_t i = 0; i < size; ++i) {
    if (medium.law) {
      if (!std::isnan(c2[i])) c2[i] = std::exp(medium.law->map_with(std::log(omega), std::log(c2[i])));
      if (!std::isnan(own[i])) c2[i] = std::exp(medium.law->map_of(own[i]));
    } else if (own[i] > 0) {
      const DampedWave wave =
          wave_of({own[i], std::isnan(loss[i]) ? usual_loss * own[i] : loss[i]}, omega, density);
      c2[i] = wave.c2;
      if (!std::isnan(loss[i])) alpha[i] = wave.alpha;
    }
  }
  return given;
}

void add_unknown_quantity(const StatedMedium& medium, Recovery& result) {
  result.quantity = medium.quantity;
  for (const std::string& name :
       {medium.quantity, std::string(loss_modulus), std::string(absolute_modulus)}) {
    if (name != medium.quantity && medium.kind != StatedMedium::Kind::tissue) continue;
    result.maps[name].assign(result.grid.locations(), NAN);
    if (!result.sigma.empty()) result.sigma[name] = result.maps[name];
  }
}

QuantityReport add_quantity(const FoundMedium& medium, const FrequencyDependence& dependence,
                            const Maps& given, Recovery& result) {
  QuantityReport report{medium};
  if (medium.agreement == FoundMedium::Agreement::contradicted) {
    add_unknown_quantity(medium.stated, result);
    return report;
  }
  result.quantity = medium.stated.quantity;
  const double omega = omega_of(dependence.frequency);
  if (medium.law) {
    report.sensitivity =
        median_of(where_supported(add_parameter(medium, given.contains(result.quantity), result), result));
    add_group_speed_of(*medium.law, std::log(median_of(where_supported(result.maps.at("c2"), result))),
                       result.dispersion);
    move_to_level(*medium.law, std::log(omega), result.maps.at("c2"),
                  result.sigma.empty() ? nullptr : &result.sigma.at("c2"));
  } else {
    add_moduli(medium, omega, result);
    note_exponents(dependence, result, report);
  }
  for (const std::string& name : {result.quantity, std::string(loss_modulus), std::string("c2")})
    keep_given(name, given, result);
  if (std::ranges::all_of(result.bound, [](double bound) { return bound == 0; })) result.bound.clear();
  count_open_places(result, report);
  return report;
}

void add_material_spread(const FoundMedium& medium, Recovery& result) {
  if (!medium.other_law || !result.sigma.contains(result.quantity)) return;
  const auto widen = [&](double value, double& sigma) {
    // A given value has no sigma, and a bound's sigma is as large as its value. Both stay as they are.
    if (!(sigma > 0 && sigma < value)) return;
    const double other = medium.other_law->read(medium.law->map_of(value), 0, 0).value;
    sigma = std::min(std::hypot(sigma, other - value), value);
  };
  Map& sigma = result.sigma.at(result.quantity);
  for (std::size_t i = 0; i < sigma.size(); ++i) widen(result.maps.at(result.quantity)[i], sigma[i]);
  for (Feature& feature : result.features) widen(feature.value, feature.sigma);
}

void move_to_frequency(const BandLaw& law, double frequency, Map& c2) {
  move_to_level(law, std::log(omega_of(frequency)), c2, nullptr);
}

}  // namespace sdpinn::laws
