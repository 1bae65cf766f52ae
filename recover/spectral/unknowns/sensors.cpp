#include "recover/spectral/unknowns/sensors.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

// Flaws that change a reading by less than this share are left to the noise. In a clean recording, gains
// that are half a percent off would already speckle the map.
constexpr double least_effect = 0.002;
constexpr double largest_effect = 1;  // the cap on a flaw's standard deviation, as a share of a reading
// To be fitted, a flaw must raise the logarithm of the likelihood by the sum of these.
constexpr double least_evidence = 10;
constexpr double evidence_per_sensor = 0.05;  // since each sensor's unknown costs time
constexpr double second_flaw_weight = 0.1;    // on the evidence for delays beside shifts, or the reverse
// An unknown is left to the noise if the data's information on it is under this share of the prior's.
constexpr double least_fixed = 0.3;

// A shift is two unknowns. Along the principal axes of their information they are independent, and often one
// of them is negligible.
SensorUnknowns candidates(const TileProblem& problem, const State& state, const Fields& fields,
                          const std::vector<Precisions>& precisions, Flaw flaw) {
  SensorUnknowns unknowns;
  for (int node = 0; node < problem.lattice().nodes(); ++node) {
    const auto information = [&](const SensorUnknown& a, const SensorUnknown& b) {
      double sum = 0;
      for (int j = 0; j < problem.count(); ++j) {
        const FrequencySlice& slice = problem.data.all[j];
        if (slice.sensors(node) == 0) continue;
        sum += 2 * precisions[j].of_nodes(node) *
               (std::conj(response(a, slice.frequency, fields[j], state.caches[j])) *
                response(b, slice.frequency, fields[j], state.caches[j]))
                   .real();
      }
      return sum;
    };
    SensorUnknowns own{{node, flaw, 1, 0}};
    if (flaw == shift && !problem.lattice().is_line()) {
      const SensorUnknown x = own[0], y{node, flaw, 0, 1};
      const double angle = std::atan2(2 * information(x, y), information(x, x) - information(y, y)) / 2;
      own = {{node, flaw, std::cos(angle), std::sin(angle)}, {node, flaw, -std::sin(angle), std::cos(angle)}};
    }
    for (SensorUnknown& unknown : own) {
      unknown.information = information(unknown, unknown);
      if (unknown.information > 0) unknowns.push_back(unknown);
    }
  }
  return unknowns;
}

// The change in a reading of 1, for a flaw of 1.
double effect_of(const TileProblem& problem, Flaw flaw) {
  return flaw == shift ? problem.model.wavenumber : 1;
}

struct Proposal {
  double variance = 0, evidence = 0;
  // The evidence with a higher cap for each sensor, to rank two flaws that are both clear. On a measured line
  // of Lamb waves that cuts the map's spread from 4% to 1%.
  double merit = 0;
};

// The best variance for a flaw, and its evidence, with the sensors taken as independent.
Proposal propose(const TileProblem& problem, const State& state, const Fields& fields,
                 const SensorUnknowns& unknowns) {
  constexpr double most_per_sensor = 4;  // caps the evidence, so that one faulty sensor cannot decide for all
  constexpr double most_merit = 100;     // the same cap on the merit
  Eigen::ArrayXd scores = Eigen::ArrayXd::Zero(std::ssize(unknowns)), information = scores;
  for (int i = 0; i < scores.size(); ++i) {
    information(i) = unknowns[i].information;
    for (int j = 0; j < problem.count(); ++j) {
      const FrequencySlice& slice = problem.data.all[j];
      if (slice.sensors(unknowns[i].node) == 0) continue;
      scores(i) += 2 * (std::conj(fields[j].weighted_misses(unknowns[i].node)) *
                        response(unknowns[i], slice.frequency, fields[j], state.caches[j]))
                           .real();
    }
  }
  Proposal best;
  for (int step = -2; least_effect * std::pow(1.3, step) < largest_effect && !unknowns.empty(); ++step) {
    const double variance =
        std::pow(least_effect * std::pow(1.3, step) / effect_of(problem, unknowns[0].flaw), 2);
    const Eigen::ArrayXd widening = 1 + variance * information;
    const Eigen::ArrayXd each = (variance * scores.square() / widening - widening.log()) / 2;
    const double evidence = each.min(most_per_sensor).sum();
    if (evidence > best.evidence) best = {step < 0 ? 0 : variance, evidence, best.merit};
    best.merit = std::max(best.merit, each.min(most_merit).sum());
  }
  return best;
}

}  // namespace

