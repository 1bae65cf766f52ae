#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <numbers>
#include <utility>

#include "baselines/local/estimators.hpp"
#include "baselines/local/inversion.hpp"
#include "baselines/options.hpp"
#include "common/files/input_log.hpp"
#include "common/mask.hpp"
#include "common/medium/medium_words.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using local::Estimate;
using Estimator = std::function<Estimate(double width)>;

// The windows that are tried, as standard deviations in wavelengths.
constexpr double narrowest = 0.08, widest = 0.65;
constexpr double narrowest_for_spectrum = 0.16;  // a spectrum needs a wider window than a Laplacian does
constexpr double narrowest_for_modes = 0.3;      // and so does separating two modes
constexpr double widening = 1.4;                 // from one window to the next
constexpr int filling_rounds = 4;                // of estimating the map and filling the gaps under it
constexpr double filling_window = 0.2;           // the window of those estimates, in wavelengths
// The speed is kept within this factor of the mode's.
constexpr double largest_contrast = 4;

Estimate bounded(Estimate estimate) {
  for (double& value : estimate.slowness)
    value = std::clamp(value, std::pow(largest_contrast, -2), std::pow(largest_contrast, 2));
  return estimate;
}

double distance(const Estimate& a, const Estimate& b) {
  double squares = 0;
  for (std::size_t i = 0; i < a.slowness.size(); ++i)
    squares += std::pow(std::log(a.slowness[i] / b.slowness[i]), 2);
  return std::sqrt(squares / static_cast<double>(a.slowness.size()));
}

// Under a narrow window the noise changes the map from one width to the next, and under a wide one the blur
// does. The width at which it changes least balances them: the quasi-optimality rule of Tikhonov and Glasko.
double choose_window(const local::Frames& frames, const Estimator& estimator, double first) {
  std::vector<double> windows{first};
  while (windows.back() * widening < widest) windows.push_back(windows.back() * widening);
  std::vector<Estimate> estimates(windows.size());
  local::share_out(frames.threads, windows.size(), [&](std::size_t k) {
    estimates[k] = bounded(estimator(windows[k] * frames.wavelength()));
  });
  double best = windows.front(), least = INFINITY;
  for (std::size_t k = 0; k + 1 < windows.size(); ++k) {
    // Without the square root, the widest window would win as the maps fade to a constant.
    const double change = distance(estimates[k + 1], estimates[k]) * std::sqrt(windows[k]);
    if (change < least) std::tie(best, least) = std::pair(windows[k], change);
  }
  return best;
}

// A volume's window follows from the smoothing that its noise needed. A narrow window may still leave
// outliers at the medium's edges, so it is widened for as long as that changes many voxels greatly.
double steady_window(const local::Frames& frames, const local::VolumeInversion& inversion) {
  constexpr double over_smoothing = 2;  // the first window, over the smoothing
  constexpr double wild_change = 2;     // a voxel whose squared slowness changes by this factor is an outlier
  constexpr double wild_share = 2e-4;   // the share of outliers that is tolerated
  const auto slowness_under = [&](double window) {
    return bounded(inversion.estimate(window * frames.wavelength())).slowness;
  };
  const local::Voxels& inner = inversion.inner();
  double window = std::max(narrowest, over_smoothing * inversion.smoothing() / frames.wavelength());
  Map slowness = slowness_under(window);
  while (window * widening < widest) {
    const Map narrower = std::exchange(slowness, slowness_under(widening * window));
    double wild = 0;
    for (std::size_t i = 0; i < inner.size(); ++i)
      wild += inner[i] && std::abs(std::log(slowness[i] / narrower[i])) > std::log(wild_change) ? 1 : 0;
    if (wild <= wild_share * static_cast<double>(std::ranges::count(inner, true))) break;
    window *= widening;
  }
  return window;
}

