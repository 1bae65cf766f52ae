#include "simulate/instrument/troubles.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <span>

#include "common/mask.hpp"
#include "common/node_indices.hpp"
#include "common/numerics/random.hpp"
#include "common/observation.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

enum TroubleStream : std::uint64_t {
  surprise_stream = 0x7b1e00,
  bulk_stream,
  passing_stream,
  glint_stream,
  flicker_stream,
  frozen_stream,
  smooth_stream,
  air_stream,
  shading_stream,
  dropped_stream
};

constexpr double glint_height = 6;   // a glint's mean height, in standard deviations of the field
constexpr double air_height = 2;     // the RMS of the air's noise, in the same unit
constexpr double smooth_cells = 2;   // the width of the Gaussian window that makes smooth noise
constexpr double shading_cells = 5;  // the width of the Gaussian window that makes the shading

// A location's coordinates, scaled to [-1, 1]. They are 0 along an axis that the scan lacks.
std::array<double, 3> place_in_scan(const Grid& grid, std::size_t location) {
  const auto scaled = [](int index, int nodes) { return nodes > 1 ? 2.0 * index / (nodes - 1) - 1 : 0; };
  const auto [x, y, z] = node_indices(grid, location);
  return {scaled(x, grid.nx), scaled(y, grid.ny), scaled(z, grid.nz)};
}

// Noise of variance 1: white noise smoothed by a Gaussian window of this width in cells.
Map smooth_noise(const Grid& grid, double width, Random& random) {
  Map values(grid.locations());
  for (double& value : values) value = random.normal();
  const int reach = static_cast<int>(3 * width);
  for (const auto& [length, stride] :
       {std::pair(grid.nx, grid.ny * grid.nz), std::pair(grid.ny, grid.nz), std::pair(grid.nz, 1)}) {
    const Map before = values;
    for (int i = 0; i < std::ssize(values); ++i) {
      const int at = i / stride % length;
      double sum = 0, squares = 0;
      for (int k = std::max(-reach, -at); k <= std::min(reach, length - 1 - at); ++k) {
        const double weight = std::exp(-0.5 * k * k / (width * width));
        sum += weight * before[i + k * stride];
        squares += weight * weight;
      }
      values[i] = sum / std::sqrt(squares);
    }
  }
  return values;
}

// How far a component moves with the whole object: a level, and a slope along each axis of place_in_scan.
struct Sway {
  double level = 1;
  std::array<double, 3> tilt{};
};

// A vector field moves as a rigid body does, by a translation and a rotation.
std::vector<Sway> draw_sways(const Grid& grid, int components, Random& random) {
  const auto tilt = [&] { return random.uniform(-0.4, 0.4); };
  if (components == 1) return {{1, {tilt(), tilt(), grid.is_volume() ? tilt() : 0}}};
  const std::array sides{(grid.nx - 1) * grid.dx, (grid.ny - 1) * grid.dy, (grid.nz - 1) * grid.dz};
  std::vector<Sway> sways(3);
  for (int axis = 0; axis < 3; ++axis) {
    const int first = (axis + 1) % 3, second = (axis + 2) % 3;
    const double turn = tilt() / std::ranges::max(sides);
    sways[axis].level = random.uniform() < 0.5 ? -1 : 1;
    sways[first].tilt[second] = -turn * sides[second];
    sways[second].tilt[first] = turn * sides[first];
  }
  return sways;
}