Complex response(const SensorUnknown& unknown, double frequency, const Field& field,
                 const SliceCache& cache) {
  const int node = unknown.node;
  if (unknown.flaw == shift)
    return unknown.along_x * cache.slope_x(node) + unknown.along_y * cache.slope_y(node);
  const Complex reading = field.u(node) + field.other(node) + field.task.displaced(node);
  if (unknown.flaw == gain) return reading;
  const Frame& leakage = cache.setting.leakage[1];
  return Complex(0, -frequency) * reading - (leakage.size() > 0 ? leakage(node) : 0);
}

Reals tilt_of(const TileProblem& problem, const Fields& fields, const SensorUnknowns& unknowns) {
  constexpr double window = 3;  // in nodes
  const Lattice& lattice = problem.lattice();
  Reals at_rows = Reals::Zero(lattice.rows()), has_gain = Reals::Zero(lattice.nodes());
  double total = 0;
  for (const Field& field : fields) {
    at_rows += field.task.model_error.cwiseProduct(field.multipliers.cwiseAbs2());
    total += field.amplitudes.squaredNorm();
  }
  total += at_rows.sum();
  for (const SensorUnknown& unknown : unknowns) has_gain(unknown.node) += unknown.flaw == gain ? 1 : 0;
  const Reals shares = window_sums(lattice, on_nodes(lattice, at_rows), window).cwiseProduct(has_gain);
  const double scale = 2 * total / (shares.sum() + 1e-300);
  Reals tilt(unknowns.size());
  for (int i = 0; i < tilt.size(); ++i)
    tilt(i) = unknowns[i].flaw == gain ? scale * shares(unknowns[i].node) : 0;
  return tilt;
}

Reals values_of(const SensorUnknowns& unknowns, const SensorEffects& sensors) {
  Reals values(unknowns.size());
  for (int i = 0; i < values.size(); ++i) {
    const auto& [node, flaw, along_x, along_y, information] = unknowns[i];
    values(i) = flaw == shift ? along_x * sensors.shift_x(node) + along_y * sensors.shift_y(node)
                              : (flaw == gain ? sensors.gain : sensors.delay)(node);
  }
  return values;
}

SensorEffects effects_of(const SensorUnknowns& unknowns, const Reals& values, int nodes) {
  const Reals zeros = Reals::Zero(nodes);
  SensorEffects sensors{zeros, zeros, zeros, zeros};
  for (int i = 0; i < values.size(); ++i) {
    const auto& [node, flaw, along_x, along_y, information] = unknowns[i];
    if (flaw == shift) {
      sensors.shift_x(node) += along_x * values(i);
      sensors.shift_y(node) += along_y * values(i);
    } else {
      (flaw == gain ? sensors.gain : sensors.delay)(node) = values(i);
    }
  }
  return sensors;
}

SensorEffects guess_flaws(const TileProblem& problem, const Fields& fields, const Variances& variances) {
  const Reals zeros = Reals::Zero(problem.lattice().nodes());
  Eigen::ArrayXcd products = zeros;
  Eigen::ArrayXd power = zeros, frequencies = zeros;
  for (int j = 0; j < problem.count(); ++j) {
    const FrequencySlice& slice = problem.data.all[j];
    const Eigen::ArrayXcd expected = fields[j].u + fields[j].other;
    const Eigen::ArrayXd weights = 2 * slice.sensors / variances.noise(j);
    products += weights * slice.u.array() * expected.conjugate();
    power += weights * expected.abs2();
    frequencies += slice.frequency * weights * expected.abs2();
  }
  // Each estimate is shrunk towards 0 as its prior would shrink it.
  const Eigen::ArrayXcd logs = ((products + 1e-30) / (power + 1e-30)).log();
  const Eigen::ArrayXd of_gain = variances.flaws[gain] * power,
                       of_delay = variances.flaws[delay] * frequencies.square() / (power + 1e-30);
  return {logs.real().max(-largest_effect).min(largest_effect) * of_gain / (1 + of_gain),
          -logs.imag() * variances.flaws[delay] * frequencies / (1 + of_delay), zeros, zeros};
}

