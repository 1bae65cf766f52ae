#include "recover/slices/frequencies.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "common/numerics/fft.hpp"
#include "common/signal/traces.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

using Spectra = Eigen::ArrayXXcf;  // [bins, locations]

// A bin with less than this share of the best one's score adds more model error than knowledge.
constexpr double least_score = 3e-3;
// Neighbours must share this much of a bin's power.
constexpr double least_coherence = 0.2;
constexpr int longest_lag = 6;  // in nodes: the farthest that two sensors may be apart to form a pair
// The likeness of neighbours at three points per wavelength.
constexpr double aliasing_likeness = -0.45;
// If too many bins score this share of the best, they are thinned evenly, and so still span their band.
constexpr double good_score = 0.2;
constexpr double outvoted_share = 0.25;  // known bands with less than this share of all scores are used alone
// A tone that is 1% too long or too short leaves about this share of its power at other frequencies.
constexpr double stray_power = 3e-4;

// The spectra of the traces or, if the taper is one frame shorter, of their changes, in an arbitrary unit.
// What all sensors share, such as a hum, says nothing of the medium and is subtracted.
Spectra spectra_of(const Observation& record, const Reals& taper, std::vector<bool>& measured) {
  const auto locations = static_cast<Eigen::Index>(record.grid.locations());
  Spectra spectra = Spectra::Zero(taper.size() / 2 + 1, locations);
  double unit = 1e-300;
  for (const double value : record.u) unit = std::max(unit, std::abs(value));  // passes over NaN
  const auto trace_of = [&](Eigen::Index location) {
    return Eigen::Map<const Reals>(trace_at(record, location).data(), record.grid.nt);
  };
  for (Eigen::Index location = 0; location < locations; ++location)
    measured.push_back(trace_of(location).allFinite());
  const int parts = thread_count();
  parallel_for(parts, [&](int part) {
    RealFft fft(taper.size());
    for (Eigen::Index location = locations * part / parts; location < locations * (part + 1) / parts;
         ++location) {
      if (!measured[location]) continue;
      const auto trace = trace_of(location);
      Eigen::Map<Reals> samples(fft.samples().data(), taper.size());
      samples = trace.tail(taper.size());
      if (taper.size() < trace.size()) samples -= trace.head(taper.size());
      samples.array() *= taper.array() / unit;
      fft.forward();
      spectra.col(location) =
          Eigen::Map<Frame>(fft.bins().data(), spectra.rows()).cast<std::complex<float>>();
    }
  });
  const auto count = static_cast<float>(std::max<std::ptrdiff_t>(std::ranges::count(measured, true), 1));
  const Eigen::ArrayXcf common = spectra.rowwise().sum() / count;
  for (Eigen::Index location = 0; location < locations; ++location) {
    if (measured[location]) spectra.col(location) -= common;
  }
  return spectra;
}

struct Sharing {
  Eigen::ArrayXd shared, total;  // power, by bin
  Eigen::ArrayXd likeness;       // of next neighbours: the cosine of the larger step in phase
};

// The cross-power of the nearest pairs of sensors along each axis, less what chance would give.
Sharing sharing_of(const Observation& record, const Reals& taper) {
  std::vector<bool> measured;
  const Spectra spectra = spectra_of(record, taper, measured);
  const Grid& grid = record.grid;
  const Eigen::ArrayXd zero = Eigen::ArrayXd::Zero(spectra.rows());
  Sharing sharing{zero, zero, zero + 1};
  for (const auto& [length, stride] : {std::pair(grid.nx, grid.ny), std::pair(grid.ny, 1)}) {
    const std::ptrdiff_t enough = std::ranges::count(measured, true) / 2;
    for (int lag = 1, pairs = 0; lag <= longest_lag && pairs < enough; ++lag) {
      Eigen::ArrayXcd sum = zero;
      Eigen::ArrayXd chance = zero, total = zero;
      for (int a = 0, b = lag * stride; b < spectra.cols(); ++a, ++b) {
        if (a / stride % length + lag >= length || !measured[a] || !measured[b]) continue;
        for (Eigen::Index bin = 0; bin < spectra.rows(); ++bin) {
          const Complex first = spectra(bin, a), second = spectra(bin, b),
                        product = first * std::conj(second);
          sum(bin) += product;
          chance(bin) += std::norm(product);
          total(bin) += (std::norm(first) + std::norm(second)) / 2;
        }
        ++pairs;
      }
      if (lag == 1) sharing.likeness = sharing.likeness.min((sum.real() + 1e-300) / (total + 1e-300));
      sharing.total += total;
      sharing.shared += (sum.abs2() - 2 * chance).max(0).sqrt();
    }
  }
  // No two sensors are near each other, or too few are.
  if (sharing.shared.maxCoeff() == 0)
    sharing.shared = sharing.total = spectra.abs2().rowwise().sum().cast<double>();
  return sharing;
}

