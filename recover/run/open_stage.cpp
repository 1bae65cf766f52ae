#include "recover/run/open_stage.hpp"

#include <algorithm>
#include <numbers>

#include "common/equation.hpp"
#include "common/observation.hpp"
#include "recover/run/team.hpp"
#include "recover/spectral/findings.hpp"
#include "recover/spectral/open/matched_field.hpp"
#include "recover/spectral/open/open_summary.hpp"
#include "recover/spectral/result.hpp"

namespace sdpinn {
namespace {

using spectral::Scan;

// Fewer cannot tell a wave from its aliases.
constexpr int least_sensors = 6;
// With the nearest sensor closer than this share of a wavelength, in the RMS, the free rim is as accurate.
constexpr double least_gap = 0.125;

// The RMS distance from a node of the object to the nearest sensor, in nodes.
double gap_between(const SensorArray& array, const Observation& observation) {
  const Grid& grid = observation.grid;
  double sum = 0, count = 1e-300;
  for (int node = 0; node < grid.nx * grid.ny; ++node) {
    if (!observation.mask.empty() && observation.mask[node] == 0) continue;
    const auto [x, y] = std::div(node, grid.ny);
    double nearest = INFINITY;
    for (const Position& sensor : array.places)
      nearest = std::min(nearest, std::norm(Complex(sensor.x - x, sensor.y - y * grid.dy / grid.dx)));
    sum += nearest;
    ++count;
  }
  return std::sqrt(sum / count);
}

// Per node. Sensors on a grid's nodes alias beyond it.
double highest_wavenumber(const Observation& observation) {
  const Grid& grid = observation.grid;
  return observation.positions.empty() ? std::numbers::pi / std::max(1.0, grid.dy / grid.dx) : INFINITY;
}

// Between the observation's coordinates, which may fall along an axis, and the fit's places.
struct PlaceMap {
  explicit PlaceMap(const Observation& observation) {
    const auto step_along = [&](const Map& nodes) {
      return nodes.size() > 1 && nodes[1] < nodes[0] ? -observation.grid.dx : observation.grid.dx;
    };
    first = {observation.x.empty() ? 0 : observation.x.front(),
             observation.y.empty() ? 0 : observation.y.front()};
    step = {step_along(observation.x), step_along(observation.y)};
  }

  Position to_place(double x, double y) const { return {(x - first.x) / step.x, (y - first.y) / step.y}; }
  SourcePlace to_coordinates(const spectral::PointSource& source) const {
    return {source.recording, first.x + source.place.x * step.x, first.y + source.place.y * step.y};
  }

