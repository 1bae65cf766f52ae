#include "common/files/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/signal/even_times.hpp"
#include "common/signal/tone.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// Of the power in the phases of one period, the share that is at its frequency. Of very few frames, chance
// gives it much. A longer film has room for harmonics and drift beside its wave.
constexpr double least_tone = 0.8, least_tone_of_few = 0.95, least_tone_in_film = 0.5;

// A period is often saved with both of its ends.
bool ends_as_it_began(const Observation& record) {
  double across = 0, step = 0;
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
    if (!std::isfinite(trace[0] + trace[1] + trace.back())) continue;
    across += std::pow(trace.back() - trace[0], 2);
    step += std::pow(trace[1] - trace[0], 2);
  }
  return across < step / 4;
}

// A scanner gives each slice its own offset in each frame.
void remove_slice_offsets(Observation& record) {
  const std::size_t count = static_cast<std::size_t>(record.grid.nz) * record.grid.nt;
  std::vector<double> sums(count), counts(count);
  for (std::size_t i = 0; i < record.u.size(); ++i) {
    if (!std::isfinite(record.u[i])) continue;
    sums[i % count] += record.u[i];
    ++counts[i % count];
  }
  for (std::size_t i = 0; i < record.u.size(); ++i) record.u[i] -= sums[i % count] / counts[i % count];
}

// Of the first recording's components, the one that moves most.
Observation liveliest(const Observation& observation) {
  Observation record{trace_grid(observation), {}, {}, {}, {}};
  const std::vector<const Field*> fields = recordings_of(observation);
  const auto motion = [&](const Field* u) {
    double sum = 0;
    for (std::size_t first = 0; first < u->size(); first += record.grid.nt)
      sum += std::fmax(moments_of(std::span(*u).subspan(first, record.grid.nt)).variance, 0);
    return sum;
  };
  record.u = *std::ranges::max(std::span(fields).first(observation.components), {}, motion);
  return record;
}

struct Period {
  int frames = 0;    // without a last one that repeats the first
  double share = 0;  // of the power

  bool is_clear() const { return share > (frames < fewest_frames ? least_tone_of_few : least_tone); }
};

Period period_in(const Observation& record) {
  const int frames = record.grid.nt - (record.grid.nt > fewest_phases && ends_as_it_began(record) ? 1 : 0);
  return {frames, Tone::one_period(frames).share(record)};
}

class Timing {
 public:
  Timing(const Clues& clues, Layout& layout, bool is_phase, Observation& observation,
         std::vector<std::string>& warnings)
      : clues_(clues),
        options_(clues.options),
        layout_(layout),
        is_phase_(is_phase),
        observation_(observation),
        grid_(observation.grid),
        warnings_(warnings) {}

  void settle(int first_frame) {
    std::vector<double> times;
    for (int t = 0; t < grid_.nt; ++t)
      times.push_back(layout_.t.at(first_frame + t) - layout_.t.at(first_frame));
    const double step = times.back() / (grid_.nt - 1);
    const double cycles = layout_.is_dt_from_frequency ? 0 : options_.frequency.value_or(0) * step;
    if (cycles > 0.5 ? take_as_one_period() || take_as_filmed_slowly(times)
                     : passes_over_scanner_step(cycles))
      return;
    if (!layout_.t.uneven.empty()) put_on_even_times(observation_, times, warnings_);
    if (grid_.nt < fewest_frames || layout_.is_dt_from_frequency) check_one_period();
    if (layout_.stored.has('f'))
      to_complex_frames(observation_, Tone::one_period(grid_.nt), layout_.frequencies);
  }

 private:
  Period find_period() const {
    Observation record = liveliest(observation_);
    const Period plain = period_in(record);
    if (!is_phase_ && !grid_.is_volume() && !clues_.contents.is_stored_dataset) return plain;
    remove_slice_offsets(record);
    const Period centred = period_in(record);
    return centred.share > plain.share ? centred : plain;
  }

  void keep(const Period& period) {
    if (period.frames == grid_.nt) return;
    for_each_recording(observation_, [&](Observation& record) { keep_frames(record, 0, period.frames); });
    warnings_.emplace_back("the last frame repeats the first, and is left out");
  }

  void check_one_period() {
    const Period period = find_period();
    keep(period);
    if (layout_.is_dt_from_frequency) grid_.dt *= 1.0 * layout_.t.length / grid_.nt;
    if (!period.is_clear()) doubt_period(period);
    if (layout_.stored.has('f')) return;
    const double frequency = 1 / (grid_.nt * grid_.dt);
    if (std::abs(options_.frequency.value_or(frequency) / frequency - 1) > 0.02) {
      throw InputError(fmt::format(
          "its {} frames are one period, whose frequency by dt is {:.6g} and not {:.6g}; correct {} or {}",
          grid_.nt, frequency, *options_.frequency, flag("dt"), flag("frequency")));
    }
    if (!options_.frequency && !layout_.is_dt_from_frequency)
      warnings_.push_back(fmt::format(
          "its {} frames are taken for the phases of one period, of frequency {:.6g}", grid_.nt, frequency));
  }

