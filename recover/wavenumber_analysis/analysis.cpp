#include "recover/wavenumber_analysis/analysis.hpp"

#include <algorithm>

#include "common/mask.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/wavenumber_analysis/gaps.hpp"
#include "recover/wavenumber_analysis/ridge.hpp"
#include "recover/wavenumber_analysis/rings.hpp"

namespace sdpinn::analysis {
namespace {

constexpr float filled_cells = 2.3F;  // a gap is filled up to this many cells from a sensor
constexpr float filled_reach = 1.3F;  // or up to this many times 1 / k, if that is further
// The support is 0.5 at this normalised residual, and 1 at its square.
constexpr float half_supported = 0.25F;
constexpr float foreign_residual = 10;  // times the median residual power: marks what is not the medium
constexpr float wild_residual = 20;     // times the median residual power: marks an outlying sensor
constexpr float rough_residual = 1.5F;  // least residual power over the field's; white noise has 5 or more
constexpr float foreign_depth = 2.5F;   // in cells: the least depth of a region that is reported as foreign
constexpr double ridge_sigma = 0.15;    // the uncertainty of log k^2 at each point of the ridge
constexpr double least_information = 0.05;  // a band with less than this share of the best one's is dropped

template <class Work>
void for_each_frame(std::vector<WaveBand>& bands, const Work& work) {
  const std::vector<WaveFrame*> frames = frames_in(bands);
  parallel_for(static_cast<int>(frames.size()), [&](int k) { work(*frames[k]); });
}

// The nodes whose whole stencil lies on sensors, or in gaps that are small enough to fill.
Flags inner_nodes(const Box& box, const std::vector<WaveBand>& bands, const Flags& object, float widest_gap) {
  Flags measured = Flags::Zero(box.nodes());
  for (const WaveBand& band : bands) {
    for (const WaveFrame& frame : band.frames) measured = measured || frame.measured;
  }
  // A gap has sensors on all sides, unlike the space round an object.
  const Flags near = distances_to(box, measured, 2 * widest_gap) < widest_gap;
  return inner_part(box, object && (measured || distances_to(box, !near, 2 * widest_gap) >= widest_gap));
}

BoxLaw law_along(const std::vector<RidgePoint>& ridge, const WaveBands& bands) {
  std::vector<laws::LearntCurve::Point> points;
  double centre = 0, total = 0;
  for (const RidgePoint& point : ridge) {
    const double level = bands.all[point.band].level,
                 weight = point.coherence * point.coherence * point.wavenumber;
    points.push_back({level, 2 * std::log(point.wavenumber), ridge_sigma});
    centre += weight * level;
    total += weight;
  }
  return BoxLaw({points, centre / total, 0});
}

void fill_gaps(WavenumberAnalysis& analysis, const BoxLaw& law, const Values& map) {
  for_each_frame(analysis.bands, [&](WaveFrame& frame) {
    fill_with_wave(analysis.box, analysis.inner,
                   law.squared_wavenumbers(analysis.box, std::log(frame.omega), map), frame);
  });
}

struct PlainResidual {
  Values over_usual;  // the residual's power over its median where the wave is cleanest
  Values over_field;  // the residual's power over the field's power nearby
};

PlainResidual plain_residual(const WavenumberAnalysis& analysis, const Flags& clean) {
  const Box& box = analysis.box;
  const FirstMap& first = analysis.first;
  const CommonMotion common(box, clean.cast<float>(), 1 / first.reach);
  Values sum = Values::Zero(box.nodes()), rough = sum, field = sum;
  for (const WaveBand& band : analysis.bands) {
    const WaveFrame& frame = band.frames.front();
    const double level = std::log(frame.omega);
    const Amplitudes inertia = mass_of(box, frame.for_power(static_cast<float>(first.law.power(level))));
    const Amplitudes stiffness = stiffness_of(box, frame.u());
    const Amplitudes residual = stiffness - inertia * first.law.squared_wavenumbers(box, level, first.map);
    const Values power = (residual - common.in(residual)).abs2();
    const float usual = quantile_where(power, clean, 0.5) + 1e-20F;
    sum += power / usual;
    // Where the map is far off, a smooth field leaves a large residual too.
    rough += power.min(stiffness.abs2()) / usual;
    field += (frame.u() - common.in(frame.u())).abs2().min(frame.u().abs2()) / usual;
  }
  return {analysis.inner.select(sum / (quantile_where(sum, clean, 0.5) + 1e-20F), 0),
          rough / (local_means(box, field, analysis.inner.cast<float>(), 1) + 1e-20F)};
}

// A band with little information may belong to another mode. With such bands, a plate's defect of 18 mm is
// missed.
void leave_out_faint_bands(WavenumberAnalysis& analysis) {
  const FirstMap& first = analysis.first;
  std::vector<WaveBand> bands;
  std::vector<laws::LearntCurve::Point> points;
  for (std::size_t b = 0; b < analysis.bands.size(); ++b) {
    if (first.information[b] < least_information * std::ranges::max(first.information)) continue;
    bands.push_back(std::move(analysis.bands[b]));
    points.push_back(first.law.learnt().points()[b]);
  }
  analysis.bands = std::move(bands);
  analysis.first.law = BoxLaw({points, first.law.centre(), first.law.learnt().tilt()});
}

// The ring filters would spread a loud signal that is no wave, such as the air round an organ, far into the
// medium. So such regions are left out.
void leave_out_foreign(WavenumberAnalysis& analysis) {
  const Box& box = analysis.box;
  const Values& normalised_residual = analysis.first.normalised_residual;
  const Flags clean =
      analysis.inner &&
      normalised_residual <= std::max(quantile_where(normalised_residual, analysis.inner, 0.1), 0.1F);
  const auto [over_usual, over_field] = plain_residual(analysis, clean);
  // A sharp edge in the medium leaves a large residual too, but none that is as rough as noise.
  const Values residual = (over_field > rough_residual).select(over_usual, 0);
  const Values loud = (residual > foreign_residual).cast<float>();
  const Flags foreign = !clean && local_means(box, loud, analysis.inner.cast<float>(), 1.2F) > 0.45F;
  // A single outlying sensor gives a peak in the residual, which falls by nine tenths to each side.
  Flags wild = residual > wild_residual && !foreign;
  for (int axis = 0; axis < box.axes; ++axis) {
    const int shift = box.stride(axis), count = box.nodes() - 2 * shift;
    wild.segment(shift, count) =
        wild.segment(shift, count) &&
        over_usual.segment(shift, count) > over_usual.head(count) + over_usual.tail(count);
  }
  analysis.inner = analysis.inner && !foreign;
  // Only deep regions are reported. The neighbours of a faulty sensor are sound, and a later fit uses them.
  const Flags cores = foreign && distances_to(box, analysis.inner, 2 * foreign_depth) >= foreign_depth;
  analysis.foreign = foreign && distances_to(box, cores, 3 * foreign_depth) < 2 * foreign_depth;
  analysis.wild_sensors = static_cast<int>(wild.count());
  for_each_frame(analysis.bands, [&](WaveFrame& frame) { frame.measured = frame.measured && !wild; });
}

}  // namespace

Values support_of(const WavenumberAnalysis& analysis, const Values& normalised_residual) {
  const Values coherence = (normalised_residual.log() / (2 * std::log(half_supported))).min(1);
  const float reach = std::max(analysis.first.reach, 1.0F) + 1;
  return coherence *
         (1 - (distances_to(analysis.box, analysis.inner, 2 * reach) / (2 * reach)).square()).max(0).square();
}

std::optional<WavenumberAnalysis> analysis_of(WaveBands& bands) {
  const Box& box = bands.box;
  for_each_frame(bands.all, [&](WaveFrame& frame) { fill_with_means(box, frame); });
  const std::vector<RidgePoint> ridge =
      find_ridge(bands, inner_nodes(box, bands.all, bands.object, filled_cells));
  if (ridge.empty()) return std::nullopt;
  const BoxLaw law = law_along(ridge, bands);
  WavenumberAnalysis analysis{box, {}, {}, {}};

  for (const RidgePoint& point : ridge) analysis.bands.push_back(std::move(bands.all[point.band]));
  bands.all.clear();
  const auto reach = static_cast<float>(std::exp(-law.curve(law.centre()) / 2));
  analysis.inner =
      inner_nodes(box, analysis.bands, bands.object, std::max(filled_cells, filled_reach * reach));
  fill_gaps(analysis, law, Values::Zero(box.nodes()));
  analysis.first = first_map(box, analysis.bands, analysis.inner, law, BandMaps::not_wanted);

  // A second pass uses the learnt law, and leaves out the foreign regions.
  leave_out_faint_bands(analysis);
  leave_out_foreign(analysis);
  if (!analysis.inner.any()) return std::nullopt;
  fill_gaps(analysis, analysis.first.law, analysis.first.map);
  analysis.first = first_map(box, analysis.bands, analysis.inner, analysis.first.law, BandMaps::wanted);
  if (!(support_of(analysis, analysis.first.normalised_residual) >= least_support).any()) return std::nullopt;
  return analysis;
}

void map_under(const BoxLaw& law, WavenumberAnalysis& analysis) {
  std::vector<BandMap> free_of_law = std::move(analysis.first.bands);
  analysis.first = first_map(analysis.box, analysis.bands, analysis.inner, law, BandMaps::not_wanted);
  analysis.first.bands = std::move(free_of_law);
  fill_gaps(analysis, law, analysis.first.map);
}

}  // namespace sdpinn::analysis
