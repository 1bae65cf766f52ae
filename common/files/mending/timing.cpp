#include "common/files/mending/timing.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/signal/even_times.hpp"
#include "common/signal/period.hpp"
#include "common/signal/tone.hpp"
#include "common/signal/traces.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// The least share of a long film's power that the wave must have. Harmonics and drift may take the rest.
constexpr double least_tone_in_film = 0.5;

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

  bool settle(int first_frame) {
    std::vector<double> times;
    for (int t = 0; t < grid_.nt; ++t)
      times.push_back(layout_.t.at(first_frame + t) - layout_.t.at(first_frame));
    const double step = times.back() / (grid_.nt - 1);
    const double cycles = layout_.is_dt_from_frequency ? 0 : options_.frequency.value_or(0) * step;
    const bool lacks_step = !options_.dt && (cycles > 0.5 || layout_.is_dt_from_frequency);
    if (is_from_scanner() &&
        (lacks_step || (!options_.dt && std::abs(cycles * grid_.nt - 1) > 0.02 && options_.frequency)))
      find_components();
    if (lacks_step || std::abs(cycles * grid_.nt - 1) <= 0.02) put_phases_in_order();
    if (cycles > 0.5 ? take_as_one_period() || take_as_filmed_slowly(times)
                     : passes_over_scanner_step(cycles))
      return true;
    if (!layout_.t.uneven.empty()) put_on_even_times(observation_, times, warnings_);
    const bool must_be_period = grid_.nt < fewest_frames || layout_.is_dt_from_frequency;
    if (must_be_period) check_one_period();
    if (layout_.stored.has('f'))
      to_complex_frames(observation_, Tone::one_period(grid_.nt), layout_.frequencies);
    return must_be_period || (grid_.nt <= most_phases && std::abs(cycles * grid_.nt - 1) <= 0.02);
  }

 private:
  bool is_from_scanner() const { return clues_.contents.format == Contents::Format::nifti; }
  bool has_offsets() const { return is_phase_ || grid_.is_volume() || clues_.contents.is_stored_dataset; }
  Period find_period() const { return period_in(liveliest(observation_), has_offsets()); }

  // A DICOM converter puts all of a series along the fourth axis, so phases and components may be mixed
  // there.
  void find_components() const {
    if (!options_.axes.empty() || !options_.frames.empty() || !observation_.more_recordings.empty()) return;
    const std::optional<ComponentOrder> order = components_among_frames(liveliest(observation_));
    if (!order) return;
    throw SharedAxis(
        fmt::format("its {} frames are not one period, but three of {} phases each, as components would be",
                    grid_.nt, grid_.nt / 3),
        "input.axes",
        replace_all(layout_.stored.letters, "t", order == ComponentOrder::slowest ? "(ct)" : "(tc)"));
  }

  void put_phases_in_order() {
    if (clues_.contents.is_stored_dataset || grid_.nt > most_phases) return;
    const auto frames = order_of_phases(liveliest(observation_), has_offsets());
    if (!frames) return;
    for_each_recording(observation_, [&](Observation& record) { take_frames(record, *frames); });
    warnings_.push_back(fmt::format("its frames are one period only in the order {}, and are taken so",
                                    fmt::join(*frames, ", ")));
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

  // For frames that are not clearly one period. It warns if more than the array's shape says that they are
  // phases, and otherwise throws.
  void doubt_period(const Period& period) const {
    if (is_phase_ || layout_.stored.has('f') || clues_.contents.is_stored_dataset) {
      warnings_.push_back(
          fmt::format("only {:.0f}% of the motion in its {} frames is one cycle of a wave; check that "
                      "they are the phases of one period, and {}",
                      100 * period.share, grid_.nt, flag("axes")));
      return;
    }
    if (grid_.nt < fewest_frames)
      throw InputError(fmt::format(
          "too few frames: {} with axes {} has {}, and a record needs {}; they are not the phases of one "
          "period either, since only {:.0f}% of their motion is one cycle; check their order, and {}",
          clues_.field.described(), layout_.stored.letters, grid_.nt, fewest_frames,
          100 * std::max(period.share, 0.0), flag("axes")));
    throw NeedsOption(
        fmt::format("the spacing dt is missing, and the frames are not one period of the frequency; give {}",
                    flag("dt")),
        "input.dt", "1");
  }

  // A scanner's dt is the time between images, and not the step within the wave's period. So if the frames
  // form one period, dt is replaced by 1 / (frequency * frames).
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

  // The time between a scanner's images may be short enough to look like a true dt. `cycles` is the number of
  // periods from frame to frame if it were one. Returns whether dt was replaced.
  bool passes_over_scanner_step(double cycles) {
    if (!is_from_scanner() || options_.dt || layout_.is_dt_from_frequency || grid_.nt > most_phases + 1)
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
    // The camera's clock and the shaker's may drift apart by up to a cycle over the film. The drift that best
    // explains the frames is found by halving the step of a search.
    const Observation record = liveliest(observation_);
    double slip = 0, share = tone_with(0).share(record);
    for (int level = 1; level <= 6 && grid_.nt >= 2 * fewest_frames; ++level) {
      const double step = std::ldexp(1, -level);
      for (const double trial : {slip - step, slip + step}) {
        const double own = tone_with(trial).share(record);
        if (own > share) std::tie(slip, share) = std::pair(trial, own);
      }
    }
    const double beside_rate = std::abs(std::remainder(frequency, rate)),
                 alias = beside_rate > 1e-9 * frequency ? beside_rate : 0;
    const std::string cause = fmt::format("{} is above half its rate of {:.6g} frames in a unit of time",
                                          flag("frequency", frequency), rate);
    // A scanner's repetition time is a whole number of periods, so it says nothing of the frames' phases.
    if (is_from_scanner() && !options_.dt && alias == 0)
      throw NeedsOption(
          fmt::format("its time step is a whole number of periods, and its {} frames are not the phases of "
                      "one; if components share their axis, give {}, and otherwise the true {}",
                      grid_.nt, flag("axes", "'xyz(ct)'"), flag("dt")),
          "input.dt", "1");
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

bool settle_timing(const Clues& clues, Layout& layout, int first_frame, bool is_phase,
                   Observation& observation, std::vector<std::string>& warnings) {
  return Timing(clues, layout, is_phase, observation, warnings).settle(first_frame);
}

}  // namespace sdpinn