// Gives each frame the wavenumber of the medium's law. The slowness that the frames share then gives the
// law's map.
laws::FoundMedium adopt(const laws::StatedMedium& stated, const Observation& observation,
                        local::Frames& frames) {
  laws::FoundMedium medium = laws::identify(stated, frames.peaks, observation);
  if (!medium.law) return medium;
  for (local::Frame& frame : frames.all)
    frame.wavenumber = std::exp(medium.law->log_k2(std::log(frame.omega), medium.usual_map) / 2);
  frames.wavenumber = frames.omega * std::exp(-medium.usual_map / 2);
  return medium;
}

Maps maps_of(const Estimate& estimate, const local::Frames& frames, const Observation& observation,
             bool with_damping) {
  Map c2, alpha;
  for (std::size_t i = 0; i < estimate.slowness.size(); ++i) {
    c2.push_back(std::pow(frames.omega / frames.wavenumber, 2) / estimate.slowness[i]);
    if (with_damping && !estimate.damping.empty())
      alpha.push_back(estimate.damping[i] / estimate.slowness[i]);
  }
  // Complex data in the other sign convention show only as a wave that grows, so alpha's sign is then
  // reversed.
  const bool grows = !observation.phasors.empty() && 2 * std::ranges::count_if(alpha, [](double value) {
                                                       return value < 0;
                                                     }) > std::ssize(alpha);
  for (double& value : alpha) value = std::max(grows ? -value : value, 0.0);
  Maps maps{{"c2", c2}};
  if (!alpha.empty()) maps["alpha"] = alpha;
  return maps;
}

bool gives_only_speed(const std::string& estimator) {
  return estimator == "wavenumber" || estimator == "phase-gradient";
}

std::string choose_estimator(const std::string& asked, const Observation& observation) {
  const bool has_curl = observation.grid.is_volume() && observation.components == 3;
  if (asked == "curl" && !has_curl)
    throw InputError(fmt::format(
        "{} needs a volume of three components, and this is {}; use {}", flag("estimator", "curl"),
        observation.grid.is_volume() ? "a volume of fewer" : "no volume", flag("estimator", "helmholtz")));
  if (gives_only_speed(asked) && observation.grid.is_volume())
    throw InputError(fmt::format("{} stays in 2D, and this is a volume; use {}", flag("estimator", asked),
                                 flag("estimator", has_curl ? "curl" : "helmholtz")));
  return asked != "auto" ? asked : has_curl ? "curl" : "helmholtz";
}

void check_medium(const laws::StatedMedium& stated, const LocalOptions& options, const Grid& grid) {
  using enum laws::StatedMedium::Kind;
  if (stated.kind == tissue && gives_only_speed(options.estimator))
    throw InputError(fmt::format("{} gives no damping, which the moduli need; use {}",
                                 flag("estimator", options.estimator), flag("estimator", "helmholtz")));
  if ((stated.kind == plate || stated.kind == water) && grid.is_volume())
    throw InputError(fmt::format("{} is for waves along a surface, and this is a volume; give it one slice",
                                 flag("medium", options.medium.kind)));
}

Estimator plane_estimator(local::Frames& frames, const std::string& name) {
  if (std::ranges::any_of(frames.all, [](const local::Frame& frame) {
        return std::ranges::count(frame.is_measured, false) > 0;
      })) {
    local::fill_gaps(frames, Map(frames.grid.locations(), 1));
    for (int round = 0; round < filling_rounds; ++round)
      local::fill_gaps(frames,
                       bounded(local::by_helmholtz(frames, filling_window * frames.wavelength())).slowness);
  }
  local::remove_offsets(frames);
  return std::bind_front(name == "wavenumber"       ? local::by_wavenumber
                         : name == "phase-gradient" ? local::by_phase_gradient
                                                    : local::by_helmholtz,
                         std::cref(frames));
}

Estimator volume_estimator(const local::Frames& frames, local::VolumeInversion& inversion) {
  if (inversion.has_gaps())
    inversion.fill_gaps(bounded(inversion.estimate(filling_window * frames.wavelength())).slowness);
  return [&inversion](double width) { return inversion.estimate(width); };
}

