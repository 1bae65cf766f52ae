#include "common/medium/medium_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/quantity.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn::laws {
namespace {

constexpr double named_share = 0.05;       // a warning needs this share of the supported locations
constexpr double most_open = 0.5;          // if a larger share is bounded or uncertain, the status is lowered
constexpr double faint_sensitivity = 0.1;  // under this sensitivity, the quantity is only roughly known
constexpr double out_of_reach = 0.5;       // a larger misfit of the law is not worth quoting

const char* name_of(LambMode mode) { return mode == LambMode::a0 ? "A0" : "S0"; }

std::string law_in_words(const FoundMedium& medium) {
  const StatedMedium& stated = medium.stated;
  switch (stated.kind) {
    case StatedMedium::Kind::water:
      return "water";
    case StatedMedium::Kind::tissue:
      return "soft tissue";
    case StatedMedium::Kind::table:
      return "the table's law";
    case StatedMedium::Kind::plate:
      break;
  }
  return fmt::format(
      "{} in a plate{}{}", name_of(*medium.mode), stated.material.empty() ? "" : " of " + stated.material,
      stated.sound_thickness ? fmt::format(" {:g} mm thick", 1e3 * *stated.sound_thickness) : "");
}

std::string remedy_in_words(const FoundMedium& medium) {
  const std::optional<Remedy>& remedy = medium.remedy;
  if (!remedy)
    return fmt::format("Check the spacings, which must be in metres and seconds, and {}.",
                       medium.stated.kind == StatedMedium::Kind::plate ? "the plate's material and thickness"
                       : medium.stated.kind == StatedMedium::Kind::water ? "whether a strong current runs"
                                                                         : "that the medium is right");
  if (remedy->mode) return fmt::format("They suit {}.", flag("mode", name_of(*remedy->mode)));
  if (remedy->thickness)
    return fmt::format("They suit {}, which is in metres.",
                       flag("thickness", fmt::format("{:.2g}", *remedy->thickness)));
  if (!remedy->material.empty())
    return fmt::format("They suit another material, such as {}; if it is not known, calibrate with {} alone.",
                       flag("material", remedy->material), flag("thickness"));
  const auto prefix = [](double factor) {
    return factor > 1      ? "kilo"
           : factor > 5e-3 ? "centi"
           : factor > 5e-4 ? "milli"
           : factor > 5e-7 ? "micro"
                           : "nano";
  };
  std::vector<std::string> mistakes, flags;
  if (remedy->metres != 1) {
    mistakes.push_back(fmt::format("the lengths are in {}metres", prefix(remedy->metres)));
    flags.push_back(flag("dx") + " in metres");
  }
  if (remedy->seconds != 1) {
    mistakes.push_back(fmt::format("the times are in {}seconds", prefix(remedy->seconds)));
    flags.push_back(flag("dt") + " in seconds");
  }
  return fmt::format("They would suit it if {}; then give {}.", listed(mistakes, "and"),
                     listed(flags, "and"));
}

std::string disagreement_in_words(const FoundMedium& medium, const std::string& quantity) {
  const ShownUnit hertz = shown_unit("Hz", medium.frequency);
  const std::string wave = fmt::format("The wave has {:.4g} m/s at {:.3g}{}", medium.speed,
                                       hertz.factor * medium.frequency, hertz.suffix());
  const std::string gap =
      !medium.covers_band() ? "which lies outside the table's frequencies"
      : medium.misfit > out_of_reach
          ? fmt::format("and no {} brings the law near it", quantity)
          : fmt::format("and its dispersion lies {:.2g}% from the law's at best", 100 * medium.misfit);
  const bool has_map = medium.agreement == FoundMedium::Agreement::strained;
  return fmt::format(
      "The data {} {}, so {}. {}, {}. {}", has_map ? "hardly suit" : "contradict", law_in_words(medium),
      has_map ? fmt::format("the {} may be far off", quantity) : "there is no map of the " + quantity, wave,
      gap, remedy_in_words(medium));
}

void add_findings(const QuantityReport& report, Settings& findings) {
  const FoundMedium& medium = report.medium;
  findings["medium"] = law_in_words(medium);
  if (medium.stated.kind != StatedMedium::Kind::tissue && medium.misfit < out_of_reach)
    findings["law's misfit"] = fmt::format("{:.2g}% of the speed", 100 * medium.misfit);
  if (report.storage_exponent)
    findings["storage modulus"] = fmt::format("goes as f^{:.2f}", *report.storage_exponent);
  if (report.loss_exponent) findings["loss modulus"] = fmt::format("goes as f^{:.2f}", *report.loss_exponent);
  if (!medium.law || !medium.mode) return;
  findings["mode"] = name_of(*medium.mode);
  findings["bulk speeds"] = fmt::format("{:.0f}:{:.0f}{}", medium.speeds->pressure, medium.speeds->shear,
                                        medium.stated.sound_thickness ? ", by calibration" : "");
}

void warn_of_open_places(const QuantityReport& report, const std::string& quantity,
                         std::vector<std::string>& warnings) {
  const StatedMedium::Kind kind = report.medium.stated.kind;
  const char* cause = kind == StatedMedium::Kind::table   ? "the speed lies beyond the table's"
                      : kind == StatedMedium::Kind::water ? "the waves do not feel the bed"
                                                          : "the mode does not feel it";
  for (const auto& [share, side] :
       {std::pair(report.lower_bound_share, "a lower"), std::pair(report.upper_bound_share, "an upper")}) {
    if (share > named_share)
      warnings.push_back(fmt::format(
          "At {:.0f}% of the locations the {} is only {} bound, since {}; see the result's bound.",
          100 * share, quantity, side, cause));
  }
  if (report.open_share > named_share)
    warnings.push_back(fmt::format("At {:.0f}% of the locations the sigma of the {} is over {:.0f}%; see {}.",
                                   100 * report.open_share, quantity, 100 * QuantityReport::open_sigma,
                                   sigma_entry(report.medium.stated.quantity)));
}

void lower(Status& status, Status at_best) {
  if (status != Status::unknown) status = std::max(status, at_best);
}

}  // namespace

