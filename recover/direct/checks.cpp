#include "recover/direct/checks.hpp"

#include "common/mask.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::direct {

std::optional<int> widen_where_wave_grows(const Box& box, float reach, float sign, Fit& fit) {
  // The least -alpha / omega that counts. A wave that is focused or shoals seems to gain up to half of this.
  constexpr float least_growth = 0.1F;
  constexpr float least_sigmas = 2;    // the growth must also exceed this many of its sigmas
  constexpr float least_area = 0.01F;  // and must do so at this share of the supported nodes
  const Flags supported = fit.support >= least_support;
  const Values growth = -sign * fit.loss;
  const Flags grows = supported && growth > least_growth && growth > least_sigmas * fit.loss_sigma;
  if (!(static_cast<float>(grows.count()) > least_area * static_cast<float>(supported.count())))
    return std::nullopt;
  const Values where = grows.select(growth, 0);
  fit.map_sigma = (fit.map_sigma.square() + smoothed(box, (where / 2).square(), reach)).sqrt();
  int worst = 0;
  where.maxCoeff(&worst);
  return worst;
}

void widen_in_gaps(const analysis::WavenumberAnalysis& analysis, Fit& fit) {
  constexpr float least_share = 0.02F;  // a floor on the measured share, which bounds the widening
  const Flags& measured = analysis.bands.front().frames.front().measured;
  if (measured.all()) return;
  const Values shares = local_means(analysis.box, measured.cast<float>(),
                                    analysis.inner.cast<float>() + 1e-6F, analysis.first.reach);
  fit.map_sigma *= shares.max(least_share).rsqrt();
}

bool is_one_sided(const analysis::WavenumberAnalysis& analysis) {
  constexpr float most_of_it = 0.5F;  // the least length of the mean wave vector, as a share of k
  if (analysis.bands.size() > 1 || !analysis.bands.front().frames.front().is_steady()) return false;
  const Values inner = analysis.inner.cast<float>();
  Eigen::Vector3f flux = Eigen::Vector3f::Zero();
  float power = 0;
  for (const WaveFrame& frame : analysis.bands.front().frames) {
    power += (inner * frame.u().abs2()).sum();
    for (int axis = 0; axis < analysis.box.axes; ++axis)
      flux(axis) +=
          (inner * (frame.u().conjugate() * analysis::slope_along(analysis.box, frame.u(), axis)).imag())
              .sum();
  }
  return flux.norm() * analysis.first.reach > most_of_it * power;
}

}  // namespace sdpinn::direct
