#include "recover/verdict/words.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/equation.hpp"
#include "common/medium/medium_words.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"
#include "recover/verdict/departures.hpp"
#include "recover/verdict/finding_words.hpp"
#include "recover/verdict/volume_words.hpp"
#include "recover/verdict/warnings.hpp"

namespace sdpinn {
namespace {

std::string departures_in_words(const SpectralReport& report) {
  using enum Departure;
  static const std::map<Departure, std::string> names{{dispersion, "dispersion"},
                                                      {damping, "damping that changes with the frequency"},
                                                      {divergence_form, "divergence form"},
                                                      {gains, "unequal gains"},
                                                      {timing, "unequal timing"},
                                                      {misplacement, "misplaced sensors"},
                                                      {spikes, "spikes"},
                                                      {hum, "a hum"},
                                                      {second_mode, "a second mode"},
                                                      {source, "a source inside"}};
  std::vector<std::string> words;
  for (const Departure departure : departures_in(report)) words.push_back(names.at(departure));
  return listed(words, "and");
}

std::string band_in_words(const BandMisfit& band) {
  return fmt::format("it misses {:.2g}% of the signal in its band, where the white noise is {:.2g}%",
                     100 * band.misfit, 100 * band.noise);
}

std::string reason_in_words(Reason reason, const Reports& reports) {
  switch (reason) {
    case Reason::sensors_off_grid:
      return "the sensors are not on a grid";
    case Reason::complex_data:
      return "the data are complex";
    case Reason::one_period:
      return "the frames are the phases of one period";
    case Reason::other_equation:
      return "the waveform fit covers only the plain wave equations";
    case Reason::anisotropy_asked:
      return "anisotropy was asked for";
    case Reason::several_recordings:
      return "there are several recordings";
    case Reason::medium_asked:
      return "the waveform fit knows no medium's law";
    case Reason::few_sensors:
      return "the sensors are few, and it alone has an open boundary";
    case Reason::only_noise:
      return "the record is white noise";
    case Reason::data_depart:
      return "the data show " + departures_in_words(*reports.spectral);
    case Reason::trial_falls_short:
      return "the waveform fit falls short on the tile with most signal";
    case Reason::trial_gains_little:
      return "the waveform fit would fix the maps little better on the tile with most signal";
    case Reason::anisotropy_hinted:
      return "the data show a hint of anisotropy";
    case Reason::waveform_falls_short:
      return "the waveform fit falls short: " + band_in_words(reports.waveform->band);
    case Reason::spectral_strays:
      return judge(*reports.spectral).status == Status::undetermined
                 ? "the spectral fit fixes no map"
                 : "the spectral fit strays from the wavenumber analysis";
    case Reason::spectral_gains_little:
      return "the spectral fit lets the equation give way, and would gain little";
    case Reason::current:
      return "it alone knows a current";
    case Reason::own_options_set:
      return "options of its own were set";
    case Reason::spectral_failed:
      return to_text(*reports.obstacle);
    case Reason::spectral_undetermined:
      return "the spectral fit fixes no map";
    case Reason::equation_holds:
      return "the exact equation holds: " + band_in_words(reports.waveform->band);
    case Reason::method_named:
      break;
  }
  return "it was asked for";
}

void add_choice(const Reports& reports, const Choice& choice, Settings& findings) {
  if (choice.reason == Reason::method_named) return;
  const std::string reason = reason_in_words(choice.reason, reports);
  findings["refinement"] = choice.source == MapSource::network
                               ? fmt::format("none, since {}; these are the network's maps", reason)
                               : fmt::format("the {} fit, since {}", to_text(choice.source), reason);
  findings.emplace("maps from", choice.source == MapSource::network ? "network" : "refinement");
  if (reports.sigmas_apart)
    findings["spectral from direct"] = fmt::format("{:.2g} sigma", *reports.sigmas_apart);
  if (reports.wave && !reports.has_network()) findings["first stage"] = "the spectral fit; no network ran";
}

void add_steps(const Reports& reports, Account& account) {
  if (!(reports.stepped_share > 0)) return;
  account.findings["steps"] =
      fmt::format("made upright after the fit, at {:.2g}% of the locations", 100 * reports.stepped_share);
  account.phrases.emplace_back("steps in the plate, which were made upright after the fit");
}

void add_record(const Reports& reports, const Observation& observation, Recovery& result) {
  if (reports.wave) {
    result.findings.emplace("noise sd", fmt::format("{:.3g}", reports.wave->noise_sd));
    if (reports.wave->has_offsets) result.findings.emplace("channel offsets", "removed");
  }
  if (result.grid.nt == observation.grid.nt) return;
  result.findings["frames used"] =
      fmt::format("{}:{}, in steps of {}", result.first_frame,
                  result.first_frame + (result.grid.nt - 1) * result.frame_step + 1, result.frame_step);
}

std::string verdict_in_words(const Verdict& verdict, const std::string& subject, const Account& account) {
  if (verdict.status == Status::undetermined) {
    return fmt::format("The data determine no map: {}.",
                       verdict.is_noise ? "there is nothing to explain but noise"
                       : verdict.has_no_wave
                           ? "they hold more than noise, but nowhere does a wave of one speed rule"
                           : "too little is measured, or the field varies too little");
  }
  const char* predicate = verdict.status == Status::explained ? "explains the data"
                          : verdict.status == Status::unexplained
                              ? "does not explain the data"
                              : "accounts for the data only in part, so sigma may be too small";
  const std::string sentence = fmt::format("{} {}: {}.", subject, predicate, account.figures);
  return account.phrases.empty() ? sentence
                                 : fmt::format("{} Found: {}.", sentence, fmt::join(account.phrases, "; "));
}

struct Description {
  Account account;
  Subject subject;
};

Description description_of(const Reports& reports, MapSource source, const Equation& equation, bool is_line,
                           const std::string& frequency_unit) {
  if (source == MapSource::direct) {
    const DirectReport& report = *reports.direct;
    return {account_of(report, frequency_unit),
            {false, is_line, {{report.frequency, report.band, report.main_map}}}};
  }
  if (source == MapSource::spectral) {
    const SpectralReport& report = *reports.spectral;
    return {account_of(report, frequency_unit),
            {report.is_heat,
             is_line,
             {{report.frequency, report.band, report.main ? report.main->name : ""}},
             static_cast<std::size_t>(report.tiles)}};
  }
  const RegionsReport& report = source == MapSource::waveform ? *reports.waveform : *reports.network;
  return {account_of(report, equation, is_line), {false, is_line, {}, report.regions.size()}};
}

}  // namespace

void put_in_words(const Reports& reports, const Choice& choice, const Observation& observation,
                  const Equation& equation, bool drops_input, Recovery& result) {
  auto [account, subject] = description_of(reports, choice.source, equation, observation.grid.is_line(),
                                           unit_of("frequency", result));
  Verdict verdict = judge(reports, choice, equation);
  if (drops_input) verdict.status = std::max(verdict.status, Status::partly_explained);
  const std::optional<VolumeReport> volume = reports.direct ? reports.direct->volume : std::nullopt;
  if (volume) add_volume(*volume, account);
  add_steps(reports, account);
  result.status = verdict.status;
  result.verdict = verdict_in_words(verdict, subject.name(), account);
  result.warnings = warnings_of(verdict, subject);
  if (volume) {
    const bool is_tissue =
        reports.quantity && reports.quantity->medium.stated.kind == laws::StatedMedium::Kind::tissue;
    std::ranges::copy(warnings_of(*volume, verdict, is_tissue), std::back_inserter(result.warnings));
  }
  result.findings = account.findings;
  if (choice.reason == Reason::equation_holds && reports.spectral->uniform_speed)
    result.findings["uniform speed"] = speed_in_words(*reports.spectral->uniform_speed);
  result.findings.try_emplace("equation", to_text(equation));
  add_choice(reports, choice, result.findings);
  add_record(reports, observation, result);
  if (reports.quantity) laws::add_words(*reports.quantity, result);
}

std::string times_in_words(const Reports& reports) {
  static const std::map<Phase, const char*> names{{Phase::slicing, "slicing"},
                                                  {Phase::analysis, "the wavenumber analysis"},
                                                  {Phase::direct_fit, "the direct fit"},
                                                  {Phase::open_fit, "the spectral fit"},
                                                  {Phase::first_tiles, "the spectral fit's first tiles"},
                                                  {Phase::other_tiles, "its other tiles"},
                                                  {Phase::fitted_wave, "its wave"},
                                                  {Phase::training, "training"},
                                                  {Phase::tuning, "tuning the waveform fit"},
                                                  {Phase::last_fit, "its last fit"}};
  PhaseSeconds seconds;
  if (reports.direct) add_to(seconds, reports.direct->seconds);
  if (reports.first_tiles) add_to(seconds, reports.first_tiles->seconds);
  if (reports.spectral) add_to(seconds, reports.spectral->seconds);
  if (reports.wave) add_to(seconds, reports.wave->seconds);
  for (const auto* stage : {&reports.network, &reports.trial, &reports.waveform}) {
    if (!*stage) continue;
    for (const RegionReport& region : (*stage)->regions) add_to(seconds, region.seconds);
  }
  std::vector<std::string> parts;
  for (const auto& [phase, own] : seconds) parts.push_back(fmt::format("{} {:.1f}", names.at(phase), own));
  return fmt::format("{}", fmt::join(parts, ", "));
}

}  // namespace sdpinn