void add_words(const QuantityReport& report, Recovery& result) {
  using enum FoundMedium::Agreement;
  const FoundMedium& medium = report.medium;
  const std::string quantity = replace_all(medium.stated.quantity, "_", " ");
  add_findings(report, result.findings);
  if (result.status == Status::undetermined) return;
  const auto add_sentence = [&](const std::string& sentence) {
    result.verdict += (result.verdict.empty() ? "" : " ") + sentence;
  };
  if (medium.agreement != sound) {
    lower(result.status, medium.agreement == strained ? Status::partly_explained : Status::unexplained);
    add_sentence(fmt::format("The data {} {}.", medium.agreement == strained ? "hardly suit" : "contradict",
                             law_in_words(medium)));
    result.warnings.insert(result.warnings.begin(), disagreement_in_words(medium, quantity));
  }
  warn_of_open_places(report, quantity, result.warnings);
  if (medium.stated.kind == StatedMedium::Kind::tissue && !result.grid.is_volume()) {
    result.warnings.push_back(fmt::format(
        "This is a single {0}. A wave that crosses it looks longer than it is, so the moduli may "
        "be too large by more than their sigma says. A volume of three components has no such bias.",
        result.grid.is_line() ? "line" : "slice"));
  }
  const double unfixed = report.lower_bound_share + report.upper_bound_share + report.open_share;
  if (unfixed > most_open) lower(result.status, Status::partly_explained);
  if (unfixed > most_open || report.sensitivity < faint_sensitivity)
    add_sentence(fmt::format("The wave hardly feels the {}, which is {} known.", quantity,
                             unfixed > most_open ? "at most locations not" : "therefore only roughly"));
}

}  // namespace sdpinn::laws
