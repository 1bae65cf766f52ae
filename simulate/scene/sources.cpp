#include "simulate/scene/sources.hpp"
#include "simulate/solvers/band_limit.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sdpinn {
namespace {

using std::numbers::pi;

// A spot's value at this distance from its centre, if it reaches there.
std::optional<double> spot_value(double distance, double width, double spacing, const Mesh& mesh) {
  if (mesh.is_band_limited) {
    if (std::abs(distance) >= std::max(spot_reach * width, width + sinc_radius * spacing))
      return std::nullopt;
    return band_limited_gaussian(distance, width, spacing);
  }
  // A narrower spot could fall between the nodes.
  distance /= std::max(width, 0.4 * spacing);
  return std::abs(distance) < spot_reach ? std::optional(std::exp(-distance * distance / 2)) : std::nullopt;
}

double wavelet_at(const Source& source, double time) {
  const double place = time / source.sample_step;
  if (place >= static_cast<double>(source.samples.size() + sinc_radius)) return 0;
  const auto before = static_cast<std::ptrdiff_t>(place);
  double sum = 0;
  for (auto k = std::max<std::ptrdiff_t>(before + 1 - sinc_radius, 0);
       k <= before + sinc_radius && k < std::ssize(source.samples); ++k)
    sum += source.samples[k] * windowed_sinc(place - static_cast<double>(k));
  return sum;
}

// The nodes near a line source, each with the value of a Gaussian of its distance.
std::vector<std::pair<std::ptrdiff_t, double>> line_nodes(const Source& source, const Grid& grid,
                                                          const Mesh& mesh) {
  const double width = spot_width(source, grid), spacing = std::max(mesh.x.spacing, mesh.y.spacing);
  const double along_x = source.end->x - source.x, along_y = source.end->y - source.y;
  std::vector<std::pair<std::ptrdiff_t, double>> nodes;
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j) {
      const double x = mesh.x.position(i) - source.x, y = mesh.y.position(j) - source.y;
      const double share = std::clamp(
          (x * along_x + y * along_y) / (along_x * along_x + along_y * along_y + 1e-300), 0.0, 1.0);
      if (const auto value =
              spot_value(std::hypot(x - share * along_x, y - share * along_y), width, spacing, mesh))
        nodes.emplace_back(mesh.index(i, j), *value);
    }
  }
  return nodes;
}

// Rises from 0 to 1 over one period; returns the value and its rate.
std::pair<double, double> ramp(double time, double frequency) {
  const double angle = pi * std::clamp(time * frequency, 0.0, 1.0);
  return {(1 - std::cos(angle)) / 2, pi * frequency * std::sin(angle) / 2};
}

}  // namespace

double spot_width(const Source& source, const Grid& grid) {
  if (source.width > 0) return source.width;
  const double cell = grid.is_line() ? grid.dx : std::max(grid.dx, grid.dy);
  return (source.kind == SourceKind::pulse ? 2 : 0.5) * cell;
}

double highest_frequency(const Source& source) {
  if (source.kind == SourceKind::pulse) return 0;
  if (source.kind == SourceKind::ricker || source.kind == SourceKind::sea) return 2 * source.frequency;
  const bool has_end = source.kind == SourceKind::chirp || source.kind == SourceKind::wavelet;
  return std::max(source.frequency, has_end ? source.end_frequency : 0);
}

double ricker(double periods) {
  const double square = std::pow(pi * (periods - 1.5), 2);
  return (1 - 2 * square) * std::exp(-square);
}

std::vector<std::pair<std::ptrdiff_t, double>> spot_nodes(const Source& source, const Grid& grid,
                                                          const Mesh& mesh) {
  const auto profile = [&](const MeshAxis& axis, double centre) {
    if (axis.nodes == 1) return std::vector<std::pair<int, double>>{{0, 1}};
    std::vector<std::pair<int, double>> values;
    for (int node = 0; node < axis.nodes; ++node) {
      if (const auto value =
              spot_value(axis.position(node) - centre, spot_width(source, grid), axis.spacing, mesh))
        values.emplace_back(node, *value);
    }
    return values;
  };
  if (source.end && mesh.y.nodes > 1) return line_nodes(source, grid, mesh);
  std::vector<std::pair<std::ptrdiff_t, double>> nodes;
  const auto along_y = profile(mesh.y, source.y);
  for (const auto& [i, across] : profile(mesh.x, source.x)) {
    for (const auto& [j, along] : along_y) nodes.emplace_back(mesh.index(i, j), across * along);
  }
  return nodes;
}

MeshArray initial_field(const Scene& scene, const Mesh& mesh) {
  MeshArray u(mesh.size);
  for (const Source& source : scene.sources) {
    if (source.kind != SourceKind::pulse) continue;
    for (const auto& [index, value] : spot_nodes(source, scene.grid, mesh))
      u[index] += source.amplitude * value;
  }
  mesh.mirror(u);
  return u;
}

Forcing::Forcing(const Scene& scene, const Mesh& mesh)
    : end_time_((scene.first_frame + scene.grid.nt) * scene.grid.dt) {
  for (const Source& source : scene.sources) {
    if (source.kind == SourceKind::pulse) continue;
    Spot spot{source, spot_nodes(source, scene.grid, mesh)};
    double integral = 0;
    for (const auto& node : spot.nodes) integral += node.second * mesh.x.spacing * mesh.y.spacing;
    for (auto& node : spot.nodes) node.second *= source.amplitude / integral;
    spots_.push_back(std::move(spot));
  }
}

double Forcing::signal(const Source& source, double time) const {
  const double t = time - source.delay;
  if (t <= 0) return 0;
  if (source.kind == SourceKind::ricker) return ricker(source.frequency * t);
  if (source.kind == SourceKind::wavelet) return wavelet_at(source, t);
  const double duration = source.duration > 0 ? source.duration : end_time_ - source.delay;
  if (t >= duration) return 0;
  const double last = source.kind == SourceKind::chirp ? source.end_frequency : source.frequency;
  const double sweep = (last - source.frequency) / duration;
  const double frequency = source.frequency + sweep * t;
  const double phase = pi * (source.frequency + frequency) * t;
  const auto [rise, rise_rate] = ramp(t, source.frequency);
  const auto [fall, fall_rate] = source.duration > 0 ? ramp(duration - t, last) : std::pair{1.0, 0.0};
  // This is the derivative of envelope * sin(phase) / (2 pi frequency). It has no net impulse, so the field
  // gains no offset.
  const double envelope = rise * fall, envelope_rate = rise_rate * fall - rise * fall_rate;
  return envelope * std::cos(phase) +
         (envelope_rate - envelope * sweep / frequency) * std::sin(phase) / (2 * pi * frequency);
}

}  // namespace sdpinn
