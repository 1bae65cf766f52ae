#include "recover/spectral/physics/leakage.hpp"

#include "recover/spectral/physics/modes.hpp"
#include "recover/spectral/solver/off_lattice.hpp"

namespace sdpinn::spectral {
namespace {

constexpr double leakage_window = 2.5;  // in nodes, for the local means of its power and noise
// Leakage is a wave of nearly the slice's frequency, so the same equation fills its gaps. The model error for
// that is this multiple of the leakage's power. A tighter equation would filter out a part that is a wave
// too, and so would bias the maps.
constexpr double loose_equation = 3;
// The variance of interpolated leakage, as a share of its power.
constexpr double interpolation_error = 0.06;

// Fits a field to the leakage of one time derivative. `noise` is 0 where nothing was measured. The leakage of
// other modes goes to `others`, and so is left out of the field.
std::optional<Field> field_of_leakage(const Lattice& lattice, const Taps& taps, double rate2,
                                      const Frame& leakage, const Reals& noise, const Reals& power,
                                      const Dense<Complex>& others) {
  const double size = power.mean() + 1e-30;
  return Field::solve(lattice, {{taps, Frame::Zero(lattice.rows())},
                                leakage,
                                (noise.array() > 0).select(noise, unmeasured_variance * size),
                                loose_equation * rate2 * (on_rows(lattice, power).array() + 0.01 * size),
                                std::sqrt(size) * others});
}

}  // namespace

void cache_leakage(const TileProblem& problem, const State& state, const Medium& medium, int slice,
                   SliceCache& cache) {
  const FrequencySlice& data = problem.data.all[slice];
  const Lattice& lattice = problem.lattice();
  const Model& model = problem.model;
  cache.leakage_error = Reals::Zero(lattice.rows());
  if (data.leakage[1].size() == 0) return;
  const Taps taps = Equations(model, lattice, medium, data, cache.setting).assemble().taps;
  const Frame gains = gains_at(state.unknowns.sensors, data.frequency);
  const Reals noise = noise_at(problem, state, slice).cwiseQuotient(gains.cwiseAbs2());
  const Reals main = model.main_at(data.frequency, medium.main);
  std::array<Frame, 3> leakages = data.leakage;
  if (model.is_wave) {
    // Part of the leakage lies at other frequencies, where a dispersive medium has another speed.
    constexpr double step = 1e-3;
    const double above = data.frequency * (1 + step);
    const double change =
        (model.dispersion_weights(above) - model.dispersion_weights(data.frequency)).dot(medium.physics);
    const Reals slopes = (change + (main - model.main_at(above, medium.main)).array()) / step;
    leakages[2] += (Complex(0, 1) * (data.frequency * slopes)).cwiseProduct(leakages[1]);
  }
  const Reals weights = (noise.array() > 0).select(state.variances.faultiness.cwiseInverse(), 0);
  // Both orders' leakages are alike in shape and in their share of noise, so one factorisation serves both.
  std::optional<Field> field;
  // A hum's leakage stays in, and the hum's amplitude absorbs it. Removing it would also remove a long wave's
  // leakage, and the fit would make up for that with too large a hum.
  Dense<Complex> others = other_columns(problem, state, slice);
  others.col(0).setZero();
  for (int order = model.time_order; order >= 1; --order) {
    const Frame measured = leakages[order].cwiseQuotient(gains);
    const Reals own_noise = noise * data.leakage_noise[order],
                power = window_means(lattice, measured.cwiseAbs2(), weights, leakage_window);
    if (field) {
      field->u = field->response_to(measured);
    } else {
      field = field_of_leakage(lattice, taps, std::norm(data.rate[model.time_order]) + 0.1, measured,
                               own_noise, power, others);
    }
    Frame leakage = field ? field->u : measured;
    if (field && !data.places.empty())
      settled_excess(lattice, data.places, *field, Frame::Zero(lattice.nodes()), &leakage);
    const Reals error = window_means(lattice, own_noise, weights, leakage_window).array() +
                        interpolation_error * (1 - weights.array()) * power.array();
    cache.setting.leakage[order] = leakage;
    if (state.variances.flaws[shift] > 0) {
      cache.setting.leakage[order] -=
          state.unknowns.sensors.shift_x.cwiseProduct(derivative(lattice, leakage, 0)) +
          state.unknowns.sensors.shift_y.cwiseProduct(derivative(lattice, leakage, 1));
    }
    for (const Part& part : model.parts) {
      if (part.time_order != order) continue;
      Reals weight = (part.exponent * main).array().exp();
      if (part.map != none) weight = weight.cwiseProduct(medium.maps[part.map]);
      cache.leakage_error += on_rows(lattice, weight.cwiseAbs2().cwiseProduct(error));
    }
  }
}

}  // namespace sdpinn::spectral