// The source shakes the whole object too, so the motion is in the wave's own band: it follows the loudest
// trace.
template <class T>
void add_bulk_motion(const Observation& observation, double size, Random& random,
                     std::span<std::vector<T>* const> components) {
  const Grid& grid = observation.grid;
  const std::size_t depth = components[0]->size() / grid.locations();
  std::vector<T> motion(depth);
  double loudest = 0;
  for (const std::vector<T>* values : components) {
    for (auto trace = values->begin(); trace != values->end(); trace += depth) {
      const double power = std::accumulate(trace, trace + depth, 0.0, [](double sum, T value) {
        return std::isfinite(std::abs(value)) ? sum + std::norm(value) : sum;
      });
      if (power > loudest) motion.assign(trace, trace + depth);
      loudest = std::max(loudest, power);
    }
  }
  const double scale = size / std::sqrt(loudest / depth + 1e-300);
  const std::vector<Sway> sways = draw_sways(grid, observation.components, random);
  for (std::size_t k = 0; k < components.size(); ++k) {
    for (std::size_t i = 0; i < components[k]->size(); ++i) {
      const std::array place = place_in_scan(grid, i / depth);
      if (!std::isfinite(std::abs(motion[i % depth])) || !is_in_mask(observation, i / depth)) continue;
      (*components[k])[i] +=
          scale * std::inner_product(place.begin(), place.end(), sways[k].tilt.begin(), sways[k].level) *
          motion[i % depth];
    }
  }
}

template <class T>
void add_bulk_motions(const Observation& observation, double size, Random& random,
                      const std::vector<std::vector<T>*>& all) {
  for (std::size_t first = 0; first < all.size(); first += observation.components)
    add_bulk_motion<T>(observation, size, random, std::span(all).subspan(first, observation.components));
}

// A Gaussian spot two cells wide, which crosses the scan in a straight line within a third of the record.
void add_passing_object(const Grid& grid, double height, Random& random, Field& u) {
  const double start = random.uniform(0, 2.0 / 3) * grid.nt;
  const double from = random.uniform(0, grid.ny - 1), to = random.uniform(0, grid.ny - 1);
  for (int t = 0; t < grid.nt; ++t) {
    const double share = (t - start) / (grid.nt / 3.0);
    const Position centre{share * (grid.nx - 1), std::lerp(from, to, share)};
    for (int x = 0; x < grid.nx; ++x) {
      for (int y = 0; y < grid.ny; ++y)
        u[grid.sample(x, y, t)] +=
            height * std::exp(-(std::pow(x - centre.x, 2) + std::pow(y - centre.y, 2)) / 8);
    }
  }
}

// Each glint covers two nodes along each axis, for two frames.
void add_glints(const Grid& grid, double share, double sd, Random& random, Field& u) {
  const int wide = grid.is_line() ? 1 : 2;
  const auto glints = static_cast<std::size_t>(std::ceil(share * grid.samples() / (4 * wide)));
  for (std::size_t glint = 0; glint < glints; ++glint) {
    const auto x = random.below(grid.nx - 1), y = random.below(grid.ny + 1 - wide),
               t = random.below(grid.nt - 1);
    const double height = glint_height * sd * random.uniform(0.5, 1.5);
    for (int k = 0; k < 4 * wide; ++k) u[grid.sample(x + k % 2, y + k / 4, t + k / 2 % 2)] += height;
  }
}

void add_flicker(const Grid& grid, double share, double sd, Random& random, Field& u) {
  for (int t = 0; t < grid.nt; ++t) {
    const double change = share * random.normal();
    for (std::size_t i = t; i < u.size(); i += grid.nt) u[i] += change * (u[i] + sd);
  }
}

// Frame t becomes the frame sources[t], which is missing if that is past the end.
void reorder_frames(const std::vector<int>& sources, Field& u) {
  const Field before = u;
  const std::size_t nt = sources.size();
  for (std::size_t i = 0; i < u.size(); ++i)
    u[i] = sources[i % nt] < std::ssize(sources) ? before[i - i % nt + sources[i % nt]] : NAN;
}

std::vector<int> frozen_and_dropped(const Flaws& flaws, int nt, Random& freezing, Random& dropping) {
  std::vector<int> sources(nt);
  for (int t = 1; t < nt; ++t) sources[t] = sources[t - 1] + (dropping.uniform() < flaws.dropped ? 2 : 1);
  const int run = static_cast<int>(std::lround(flaws.frozen * nt / 3));
  for (int third = 0; third < 3 && run > 0; ++third) {
    const int first = third * nt / 3 + static_cast<int>(freezing.below(std::max(nt / 3 - run, 1)));
    std::fill(sources.begin() + first, sources.begin() + std::min(first + run + 1, nt), sources[first]);
  }
  return sources;
}

