#include "recover/run/open_stage.hpp"

#include <algorithm>
#include <numbers>

#include "common/equation.hpp"
#include "common/observation.hpp"
#include "recover/run/open_starts.hpp"
#include "recover/run/team.hpp"
#include "recover/spectral/findings.hpp"
#include "recover/spectral/open/open_summary.hpp"
#include "recover/spectral/open/source_search.hpp"
#include "recover/spectral/result.hpp"

namespace sdpinn {
namespace {

using spectral::Scan;

// Fewer sensors cannot tell a wave from its aliases, and the fit would try one after another for minutes.
constexpr int least_sensors = 12;
// With the nearest sensor closer than this share of a wavelength, in the RMS, the free rim is about as
// accurate and far quicker.
constexpr double least_gap_for_broad_band = 1.0 / 16;
// The same for a few tones. Between the two limits the open boundary halves the error of a burst, but is the
// less accurate for a tone.
constexpr double least_gap_for_tones = 1.0 / 8;
// In nodes. A denser scan is spared the search for its wavelength.
constexpr double least_gap_on_grid = 1;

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

// In radians per node. Sensors on a grid's nodes alias any higher wavenumber.
double highest_wavenumber(const Observation& observation) {
  const Grid& grid = observation.grid;
  return observation.positions.empty() ? std::numbers::pi / std::max(1.0, grid.dy / grid.dx) : INFINITY;
}

// Converts between the observation's coordinates, which may descend along an axis, and the fit's, in nodes.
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
  scan.options = {job.options.anisotropic,
                  job.observation.phasors.empty() && !scan.record.is_one_period,
                  job.options.seed,
                  false,
                  {}};
  scan.tiles = {{{0, scan.grid.nx}, {0, scan.grid.ny}}};
  spectral::set_given(job.observation.given, scan);
  return scan;
}

Scan started_from(const spectral::MatchedWave& wave, const Equation& equation, Scan scan) {
  for (FrequencySlice& slice : scan.record.slices.all) {
    slice.wavenumber = wave.at(slice.frequency);
    if (wave.is_conjugate) slice.u = slice.u.conjugate();
  }
  scan.model = spectral::make_model(equation, scan.record.slices);
  scan.model.wavenumber = wave.wavenumber;
  scan.model.first_slope = 2 * (wave.exponent - 1);
  return scan;
}

// A source that is given for a complex frame belongs to that frame's recording.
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

// Sorted by recording, and within each the strongest first.
std::vector<SourcePlace> found_sources(const Observation& observation,
                                       std::vector<spectral::PointSource> sources) {
  std::erase_if(sources, std::not_fn(spectral::is_listed));
  std::ranges::sort(sources, {},
                    [](const spectral::PointSource& own) { return std::pair(own.recording, -own.variance); });
  const PlaceMap map(observation);
  std::vector<SourcePlace> places;
  places.reserve(sources.size());
  for (const spectral::PointSource& own : sources) places.push_back(map.to_coordinates(own));
  return places;
}

// Each process takes every decision of the fit itself, so they can share its work only if they round alike.
Communicator communicator_for(const Job& job, const FrequencySlice& slice) {
  const Dense<Complex> probe = ComplexBlas::product(slice.u, As::is, slice.u, As::adjoint);
  const Dense<ComplexFloat> rounded = probe.cast<ComplexFloat>();
  const Communicator communicator = communicator_of(job.control.team);
  return communicator.agrees_on(ComplexFloatBlas::product(rounded, As::is, rounded, As::is).real().reshaped())
             ? communicator
             : Communicator{};
}

spectral::OpenOptions open_options(const Job& job, const Scan& scan) {
  spectral::OpenOptions options{job.options.anisotropic,
                                0,
                                known_sources(job.observation, scan),
                                communicator_for(job, scan.record.slices.all.front()),
                                {}};
  if (scan.model.law)
    options.level = scan.medium->usual_map - std::log(scan.model.maps[scan.model.main].unit);
  options.report = [&job, is_shared = options.communicator.size > 1](int done, int total) {
    const auto show = [&] {
      if (job.control.progress && !job.control.progress({"spectral fit", done, total, {}}))
        throw Interrupted("stopped in the spectral fit");
    };
    is_shared ? together(job.control.team, show) : show();
  };
  return options;
}

OpenOutcome fit_scan(const Job& job, const SensorArray& array, Scan scan, const OpenStart& start,
                     bool needs_evidence) {
  const spectral::OpenProblem problem(scan.model, scan.record.slices, array.places);
  spectral::OpenOptions options = open_options(job, scan);
  options.starts_without_ring = start.is_without_ring;
  options.needs_evidence = needs_evidence;
  const spectral::OpenSolution solution = spectral::fit_open(problem, options);
  scan.evidence = solution.priors.evidence();
  scan.prior = solution.priors.physics();
  return {start,
          std::move(scan),
          spectral::summarise(problem, array, solution),
          solution.state.sources,
          spectral::absorbed_share(problem, solution),
          solution.evidence};
}

// One outcome for each start that was fitted, the likeliest first. Throws NoFit only if every start diverges.
std::vector<OpenOutcome> fit_each(const Job& job, const SensorArray& array, const Scan& scan,
                                  const std::vector<OpenStart>& starts, bool is_broadband) {
  std::vector<OpenOutcome> outcomes;
  for (const OpenStart& start : starts) {
    try {
      outcomes.push_back(
          fit_scan(job, array, started_from(start.wave, job.equation, scan), start, starts.size() > 1));
      if (is_broadband && rules_out_rivals(outcomes.back())) break;
    } catch (const NoFit&) {
      if (outcomes.empty() && &start == &starts.back()) throw;
    }
  }
  std::ranges::stable_sort(outcomes, std::greater(), &OpenOutcome::evidence);
  return outcomes;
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
  const double gap = gap_between(array, job.observation);
  if (job.observation.positions.empty() && gap < least_gap_on_grid) return std::nullopt;
  const Scan scan = scan_of(job, array);
  const double dominant = scan.record.dominant;
  const std::vector<spectral::MatchedWave> waves =
      spectral::match_field(scan.record.slices, array.places,
                            {dominant, highest_wavenumber(job.observation), !scan.options.knows_sign});
  const bool is_broadband = frequencies_in(scan.record.slices) >= spectral::least_broad_band;
  const double least_gap = is_broadband ? least_gap_for_broad_band : least_gap_for_tones;
  if (waves.empty() || gap * waves.front().at(dominant) < 2 * std::numbers::pi * least_gap)
    return std::nullopt;
  std::vector<OpenOutcome> outcomes =
      fit_each(job, array, scan, starts_from(waves, is_broadband, dominant), is_broadband);
  const Eigen::ArrayXd widening = widening_by_rival(outcomes, is_broadband);
  OpenOutcome& best = outcomes.front();
  if (job.medium) {
    adopt_by(job, best.summary, best.scan);
    best = fit_scan(job, array, best.scan, best.start, false);
  }
  best.main_sigma() *= widening;
  SpectralFit fit{std::move(best.scan), std::move(best.summary), {}};
  fit.result = spectral::result_of(fit.scan, fit.whole);
  fit.result.sources = found_sources(job.observation, best.sources);
  SpectralReport report = spectral::report_of(fit.scan, fit.whole, fit.result);
  report.open = {.absorbed_share = best.absorbed_share,
                 .disputed_share = (widening > 1).cast<double>().mean(),
                 .gap = gap * best.start.wave.at(dominant) / (2 * std::numbers::pi),
                 .finer_cell = {}};
  report.loosened_share = 0;  // the equation holds round a source too
  if (!job.observation.positions.empty()) {
    // The grid then only samples the maps, and cannot alias the waves.
    constexpr double cells_in_wavelength = 4;
    const double cells = std::exchange(report.points_per_wavelength, {}).value_or(INFINITY);
    if (cells < cells_in_wavelength) report.open->finer_cell = fit.scan.grid.dx * cells / cells_in_wavelength;
  }
  report.seconds[Phase::open_fit] = watch.lap();
  return std::pair(std::move(fit), std::move(report));
}

}  // namespace sdpinn
