#include "recover/spectral/open/matched_field.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/threads.hpp"
#include "recover/spectral/open/domain.hpp"

namespace sdpinn::spectral {
namespace {

// These bound the time to about a second. More sensors or slices would not sharpen a uniform medium's match.
constexpr int most_matched_sensors = 100;
constexpr int most_matched_slices = 24;
constexpr double most_phase = 300;  // the largest trial wavenumber, in radians across the region
// The step between trial wavenumbers, in the same measure. A beam is about 6 wide.
constexpr double phase_step = 1.5;
// The trial powers of the frequency, from a plate's bending wave (0.5) to waves on deep water (2).
constexpr std::array wavenumber_exponents{1.0, 0.75, 1.25, 0.5, 1.5, 2.0};
constexpr double rival_evidence = 0.8;  // another peak is returned if it has this share of the best evidence
constexpr double rival_ratio = 1.15;    // and if its wavenumber differs from every better one by this factor

std::vector<int> spread_over(int count, int most) {
  std::vector<int> picks(std::min(count, most));
  for (int k = 0; k < std::ssize(picks); ++k)
    picks[k] = (2 * k + 1) * count / (2 * static_cast<int>(picks.size()));
  return picks;
}

// The readings as [sensors, slices], each slice of norm 1. Amplitudes are replaced by their roots, so that no
// loud sensor dominates. The mean is taken off, since a hum would match the longest waves.
Dense<ComplexFloat> compressed(const FrequencySlices& slices, const std::vector<int>& picks,
                               const std::vector<int>& sensors) {
  Dense<ComplexFloat> data(sensors.size(), picks.size());
  for (int j = 0; j < data.cols(); ++j) {
    const FrequencySlice& slice = slices.all[picks[j]];
    const Eigen::ArrayXcd u = (slice.u - slice.sensors * (slice.u.sum() / slice.sensors.sum()))(sensors);
    data.col(j) = (u / (u.abs() + 1e-30).sqrt()).matrix().normalized().cast<ComplexFloat>();
  }
  return data;
}

// [slices, wavenumbers]: the logarithm of the odds that the best place's beam is no accident. The wavenumbers
// are `first` ... `first + count - 1` times `step`.
Dense<double> beam_evidence(const Lattice& region, const std::vector<Position>& sensors,
                            const Dense<ComplexFloat>& data, double step, int first, int count) {
  const double wavelength = 2 * std::numbers::pi / ((first + count) * step);
  const Domain domain(region, wavelength);
  const std::vector<Position> places = domain.source_places(std::min(wavelength / 2, domain.radius() / 4));
  Eigen::ArrayXXf distances(sensors.size(), places.size());
  for (int k = 0; k < distances.cols(); ++k) {
    const double to_centre = distance_between(domain.centre(), places[k]);
    for (int i = 0; i < distances.rows(); ++i)
      distances(i, k) = static_cast<float>(step * (distance_between(sensors[i], places[k]) - to_centre));
  }
  const auto phases_at = [&](int multiple) {
    Dense<ComplexFloat> phases(distances.rows(), distances.cols());
    phases.real() = (distances * static_cast<float>(multiple)).cos();
    phases.imag() = -(distances * static_cast<float>(multiple)).sin();
    return phases;
  };
  const Dense<ComplexFloat> turn = phases_at(1);
  Dense<ComplexFloat> waves = phases_at(first);
  const Eigen::ArrayXd measured = (data.array() != ComplexFloat(0)).cast<double>().colwise().sum().max(2);
  Dense<double> evidence(data.cols(), count);
  for (int k = 0; k < count; ++k, waves.array() *= turn.array()) {
    const Dense<ComplexFloat> beams = ComplexFloatBlas::product(data, As::adjoint, waves, As::is);
    const Eigen::ArrayXd shares = beams.cwiseAbs2().rowwise().maxCoeff().cast<double>().array() / measured;
    const double looks =
        static_cast<double>(places.size()) * std::pow(1.0 * (first + k) / (first + count), 2);
    evidence.col(k) = (-(measured - 1) * (1 - shares.min(0.99)).log() - std::log(looks)).max(0);
  }
  return evidence;
}

struct Match {
  double evidence = 0, wavenumber = 0, exponent = 1;  // the wavenumber is that at the dominant frequency
};

// The best power law through each wavenumber. `pitches` are the slices' frequencies over the dominant one.
std::vector<Match> best_laws(const Eigen::Ref<const Dense<double>>& table, const Reals& pitches,
                             double step) {
  constexpr double fineness = 1.01;  // the ratio of neighbouring wavenumbers
  constexpr double tie = 1.02;       // an exponent must beat the earlier ones' evidence by this factor
  std::vector<Match> laws;
  for (int k = 0; std::pow(fineness, k) < static_cast<double>(table.cols()); ++k) {
    Match& best = laws.emplace_back(Match{0, std::pow(fineness, k) * step});
    for (const double exponent : wavenumber_exponents) {
      double sum = 0;
      for (int j = 0; j < pitches.size(); ++j) {
        const double column = best.wavenumber * std::pow(pitches(j), exponent) / step;
        if (column + 1 >= static_cast<double>(table.cols())) continue;
        const auto below = static_cast<int>(column);
        sum += std::lerp(table(j, below), table(j, below + 1), column - below);
      }
      if (sum > tie * best.evidence) best = {sum, best.wavenumber, exponent};
    }
  }
  return laws;
}

}  // namespace

std::vector<MatchedWave> match_field(const FrequencySlices& slices, const std::vector<Position>& sensors,
                                     const MatchOptions& options) {
  const std::vector<int> used = spread_over(static_cast<int>(sensors.size()), most_matched_sensors),
                         picks = spread_over(static_cast<int>(slices.all.size()), most_matched_slices);
  std::vector<Position> places;
  for (const int i : used) places.push_back(sensors[i]);
  Dense<ComplexFloat> data = compressed(slices, picks, used);
  const Eigen::Index count = data.cols();
  if (options.may_be_conjugate) {
    data.conservativeResize(Eigen::NoChange, 2 * count);
    data.rightCols(count) = data.leftCols(count).conjugate();
  }
  const double step = phase_step / (2 * slices.lattice.radius());
  const int columns =
      std::max(static_cast<int>(std::min(options.highest / step, most_phase / phase_step)), 2);
  Dense<double> table = Dense<double>::Zero(data.cols(), columns);
  // Wavenumbers are tried in runs, each with trial places only as close as its own waves need.
  constexpr int run = 12;
  parallel_for((columns - 2) / run + 1, [&](int k) {
    const int first = 1 + k * run, own = std::min(run, columns - first);
    table.middleCols(first, own) = beam_evidence(slices.lattice, places, data, step, first, own);
  });

  const Reals pitches = Reals::NullaryExpr(
      count, [&](Eigen::Index j) { return slices.all[picks[j]].frequency / options.dominant; });
  std::vector<Match> laws = best_laws(table.topRows(count), pitches, step);
  const auto best_of = [](const std::vector<Match>& all) {
    return std::ranges::max(all, {}, &Match::evidence);
  };
  bool is_conjugate = false;
  if (std::vector<Match> other = best_laws(table.bottomRows(count), pitches, step);
      best_of(other).evidence > best_of(laws).evidence) {
    is_conjugate = true;
    laws = std::move(other);
  }
  std::ranges::stable_sort(laws, std::greater(), &Match::evidence);
  std::vector<MatchedWave> waves;
  for (auto law = laws.begin(); law != laws.end() && law->evidence > rival_evidence * laws.front().evidence;
       ++law) {
    const auto is_near = [&](const Match& better) {
      return std::abs(std::log(better.wavenumber / law->wavenumber)) < std::log(rival_ratio);
    };
    if (std::none_of(laws.begin(), law, is_near))
      waves.push_back(
          {law->wavenumber / std::pow(options.dominant, law->exponent), law->exponent, is_conjugate});
  }
  return waves;
}

}  // namespace sdpinn::spectral