template <class T>
void repeat_pixels(const Grid& grid, double share, std::vector<T>& values) {
  const std::size_t row = values.size() / grid.nx;
  for (int x = static_cast<int>((1 - share) * grid.nx); x + 1 < grid.nx; x += 2)
    std::copy_n(values.begin() + x * row, row, values.begin() + (x + 1) * row);
}

// The object is a disc or ball in the middle of the scan, and the rest is air.
void add_air(double share, double sd, Random random, Dataset& dataset) {
  Observation& observation = dataset.observation;
  const Grid& grid = observation.grid;
  std::vector<std::size_t> outside(grid.locations());
  std::iota(outside.begin(), outside.end(), 0);
  std::ranges::stable_sort(outside, std::greater(), [&](std::size_t location) {
    const auto [x, y, z] = place_in_scan(grid, location);
    return std::hypot(std::hypot(x, y), z);
  });
  outside.resize(static_cast<std::size_t>(share * grid.locations()));
  const auto noise = [&] { return air_height * sd * random.normal(); };
  for (const std::size_t location : outside) {
    for (Field* u : recordings_of(observation))
      std::generate_n(u->begin() + location * grid.nt, grid.nt, noise);
    for (Phasor& phasor : observation.phasors) phasor.u[location] = {noise(), noise()};
    for (Maps* maps : {&dataset.truth, &observation.given}) {
      for (auto& [name, map] : *maps) map[location] = NAN;
    }
  }
}

void check_troubles(const Flaws& flaws, const Observation& observation) {
  const double in_time = flaws.passing + flaws.glints + flaws.flicker + flaws.frozen + flaws.dropped;
  if (observation.u.empty() && in_time > 0)
    throw InputError(fmt::format("{}, {}, {}, {} and {} need a record in time, and this is complex",
                                 flag("passing"), flag("glints"), flag("flicker"), flag("frozen"),
                                 flag("dropped")));
  if (observation.grid.is_volume() && flaws.passing + flaws.glints + flaws.flicker > 0)
    throw InputError(
        fmt::format("{}, {} and {} are a camera's troubles, and this is a volume; leave them out",
                    flag("passing"), flag("glints"), flag("flicker")));
  if (!observation.positions.empty() &&
      in_time + flaws.bulk + flaws.smooth + flaws.air + flaws.repeated + flaws.shading > 0)
    throw InputError(fmt::format("troubles such as {} and {} need sensors on a grid, and these are scattered",
                                 flag("bulk"), flag("air")));
}

}  // namespace

Flaws with_surprises(Flaws flaws, const Observation& observation, std::uint64_t seed) {
  struct Kind {
    double Flaws::*size;
    double largest;
    bool needs_time;
    bool needs_grid = false;
  };
  std::vector<Kind> kinds{{&Flaws::gains, 0.15, false},         {&Flaws::timing, 0.02, false},
                          {&Flaws::faulty, 0.04, false},        {&Flaws::spikes, 0.004, true},
                          {&Flaws::drift, 0.4, true},           {&Flaws::hum, 0.4, true},
                          {&Flaws::coloured, 0.2, true},        {&Flaws::bulk, 4, false, true},
                          {&Flaws::passing, 20, true, true},    {&Flaws::glints, 0.01, true, true},
                          {&Flaws::flicker, 0.3, true, true},   {&Flaws::frozen, 0.12, true, true},
                          {&Flaws::smooth, 0.4, false, true},   {&Flaws::air, 0.35, false, true},
                          {&Flaws::repeated, 0.4, false, true}, {&Flaws::shading, 0.4, false, true},
                          {&Flaws::dropped, 0.01, true, true}};
  if (observation.grid.is_volume()) {
    std::erase_if(kinds, [](const Kind& kind) {
      return kind.size == &Flaws::passing || kind.size == &Flaws::glints || kind.size == &Flaws::flicker;
    });
    kinds.insert(kinds.end(), {{&Flaws::slice_jumps, 0.5, false}, {&Flaws::slice_offsets, 0.5, false}});
  }
  Random random(seed, surprise_stream);
  random.shuffle(kinds);
  std::erase_if(kinds, [&](const Kind& kind) {
    return flaws.*kind.size > 0 || (kind.needs_time && observation.u.empty()) ||
           (kind.needs_grid && !observation.positions.empty());
  });
  kinds.resize(std::min<std::size_t>(kinds.size(), flaws.surprises));
  for (const Kind& kind : kinds) flaws.*kind.size = kind.largest * random.uniform(0.4, 1);
  return flaws;
}