  Position first, step;
};

Scan scan_of(const Job& job, const SensorArray& array) {
  Scan scan;
  scan.grid = job.observation.grid;
  scan.record = slice_sensors(
      job.observation, array,
      {job.options.frequency, true, false, job.options.condense, job.options.refinement.noise_sd});
  scan.options = {job.options.anisotropic, job.observation.phasors.empty(), job.options.seed, false, {}};
  scan.tiles = {{{0, scan.grid.nx}, {0, scan.grid.ny}}};
  spectral::set_given(job.observation.given, scan);
  return scan;
}

void start_from(const spectral::MatchedWave& wave, const Equation& equation, Scan& scan) {
  for (FrequencySlice& slice : scan.record.slices.all) {
    slice.wavenumber = wave.at(slice.frequency);
    if (wave.is_conjugate) slice.u = slice.u.conjugate();
  }
  scan.model = spectral::make_model(equation, scan.record.slices);
  scan.model.wavenumber = wave.wavenumber;
  scan.model.first_slope = 2 * (wave.exponent - 1);
}

// A complex frame counts with the recording that it is part of.
std::vector<spectral::PointSource> known_sources(const Observation& observation, const Scan& scan) {
  const std::vector<int> of_phasors = recordings_of_phasors(observation);
  const PlaceMap map(observation);
  std::vector<spectral::PointSource> sources;
  for (const auto& [index, x, y] : observation.known_sources) {
    const int recording = index < std::ssize(of_phasors) ? of_phasors[index] : index;
    const Position place = map.to_place(x, y);
    const auto is_same = [&](const spectral::PointSource& other) {
      return other.recording == recording && spectral::distance_between(other.place, place) == 0;
    };
    if (std::ranges::count(scan.record.slices.all, recording, &FrequencySlice::recording) > 0 &&
        std::ranges::none_of(sources, is_same))
      sources.push_back({recording, place, 1, true});
  }
  return sources;
}

// By recording, and the strongest first.
std::vector<SourcePlace> found_sources(const Observation& observation,
                                       std::vector<spectral::PointSource> sources) {
  std::ranges::sort(sources, {},
                    [](const spectral::PointSource& own) { return std::pair(own.recording, -own.variance); });
  const PlaceMap map(observation);
  std::vector<SourcePlace> places;
  places.reserve(sources.size());
  for (const spectral::PointSource& own : sources) places.push_back(map.to_coordinates(own));
  return places;
}

// All processes take every decision of the fit, so they can share its work only if they round alike.
Crew crew_for(const Job& job, const FrequencySlice& slice) {
  const Dense<Complex> probe = ComplexBlas::product(slice.u, As::is, slice.u, As::adjoint);
  const Dense<ComplexFloat> rounded = probe.cast<ComplexFloat>();
  const Crew crew = crew_of(job.control.team);
  return crew.agrees_on(ComplexFloatBlas::product(rounded, As::is, rounded, As::is).real().reshaped())
             ? crew
             : Crew{};
}

spectral::OpenOptions open_options(const Job& job, const Scan& scan) {
  spectral::OpenOptions options{job.options.anisotropic,
                                0,
                                known_sources(job.observation, scan),
                                crew_for(job, scan.record.slices.all.front()),
                                {}};
  if (scan.model.law)
    options.level = scan.medium->usual_map - std::log(scan.model.maps[scan.model.main].unit);
  options.report = [&job, is_shared = options.crew.size > 1](int done, int total) {
    const auto show = [&] {
      if (job.control.progress && !job.control.progress({"spectral fit", done, total, {}}))
        throw Interrupted("stopped in the spectral fit");
    };
    is_shared ? together(job.control.team, show) : show();
  };
  return options;
}

std::pair<SpectralFit, SpectralReport> fit_scan(const Job& job, const SensorArray& array, Scan scan) {
  const spectral::OpenProblem problem(scan.model, scan.record.slices, array.places);
  const spectral::OpenSolution solution = spectral::fit_open(problem, open_options(job, scan));
  scan.evidence = solution.priors.evidence();
  scan.prior = solution.priors.physics();
  SpectralFit fit{std::move(scan), spectral::summarise(problem, array, solution), {}};
  fit.result = spectral::result_of(fit.scan, fit.whole);
  fit.result.sources = found_sources(job.observation, solution.state.sources);
  SpectralReport report = spectral::report_of(fit.scan, fit.whole, fit.result);
  report.open = {spectral::absorbed_share(problem, solution)};
  return {std::move(fit), std::move(report)};
}

void note_start(const spectral::MatchedWave& wave, double gap, const Scan& scan, SpectralReport& report) {
  const FrequencySlices& slices = scan.record.slices;
  report.open->gap = gap * wave.at(scan.record.dominant) / (2 * std::numbers::pi);
  report.open->longest_wave_gap = gap * slices.all.front().wavenumber / (2 * std::numbers::pi);
  for (const double wavenumber : wave.rivals)
    report.aliased_speeds.push_back(slices.frequency * slices.spacing / wavenumber);
  if (!wave.rivals.empty())
    report.aliased_speeds.insert(report.aliased_speeds.begin(),
                                 slices.frequency * slices.spacing / wave.wavenumber);
}

}  // namespace

bool may_need_open_boundary(const Job& job) {
  const Observation& observation = job.observation;
  if (!wave_terms(job.equation) || observation.grid.is_line() || job.options.tile ||
      observation.components > 1)
    return false;
  const auto sensors = std::ranges::count(measured_traces(observation), true);
  return sensors >= least_sensors && sensors <= most_open_sensors && job.checkpoint.files("spectral").empty();
}

std::optional<std::pair<SpectralFit, SpectralReport>> run_open(const Job& job) {
  Stopwatch watch;
  const SensorArray array = sensor_array_of(job.observation);
  const double gap = gap_between(array, job.observation), highest = highest_wavenumber(job.observation);
  const auto is_needed_at = [&](double wavenumber) {
    return gap * wavenumber >= 2 * std::numbers::pi * least_gap;
  };
  if (!is_needed_at(highest)) return std::nullopt;
  Scan scan = scan_of(job, array);
  const spectral::MatchedWave wave = spectral::match_field(
      scan.record.slices, array.places, {scan.record.dominant, highest, !scan.options.knows_sign});
  if (!is_needed_at(wave.at(scan.record.dominant))) return std::nullopt;
  start_from(wave, job.equation, scan);
  auto fitted = fit_scan(job, array, std::move(scan));
  if (job.medium) {
    adopt_by(job, fitted.first.whole, fitted.first.scan);
    fitted = fit_scan(job, array, std::move(fitted.first.scan));
  }
  note_start(wave, gap, fitted.first.scan, fitted.second);
  fitted.second.seconds[Phase::open_fit] = watch.lap();
  return fitted;
}

}  // namespace sdpinn
