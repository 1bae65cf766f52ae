#include "recover/spectral/solver/state.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"
#include "recover/spectral/physics/heaters.hpp"
#include "recover/spectral/physics/leakage.hpp"
#include "recover/spectral/physics/modes.hpp"
#include "recover/spectral/solver/off_lattice.hpp"

namespace sdpinn::spectral {
namespace {

// A wide model error at first makes the fit nearly linear, so that it needs no good start.
constexpr double first_model_error = 0.02;
constexpr double first_hum = 1e-4;          // the hum's starting variance, as a share of a slice's power
constexpr double source_model_error = 100;  // within a wave's source, where the equation is not enforced
// The same within a source of heat. With less, the fit would explain part of a steady source by a high
// diffusivity.
constexpr double heater_model_error = 1e4;
// The model error is proportional to the field's local power plus this share of its mean power.
constexpr double quiet_power = 0.1;
constexpr double power_window = 2;  // in nodes: the width over which the local power is averaged
// The least size of a slice's time derivative. A record's mean has no frequency to give it one.
constexpr double smallest_rate = 0.3;

FieldTask task_of(const TileProblem& problem, const State& state, const Medium& medium, int j) {
  const FrequencySlice& slice = problem.data.all[j];
  const SliceCache& cache = state.caches[j];
  const Frame gains = gains_at(state.unknowns.sensors, slice.frequency);
  const auto measured = slice.sensors.array() > 0;
  Frame displaced = cache.excess;
  if (cache.setting.leakage[1].size() > 0)
    displaced -= state.unknowns.sensors.delay.cwiseProduct(cache.setting.leakage[1]);
  if (cache.bend.size() > 0) {
    displaced += state.unknowns.sensors.shift_x.cwiseProduct(cache.slope_x) +
                 state.unknowns.sensors.shift_y.cwiseProduct(cache.slope_y) + cache.bend;
  }
  return {Equations(problem.model, problem.lattice(), medium, slice, cache.setting).assemble(),
          measured.select(slice.u.cwiseQuotient(gains) - displaced, 0),
          measured.select(noise_at(problem, state, j).cwiseQuotient(gains.cwiseAbs2()), unmeasured_variance),
          model_error_at(state, j) + cache.leakage_error +
              (problem.model.is_wave ? source_model_error : heater_model_error) *
                  state.variances.sources.cwiseProduct(cache.model_error_shape),
          other_columns(problem, state, j),
          displaced};
}

void cache_slopes(const Lattice& lattice, const Frame& u, const SensorEffects& sensors, SliceCache& cache) {
  cache.slope_x = derivative(lattice, u, 0);
  cache.slope_y = derivative(lattice, u, 1);
  const auto along_shift = [&](const Frame& frame) -> Frame {
    return sensors.shift_x.cwiseProduct(derivative(lattice, frame, 0)) +
           sensors.shift_y.cwiseProduct(derivative(lattice, frame, 1));
  };
  cache.bend = (sensors.shift_x.cwiseProduct(along_shift(cache.slope_x)) +
                sensors.shift_y.cwiseProduct(along_shift(cache.slope_y))) /
               2;
}

// `power` is the field's local power at each node.
void cache_equation(const TileProblem& problem, const Medium& medium, int j, Reals power, Leakage leakages,
                    State& state) {
  const FrequencySlice& slice = problem.data.all[j];
  const Lattice& lattice = problem.lattice();
  SliceCache& cache = state.caches[j];
  cache.setting.tuning = tune_stencils(problem.model, medium, slice);
  const double rate = std::max(std::abs(slice.rate[problem.model.time_order]), smallest_rate);
  if (leakages == Leakage::renewed) cache_leakage(problem, state, medium, j, cache);
  power = rate * rate * (power.array() + quiet_power);
  if (const Frame& leakage = cache.setting.leakage[problem.model.time_order]; leakage.size() > 0)
    power += window_means(lattice, leakage.cwiseAbs2(), Reals::Ones(leakage.size()), power_window);
  cache.model_error_shape = on_rows(lattice, power);
}

Reals squared_sizes(const TileProblem& problem) {
  return Reals::NullaryExpr(problem.count(),
                            [&](Eigen::Index j) { return std::pow(problem.data.all[j].size, 2); });
}

State without_caches(const TileProblem& problem, const Reals& values) {
  const Reals zeros = Reals::Zero(problem.lattice().nodes());
  State state;
  state.unknowns.medium = values;
  state.unknowns.sensors = {zeros, zeros, zeros, zeros};
  state.variances.noise.resize(problem.count());
  for (int j = 0; j < problem.count(); ++j) {
    const FrequencySlice& slice = problem.data.all[j];
    state.variances.noise(j) =
        slice.stated_noise && slice.size > 0
            ? std::clamp(*slice.stated_noise / (slice.size * slice.size), least_noise, most_variance)
            : std::max(slice.noise, 1e-4);
  }
  state.variances.model_error = Reals::Constant(problem.count(), first_model_error);
  state.variances.hum = Reals::Constant(problem.count(), first_hum);
  state.variances.faultiness = Reals::Ones(problem.lattice().nodes());
  state.variances.looseness = Reals::Ones(problem.lattice().rows());
  state.variances.sources =
      problem.model.time_order == 1 && problem.model.laplacian != none
          ? find_heaters(problem.data, problem.model.wavenumber, !problem.model.only_diffuses())
          : Reals::Zero(problem.lattice().rows());
  state.caches.resize(problem.count());
  for (SliceCache& cache : state.caches) cache.excess = zeros;
  return state;
}

}  // namespace

State first_state(const TileProblem& problem, const Reals& values) {
  State state = without_caches(problem, values);
  const Medium medium = problem.parameters.medium(values);
  parallel_for(problem.count(), [&](int j) {
    cache_equation(problem, medium, j, Reals::Ones(problem.lattice().nodes()), Leakage::renewed, state);
  });
  return state;
}

State state_with_errors(const TileProblem& problem, const Reals& values, const UsualErrors& errors) {
  State state = without_caches(problem, values);
  const Reals sizes = squared_sizes(problem).cwiseMax(1e-300);
  const Reals noise = errors.noise.cwiseQuotient(sizes).cwiseMax(least_noise).cwiseMin(most_variance);
  // The other tile's noise is 0 for a recording that did not reach it.
  state.variances.noise = (errors.noise.array() > 0).select(noise, state.variances.noise);
  state.variances.model_error = errors.model_error;
  state.variances.flaws = errors.flaws;
  state.variances.modes = errors.modes;
  const Medium medium = problem.parameters.medium(values);
  parallel_for(problem.count(), [&](int j) {
    // No field has been solved yet, so the readings take its place.
    const FrequencySlice& slice = problem.data.all[j];
    const Reals power =
        window_means(problem.lattice(), slice.u.cwiseAbs2(), slice.sensors.cwiseMin(1), power_window);
    cache_equation(problem, medium, j, power, Leakage::renewed, state);
    cache_slopes(problem.lattice(), slice.u, state.unknowns.sensors, state.caches[j]);
  });
  return state;
}

UsualErrors errors_of(const TileProblem& problem, const State& state) {
  const Variances& own = state.variances;
  return {own.noise.cwiseProduct(squared_sizes(problem)), own.model_error, own.flaws, own.modes};
}

Frame gains_at(const SensorEffects& sensors, double frequency) {
  return (sensors.gain - Complex(0, frequency) * sensors.delay).array().exp();
}

Reals noise_at(const TileProblem& problem, const State& state, int slice) {
  const auto sensors = problem.data.all[slice].sensors.array();
  return (sensors > 0).select(state.variances.noise(slice) * state.variances.faultiness.array() / sensors, 0);
}

Reals model_error_at(const State& state, int slice) {
  return state.variances.model_error(slice) *
         state.variances.looseness.cwiseProduct(state.caches[slice].model_error_shape);
}

std::optional<Fields> solve_fields(const TileProblem& problem, const State& state) {
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  std::vector<std::optional<Field>> solved(problem.count());
  parallel_for(problem.count(), [&](int j) {
    solved[j] = Field::solve(problem.lattice(), task_of(problem, state, medium, j));
  });
  Fields fields;
  for (std::optional<Field>& field : solved) {
    if (!field) return std::nullopt;
    fields.push_back(std::move(*field));
  }
  return fields;
}

Fields fields_of(const TileProblem& problem, const State& state) {
  std::optional<Fields> fields = solve_fields(problem, state);
  if (!fields) throw NoFit(Obstacle::diverged);
  return std::move(*fields);
}

double misfit_of(const Fields& fields) {
  double misfit = 0;
  for (const Field& field : fields) misfit += field.misfit;
  return misfit;
}

void renew_caches(const TileProblem& problem, const Fields& fields, State& state, Leakage leakages) {
  const Medium medium = problem.parameters.medium(state.unknowns.medium);
  const Lattice& lattice = problem.lattice();
  parallel_for(problem.count(), [&](int j) {
    const FrequencySlice& slice = problem.data.all[j];
    SliceCache& cache = state.caches[j];
    if (!slice.places.empty()) cache.excess = settled_excess(lattice, slice.places, fields[j], cache.excess);
    cache_slopes(lattice, fields[j].u, state.unknowns.sensors, cache);
    const Reals everywhere = Reals::Ones(lattice.nodes());
    cache_equation(problem, medium, j,
                   window_means(lattice, fields[j].u.cwiseAbs2(), everywhere, power_window), leakages, state);
  });
}

}  // namespace sdpinn::spectral