void disturb_scene(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation) {
  check_troubles(flaws, observation);
  const Grid& grid = observation.grid;
  Random bulk(seed, bulk_stream), passing(seed, passing_stream), glints(seed, glint_stream),
      flicker(seed, flicker_stream), smooth(seed, smooth_stream), shading(seed, shading_stream);
  const Map shades = flaws.shading > 0 ? smooth_noise(grid, shading_cells, shading) : Map();
  if (flaws.bulk > 0) {
    std::vector<std::vector<std::complex<double>>*> frames;
    frames.reserve(observation.phasors.size());
    for (Phasor& phasor : observation.phasors) frames.push_back(&phasor.u);
    add_bulk_motions(observation, flaws.bulk * sd, bulk, recordings_of(observation));
    add_bulk_motions(observation, flaws.bulk * sd, bulk, frames);
  }
  const auto shade = [&](auto& values) {
    for (std::size_t i = 0; i < values.size() && !shades.empty(); ++i)
      values[i] *= std::exp(flaws.shading * shades[i / (values.size() / shades.size())]);
  };
  for (Field* u : recordings_of(observation)) {
    shade(*u);
    if (flaws.passing > 0) add_passing_object(grid, flaws.passing * sd, passing, *u);
    add_glints(grid, flaws.glints, sd, glints, *u);
    if (flaws.flicker > 0) add_flicker(grid, flaws.flicker, sd, flicker, *u);
    for (int t = 0; t < grid.nt && flaws.smooth > 0; ++t) {
      const Map noise = smooth_noise(grid, smooth_cells, smooth);
      for (std::size_t i = 0; i < noise.size(); ++i) (*u)[i * grid.nt + t] += flaws.smooth * sd * noise[i];
    }
  }
  for (Phasor& phasor : observation.phasors) {
    shade(phasor.u);
    if (flaws.smooth == 0) continue;
    const Map real = smooth_noise(grid, smooth_cells, smooth),
              imaginary = smooth_noise(grid, smooth_cells, smooth);
    for (std::size_t i = 0; i < real.size(); ++i)
      phasor.u[i] += flaws.smooth * sd * std::complex(real[i], imaginary[i]);
  }
}

void disturb_frames(const Flaws& flaws, double sd, std::uint64_t seed, Dataset& dataset) {
  Observation& observation = dataset.observation;
  if (flaws.air > 0) add_air(flaws.air, sd, Random(seed, air_stream), dataset);
  Random freezing(seed, frozen_stream), dropping(seed, dropped_stream);
  std::vector<int> sources;  // the components of a recording share them
  for (int k = 0; Field * u : recordings_of(observation)) {
    repeat_pixels(observation.grid, flaws.repeated, *u);
    if (flaws.frozen + flaws.dropped == 0) continue;
    if (k++ % observation.components == 0)
      sources = frozen_and_dropped(flaws, observation.grid.nt, freezing, dropping);
    reorder_frames(sources, *u);
  }
  for (Phasor& phasor : observation.phasors) repeat_pixels(observation.grid, flaws.repeated, phasor.u);
}

}  // namespace sdpinn
