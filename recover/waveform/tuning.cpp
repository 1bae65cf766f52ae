#include "recover/waveform/tuning.hpp"

#include <algorithm>

#include "common/numerics/quantile.hpp"
#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/scaled/by_coefficient.hpp"
#include "recover/scaled/misfit.hpp"
#include "recover/waveform/edges.hpp"

namespace sdpinn {

namespace {

// The least noise variance. Neither single precision nor the fits' few iterations support a smaller one.
constexpr double min_variance = 5e-5;
// The least noise variance early in the search. Under a smaller one, fits are slow and keep their start's
// errors.
constexpr double first_variance = 1e-3;
// The score's price for a degree of freedom. Akaike's 2 suits predicting the field; the maps are less well
// determined, and need a little more.
constexpr double price_of_freedom = 3;
// The 5-point stencil is chosen only if it lowers the misfit by this many noise variances.
constexpr double clear_gain = 40;
// A low rank is a strong assumption, and must lower the score by at least this.
constexpr double gain_for_rank = 5;
constexpr double early_gain_factor = 4;     // multiplies clear_gain while the noise level is not yet known
constexpr double early_gain_share = 0.002;  // the share of the misfit that is then added to it
constexpr double scale_step = 2.5;          // the factor by which the search moves a prior's scale
constexpr double polishing_step = 1.7;      // the factor of the last, finer move

// These four are shares of a map's spread, which is its standard deviation.
constexpr double first_scale = 0.3;     // the scale of the weak prior of the first fits
constexpr double gaussian_scale = 0.1;  // the scale from which a Gaussian prior's search starts
constexpr double edged_scale = 0.2;     // the scale from which a total variation's search starts
constexpr double least_step = 0.05;     // the least MapPrior::rim_step

// The spread is taken to be at least this, so that a flat map's prior has a scale.
constexpr double least_spread = 0.02;
constexpr double jump_share = 0.1;         // a jump is a step over this share of the spread
constexpr double freedom_per_jump = 0.15;  // the degrees of freedom that each jump of a blocky map counts for
// A prior whose score is this far above the best is taken to be too strong, and its scale is raised first.
constexpr double far_behind = 50;
constexpr double least_search_gain = 2;  // a scale's search ends once a step lowers the score by less
// While a prior is being weakened, its next step is expected to gain at most this share of the last one's
// gain.
constexpr double fading_gain = 0.3;
constexpr int most_search_steps = 4;     // of the search along one prior's scale
constexpr int most_settling_rounds = 4;  // of estimating the noise level and refitting
constexpr int edge_rounds = 3;           // of smoothing the edges and refitting
constexpr int rank_rounds = 3;           // of fitting under a trial rank, at most
// The noise variance is taken from the misfit if that is over this many times the spectrum's white floor.
constexpr double misfit_over_white = 1.3;
// A map is near a rank if the RMS of its part beyond that rank is under this share of the spread.
constexpr double near_rank = 0.08;
// Smoothed edges are kept even if their score is worse by this much. The score favours edges that follow the
// grid, since it does not count that the data chose each of their corners.
constexpr double favour_for_curves = 60;
// A later tile searches anew if its SharedPrior::strain differs from the first tile's by over this factor.
constexpr double unlike_strain = 4;

double spread_of(const Matrix& map) {
  return std::max<double>(std::sqrt((map.array() - map.mean()).square().mean()), least_spread);
}

// The sizes of the differences between neighbours.
std::vector<float> steps_of(const Matrix& map) {
  std::vector<float> steps;
  for (Eigen::Index x = 0; x < map.rows(); ++x) {
    for (Eigen::Index y = 0; y < map.cols(); ++y) {
      if (x > 0) steps.push_back(std::abs(map(x, y) - map(x - 1, y)));
      if (y > 0) steps.push_back(std::abs(map(x, y) - map(x, y - 1)));
    }
  }
  return steps;
}

// The positions of a blocky map's jumps are degrees of freedom too, which the Hessian does not count.
// Without them a smooth map may be called blocky, at nearly four times the error.
double freedom_of_jumps(const Matrix& map, const MapPrior& prior) {
  if (prior.kind != PriorKind::blocky || prior.band) return 0;
  return freedom_per_jump * static_cast<double>(std::ranges::count_if(
                                steps_of(map), [&](float step) { return step > jump_share * prior.spread; }));
}

// An estimate of how badly a fit would predict a repeat of the recording. It uses every fitted sensor, and so
// tells priors apart that the few left-out ones cannot.
double score_of(const Fit& fit) {
  double score = fit.misfit;
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    score += price_of_freedom * (fit.posteriors[k]->freedom + freedom_of_jumps(fit.maps[k], fit.priors[k]));
  }
  return std::isfinite(score) ? score : INFINITY;
}

// A weaker prior lets a map grow spikes that fit the noise, which the degrees of freedom do not count.
bool is_sensible(const MapPrior& prior) { return prior.scale < prior.spread; }

double strain_of(const Problem& problem, const Fit& fit, std::size_t k) {
  return MapPenalty(problem.grid, problem.coefficients[k], fit.priors[k]).roughness(fit.maps[k]) /
         (fit.posteriors[k]->freedom + 1);
}

// The search along the scale of one kind of prior: its best fit, the next step's factor and the last step's
// gain.
struct ScaleSearch {
  Fit fit;
  double factor = 0, gain = INFINITY;
};

class Tuner {
 public:
  Tuner(WaveformFitter& fitter, const TuningTask& task)
      : fitter_(fitter),
        task_(task),
        iterations_(task.options.refinement.iterations),
        fit_(fitter.start({})) {
    for (std::size_t k = 0; k < fit_.maps.size(); ++k) fit_.priors.push_back(first_prior(k));
  }

