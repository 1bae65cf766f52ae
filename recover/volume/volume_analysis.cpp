#include "recover/volume/volume_analysis.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"
#include "recover/volume/body.hpp"
#include "recover/volume/components.hpp"
#include "recover/volume/curl.hpp"
#include "recover/volume/slice_jumps.hpp"
#include "recover/volume/slice_places.hpp"
#include "recover/wavenumber_analysis/gaps.hpp"

namespace sdpinn::volume {
namespace {

using Physics = VolumeReport::Physics;

constexpr std::size_t most_displacements = 8;  // frames that the equation of shear is fitted to
// Tissue's damping goes as the frequency to a power from 1 to 2. The fit starts here, and not at the
// wavenumber analysis's power, which mistakes scattering for damping.
constexpr double first_loss_power = 1.5;

Physics physics_of(const Observation& observation) {
  if (observation.components < 3) return Physics::too_few_components;
  return observation.grid.nz < fewest_slices_for_shear ? Physics::too_few_slices : Physics::shear;
}

// Components point along the coordinates. Where those fall as the index rises, the sign is changed.
VolumeReport::Components along_indices(const Observation& observation) {
  const auto sign = [](const Map& nodes) { return nodes.size() > 1 && nodes[1] < nodes[0] ? -1 : 1; };
  return {.signs = {sign(observation.x), sign(observation.y), sign(observation.z)}};
}

// Fills each component's gaps with the values that best obey the equation under this k^2.
void fill_components(const Box& box, const Flags& object, const Values& squared_wavenumbers,
                     WaveFrame& frame) {
  for (Eigen::Index first = 0; first < frame.measured.size(); first += box.nodes()) {
    const Flags measured = frame.measured.segment(first, box.nodes());
    if ((measured || !object).all()) continue;
    WaveFrame own{frame.omega, {}, measured};
    for (const Amplitudes& part : frame.parts) own.parts.emplace_back(part.segment(first, box.nodes()));
    analysis::fill_with_means(box, own);
    analysis::fill_with_wave(box, inner_part(box, object), squared_wavenumbers, own);
    for (std::size_t k = 0; k < own.parts.size(); ++k)
      frame.parts[k].segment(first, box.nodes()) = own.parts[k];
  }
}

// The report keeps the largest jumps. Only steady frames have any: a record in time is not taken by slices.
void remove_jumps(WaveBands& bands, VolumeReport& report) {
  std::vector<WaveFrame*> frames = frames_in(bands.all);
  std::erase_if(frames, [](const WaveFrame* frame) { return !frame->is_steady(); });
  std::vector<SliceJumps> found(frames.size());
  parallel_for(static_cast<int>(frames.size()),
               [&](int k) { found[k] = remove_slice_jumps(bands.box, bands.object, *frames[k]); });
  for (const SliceJumps& jumps : found) {
    report.phase_jumps = std::max(report.phase_jumps, jumps.phases);
    report.offset_jumps = std::max(report.offset_jumps, jumps.offsets);
  }
}

// Jumps hide which arrangement of the components is right, and a wrong one hides part of the jumps. So after
// a rearrangement the jumps are fitted afresh.
void settle_components(WaveBands& bands, VolumeReport& report) {
  WaveBands mended = bands;
  remove_jumps(mended, report);
  ComponentCheck check = check_components(mended);
  if (check.best != VolumeReport::Components{}) {
    report = {.components = check.best, .slices = report.slices};
    rearrange(check.best, bands);
    remove_jumps(bands, report);
    check = check_components(bands);
  } else {
    bands = std::move(mended);
  }
  report.divergence = check.divergence;
}

std::vector<WaveBand> curls_of(const WaveBands& bands, const Flags& inner) {
  const Values within = inner.cast<float>();
  std::vector<WaveBand> curls;
  for (const WaveBand& band : bands.all) {
    WaveBand& own = curls.emplace_back(WaveBand{band.level, band.size, {}});
    for (const WaveFrame& frame : band.frames) {
      own.frames.resize(own.frames.size() + 3, {frame.omega, {}, inner});
      for (const Amplitudes& part : frame.parts) {
        const VectorField u = split_components(part);
        for (int c = 0; c < 3; ++c)
          own.frames.end()[c - 3].parts.emplace_back(curl_of(bands.box, u, c) * within);
      }
    }
    const auto power = [](const WaveFrame& frame) { return frame.u().abs2().mean(); };
    std::ranges::stable_sort(own.frames, std::greater(), power);
    const float size = std::sqrt(power(own.frames.front())) + 1e-20F;
    own.size *= size;
    for (WaveFrame& frame : own.frames) {
      for (Amplitudes& part : frame.parts) part /= size;
    }
  }
  return curls;
}

// The frames with the most information, best first, from the bands that the wavenumber analysis has kept.
std::vector<WaveFrame> displacements_to_fit(std::vector<WaveBand> bands,
                                            const analysis::WavenumberAnalysis& analysis) {
  std::vector<std::pair<double, WaveFrame*>> ranked;
  for (std::size_t b = 0; b < analysis.bands.size(); ++b) {
    std::vector<WaveFrame>& frames =
        std::ranges::find(bands, analysis.bands[b].level, &WaveBand::level)->frames;
    for (WaveFrame& frame : frames)
      ranked.emplace_back(
          analysis.first.information[b] * frame.u().abs2().sum() / frames.front().u().abs2().sum(), &frame);
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  std::vector<WaveFrame> kept;
  for (const auto& [information, frame] : ranked) {
    if (kept.size() < most_displacements) kept.push_back(std::move(*frame));
  }
  return kept;
}

// The wavenumber analysis blurs edges differently at each frequency, and mistakes that for dispersion, of
// which tissue has little.
analysis::BoxLaw without_dispersion(const analysis::BoxLaw& law) {
  std::vector<laws::LearntCurve::Point> points = law.learnt().points();
  for (auto& point : points)
    point.value = law.curve(law.centre()) + laws::plain_power * (point.level - law.centre());
  return analysis::BoxLaw({points, law.centre(), 0});
}

void analyse_shear(WaveBands& bands, AnalysedVolume& found) {
  const Box& box = bands.box;
  WaveBands curls{box, bands.spacing, {}, inner_part(box, bands.object)};
  curls.all = curls_of(bands, curls.object);
  std::optional<analysis::WavenumberAnalysis>& analysis = found.analysed.analysis =
      analysis::analysis_of(curls);
  if (!analysis) return;
  analysis::FirstMap& first = analysis->first;
  first.law = without_dispersion(first.law);
  first.loss.setConstant(quantile_where(first.loss, analysis->inner, 0.5));
  first.loss_power = first_loss_power;
  found.displacements = displacements_to_fit(std::move(bands.all), *analysis);
  for (WaveFrame& frame : found.displacements)
    fill_components(box, bands.object, first.law.squared_wavenumbers(box, std::log(frame.omega), first.map),
                    frame);
  // Until they are filled with the wave, gaps have a divergence of their own.
  const WaveFrame& best = found.displacements.front();
  const WaveBands filled{box, bands.spacing, {{0, 1, {best}}}, bands.object};
  if (!(best.measured.head(box.nodes()) || !bands.object).all())
    found.report.divergence = check_components(filled).divergence;
  found.report.misplaced = misplaced_slices(filled);
}

}  // namespace

AnalysedVolume analyse_volume(const Observation& observation, BandOptions options, PhaseSeconds& seconds) {
  Stopwatch watch;
  AnalysedVolume found{{}, {physics_of(observation)}};
  found.report.slices = observation.grid.nz;
  options.as_vectors = found.report.physics == Physics::shear;
  WaveBands& bands = found.analysed.bands = wave_bands_of(observation, options);
  if (bands.all.empty()) return found;
  if (options.as_vectors) {
    rearrange(along_indices(observation), bands);
    bands.object = body_in(bands);
  }
  const std::vector<WaveFrame*> frames = frames_in(bands.all);
  parallel_for(static_cast<int>(frames.size()), [&](int k) {
    fill_components(bands.box, bands.object, Values::Zero(bands.box.nodes()), *frames[k]);
  });
  options.as_vectors ? settle_components(bands, found.report) : remove_jumps(bands, found.report);
  found.report.empty_slices.assign(bands.empty_slices.begin(), bands.empty_slices.end());
  found.report.is_interleaved = are_interleaved(bands);
  seconds[Phase::slicing] += watch.lap();

  if (options.as_vectors) {
    analyse_shear(bands, found);
  } else {
    found.analysed.analysis = analysis::analysis_of(bands);
  }
  bands.all.clear();
  seconds[Phase::analysis] += watch.lap();
  return found;
}

}  // namespace sdpinn::volume