  // It is refused unless more than the shape of the array says that these are frames.
  void doubt_period(const Period& period) const {
    if (is_phase_ || layout_.stored.has('f') || clues_.contents.is_stored_dataset) {
      warnings_.push_back(
          fmt::format("only {:.0f}% of the motion in its {} frames is one cycle of a wave; check that "
                      "they are the phases of one period, and {}",
                      100 * period.share, grid_.nt, flag("axes")));
      return;
    }
    if (grid_.nt < fewest_frames) fail_for_frames(clues_.field, layout_.stored.letters, grid_.nt);
    throw NeedsOption(
        fmt::format("the spacing dt is missing, and the frames are not one period of the frequency; give {}",
                    flag("dt")),
        "input.dt", "1");
  }

  // A scanner's file has the time from one image to the next, and not that within the period.
  bool take_as_one_period() {
    if (options_.dt || grid_.nt > most_phases + 1) return false;
    const Period period = find_period();
    if (!period.is_clear() && !is_phase_) return false;
    if (!period.is_clear()) doubt_period(period);
    keep(period);
    warnings_.push_back(fmt::format(
        "its dt of {:.6g} does not fit {}, so its {} frames are taken for the phases of one period", grid_.dt,
        flag("frequency", *options_.frequency), grid_.nt));
    grid_.dt = 1 / (*options_.frequency * grid_.nt);
    layout_.t.source = "as one period";
    return true;
  }

  // That time may be short enough to pass for the other. `cycles` would then pass from frame to frame.
  bool passes_over_scanner_step(double cycles) {
    if (clues_.contents.format != Contents::Format::nifti || options_.dt || layout_.is_dt_from_frequency ||
        grid_.nt > most_phases + 1)
      return false;
    if (options_.frequency)
      return std::abs(cycles * grid_.nt - 1) > 0.02 && find_period().is_clear() && take_as_one_period();
    warnings_.push_back(
        fmt::format("a scanner's time step is often its repetition time; if the {} frames are the phases of "
                    "one period, give {}",
                    grid_.nt, flag("frequency")));
    return false;
  }

  bool take_as_filmed_slowly(const std::vector<double>& times) {
    const double frequency = *options_.frequency, rate = (grid_.nt - 1) / times.back();
    const auto tone_with = [&](double slip) {
      std::vector<double> cycles = times;
      for (double& time : cycles) time = frequency * time + slip * time / times.back();
      return Tone(cycles);
    };
    // The camera's clock and the shaker's may slip by a cycle over the film, which is found in ever finer
    // steps.
    const Observation record = liveliest(observation_);
    double slip = 0, share = tone_with(0).share(record);
    for (int level = 1; level <= 6 && grid_.nt >= 2 * fewest_frames; ++level) {
      const double step = std::ldexp(1, -level);
      for (const double trial : {slip - step, slip + step}) {
        const double own = tone_with(trial).share(record);
        if (own > share) std::tie(slip, share) = std::pair(trial, own);
      }
    }
    const double alias = std::abs(std::remainder(frequency, rate));
    const std::string cause = fmt::format("{} is above half its rate of {:.6g} frames in a unit of time",
                                          flag("frequency", frequency), rate);
    if (!(share > (grid_.nt < fewest_frames ? least_tone_of_few : least_tone_in_film))) {
      warnings_.push_back(fmt::format(
          "{}, and they show no steady wave at {:.6g}, where it would appear; check {}, {} and their units",
          cause, alias, flag("frequency"), flag("dt")));
      return false;
    }
    warnings_.push_back(
        fmt::format("{}, so they are taken for glimpses of a steady wave, which appears at {:.6g}; "
                    "the {} frames become one complex frame",
                    cause, alias, grid_.nt));
    to_complex_frames(observation_, tone_with(slip), {frequency});
    return true;
  }

  const Clues& clues_;
  const ReadOptions& options_;
  Layout& layout_;
  bool is_phase_;
  Observation& observation_;
  Grid& grid_;
  std::vector<std::string>& warnings_;
};

}  // namespace

void settle_timing(const Clues& clues, Layout& layout, int first_frame, bool is_phase,
                   Observation& observation, std::vector<std::string>& warnings) {
  Timing(clues, layout, is_phase, observation, warnings).settle(first_frame);
}

}  // namespace sdpinn