Reals noise_of_flaws(const TileProblem& problem, const FlawVariances& flaws) {
  return Reals::NullaryExpr(problem.count(), [&](Eigen::Index j) {
    return flaws[gain] + flaws[delay] * std::pow(problem.data.all[j].frequency, 2) +
           flaws[shift] * std::pow(effect_of(problem, shift), 2);
  });
}

void learn_flaw_variances(const TileProblem& problem, const SensorUnknowns& unknowns,
                          const std::vector<Reals>& draws, State& state) {
  const Reals values = values_of(unknowns, state.unknowns.sensors);
  FlawVariances squares{}, freedom{}, counts{};
  for (int i = 0; i < values.size(); ++i) {
    const Flaw flaw = unknowns[i].flaw;
    squares[flaw] += values(i) * values(i);
    ++counts[flaw];
    for (const Reals& draw : draws)
      freedom[flaw] +=
          (1 - draw(i) * draw(i) / state.variances.flaws[flaw]) / static_cast<double>(draws.size());
  }
  for (const Flaw flaw : {gain, delay, shift}) {
    const double variance = squares[flaw] / std::max(freedom[flaw], least_fixed * counts[flaw] / 2 + 1e-9);
    const double effect = std::sqrt(variance) * effect_of(problem, flaw);
    state.variances.flaws[flaw] =
        effect < 0.7 * least_effect ? 0 : variance / std::pow(std::max(effect / largest_effect, 1.0), 2);
  }
}

SensorUnknowns choose_sensor_unknowns(const TileProblem& problem, const Fields& fields,
                                      const std::vector<Precisions>& precisions, bool may_add, State& state) {
  // In one slice, a sensor's flaw is no different from its noise.
  if (problem.count() < 2) return {};
  std::array<SensorUnknowns, flaw_kinds> all;
  std::array<Proposal, flaw_kinds> proposals;
  for (const Flaw flaw : {gain, delay, shift}) {
    all[flaw] = candidates(problem, state, fields, precisions, flaw);
    if (state.variances.flaws[flaw] == 0 && may_add)
      proposals[flaw] = propose(problem, state, fields, all[flaw]);
  }
  // Under waves from one side a shift is nearly a delay, so only the better one is taken up at a time.
  proposals[proposals[shift].merit > proposals[delay].merit ? delay : shift] = {};
  // Once one of the two is fitted, the other needs far more evidence: together they could mimic the medium.
  if (state.variances.flaws[delay] > 0 || state.variances.flaws[shift] > 0) {
    for (const Flaw flaw : {delay, shift}) proposals[flaw].evidence *= second_flaw_weight;
  }
  SensorUnknowns chosen;
  for (const Flaw flaw : {gain, delay, shift}) {
    if (proposals[flaw].variance > 0 &&
        proposals[flaw].evidence >
            least_evidence + evidence_per_sensor * static_cast<double>(all[gain].size()))
      state.variances.flaws[flaw] = proposals[flaw].variance;
    std::ranges::copy_if(all[flaw], std::back_inserter(chosen), [&](const SensorUnknown& unknown) {
      return unknown.information * state.variances.flaws[flaw] > least_fixed;
    });
  }
  state.unknowns.sensors =
      effects_of(chosen, values_of(chosen, state.unknowns.sensors), problem.lattice().nodes());
  return chosen;
}

}  // namespace sdpinn::spectral
