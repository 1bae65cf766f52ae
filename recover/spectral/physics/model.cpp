#include "recover/spectral/physics/model.hpp"

#include <algorithm>

#include "common/equation.hpp"

namespace sdpinn::spectral {
namespace {

// Maps other than the main one are resolved less sharply, and get a knot only at every few nodes.
constexpr int minor_spacing = 3;
constexpr int peer_spacing = 2;  // for a coefficient of the highest derivatives in space
// The first guess at the dispersion is shrunk towards none unless the log frequencies spread more than this.
constexpr double slope_prior_span = 0.02;
constexpr double extrapolated_span = 1;  // how far the dispersion goes on beyond the band, in log frequency

Part part_of(Derivative derivative) {
  switch (derivative) {
    case Derivative::u:
      return {Spatial::none, 0};
    case Derivative::t:
      return {Spatial::none, 1};
    case Derivative::tt:
      return {Spatial::none, 2};
    case Derivative::x:
      return {Spatial::x, 0};
    case Derivative::y:
      return {Spatial::y, 0};
    case Derivative::xt:
      return {Spatial::x, 1};
    case Derivative::yt:
      return {Spatial::y, 1};
    case Derivative::xx:
      return {Spatial::xx, 0};
    case Derivative::yy:
      return {Spatial::yy, 0};
    case Derivative::xy:
      return {Spatial::xy, 0};
    case Derivative::laplacian:
    case Derivative::divergence:
      break;
  }
  return {Spatial::laplacian, 0};
}

int choose_main(const Equation& equation) {
  using enum Derivative;
  // With the second derivatives on the left, the coefficients are slownesses.
  const auto order = order_of(part_of(equation.left).spatial) == 2
                         ? std::vector{divergence, tt, t}
                         : std::vector{divergence, laplacian, xx, yy};
  for (const Derivative derivative : order) {
    const auto found = std::ranges::find(equation.terms, derivative, &Term::derivative);
    if (found != equation.terms.end()) return static_cast<int>(found - equation.terms.begin());
  }
  return none;
}

// Fits a power law of the frequency to the slices' own wavenumbers. `exponent` is that without dispersion.
void guess_wavenumber(const FrequencySlices& slices, double exponent, Model& model) {
  double weights = 0, level = 0, value = 0, level2 = 0, both = 0, largest = 0;
  for (const FrequencySlice& slice : slices.all) largest = std::max(largest, slice.size);
  for (const FrequencySlice& slice : slices.all) {
    if (slice.wavenumber <= 0 || slice.is_mean()) continue;
    const double weight = slice.size / largest * std::pow(1.01 - slice.noise, 4);
    const double l = std::log(slice.frequency), excess = std::log(slice.wavenumber) - exponent * l;
    weights += weight;
    level += weight * l;
    value += weight * excess;
    level2 += weight * l * l;
    both += weight * l * excess;
  }
  model.wavenumber = 2 / slices.lattice.radius();
  if (weights == 0) return;
  const double spread = level2 - level * level / weights + slope_prior_span * slope_prior_span * weights;
  const double slope = model.is_wave ? std::clamp((both - level * value / weights) / spread, -0.6, 0.5) : 0;
  model.wavenumber = std::exp((value - slope * level) / weights);
  model.first_slope = 2 * slope;
}

}  // namespace

bool Model::only_diffuses() const {
  return time_order == 1 && laplacian != none &&
         std::ranges::count_if(parts, [](const Part& part) { return part.spatial != Spatial::none; }) == 1;
}

Reals Model::dispersion_weights(double frequency) const {
  Reals weights = Reals::Zero(physics::count);
  if (!is_wave) return weights;
  // Far beyond the slices, nothing is known of the dispersion.
  const double level =
      std::clamp(std::log(frequency), lowest_level - extrapolated_span, highest_level + extrapolated_span);
  weights(physics::slope) = level;
  weights(physics::bend) = level * level;
  const double width = std::max(highest_level - lowest_level, 0.1) / (physics::ripples - 1);
  for (int k = 0; k < physics::ripples; ++k) {
    const auto gaussian = [&](double l) { return std::exp(-std::pow((l - lowest_level) / width - k, 2)); };
    weights(physics::first_ripple + k) = gaussian(level) - gaussian(0);
  }
  return weights;
}

double Model::main_at(double frequency, double map) const {
  if (!law) return map;
  const double log_unit = std::log(maps[main].unit);
  return law->log_c2(reference_level + std::log(frequency), map + log_unit) - log_unit;
}

Reals Model::main_at(double frequency, const Reals& map) const {
  return map.unaryExpr([&](double value) { return main_at(frequency, value); });
}

double Model::main_slope(double frequency, double map) const {
  constexpr double nudge = 1e-4;
  return (main_at(frequency, map + nudge) - main_at(frequency, map)) / nudge;
}

void Model::flip_main() {
  maps[main].unit *= -1;
  parts[main + 1].scale *= -1;
}

Model on_finer_lattice(Model model, double nodes_per_step) {
  model.wavenumber /= nodes_per_step;
  for (Part& part : model.parts) part.scale *= std::pow(nodes_per_step, order_of(part.spatial));
  for (MapModel& map : model.maps) map.knot_spacing = 1;
  return model;
}

Model make_model(const Equation& equation, const FrequencySlices& slices) {
  Model model;
  model.main = choose_main(equation);
  model.is_wave = wave_terms(equation).has_value();
  model.is_line = slices.lattice.is_line();
  model.parts.push_back(part_of(equation.left));
  for (const Term& term : equation.terms) model.parts.push_back(part_of(term.derivative));
  for (const Part& part : model.parts) {
    model.spatial_order = std::max(model.spatial_order, order_of(part.spatial));
    model.time_order = std::max(model.time_order, part.time_order);
  }
  guess_wavenumber(slices, 1.0 * model.time_order / std::max(model.spatial_order, 1), model);
  const auto [lowest, highest] = std::ranges::minmax_element(slices.all, {}, &FrequencySlice::frequency);
  model.lowest_level = std::log(lowest->frequency);
  model.highest_level = std::log(highest->frequency);
  model.frequencies = frequencies_in(slices);

  // The stencils need a constant weight on the second derivatives, so the equation is divided by theirs.
  const bool divides = model.main != none && order_of(model.parts[model.main + 1].spatial) == 2;
  const auto natural_size = [&](const Part& part) {
    return std::pow(slices.frequency, part.time_order) *
           std::pow(model.wavenumber / slices.spacing, order_of(part.spatial));
  };
  for (Part& part : model.parts) {
    part.scale = std::pow(model.wavenumber, -order_of(part.spatial));
    part.exponent = divides ? -1 : 0;
  }
  for (int k = 0; k < std::ssize(equation.terms); ++k) {
    const Term& term = equation.terms[k];
    Part& part = model.parts[k + 1];
    part.scale *= -term.factor;
    if (k == model.main) ++part.exponent;
    if (k != model.main) part.map = k;
    const bool is_peer = order_of(part.spatial) == model.spatial_order;
    model.maps.push_back({term, natural_size(model.parts[0]) / natural_size(part),
                          k == model.main ? 1
                          : is_peer       ? peer_spacing
                                          : minor_spacing});
    if (model.is_wave && k != model.main) model.loss = k;
    if (divides && k == model.main && part.spatial == Spatial::laplacian) model.laplacian = k + 1;
    model.states_divergence = model.states_divergence || term.derivative == Derivative::divergence;
  }
  if (model.main != none && equation.terms[model.main].sign == Sign::non_positive) model.flip_main();
  return model;
}

}  // namespace sdpinn::spectral