bool touches(int bin, double resolution, const Band& band) {
  return (bin + 0.5) * resolution >= band.low && (bin - 0.5) * resolution <= band.high;
}

// Above the first frequency that nearly aliases, short waves may pass for long ones. If little lies below it,
// the fit has to take what there is.
void drop_aliased(const Eigen::ArrayXd& likeness, Eigen::ArrayXd& scores) {
  const double least = least_score * scores.maxCoeff();
  Eigen::Index first = 0;
  while (first < scores.size() && !(scores(first) > least && likeness(first) < aliasing_likeness)) ++first;
  if ((scores.head(first) > least).count() > 2) scores.tail(scores.size() - first) = 0;
}

// The wavenumber analysis gives its most coherent bands, not all that hold the wave. So the scores are cut to
// those bands only if something else is much louder.
void keep_to(const WaveFrequencies& known, double resolution, Eigen::ArrayXd& scores) {
  // On a small scan the wavenumber analysis cannot tell the longer of a burst's waves from chance.
  constexpr double unseen_below = 1.5;
  Eigen::ArrayXd kept = scores;
  for (int bin = 1; bin < scores.size(); ++bin) {
    const auto reaches = [&](const Band& band) {
      return touches(bin, resolution, {band.low / unseen_below, band.high});
    };
    if (std::ranges::none_of(known.most_coherent, reaches)) kept(bin) = 0;
  }
  if (!(kept.sum() > 0)) return;
  for (int bin = 1; bin < scores.size(); ++bin) {
    if (bin * resolution > known.highest) scores(bin) = kept(bin);
  }
  if (kept.sum() < outvoted_share * scores.sum()) scores = kept;
}

void favour(double wanted_bin, Eigen::ArrayXd& scores) {
  const double least = least_score * scores.maxCoeff();
  Eigen::ArrayXd favoured = scores;
  for (int bin = 1; bin < scores.size(); ++bin)
    favoured(bin) *= std::exp(-std::pow(std::log(bin / wanted_bin) / wanted_reach, 4));
  if (favoured.maxCoeff() > least) scores = favoured;
}

}  // namespace

std::vector<int> choose_bins(const Observation& record, const Reals& taper, const BinChoice& choice) {
  const Sharing sharing = sharing_of(record, taper);
  const double coherence =
      std::min(least_coherence, (sharing.shared / sharing.total.max(1e-300)).maxCoeff() / 2);
  const double resolution = 1 / ((record.grid.nt - 1) * record.grid.dt);
  // Nearer the Nyquist frequency, the taper would fold the record over.
  std::vector<int> bins(std::max((record.grid.nt - 1) * 2 / 5, 1));
  std::iota(bins.begin(), bins.end(), 1);
  Eigen::ArrayXd scores = Eigen::ArrayXd::Zero(std::ssize(bins) + 1);
  for (const int bin : bins) {
    const bool is_filtered_out = record.band && !touches(bin, resolution, *record.band);
    if (is_filtered_out || sharing.shared(bin) < coherence * sharing.total(bin)) continue;
    // The changes already weight power by the frequency squared, as a wave's information on its speed does.
    scores(bin) = sharing.shared(bin) / (choice.oscillates ? 1 : bin);
  }
  keep_to(choice.known, resolution, scores);
  if (choice.has_even_steps) drop_aliased(sharing.likeness, scores);
  if (choice.wanted && choice.oscillates) favour(*choice.wanted / resolution, scores);
  const auto stride = std::max<int>((scores > good_score * scores.maxCoeff()).count() / choice.most, 1);
  std::ranges::stable_sort(bins, std::greater(), [&](int bin) { return scores(bin); });
  std::erase_if(bins, [&, best = bins.front()](int bin) {
    return bin != best && (!(scores(bin) > least_score * scores(best)) || (bin - best) % stride != 0);
  });
  bins.resize(std::min<std::size_t>(bins.size(), choice.most));
  std::ranges::sort(bins);
  return bins;
}

bool repeats_once(const Observation& record) {
  const auto [shared, total, likeness] = sharing_of(record, Reals::Ones(record.grid.nt));
  // A harmonic in bin 2 or 3 does no harm. Leakage from a wrong period reaches further, and is tested there.
  const Eigen::Index rest = shared.size() - 4;
  const double chance = total.tail(rest).sum() / std::sqrt(static_cast<double>(record.grid.locations()));
  return shared(1) > 0.8 * shared.tail(shared.size() - 1).sum() &&
         shared.tail(rest).sum() < stray_power * shared(1) / 4 + 2 * chance;
}

}  // namespace sdpinn