  Fit run() {
    fitter_.set_variance(task_.problem.noise_variance + first_variance);
    // The stencil is chosen early, since the wrong one would mislead the other choices. Each is fitted from
    // the start's maps: the wrong one distorts them to make up for its dispersion, and the right one might
    // not undo that.
    choose_scheme(2, early_gain_factor * clear_gain, early_gain_share);
    next_stage();
    learn();
    fitter_.linearise(fit_.maps, fitter_.field(fit_), Detail::fine);
    settle(first_variance);
    next_stage();
    std::vector<std::size_t> order(fit_.maps.size());
    for (std::size_t k = 0; k < order.size(); ++k) order[k] = k;
    std::ranges::stable_partition(order, [&](std::size_t k) { return coefficient(k).leading; });
    for (const std::size_t k : order) choose_kind(k);
    // On noisy 5-point data this second choice takes a tenth off the error of c2.
    if (fit_.scheme != task_.schemes.back()) choose_scheme(1, clear_gain, 0);
    settle(min_variance);
    next_stage();
    for (const std::size_t k : order) {
      choose_rank(k);
      polish_scale(k);
    }
    place_edges();
    return fit_;
  }

  Fit run(const std::vector<SharedPrior>& shared) {
    for (std::size_t k = 0; k < shared.size(); ++k) {
      fit_.priors[k] = prior_of(k, shared[k].kind, 1);
      fit_.priors[k].scale = shared[k].scale / coefficient(k).unit;
    }
    fitter_.set_variance(task_.problem.noise_variance + first_variance);
    refit();
    settle(min_variance);
    for (std::size_t k = 0; k < shared.size(); ++k) {
      const double ratio = strain_of(task_.problem, fit_, k) / shared[k].strain;
      // A map that is too smooth for a smooth prior needs no other kind.
      if (ratio > unlike_strain || (ratio < 1 / unlike_strain && !is_gaussian(shared[k].kind))) {
        choose_kind(k);
      } else if (!asked_scale(k)) {
        fit_.priors[k].scale *= std::max(std::sqrt(ratio), 1 / scale_step);
      }
    }
    place_edges();
    return fit_;
  }

 private:
  const Coefficient& coefficient(std::size_t k) const { return task_.problem.coefficients[k]; }

  std::vector<PriorKind> allowed_kinds(std::size_t k) const {
    const auto asked = prior_for(task_.options, coefficient(k).term);
    std::vector<PriorKind> kinds(prior_kinds.begin(), prior_kinds.end());
    std::erase_if(kinds, [&](PriorKind kind) { return asked && *asked != to_text(kind); });
    return kinds;
  }

