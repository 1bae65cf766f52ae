#include "recover/unused_input.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/equation.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "recover/options.hpp"

namespace sdpinn {
namespace {

// The networks and the waveform fit take one recording of an isotropic medium.
bool works_in_time(MapSource source) { return source == MapSource::network || source == MapSource::waveform; }

void add_dropped_input(MapSource source, const Observation& observation, const RecoverOptions& options,
                       Recovery& result) {
  const std::size_t count = recordings_of(observation).size();
  if (count > 1 && works_in_time(source)) {
    result.warnings.push_back(
        fmt::format("The maps are from the first of the {} {} alone, since the fit that took over from the "
                    "spectral one takes no more. Fit the others one by one, and compare their maps.",
                    count, observation.components > 1 ? "components" : "recordings"));
  } else if (count > 1 && !result.u.empty()) {
    result.findings["recordings"] =
        fmt::format("the maps are from all {}; the field and any network's stage are from the first", count);
  }
  if (options.anisotropic && works_in_time(source)) {
    result.warnings.push_back(
        fmt::format("{} is not used, since the fit that took over from the spectral one knows no anisotropy. "
                    "If the medium has any, the maps have false structure.",
                    flag_turned("anisotropic")));
  }
}

void add_unused_options(const Reports& reports, RecoverOptions options, Recovery& result) {
  RecoverOptions plain;
  const Settings defaults = option_values(describe(plain));
  const bool has_network = reports.has_network(), has_waveform = reports.waveform || reports.trial;
  std::vector<std::string> of_network, of_waveform;
  for (const auto& [key, value] : option_values(describe(options))) {
    if (value == defaults.at(key)) continue;
    const std::string group = key.substr(0, key.find('.')), name = flag(key.substr(key.find('.') + 1));
    if (!has_network && (key == "device" || group == "network" || group == "training" || group == "loss"))
      of_network.push_back(name);
    const bool is_used_elsewhere = key == "refinement.noise_sd"
                                       ? has_network || reports.spectral || reports.first_tiles
                                       : key == "rank" && has_network;
    if (!has_waveform && (key == "rank" || group == "refinement") && !is_used_elsewhere)
      of_waveform.push_back(name);
  }
  for (const auto& [names, cause] : {std::pair(of_network, "no network was trained"),
                                     std::pair(of_waveform, "the waveform fit did not run")}) {
    if (!names.empty())
      result.warnings.push_back(fmt::format("{} {} not used, since {}.", listed(names, "and"),
                                            names.size() > 1 ? "are" : "is", cause));
  }
}

void add_unused_given(const Maps& given, const Equation& equation, Recovery& result) {
  const auto is_term = [&](const std::string& name) { return has_term(equation, name); };
  // The reader gives a speed under its own name and, squared, as c2.
  const bool takes_speed = given.contains("c2") && std::ranges::any_of(given, [&](const auto& map) {
                             return is_speed(map.first) && (is_term(map.first) || is_term("c2"));
                           });
  for (const auto& [name, map] : given) {
    const bool is_used = result.maps.contains(name) || (takes_speed && (is_speed(name) || name == "c2"));
    if (!is_used) result.findings["given " + name] = "not used: the equation has no such coefficient";
  }
}

}  // namespace

bool drops_input(MapSource source, const Observation& observation, const RecoverOptions& options) {
  return works_in_time(source) && (options.anisotropic || !observation.more_recordings.empty());
}

void add_unused_input(const Reports& reports, MapSource source, const Observation& observation,
                      const RecoverOptions& options, const Equation& equation, Recovery& result) {
  add_dropped_input(source, observation, options, result);
  add_unused_options(reports, options, result);
  add_unused_given(observation.given, equation, result);
  if (!observation.known_sources.empty() && !(reports.spectral && reports.spectral->open))
    result.findings["known sources"] = "not used: this fit needs none";
}

}  // namespace sdpinn
