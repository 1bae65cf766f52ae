#include "recover/spectral/open/open_fit.hpp"

#include <algorithm>

#include "recover/spectral/open/source_search.hpp"

namespace sdpinn::spectral {
namespace {

// A map that fits one band's phases fits those of frequencies this much higher within a fraction of a cycle.
constexpr double band_growth = 1.4;
constexpr double longest_step = 0.6;  // of a knot
// A lattice stays until its waves need one that is this much finer.
constexpr double spacing_slack = 1.08;
constexpr double least_unabsorbed = 0.2;
constexpr int variance_steps = 3;  // in a round; twice as many gain nothing

// When a stage ends.
struct Effort {
  int fewest_rounds, most_rounds;
  double settled_gain;  // of a step, for each degree of freedom that the data fix
};
constexpr Effort early_effort{1, 4, 0.5}, last_effort{4, 12, 0.05};

// How many of the lowest frequencies each stage fits.
std::vector<int> stages_of(const OpenProblem& problem) {
  const auto wavenumber = [&](int f) { return problem.data.all[problem.slices_of[f].front()].wavenumber; };
  std::vector<int> stages;
  for (int count = problem.frequencies(); count > 0;) {
    stages.insert(stages.begin(), count);
    const double reach = wavenumber(count - 1) / band_growth;
    for (--count; count > 1 && wavenumber(count - 2) >= reach;) --count;
    if (count < 2) break;
  }
  return stages;
}

class OpenFit {
 public:
  OpenFit(const OpenProblem& problem, const OpenOptions& options)
      : problem_(problem),
        options_(options),
        now_{first_open_state(problem, options.level),
             OpenPriors(problem, first_open_state(problem, options.level), options.is_anisotropic)} {
    now_.state.sources = options.known;
  }

  OpenSolution run() && {
    const std::vector<int> stages = stages_of(problem_);
    const int early = static_cast<int>(stages.size()) - 1;
    for (int stage = 0; stage <= early; ++stage) {
      // Further sources are sought only where the maps have settled, or they would stand in for the maps'
      // errors.
      if (stage > 0) look_for_sources();
      solve(stages[stage]);
      if (stage == 0 && options_.known.empty()) look_for_sources();
      const Effort& effort = stage < early ? early_effort : last_effort;
      now_.has_settled = false;
      for (int round = 1; round <= effort.most_rounds && !now_.has_settled; ++round) {
        if (options_.report)
          options_.report(stage * early_effort.most_rounds + round - 1,
                          early * early_effort.most_rounds + last_effort.most_rounds);
        const bool is_whole = stage == early && round > 1;
        now_.has_settled =
            run_round(is_whole ? OpenPriors::Band::whole : OpenPriors::Band::partial) < effort.settled_gain &&
            round >= effort.fewest_rounds;
        if (is_whole && round + 2 < effort.most_rounds && round % 2 == 1 && look_for_sources())
          now_.has_settled = false;
      }
    }
    now_.covariance = now_.priors.widest_covariance(now_.state, normal_equations());
    return std::move(now_);
  }

 private:
  // On lattices that suit the medium as it now is.
  void solve(int frequencies) {
    std::vector<double> spacings = responses_ ? responses_->spacings() : std::vector<double>();
    spacings.resize(frequencies, INFINITY);
    for (int f = 0; f < frequencies; ++f) {
      const double needed = spacing_for(problem_.model, problem_.domain, problem_.maps, now_.state.medium,
                                        problem_.data.all[problem_.slices_of[f].front()]);
      if (spacings[f] > spacing_slack * needed) spacings[f] = needed;
    }
    if (responses_ && spacings == responses_->spacings()) return;
    responses_.emplace(problem_, now_.state, spacings, options_.crew);
    read();
  }

  void read() { now_.readings = readings_of(problem_, now_.state, *responses_); }

  void learn_errors(int steps) {
    for (int step = 0; step < steps; ++step) {
      learn_variances(problem_, now_.readings, now_.unabsorbed, now_.state);
      read();
    }
  }

  bool look_for_sources() {
    if (!add_sources(problem_, *responses_, now_.readings, now_.state)) return false;
    responses_->renew(now_.state);
    read();
    learn_errors(1);
    return true;
  }

  NormalEquations normal_equations() const {
    return normal_equations_of(problem_, now_.state, *responses_, now_.readings);
  }

  // Returns what the step gained for each degree of freedom.
  double run_round(OpenPriors::Band band) {
    constexpr double least_freedom = 20;
    learn_faultiness(now_.readings, now_.state);
    learn_errors(variance_steps);
    while (drop_sources(problem_, now_.readings, now_.state)) {
      responses_->renew(now_.state);
      read();
    }
    const OpenPosterior posterior = now_.priors.learn(now_.state, normal_equations(), band);
    now_.unabsorbed = std::max(1 - posterior.freedom / freedom_of(now_.readings), least_unabsorbed);
    if (!descend(posterior)) return 0;
    solve(responses_->frequencies());
    return posterior.gain / std::max(posterior.freedom, least_freedom);
  }

  bool descend(const OpenPosterior& posterior) {
    const OpenLayout layout(problem_, now_.state);
    const Reals values = layout.values_of(now_.state);
    const double before = misfit_of(now_.readings) + posterior.cost_at(values);
    const double first =
        std::min(1.0, longest_step / posterior.step.head(layout.gains).cwiseAbs().maxCoeff());
    for (const double length : {first, first / 3, first / 10}) {
      const Reals moved = values + length * posterior.step;
      OpenState state = layout.with_values(problem_.domain, now_.state, moved);
      Responses responses(problem_, state, responses_->spacings(), options_.crew);
      std::vector<Readings> readings = readings_of(problem_, state, responses);
      if (!(misfit_of(readings) + posterior.cost_at(moved) < before)) continue;
      now_.state = std::move(state);
      now_.readings = std::move(readings);
      responses_ = std::move(responses);
      return true;
    }
    return false;
  }

  const OpenProblem& problem_;
  const OpenOptions& options_;
  OpenSolution now_;
  std::optional<Responses> responses_;
};

}  // namespace

OpenSolution fit_open(const OpenProblem& problem, const OpenOptions& options) {
  return OpenFit(problem, options).run();
}

}  // namespace sdpinn::spectral
