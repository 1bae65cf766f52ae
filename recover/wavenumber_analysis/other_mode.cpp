#include "recover/wavenumber_analysis/other_mode.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "recover/numerics/box_fft.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/wavenumber_analysis/common_motion.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {
namespace {

constexpr float nearest_mode = 1.25F;   // its wavenumber must lie outside the map's range by this factor
constexpr float faintest_mode = 0.01F;  // its least peak power, as a share of the first mode's
constexpr float least_prominence = 30;  // its least peak power, over the median of the searched bins
constexpr float fewest_across = 2;      // the fewest of its wavelengths across the scan
constexpr double flattest_mode = 0.25;  // its least slope of log k against log f
constexpr double same_mode = 0.25;  // how far log(its k / the first mode's) may lie from the bands' median

// Returns the second mode's wavenumber in one frame, or 0 if the frame shows none.
double strongest_other_wave(const WavenumberAnalysis& analysis, const WaveFrame& frame, const BoxFft& fft,
                            const Values& window) {
  const Box& box = analysis.box;
  const Symbols symbols(fft);
  const double level = std::log(frame.omega);
  const Values k2 = analysis.first.law.squared_wavenumbers(box, level, analysis.first.map);
  const float low = quantile_where(k2, analysis.inner, 0.02), usual = quantile_where(k2, analysis.inner, 0.5),
              high = quantile_where(k2, analysis.inner, 0.98);
  const Amplitudes inertia =
      mass_of(box, frame.for_power(static_cast<float>(analysis.first.law.power(level))));
  const Amplitudes residual = stiffness_of(box, frame.u()) - k2 * inertia;
  const Values& own = symbols.squared_wavenumber;
  // The power that the field must have at each wavenumber to leave this residual.
  const Values power =
      fft.forward((residual - CommonMotion(box, window, std::sqrt(usual)).in(residual)) * window).abs2() /
      ((own - usual).square() + 1e-12F);
  const float resolution = 2 * std::numbers::pi_v<float> / box.longest_side();
  const Values wavenumbers = own.sqrt();
  const Values distances =
      (std::sqrt(low) / nearest_mode - wavenumbers).max(wavenumbers - std::sqrt(high) * nearest_mode);
  const Flags is_apart = distances > 0 && wavenumbers < largest_wavenumber;
  Eigen::Index peak = 0;
  const float height = is_apart.select(power, 0).maxCoeff(&peak);
  const bool is_strong = height > faintest_mode * fft.forward(inertia * window).abs2().maxCoeff() &&
                         height > least_prominence * quantile_where(power, is_apart, 0.5);
  // A source or a defect leaves a spectrum that rises towards the first mode, with no peak of its own.
  const bool is_resolved = wavenumbers(peak) > fewest_across * resolution && distances(peak) > resolution / 2;
  if (!is_strong || !is_resolved) return 0;
  const Values weights =
      (is_apart && (wavenumbers - wavenumbers(peak)).abs() < resolution).select(power.square(), 0);
  const Values seen = Values::Constant(1, std::pow((weights * wavenumbers).sum() / weights.sum(), 2.0F));
  return seen(0) / std::sqrt(as_stencils_see(box, seen)(0));
}

}  // namespace

std::vector<ModePoint> find_other_mode(const WavenumberAnalysis& analysis) {
  const Box& box = analysis.box;
  const BoxFft fft(box, std::min(box.longest_side(), 48.0F));
  const Values window = fading_window(box, analysis.inner, std::clamp(box.longest_side() / 5, 2.0F, 16.0F));
  std::vector<ModePoint> points(analysis.bands.size());
  parallel_for(static_cast<int>(points.size()), [&](int b) {
    const WaveFrame& frame = analysis.bands[b].frames.front();
    points[b] = {frame.omega, strongest_other_wave(analysis, frame, fft, window)};
  });
  std::erase_if(points, [](const ModePoint& point) { return !(point.wavenumber > 0); });
  const auto over_first = [&](const ModePoint& point) {
    return std::log(point.wavenumber) - analysis.first.law.curve(std::log(point.omega)) / 2;
  };
  std::vector<double> ratios(points.size());
  std::ranges::transform(points, ratios.begin(), over_first);
  std::erase_if(points, [&, usual = median_of(ratios)](const ModePoint& point) {
    return std::abs(over_first(point) - usual) > same_mode;
  });
  if (3 * points.size() <= analysis.bands.size()) return {};
  // Leakage from one loud frequency has the same wavenumber in every band, whereas a mode's rises.
  const ModePoint &first = points.front(), &last = points.back();
  if (last.wavenumber < first.wavenumber * std::pow(last.omega / first.omega, flattest_mode)) return {};
  return points;
}

}  // namespace sdpinn::analysis