Recovery local_maps(const Observation& observation, const LocalOptions& options) {
  LocalOptions resolved = options;
  check_options(describe(resolved));
  const std::optional<laws::StatedMedium> stated =
      laws::load_medium(options.medium, load_equation(options.equation));
  resolved.estimator = choose_estimator(options.estimator, observation);
  if (stated) check_medium(*stated, options, observation.grid);
  check_observation(observation);
  if (!observation.positions.empty())
    throw InputError("the local estimates need sensors on a grid, and these are scattered; use " +
                     recover_command());
  local::Frames frames = local::frames_of(observation, options.frequency);
  frames.threads = options.threads;
  std::optional<local::VolumeInversion> inversion;
  if (observation.grid.is_volume()) inversion.emplace(frames, observation, resolved.estimator == "curl");
  local::fit_dispersion(frames, inversion ? inversion->peaks() : local::strongest_modes(frames),
                        options.frequency, options.dispersion);
  const auto medium = stated ? std::optional(adopt(*stated, observation, frames)) : std::nullopt;
  const Estimator estimator =
      inversion ? volume_estimator(frames, *inversion) : plane_estimator(frames, resolved.estimator);
  const double first_window = frames.has_other_modes               ? narrowest_for_modes
                              : resolved.estimator == "wavenumber" ? narrowest_for_spectrum
                                                                   : narrowest;
  if (!resolved.window)
    resolved.window =
        inversion ? steady_window(frames, *inversion) : choose_window(frames, estimator, first_window);
  resolved.frequency = frames.omega / (2 * std::numbers::pi);

  Recovery recovery;
  recovery.method = resolved.estimator;
  recovery.grid = observation.grid;
  recovery.maps = maps_of(bounded(estimator(*resolved.window * frames.wavelength())), frames, observation,
                          options.equation == "wave");
  recovery.options = option_values(describe(resolved));
  recovery.findings = {{"window", fmt::format("{:.2g} wavelengths", *resolved.window)},
                       {"frequency", fmt::format("{:.6g}", *resolved.frequency)},
                       {"dispersion", fmt::format("the speed goes as f^{:.2f}", 1 - frames.exponent)}};
  for (const auto& [name, map] : observation.given)
    recovery.findings["given " + name] = "not used: each window is estimated from the field alone";
  if (inversion)
    recovery.findings["smoothing"] =
        fmt::format("{:.2g} wavelengths", inversion->smoothing() / frames.wavelength());
  if (medium) laws::add_words(laws::add_quantity(*medium, {*resolved.frequency}, {}, recovery), recovery);
  place_nodes(observation, recovery);
  state_units(observation, stated ? stated->unit : "", recovery);
  return recovery;
}

}  // namespace

OptionTable describe(LocalOptions& options) {
  OptionTable table{
      {"estimator", &options.estimator,
       "The peak of a windowed spatial spectrum, the phase gradient after directional filters, or a smoothed "
       "inversion of Helmholtz's equation for the field or for its curl; auto: curl for a volume of three "
       "components, and otherwise helmholtz",
       Rule::one_of({"auto", "wavenumber", "helmholtz", "curl", "phase-gradient"})},
      {"window", &options.window,
       "The Gaussian window's standard deviation, in wavelengths; auto: from the data",
       Rule::between(0.02, 10)},
      {"frequency", &options.frequency,
       "Of complex data; otherwise where a dispersive medium's map holds; auto: the dominant one",
       Rule::positive()},
      {"equation", &options.equation, "Whether helmholtz and curl also give alpha",
       Rule::one_of({"wave", "lossless-wave"})},
      {"dispersion", &options.dispersion, "Correct for dispersion; turn it off for a medium that has none"},
      {"threads", &options.threads, "0: all cores", Rule::between(0, 1024)},
  };
  std::ranges::copy(laws::describe(options.medium), std::back_inserter(table));
  return table;
}

Recovery baseline_local(const Observation& observation, const LocalOptions& options) {
  return with_inputs(observation.inputs, [&] {
    return within_mask(observation, [&](const Observation& inside) { return local_maps(inside, options); });
  });
}

}  // namespace sdpinn
