#include "recover/verdict/departures.hpp"

#include <cmath>

#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

// The range of p, in speed ~ frequency^p, that a solver's own error may give. The 5-point scheme, which the
// waveform fit can take, slows short waves by as much as the lower end.
constexpr double lowest_exponent = -0.4, highest_exponent = 0.12;
constexpr double departing_damping = 1.5;  // the size of q, in damping ~ frequency^q
// The effect of gains, timing or misplacement, as a share of a reading.
constexpr double departing_flaw = 0.03;
constexpr double departing_share = 0.01;   // of the power, in a hum or in other modes
constexpr double departing_spikes = 2e-4;  // the share of the samples that are spikes
constexpr double spikes_by_chance = 8;     // so many more are allowed, since noise makes a few

}  // namespace

std::vector<Departure> departures_in(const SpectralReport& report) {
  // In a narrow band a sharp edge can be mistaken for nearly any departure, and so can a poor fit's residual.
  if (!report.is_broadband || !(report.residual <= loose_residual)) return {};
  std::vector<Departure> departures;
  const auto note = [&](Departure departure, bool is_there) {
    if (is_there) departures.push_back(departure);
  };
  const auto matters = [](const std::optional<SpectralReport::Scatter>& flaw) {
    return flaw && flaw->effect > departing_flaw;
  };
  const double exponent = report.speed_exponent.value_or(0),
               damping = std::abs(report.damping_exponent.value_or(0));
  note(Departure::dispersion, exponent < lowest_exponent || exponent > highest_exponent);
  note(Departure::damping, damping > departing_damping);
  note(Departure::divergence_form, report.divergence_form.has_value());
  note(Departure::gains, matters(report.gains));
  note(Departure::timing, matters(report.delays));
  note(Departure::misplacement, matters(report.shifts));
  note(Departure::spikes,
       report.spikes > departing_spikes * report.samples + spikes_by_chance || report.cluttered_traces > 0);
  note(Departure::hum, report.hum_share.value_or(0) > departing_share);
  note(Departure::second_mode, report.other_modes && report.other_modes->share > departing_share);
  note(Departure::source, !report.sources.empty());
  return departures;
}

}  // namespace sdpinn