  std::optional<double> asked_scale(std::size_t k) const {
    const auto scale = prior_scale_for(task_.options, coefficient(k).term);
    return scale ? std::optional(*scale / coefficient(k).unit) : std::nullopt;
  }

  MapPrior prior_of(std::size_t k, PriorKind kind, double relative_scale) const {
    const double spread = spread_of(fit_.maps[k]);
    return {kind, asked_scale(k).value_or(relative_scale * spread),
            rank_for(task_.options, coefficient(k).term), spread,
            std::max(2 * median_of(steps_of(fit_.maps[k])), least_step * spread)};
  }

  // This prior is weak and convex, so that the first fits show the noise level and favour no kind of map.
  MapPrior first_prior(std::size_t k) const {
    const std::vector<PriorKind> kinds = allowed_kinds(k);
    return prior_of(k, kinds.size() == 1 ? kinds.front() : PriorKind::rounded, first_scale);
  }

  // The stages of progress: three for the stencil and the noise, and two for each map.
  int stages() const { return 3 + 2 * static_cast<int>(fit_.maps.size()); }

  void report() const {
    const Progress progress{
        "refining",
        stage_,
        stages(),
        {{"misfit", fit_.misfit * fitter_.variance() /
                        static_cast<double>(task_.fitted.size() * task_.problem.grid.nt)}}};
    if (task_.progress && !task_.progress(progress)) throw Interrupted("stopped during the refinement");
  }

  void next_stage() {
    ++stage_;
    report();
  }

  void refit() {
    fit_ = fitter_.improve(std::move(fit_), iterations_);
    report();
  }

  void learn() {
    fitter_.learn_from(fit_);
    refit();
  }

  void improve_all(std::vector<Fit>& trials, int iterations) const {
    parallel_for(static_cast<int>(trials.size()),
                 [&](int i) { trials[i] = fitter_.improve(std::move(trials[i]), iterations); });
    report();
  }

  int trial_iterations() const { return iterations_ / 2; }

  // The noise that matters is the part of the misfit that looks like the signal. It includes the model's own
  // error, and a band-pass does not remove it. Fitted sensors show too little of it and left-out ones too
  // much, by about the same factor, so their geometric mean is taken.
  double effective_variance() const {
    const Matrix field = fitter_.field(fit_);
    const auto along_signal = [&](std::span<const int> sensors) -> double {
      return misses_along_signal(task_.problem, field, field, sensors).mean();
    };
    const double fitted = along_signal(task_.fitted);
    const double seen = std::min(std::sqrt(fitted * along_signal(task_.left_out)), 2 * fitted);
    const double white = task_.problem.noise_variance;
    return seen > misfit_over_white * white && !task_.options.refinement.noise_sd ? seen : white;
  }

  // Estimates the noise level and refits, in turns, for as long as the variance halves.
  void settle(double lowest) {
    for (int round = 0; round < most_settling_rounds; ++round) {
      const double before = fitter_.variance();
      fitter_.set_variance(std::max(effective_variance(), lowest));
      learn();
      if (fitter_.variance() > before / 2) break;
    }
  }

  // The 5-point stencil has to gain `least_gain` and this share of the misfit.
  void choose_scheme(int rounds, double least_gain, double share) {
    std::vector<Fit> trials(task_.schemes.size(), fit_);
    for (std::size_t i = 0; i < trials.size(); ++i) trials[i].scheme = task_.schemes[i];
    for (int round = 0; round < rounds; ++round) improve_all(trials, iterations_);
    // Both have the same unknowns and priors, so their objectives can be compared.
    const Fit &accurate = trials.front(), &five_point = trials.back();
    const double gain =
        std::min(2 * (accurate.objective - five_point.objective), accurate.misfit - five_point.misfit);
    fit_ = gain > least_gain + share * accurate.misfit ? five_point : accurate;
  }

