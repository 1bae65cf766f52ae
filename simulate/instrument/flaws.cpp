#include "simulate/instrument/flaws.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/numerics/fft.hpp"
#include "common/numerics/random.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

enum FlawStream : std::uint64_t {
  gain_stream = 0xf1a500,
  timing_stream,
  place_stream,
  spike_stream,
  faulty_stream,
  drift_stream,
  hum_stream,
  colour_stream
};

constexpr double full_turn = 2 * std::numbers::pi;
constexpr int interpolation_nodes = 8;
// A faulty trace keeps this share of its signal, under noise of the field's own size.
constexpr double faulty_signal = 0.3;
constexpr double smallest_spike = 4, largest_spike = 12;  // in standard deviations

// Lagrange weights of the nearest nodes. Beyond the ends fewer nodes are used, which extrapolate more stably.
std::vector<std::pair<int, double>> weights_at(double place, int nodes) {
  const int count =
      std::min(place < 0 || place > nodes - 1 ? interpolation_nodes - 3 : interpolation_nodes, nodes);
  place = std::clamp(place, -1.0, 1.0 * nodes);
  const int first = std::clamp(static_cast<int>(std::floor(place)) + 1 - count / 2, 0, nodes - count);
  std::vector<std::pair<int, double>> weights;
  for (int i = first; i < first + count; ++i) {
    double& weight = weights.emplace_back(i, 1).second;
    for (int j = first; j < first + count; ++j) weight *= j == i ? 1 : (place - j) / (i - j);
  }
  return weights;
}

template <class T>
void interpolate(const Grid& grid, const std::vector<Position>& places, std::vector<T>& values) {
  const std::size_t depth = values.size() / grid.locations();
  std::vector<T> read(places.size() * depth);
  for (std::size_t sensor = 0; sensor < places.size(); ++sensor) {
    const auto along_y = weights_at(places[sensor].y, grid.ny);
    for (const auto& [x, across] : weights_at(places[sensor].x, grid.nx)) {
      for (const auto& [y, along] : along_y) {
        for (std::size_t t = 0; t < depth; ++t)
          read[sensor * depth + t] += across * along * values[grid.location(x, y) * depth + t];
      }
    }
  }
  values = std::move(read);
}

double dominant_frequency(const Observation& observation) {
  if (observation.u.empty()) return observation.phasors.front().frequency;
  return summarise_spectrum(first_recording(observation)).dominant_frequency;
}

template <class Visit>
void for_each_trace(Observation& observation, const Visit& visit) {
  const std::size_t nt = observation.grid.nt;
  for (Field* u : recordings_of(observation)) {
    for (std::size_t sensor = 0; sensor * nt < u->size(); ++sensor)
      visit(sensor, std::span(*u).subspan(sensor * nt, nt));
  }
}

std::vector<double> draws(const Observation& observation, Random random, double sd) {
  std::vector<double> values(trace_grid(observation).locations());
  for (double& value : values) value = sd * random.normal();
  return values;
}

void delay_sensors(double periods, std::uint64_t seed, Observation& observation) {
  const double frequency = dominant_frequency(observation);
  const std::vector<double> delays = draws(observation, Random(seed, timing_stream), periods);
  for_each_trace(observation, [&](std::size_t sensor, std::span<double> trace) {
    const std::vector<double> before(trace.begin(), trace.end());
    for (int t = 0; t < std::ssize(trace); ++t) {
      trace[t] = 0;
      for (const auto& [frame, weight] :
           weights_at(t - delays[sensor] / (frequency * observation.grid.dt), observation.grid.nt))
        trace[t] += weight * before[frame];
    }
  });
  for (Phasor& phasor : observation.phasors) {
    for (std::size_t sensor = 0; sensor < delays.size(); ++sensor)
      phasor.u[sensor] *=
          std::polar(1.0, -full_turn * delays[sensor] * (frequency > 0 ? phasor.frequency / frequency : 1));
  }
}

// Adds noise whose power falls as 1 / f^exponent.
void add_shaped_noise(double exponent, double sd, Random random, Observation& observation) {
  if (sd == 0) return;
  RealFft fft(2 * static_cast<std::size_t>(observation.grid.nt));
  for_each_trace(observation, [&](std::size_t, std::span<double> trace) {
    fft.bins()[0] = 0;
    for (std::size_t k = 1; k < fft.bins().size(); ++k)
      fft.bins()[k] = std::pow(k, -exponent / 2) * std::complex{random.normal(), random.normal()};
    fft.backward();
    const Moments moments = moments_of(fft.samples().first(trace.size()));
    for (std::size_t t = 0; t < trace.size(); ++t)
      trace[t] += sd * (fft.samples()[t] - moments.mean) / std::sqrt(moments.variance + 1e-300);
  });
}

