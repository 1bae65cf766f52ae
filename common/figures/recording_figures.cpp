#include "common/figures/recording_figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/figures/quantity_figures.hpp"
#include "common/figures/result_figures.hpp"
#include "common/files/geometry/regridding.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/wave_spectrum.hpp"

namespace sdpinn::figures {
namespace {

constexpr std::size_t most_lines = 6;  // with more frequencies, the f-k spectrum is drawn as an image
constexpr int frames_shown = 3;

// The number of wavenumber bins to show: about twice the bin below which two thirds of the frequencies peak.
int wavenumbers_shown(const WaveSpectrum& spectrum) {
  std::vector<std::ptrdiff_t> peaks;
  for (auto first = spectrum.amplitude.begin(); first != spectrum.amplitude.end();
       first += spectrum.wavenumbers)
    peaks.push_back(std::max_element(first, first + spectrum.wavenumbers) - first);
  std::ranges::sort(peaks);
  return std::min<int>(std::max<int>(2 * peaks[peaks.size() * 2 / 3] + 8, 16), spectrum.wavenumbers);
}

Plot wavenumber_lines(const WaveSpectrum& spectrum, int shown, const DispersionCurve& curve,
                      const std::string& wavenumber_label) {
  Plot plot{"", wavenumber_label, "amplitude"};
  for (std::size_t j = 0; j < spectrum.frequencies.size(); ++j) {
    Series& series = plot.series.emplace_back();
    series.label =
        spectrum.frequencies[j] > 0 ? fmt::format("f = {:.4g}", spectrum.frequencies[j]) : "measured";
    for (int k = 0; k < shown; ++k) {
      series.x.push_back(k * spectrum.wavenumber_step);
      series.y.push_back(spectrum.amplitude[j * spectrum.wavenumbers + k]);
    }
  }
  if (curve.frequency.empty()) return plot;
  Series& fitted = plot.series.emplace_back(Series{.label = "fitted", .x = {}, .y = {}, .reference = true});
  for (std::size_t j = 0; j < curve.frequency.size(); ++j) {
    fitted.x.insert(fitted.x.end(), 3, curve.frequency[j] / curve.speed[j]);
    fitted.y.insert(fitted.y.end(), {0, 1, NAN});
  }
  return plot;
}

// Moves scattered sensors to their nearest nodes, which is accurate enough only for drawing.
Observation on_nearest_nodes(Observation observation) {
  const Grid& grid = observation.grid;
  Moves moves{{}, grid.locations()};
  for (const Position& place : from_first_node(observation))
    moves.to.push_back(static_cast<std::ptrdiff_t>(nearest_location(grid, place)));
  if (!moves.to.empty()) move_traces(observation, moves);
  return observation;
}

// Shows some frames of the first recording or, for complex data, the frame of the middle frequency.
MapGroup frames_of(const Observation& observation, int component) {
  const Grid& grid = observation.grid;
  const int components = observation.components;
  const std::string label =
      components > 1 ? fmt::format("u along {:c}", static_cast<char>('x' + component)) : "u";
  std::vector<Panel> panels;
  if (observation.u.empty()) {
    const Phasor& frame =
        observation.phasors.at(observation.phasors.size() / components / 2 * components + component);
    const std::string when = frame.frequency > 0 ? fmt::format(", f = {:.4g}", frame.frequency) : "";
    panels = {{"real part" + when, {}}, {"imaginary part", {}}};
    for (const auto& value : frame.u) {
      panels[0].values.push_back(value.real());
      panels[1].values.push_back(std::isnan(value.real()) ? NAN : value.imag());
    }
    return maps_on(observation, label, Palette::diverging, std::move(panels));
  }
  const Field& u = *recordings_of(observation).at(component);
  if (grid.is_line()) {
    MapGroup traces = traces_on(grid, 0, {{"traces", u}});
    traces.label = label;
    return traces;
  }
  for (int part = 0; part < frames_shown; ++part) {
    // The first component picks the frames for all.
    const int first = part * grid.nt / frames_shown,
              frame = strongest_frame(observation.u, grid, first, (part + 1) * grid.nt / frames_shown);
    panels.push_back({fmt::format("t = {:.4g}", frame * grid.dt), frame_of(u, grid, frame)});
  }
  return maps_on(observation, label, Palette::diverging, std::move(panels));
}

// The spectra show only one component, so they take the one with most power.
Observation strongest_component(const Observation& observation) {
  const std::vector<const Field*> recordings = recordings_of(observation);
  const std::size_t components = observation.components;
  std::vector<double> power(components);
  const auto add = [&](std::size_t signal, const auto& values) {
    for (const auto& value : values)
      power[signal % components] += std::isfinite(std::norm(value)) ? std::norm(value) : 0;
  };
  for (std::size_t k = 0; k < recordings.size(); ++k) add(k, *recordings[k]);
  for (std::size_t k = 0; k < observation.phasors.size(); ++k) add(k, observation.phasors[k].u);
  const std::size_t strongest = std::ranges::max_element(power) - power.begin();
  Observation one = nodes_of({}, observation);
  one.positions = observation.positions;
  one.band = observation.band;
  one.noise_sd = observation.noise_sd;
  if (!recordings.empty()) one.u = *recordings.at(strongest);
  for (std::size_t k = strongest; k < observation.phasors.size(); k += components)
    one.phasors.push_back(observation.phasors[k]);
  return one;
}

Plot power_plot(const Observation& observation) {
  Series series{"mean of the traces", {}, {}};
  if (!observation.u.empty()) {
    const Spectrum spectrum = mean_spectrum(first_recording(observation));
    series.y = spectrum.power;
    for (std::size_t bin = 0; bin < series.y.size(); ++bin) series.x.push_back(bin * spectrum.resolution);
  }
  for (std::size_t k = 0; k < observation.phasors.size() && observation.u.empty(); ++k) {
    const Phasor& phasor = observation.phasors[k];
    series.x.push_back(phasor.frequency);
    double& power = series.y.emplace_back();
    for (const auto& value : phasor.u)
      power += std::isnan(value.real()) ? 0 : std::norm(value) / phasor.u.size();
  }
  return {"spectrum", "frequency", "power", {series}, true, series.x.size() <= most_lines};
}

}  // namespace

Block wave_spectrum_block(const Observation& observation, const Recovery& recovery) {
  const std::string length = nodes_of(recovery, observation).length_unit;
  const std::string wavenumber_label = "k, cycles per " + (length.empty() ? "length" : length);
  const WaveSpectrum spectrum = wave_spectrum(strongest_component(observation));
  const int shown = wavenumbers_shown(spectrum);
  const std::vector<double>& frequencies = spectrum.frequencies;
  if (frequencies.size() <= most_lines || frequencies.back() == frequencies.front())
    return wavenumber_lines(spectrum, shown, recovery.dispersion, wavenumber_label);
  MapGroup group{static_cast<int>(frequencies.size()),
                 shown,
                 (frequencies.back() - frequencies.front()) / (frequencies.size() - 1.0),
                 spectrum.wavenumber_step,
                 "amplitude",
                 Palette::sequential,
                 {{"f-k spectrum", {}}},
                 Range{0, 1},
                 frequencies.front(),
                 0,
                 "",
                 wavenumber_label,
                 true};
  for (int column = 0; column < group.nx; ++column) {
    // The frequencies need not be evenly spaced.
    const auto nearest = std::ranges::min_element(
        frequencies, {}, [&](double f) { return std::abs(f - group.x_start - column * group.dx); });
    std::copy_n(&spectrum.amplitude[(nearest - frequencies.begin()) * spectrum.wavenumbers], shown,
                std::back_inserter(group.panels[0].values));
  }
  const ShownUnit unit = shown_unit(unit_of("frequency", recovery), frequencies.back());
  group.x_label = unit.label("frequency");
  group.x_start *= unit.factor;
  group.dx *= unit.factor;
  std::vector<DispersionCurve> curves = recovery.other_modes;
  curves.insert(curves.begin(), recovery.dispersion);
  for (const DispersionCurve& curve : curves) {
    auto& points = group.curves.emplace_back();
    for (std::size_t j = 0; j < curve.frequency.size(); ++j)
      points.push_back({unit.factor * curve.frequency[j], curve.frequency[j] / curve.speed[j]});
  }
  return group;
}

Figure recording_figure(const Observation& observation) {
  Figure figure;
  const Observation gridded = on_nearest_nodes(observation);
  for (int component = 0; component < observation.components; ++component)
    figure.rows.push_back({frames_of(gridded, component)});
  const Observation strongest = strongest_component(observation);
  if (observation.grid.is_volume()) {
    MapGroup shown = frames_of(strongest, 0);
    if (observation.components > 1) shown.label = "strongest component";
    figure.rows.push_back({sheet_of(std::move(shown), 0)});
  }
  figure.rows.push_back({power_plot(strongest), wave_spectrum_block(strongest)});
  return figure;
}

}  // namespace sdpinn::figures
