#include "recover/spectral/rests.hpp"

#include "recover/spectral/modes.hpp"
#include "recover/spectral/scatter.hpp"

namespace sdpinn::spectral {
namespace {

constexpr double rest_window = 2.5;
// A rest is a wave of nearly the snapshot's frequency, so the same equation fills its gaps. It has to hold
// loosely, by this multiple of the rest's power: what it filtered out would be a wave too, and would bias the
// maps.
constexpr double rest_slack = 3;
// The share of its power that is wrong where it had to be interpolated.
constexpr double interpolation_error = 0.06;

struct Estimate {
  Frame rest;
  Reals error;  // a variance
};

// `noise` is 0 where nothing was measured. The other waves have their rests too, which are left out.
Estimate estimate(const Lattice& lattice, const std::vector<Position>& places, const Taps& taps, double rate2,
                  const Frame& measured, const Reals& noise, const Reals& faultiness,
                  const Dense<Complex>& others) {
  const Reals weights = (noise.array() > 0).select(faultiness.cwiseInverse(), 0);
  const Reals power = window_means(lattice, measured.cwiseAbs2(), weights, rest_window);
  const Reals usual_noise = window_means(lattice, noise, weights, rest_window);
  const double size = power.mean() + 1e-30;
  const Reals slack = rest_slack * rate2 * (on_rows(lattice, power).array() + 0.01 * size);
  const auto filled = Field::solve(lattice, {{taps, Frame::Zero(lattice.rows())},
                                             measured,
                                             (noise.array() > 0).select(noise, unmeasured_variance * size),
                                             slack,
                                             std::sqrt(size) * others});
  Estimate result{filled ? filled->u : measured, {}};
  if (filled && !places.empty())
    settled_excess(lattice, places, *filled, Frame::Zero(lattice.nodes()), &result.rest);
  result.error = usual_noise.array() + interpolation_error * (1 - weights.array()) * power.array();
  return result;
}

}  // namespace

void hold_rests(const TileProblem& problem, const State& state, const Medium& medium, int snapshot,
                Held& held) {
  const Snapshot& data = problem.data.all[snapshot];
  const Lattice& lattice = problem.lattice();
  const Model& model = problem.model;
  held.rest_slack = Reals::Zero(lattice.rows());
  if (data.rest[1].size() == 0) return;
  const Taps taps = Equations(model, lattice, medium, data, held.setting).assemble().taps;
  const Frame gains = gains_at(state.sensors, data.frequency);
  const Reals noise = noise_at(problem, state, snapshot).cwiseQuotient(gains.cwiseAbs2());
  const Dense<Complex> others = other_columns(problem, state, snapshot);
  std::array<Frame, 3> rests = data.rest;
  if (model.is_wave) {
    // Part of the rest lies at other frequencies, where a dispersive medium has another speed.
    constexpr double step = 1e-3;
    const double slope =
        (model.dispersion_weights(data.frequency * (1 + step)) - model.dispersion_weights(data.frequency))
            .dot(medium.physics) /
        step;
    rests[2] += Complex(0, data.frequency * slope) * rests[1];
  }
  for (int order = 1; order <= model.time_order; ++order) {
    const Estimate found =
        estimate(lattice, data.places, taps, std::norm(data.rate[model.time_order]) + 0.1,
                 rests[order].cwiseQuotient(gains), noise * data.rest_noise[order], state.faultiness, others);
    held.setting.rest[order] = found.rest;
    if (state.flaw_variances[shift] > 0) {
      held.setting.rest[order] -= state.sensors.shift_x.cwiseProduct(derivative(lattice, found.rest, 0)) +
                                  state.sensors.shift_y.cwiseProduct(derivative(lattice, found.rest, 1));
    }
    for (const Part& part : model.parts) {
      if (part.time_order != order) continue;
      Reals weight = (part.exponent * medium.main).array().exp();
      if (part.map != none) weight = weight.cwiseProduct(medium.maps[part.map]);
      held.rest_slack += on_rows(lattice, weight.cwiseAbs2().cwiseProduct(found.error));
    }
  }
}

}  // namespace sdpinn::spectral
