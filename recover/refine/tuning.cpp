#include "recover/refine/tuning.hpp"

#include <algorithm>
#include <cstdio>

#include "recover/knob.hpp"
#include "recover/network/settings.hpp"
#include "recover/options.hpp"
#include "recover/threads.hpp"
#include "recover/verdict.hpp"

namespace sdpinn {
std::function<void(const Problem&, const Fit&, const char*, double, double)> debug_hook;
namespace {

const double min_variance = knob("MV", 1e-5);

double standard_deviation(const Matrix& map) { return std::sqrt((map.array() - map.mean()).square().mean()); }

class Tuner {
 public:
  Tuner(WaveformFitter& fitter, const TuningTask& task)
      : fitter_(fitter), task_(task), iterations_(task.options.refinement.iterations) {}

  void show(const Fit& fit, const char* what) {
    if (!debug_hook) return;
    const Matrix f = fitter_.field(fit);
    debug_hook(task_.problem, fit, what, fitter_.variance(),
               misses_at(task_.problem, f, task_.left_out).squaredNorm() / fitter_.variance());
  }

  double variance_of(const Fit& fit) const {
    const Matrix field = fitter_.field(fit);
    const Matrix centred = field.colwise() - field.rowwise().mean();
    const Matrix covariance = product(transposed(centred), centred);
    const auto along_signal = [&](std::span<const int> sensors) {
      const Matrix misses = misses_at(task_.problem, field, sensors);
      return product(misses, covariance).cwiseProduct(misses).sum() /
             (covariance.trace() * static_cast<double>(sensors.size()));
    };
    const double seen = std::sqrt(along_signal(task_.fitted) * along_signal(task_.left_out));
    const double white = std::max(task_.problem.noise_variance, min_variance);
    return seen > 1.3 * white ? seen : white;
  }

  Fit run() {
    std::vector<MapPrior> priors;
    Fit fit = fitter_.start({});
    for (std::size_t k = 0; k < fit.maps.size(); ++k) {
      const double spread = std::max(standard_deviation(fit.maps[k]), 0.02);
      priors.push_back(task_.problem.coefficients[k].leading
                           ? MapPrior{PriorKind::smooth, 0.1 * spread, 0, spread}
                           : MapPrior{PriorKind::blocky, 0.2 * spread, 0, spread});
    }
    fit.priors = priors;
    fitter_.set_variance(task_.problem.noise_variance + 1e-3);
    fitter_.linearise(fit);
    show(fit, "start");
    fit = fitter_.improve(fit, iterations_ / 2);
    show(fit, "first");
    fitter_.linearise(fit);
    fit.posteriors.clear();
    std::vector<Fit> trials(task_.schemes.size(), fit);
    parallel_for(trials.size(), [&](int i) {
      trials[i].scheme = task_.schemes[i];
      trials[i] = fitter_.improve(trials[i], iterations_);
    });
    for (auto& t : trials) show(t, "stencil");
    fit = trials.back().objective < trials[0].objective - 10 ? trials.back() : trials[0];
    for (int round = 0; round < 4; ++round) {
      const double variance = variance_of(fit), before = fitter_.variance();
      fitter_.set_variance(variance);
      fit.posteriors.clear();
      fit = fitter_.improve(fit, iterations_);
      show(fit, "anneal");
      if (variance > before / 1.5) break;
    }
    if (knob("SCAN", 0) == 0) return fit;
    for (std::size_t k = 0; k < fit.maps.size(); ++k) {
      for (PriorKind kind : {PriorKind::blocky, PriorKind::smooth, PriorKind::silky, PriorKind::creased}) {
        const double spread = std::max(standard_deviation(fit.maps[k]), 0.02);
        const double centre = kind == PriorKind::blocky   ? 0.15
                              : kind == PriorKind::smooth ? 0.1
                              : kind == PriorKind::silky  ? 0.1
                                                          : 0.06;
        for (double f : {1 / 6.25, 1 / 2.5, 1.0, 2.5, 6.25}) {
          show(fitter_.improve(fit.with_prior(k, {kind, centre * f * spread, int(knob("RK", 0)), spread}),
                               knob("TI", 80)),
               k == 0 ? "scan0" : "scan1");
        }
      }
    }
    return fit;
  }

 private:
  WaveformFitter& fitter_;
  const TuningTask& task_;
  int iterations_;
};

}  // namespace

SchemeChoice candidate_schemes(const Problem& problem, const Matrix& c2, const RefinementOptions& options) {
  const Grid& grid = problem.grid;
  // The share by which each order underrates the Laplacian of a wave is (k h)^order / constant.
  const double kh = std::max(problem.wavenumber, 1.0) * std::max(grid.dx, grid.dy);
  const int accurate = std::pow(kh, 4) / 90 < 0.003 ? 4 : std::pow(kh, 6) / 560 < 0.003 ? 6 : 8;
  const auto stable_c2 = [&](const Scheme& scheme) {
    const double radius = stencil_of(Domain(grid, scheme.order / 2), scheme.order).spectral_radius();
    return static_cast<float>(3.96 / (radius * std::pow(grid.dt / scheme.substeps, 2)));
  };
  const float largest = std::clamp(c2.maxCoeff(), 0.5F, 8.0F);
  Scheme scheme{options.stencil.value_or(accurate), options.substeps.value_or(1)};
  // Leapfrog underrates u_tt by (omega dt)^2 / 12, and omega is 1 here.
  const double longest_step = options.substeps || scheme.order == 2 ? grid.dt : 0.17;
  while (stable_c2(scheme) < 1.5F * largest || grid.dt / scheme.substeps > longest_step) ++scheme.substeps;
  SchemeChoice choice{{scheme}, stable_c2(scheme)};
  const Scheme five_point{2, options.substeps.value_or(1)};
  if (!options.stencil && stable_c2(five_point) > 1.2F * largest) {
    choice.schemes.push_back(five_point);
    choice.max_c2 = std::min(choice.max_c2, stable_c2(five_point));
  }
  return choice;
}

Fit tune(WaveformFitter& fitter, const TuningTask& task) { return Tuner(fitter, task).run(); }

}  // namespace sdpinn