double spike(Random& random) {
  const double draw = random.uniform(-1, 1);
  return std::copysign(std::lerp(smallest_spike, largest_spike, std::abs(draw)), draw);
}

void add_faults(double share, double sd, Random random, Observation& observation) {
  std::vector<bool> is_faulty;
  for (std::size_t sensor = 0; sensor < trace_grid(observation).locations(); ++sensor)
    is_faulty.push_back(random.uniform() < share);
  for_each_trace(observation, [&](std::size_t sensor, std::span<double> trace) {
    for (double& value : is_faulty[sensor] ? trace : trace.first(0))
      value = faulty_signal * value + sd * random.normal();
  });
  for (Phasor& phasor : observation.phasors) {
    for (std::size_t sensor = 0; sensor < is_faulty.size(); ++sensor) {
      if (is_faulty[sensor])
        phasor.u[sensor] =
            faulty_signal * phasor.u[sensor] + sd * std::complex{random.normal(), random.normal()};
    }
  }
}

}  // namespace

void read_at(const std::vector<Position>& places, Observation& observation) {
  const auto is_complete = [](const auto& values) {
    return std::ranges::all_of(values, [](auto value) { return std::isfinite(std::abs(value)); });
  };
  const auto read = [&](auto& values) {
    if (!observation.positions.empty() || !is_complete(values))
      throw InputError(
          fmt::format("{} and {} need a complete field on a grid", flag("scatter"), flag("misplaced")));
    interpolate(observation.grid, places, values);
  };
  for (Field* u : recordings_of(observation)) read(*u);
  for (Phasor& phasor : observation.phasors) read(phasor.u);
}

void spoil_sensors(const Flaws& flaws, std::uint64_t seed, Observation& observation) {
  if (flaws.timing > 0) delay_sensors(flaws.timing, seed, observation);
  if (flaws.gains == 0) return;
  const std::vector<double> errors = draws(observation, Random(seed, gain_stream), flaws.gains);
  for_each_trace(observation, [&](std::size_t sensor, std::span<double> trace) {
    for (double& value : trace) value *= std::exp(errors[sensor]);
  });
  for (Phasor& phasor : observation.phasors) {
    for (std::size_t sensor = 0; sensor < errors.size(); ++sensor)
      phasor.u[sensor] *= std::exp(errors[sensor]);
  }
}

void misplace(double cells, std::uint64_t seed, std::vector<Position>& places) {
  Random random(seed, place_stream);
  for (Position& place : places)
    place = {place.x + cells * random.normal(), place.y + cells * random.normal()};
}

void spoil_traces(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation) {
  if (observation.u.empty() && flaws.drift + flaws.hum + flaws.coloured + flaws.spikes + flaws.clip > 0)
    throw InputError(fmt::format("{}, {}, {}, {} and {} need a record in time, and this is complex",
                                 flag("drift"), flag("hum"), flag("coloured"), flag("spikes"), flag("clip")));
  double peak = 0;
  for (const double value : observation.u) peak = std::fmax(peak, std::abs(value));
  if (flaws.hum > 0) {
    Random random(seed, hum_stream);
    const double turn = full_turn * random.uniform(0.4, 1.2) * dominant_frequency(observation) *
                        observation.grid.dt,
                 phase = random.uniform(0, full_turn);
    for_each_trace(observation, [&](std::size_t, std::span<double> trace) {
      for (std::size_t t = 0; t < trace.size(); ++t)
        trace[t] += flaws.hum * sd * std::numbers::sqrt2 * std::sin(turn * t + phase);
    });
  }
  add_shaped_noise(2, flaws.drift * sd, Random(seed, drift_stream), observation);
  add_shaped_noise(1, flaws.coloured * sd, Random(seed, colour_stream), observation);
  if (flaws.faulty > 0) add_faults(flaws.faulty, sd, Random(seed, faulty_stream), observation);
  if (flaws.spikes == 0 && flaws.clip == 0) return;
  Random random(seed, spike_stream);
  for_each_trace(observation, [&](std::size_t, std::span<double> trace) {
    for (double& value : trace) {
      if (random.uniform() < flaws.spikes) value += spike(random) * sd;
      if (flaws.clip > 0) value = std::clamp(value, -flaws.clip * peak, flaws.clip * peak);
    }
  });
}

}  // namespace sdpinn