  void choose_kind(std::size_t k) {
    std::vector<Fit> trials;
    for (const PriorKind kind : allowed_kinds(k))
      trials.push_back(
          fit_.with_prior(k, prior_of(k, kind, is_gaussian(kind) ? gaussian_scale : edged_scale)));
    improve_all(trials, trial_iterations());
    std::vector<ScaleSearch> searches;
    const double lowest = score_of(std::ranges::min(trials, {}, score_of));
    for (Fit& trial : trials) {
      const double factor = score_of(trial) > lowest + far_behind ? scale_step : 1 / scale_step;
      searches.push_back({std::move(trial), factor});
    }
    for (int round = 0; round < most_search_steps && !asked_scale(k); ++round)
      advance(k, searches, round == 0);
    fit_ = std::ranges::min(searches, {}, [](const ScaleSearch& search) { return score_of(search.fit); }).fit;
    next_stage();
  }

  // Takes one more step in each search that might still win. With `may_turn`, a failed step reverses its
  // search.
  void advance(std::size_t k, std::vector<ScaleSearch>& searches, bool may_turn) const {
    double lowest = INFINITY;
    for (const ScaleSearch& search : searches) lowest = std::min(lowest, score_of(search.fit));
    std::vector<ScaleSearch*> live;
    std::vector<Fit> trials;
    for (ScaleSearch& search : searches) {
      if (search.gain < least_search_gain ||
          score_of(search.fit) - (search.factor > 1 ? fading_gain : 1) * search.gain > lowest)
        continue;
      MapPrior prior = search.fit.priors[k];
      prior.scale *= search.factor;
      if (!is_sensible(prior)) continue;
      live.push_back(&search);
      trials.push_back(search.fit.with_prior(k, prior));
    }
    improve_all(trials, trial_iterations());
    for (std::size_t i = 0; i < live.size(); ++i) {
      ScaleSearch& search = *live[i];
      search.gain = score_of(search.fit) - score_of(trials[i]);
      if (search.gain > 0) {
        search.fit = std::move(trials[i]);
      } else if (may_turn) {
        search.factor = 1 / search.factor;
        search.gain = -search.gain;
      }
    }
  }

  // Replaces the present prior by the best of these, if that lowers the score by more than `margin`. Trials
  // that have not converged get further rounds, until one wins.
  void try_priors(std::size_t k, const std::vector<MapPrior>& priors, double margin, int most_rounds = 1) {
    std::vector<Fit> trials;
    trials.reserve(priors.size());
    for (const MapPrior& prior : priors) trials.push_back(fit_.with_prior(k, prior));
    const auto wins = [&](const Fit& trial) { return score_of(trial) < score_of(fit_) - margin; };
    for (int round = 0; round < most_rounds; ++round) {
      improve_all(trials, trial_iterations());
      if (std::ranges::any_of(trials, wins) || std::ranges::all_of(trials, &Fit::has_converged)) break;
    }
    const auto best = std::ranges::min_element(trials, {}, score_of);
    if (best != trials.end() && wins(*best)) fit_ = std::move(*best);
  }

  // Tries the two lowest ranks that the map is already near. On the suite's `paper` this takes about a
  // quarter off the error of alpha.
  void choose_rank(std::size_t k) {
    const Matrix& map = fit_.maps[k];
    const Eigen::Index full = std::min(map.rows(), map.cols());
    if (fit_.priors[k].rank > 0 || full < 4) return;
    const Vector squares = eigenpairs(product(map, transposed(map))).values / static_cast<float>(map.size());
    std::vector<MapPrior> priors;
    for (const int rank : {1, 2, 3, 5, 8}) {
      if (2 * rank > full || priors.size() == 2) break;
      if (squares.tail(squares.size() - rank).sum() > std::pow(near_rank * fit_.priors[k].spread, 2))
        continue;
      priors.push_back(fit_.priors[k]);
      priors.back().rank = rank;
    }
    // A rank is a stiff penalty, under which a fit moves slowly.
    try_priors(k, priors, gain_for_rank, rank_rounds);
  }

