#include "recover/verdict/departures.hpp"

#include <cmath>

#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

// The size of p, in speed ~ frequency^p, above which the data are dispersive. A coarse solver disperses a
// little too.
constexpr double departing_exponent = 0.06;
constexpr double plain_exponent = 0.12;  // above this p the dispersion is beyond doubt
// The 5-point scheme, which the waveform fit can take, slows short waves as much as this p does. Only a lower
// p is beyond doubt.
constexpr double five_point_exponent = -0.4;
constexpr double departing_damping = 1;  // the size of q, in damping ~ frequency^q, that is a departure
constexpr double plain_damping = 1.5;    // above this size it is beyond doubt
// The effect of gains, timing or misplacement, as a share of a reading.
constexpr double departing_flaw = 0.03;
constexpr double departing_share = 0.01;   // of the power, in a hum or in other modes
constexpr double departing_faulty = 0.01;  // the share of the sensors that are faulty
constexpr double departing_spikes = 2e-4;  // the share of the samples that are spikes
constexpr double spikes_by_chance = 8;     // so many more are allowed, since noise makes a few

}  // namespace

Departures departures_in(const SpectralReport& report) {
  // In a narrow band a sharp edge can be mistaken for nearly any departure, and so can a poor fit's residual.
  const bool can_vouch = report.is_broadband && report.residual <= loose_residual;
  Departures departures;
  const auto note = [&](Departure departure, bool is_there, bool is_plain = true) {
    if (!is_there) return;
    departures.all.push_back(departure);
    departures.are_plain = departures.are_plain || (is_plain && can_vouch);
  };
  const auto matters = [](const std::optional<SpectralReport::Scatter>& flaw) {
    return flaw && flaw->effect > departing_flaw;
  };
  const double exponent = report.speed_exponent.value_or(0),
               damping = std::abs(report.damping_exponent.value_or(0));
  note(Departure::dispersion, std::abs(exponent) > departing_exponent,
       exponent > plain_exponent || exponent < five_point_exponent);
  note(Departure::damping, damping > departing_damping, damping > plain_damping);
  note(Departure::divergence_form, report.divergence_form.has_value());
  note(Departure::anisotropy, report.hints_at_anisotropy, false);
  note(Departure::gains, matters(report.gains));
  note(Departure::timing, matters(report.delays));
  note(Departure::misplacement, matters(report.shifts));
  note(Departure::faulty_sensors,
       report.faulty_sensors > departing_faulty * report.sensors || report.wild_traces > 0, false);
  note(Departure::spikes,
       report.spikes > departing_spikes * report.samples + spikes_by_chance || report.cluttered_traces > 0);
  note(Departure::hum, report.hum_share.value_or(0) > departing_share);
  note(Departure::second_mode, report.other_modes && report.other_modes->share > departing_share);
  note(Departure::source, !report.sources.empty());
  return departures;
}

}  // namespace sdpinn
