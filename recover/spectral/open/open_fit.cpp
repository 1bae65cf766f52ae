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
constexpr double least_unabsorbed = 0.2;  // the floor on OpenSolution::unabsorbed
constexpr int variance_steps = 3;         // in a round; twice as many gain nothing

// What Margin::as_the_rim must gain in the logarithm of the evidence. Where the data cannot tell, the medium
// varies in the margin, which gives the wider sigma.
constexpr double price_of_margin = 5;
constexpr int margin_round = 3;    // the last stage's round for that choice; the priors are learnt by then
constexpr int first_searches = 2;  // for sources; a single one leaves a second tone's source to the ring
constexpr int rounds_without_ring = 3;  // under OpenOptions::starts_without_ring

// A stage ends once a step's gain, for each degree of freedom that the data fix, falls below this.
constexpr double early_settled_gain = 0.5;
constexpr double last_settled_gain = 0.05;  // the same in the last stage, which has all frequencies
constexpr int most_early_rounds = 4;
constexpr int fewest_last_rounds = 4, most_last_rounds = 12;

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
    solve(stages.front());
    for (int k = 0; k < first_searches && options_.known.empty(); ++k) look_for_sources(Strength::strong);
    for (int stage = 0; stage < early; ++stage) {
      for (int round = 0; round < most_early_rounds; ++round) {
        report(stage * most_early_rounds + round, early);
        if (run_round(OpenPriors::Band::partial) < early_settled_gain) break;
      }
      // Further sources are sought only once the maps have settled, or they would absorb the maps' errors.
      look_for_sources(Strength::strong);
      solve(stages[stage + 1]);
    }
    for (int round = 1; round <= most_last_rounds && !now_.has_settled; ++round) {
      report(early * most_early_rounds + round - 1, early);
      const double gain =
          run_round(round == 1 ? OpenPriors::Band::partial : OpenPriors::Band::whole, round == margin_round);
      now_.has_settled = gain < last_settled_gain && round >= fewest_last_rounds;
      // A scatterer has to be found before the maps' prior has loosened enough for the maps to mimic it.
      const Strength sought = round == 1 && problem_.is_broadband() ? Strength::any : Strength::strong;
      if (round % 2 == 1 && round + 2 < most_last_rounds && look_for_sources(sought))
        now_.has_settled = false;
    }
    NormalEquations equations = normal_equations();
    if (options_.needs_evidence) {
      now_.evidence = now_.priors.posterior(now_.state, equations).evidence - misfit_of(now_.readings) -
                      now_.priors.log_volume(now_.state);
    }
    now_.covariance = now_.priors.widest_covariance(now_.state, std::move(equations));
    return std::move(now_);
  }

 private:
  void report(int done, int early_stages) const {
    if (options_.report) options_.report(done, early_stages * most_early_rounds + most_last_rounds);
  }

  // Solves for the Green's functions again, if more frequencies or a slower medium need other lattices.
  void solve(int frequencies) {
    std::vector<double> spacings = responses_ ? responses_->spacings() : std::vector<double>();
    spacings.resize(frequencies, INFINITY);
    for (int f = 0; f < frequencies; ++f) {
      const double needed = spacing_for(problem_.model, problem_.domain, problem_.maps, now_.state.medium,
                                        problem_.data.all[problem_.slices_of[f].front()]);
      if (spacings[f] > spacing_slack * needed) spacings[f] = needed;
    }
    if (responses_ && spacings == responses_->spacings()) return;
    responses_.emplace(problem_, now_.state, spacings, options_.communicator);
    read();
  }

  void read() { now_.readings = readings_of(problem_, now_.state, *responses_); }

  void learn_errors(int steps) {
    for (int step = 0; step < steps; ++step) {
      OpenVariances& variances = now_.state.variances;
      const auto ring = std::pair(variances.ring, variances.ring_factor);
      learn_variances(problem_, now_.readings, now_.unabsorbed, now_.state);
      if (options_.starts_without_ring && rounds_ < rounds_without_ring)
        std::tie(variances.ring, variances.ring_factor) = ring;
      read();
    }
  }

  bool look_for_sources(Strength strength) {
    if (!add_sources(problem_, *responses_, now_.readings, strength, now_.state)) return false;
    responses_->renew(now_.state);
    read();
    learn_errors(1);
    return true;
  }

  NormalEquations normal_equations() const {
    return normal_equations_of(problem_, now_.state, *responses_, now_.readings);
  }

  // Returns the step's predicted gain for each degree of freedom, or 0 if no step lowered the objective.
  double run_round(OpenPriors::Band band, bool may_change_margin = false) {
    constexpr double least_freedom = 20;
    learn_faultiness(now_.readings, now_.state);
    learn_errors(variance_steps);
    while (drop_sources(problem_, now_.readings, now_.state)) {
      responses_->renew(now_.state);
      read();
    }
    OpenPosterior posterior = now_.priors.learn(now_.state, normal_equations(), band);
    now_.unabsorbed = std::max(1 - posterior.freedom / freedom_of(now_.readings), least_unabsorbed);
    if (may_change_margin) take_likelier_margin(posterior);
    ++rounds_;
    if (!descend(posterior)) return 0;
    solve(responses_->frequencies());
    return posterior.gain / std::max(posterior.freedom, least_freedom);
  }

  // Chooses between the two kinds of Margin on the quadratic model, which does as well as a second fit. On
  // the suite's few sensors this takes a tenth off the error, and on its ring a quarter.
  void take_likelier_margin(OpenPosterior& posterior) {
    OpenState state = now_.state;
    state.margin = Margin::as_the_rim;
    Responses responses(problem_, state, responses_->spacings(), options_.communicator);
    std::vector<Readings> readings = readings_of(problem_, state, responses);
    OpenPosterior other =
        now_.priors.posterior(state, normal_equations_of(problem_, state, responses, readings));
    if (!(other.evidence - misfit_of(readings) >
          posterior.evidence - misfit_of(now_.readings) + price_of_margin))
      return;
    posterior = std::move(other);
    adopt(std::move(state), std::move(responses), std::move(readings));
  }

  void adopt(OpenState state, Responses responses, std::vector<Readings> readings) {
    now_.state = std::move(state);
    responses_ = std::move(responses);
    now_.readings = std::move(readings);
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
      Responses responses(problem_, state, responses_->spacings(), options_.communicator);
      std::vector<Readings> readings = readings_of(problem_, state, responses);
      if (!(misfit_of(readings) + posterior.cost_at(moved) < before)) continue;
      adopt(std::move(state), std::move(responses), std::move(readings));
      return true;
    }
    return false;
  }

  const OpenProblem& problem_;
  const OpenOptions& options_;
  OpenSolution now_;
  int rounds_ = 0;
  std::optional<Responses> responses_;
};

}  // namespace

OpenSolution fit_open(const OpenProblem& problem, const OpenOptions& options) {
  return OpenFit(problem, options).run();
}

}  // namespace sdpinn::spectral