  // Total variation moves an edge to the nearest line between nodes, or blurs it. So the edges are smoothed
  // into curves and refitted, in turns. The result is kept if the edges are sharp and it does not score
  // clearly worse.
  void place_edges() {
    std::vector<std::size_t> edged;
    for (std::size_t k = 0; k < fit_.maps.size(); ++k) {
      if (may_have_edges(task_.options, coefficient(k), fit_, k)) edged.push_back(k);
    }
    std::vector<Fit> trials(2, fit_);
    for (const std::size_t k : edged) trials.back().priors[k].scale /= scale_step;
    for (int round = 0; round < edge_rounds; ++round) {
      bool has_edges = false;
      for (Fit& trial : trials) {
        for (const std::size_t k : edged) {
          const Edges edges(trial.maps[k], trial.maps[fitter_.terms().c2]);
          if (edges.empty()) continue;
          MapPrior prior = trial.priors[k];
          prior.kind = PriorKind::blocky;
          prior.rank = 0;
          prior.band = std::make_shared<EdgeBand>(edges.band());
          trial = trial.with_prior(k, prior);
          trial.maps[k] = prior.band->centre;
          has_edges = true;
        }
      }
      if (!has_edges) return;
      improve_all(trials, trial_iterations());
    }
    const Fit best = std::ranges::min(trials, {}, score_of);
    const std::vector<float> widths = edge_widths(edged, best);
    const bool has_slopes = std::ranges::max(widths) > narrowest_slope;
    if (!has_slopes && score_of(best) < score_of(fit_) + favour_for_curves) fit_ = best;
    for (const std::size_t k : edged) {
      if (widths[k] > narrowest_slope && fit_.priors[k].kind == PriorKind::blocky) give_up_steps(k);
      fit_.priors[k].edge_width = widths[k];
    }
  }

  // The blocky prior makes any edge sharp. An EdgeBand frees the nodes beside it, so the data show its real
  // width.
  std::vector<float> edge_widths(const std::vector<std::size_t>& edged, const Fit& with_curves) const {
    const std::size_t c2 = fitter_.terms().c2;
    std::vector<float> widths(fit_.maps.size());
    for (const std::size_t k : edged) widths[k] = Edges(with_curves.maps[k], with_curves.maps[c2]).width();
    // The data say far less of the damping, whose edges stay as sharp as they start. So they are taken to be
    // at least as wide as those of c2.
    for (const std::size_t k : edged) widths[k] = std::max(widths[k], widths[c2]);
    return widths;
  }

  // Gradual edges do not suit the blocky prior, so the rounded one replaces it whatever the score.
  void give_up_steps(std::size_t k) {
    std::vector<MapPrior> priors;
    for (const double scale : {edged_scale, edged_scale / scale_step})
      priors.push_back(prior_of(k, PriorKind::rounded, scale));
    try_priors(k, priors, -INFINITY);
  }

  void polish_scale(std::size_t k) {
    std::vector<MapPrior> priors(asked_scale(k) ? 0 : 2, fit_.priors[k]);
    for (std::size_t i = 0; i < priors.size(); ++i)
      priors[i].scale *= i == 0 ? polishing_step : 1 / polishing_step;
    std::erase_if(priors, std::not_fn(is_sensible));
    try_priors(k, priors, 0);
    next_stage();
  }

  WaveformFitter& fitter_;
  const TuningTask& task_;
  int iterations_, stage_ = 0;
  Fit fit_;
};

}  // namespace

bool may_have_edges(const RecoverOptions& options, const Coefficient& coefficient, const Fit& fit,
                    std::size_t k) {
  // In data that the 5-point scheme has made, the medium exists only at the nodes, and has no edges between
  // them.
  return !is_gaussian(fit.priors[k].kind) && fit.scheme.order > 2 && !prior_for(options, coefficient.term);
}

Fit tune(WaveformFitter& fitter, const TuningTask& task) { return Tuner(fitter, task).run(); }

std::vector<SharedPrior> shared_priors(const Problem& problem, const Fit& fit) {
  std::vector<SharedPrior> priors;
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    priors.push_back(
        {fit.priors[k].kind, fit.priors[k].scale * problem.coefficients[k].unit, strain_of(problem, fit, k)});
  }
  return priors;
}

Fit follow(WaveformFitter& fitter, const TuningTask& task, const std::vector<SharedPrior>& priors) {
  return Tuner(fitter, task).run(priors);
}

}  // namespace sdpinn
