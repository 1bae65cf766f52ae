#include "recover/verdict/finding_words.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

std::string percent(double share) {
  return share < 0.995 ? fmt::format("{:.2g}%", 100 * share) : fmt::format("{:.0f}%", 100 * share);
}

// `report` is the direct fit's or the spectral fit's.
void add_medium(const auto& report, const std::string& main_map, const std::string& frequency_unit,
                Account& account) {
  auto& [findings, figures, phrases] = account;
  if (report.speed_exponent) {
    findings["dispersion"] = fmt::format("the speed goes as f^{:.2f}", *report.speed_exponent);
    phrases.push_back(fmt::format("dispersive, the speed goes as f^{:.2f}, and the maps hold at {}",
                                  *report.speed_exponent,
                                  frequency_in_words(report.frequency, frequency_unit)));
  }
  if (report.damping_exponent) {
    findings["damping"] = fmt::format("goes as f^{:.1f}", *report.damping_exponent);
    phrases.push_back(fmt::format("the damping goes as f^{:.1f}", *report.damping_exponent));
  }
  if (const auto form = report.divergence_form) {
    const std::string term = fmt::format("div({} grad u)", main_map);
    findings["form"] = std::abs(*form - 1) < 0.25
                           ? term
                           : fmt::format("{:.2f} times as far from the Laplacian as {}", *form, term);
    phrases.emplace_back("divergence form");
  }
  if (const auto ellipse = report.anisotropy) {
    findings["anisotropy ratio"] = fmt::format("{:.3f}", ellipse->ratio);
    findings["anisotropy angle"] = fmt::format("{:.3f}", ellipse->angle);
    phrases.push_back(fmt::format("{} is {:.2f} times as large along {:.2f} rad as across", main_map,
                                  ellipse->ratio, ellipse->angle));
  }
}

void add_sensors(const SpectralReport& report, Account& account) {
  const auto note = [&](const char* key, const char* phrase, const std::string& value) {
    account.findings[key] = value;
    account.phrases.push_back(phrase + value);
  };
  if (report.gains)
    note("sensors' gains", "the sensors' gains scatter by ", fmt::format("{:.1f}%", 100 * report.gains->sd));
  if (report.delays)
    note("sensors' timing", "the sensors' timing scatters by ",
         fmt::format("{:.2g} ({:.2f} rad)", report.delays->sd, report.delays->effect));
  if (report.shifts)
    note("sensors' misplacement", "the sensors are misplaced by ", fmt::format("{:.2g}", report.shifts->sd));
}

void add_outliers(const auto& report, Account& account) {
  if (const std::size_t faulty = report.faulty_sensors; faulty > 0) {
    account.findings["faulty sensors"] = std::to_string(faulty);
    account.phrases.push_back(counted(faulty, "faulty sensor"));
  }
  if (report.glitches > 0) account.findings["glitched frames"] = std::to_string(report.glitches);
  if (report.cluttered_traces > 0) {
    account.findings["clutter"] = "in " + counted(report.cluttered_traces, "trace");
    account.phrases.emplace_back(
        "something that comes and goes, such as a passing object or glints, was removed");
  }
  if (report.spikes == 0) return;
  account.findings["spikes"] = std::to_string(report.spikes);
  account.phrases.push_back(counted(report.spikes, "spike") +
                            (report.spikes == 1 ? " was removed" : " were removed"));
}

void add_other_waves(const SpectralReport& report, Account& account) {
  auto& [findings, figures, phrases] = account;
  if (report.hum_share) {
    findings["hum"] = percent(std::min(*report.hum_share, 1.0)) + " of the power";
    phrases.emplace_back("a hum that all sensors share was removed");
  }
  if (const auto modes = report.other_modes) {
    findings["other modes"] = fmt::format("{}, with {} of the power; the strongest is {:.2g} times as fast",
                                          modes->count, percent(modes->share), modes->speed_ratio);
    phrases.emplace_back(modes->count > 1 ? "two other modes were removed" : "a second mode was removed");
  }
  if (report.sources.empty()) return;
  const std::string places = places_in_words(report.sources, report.is_line);
  findings["sources"] = "near " + places;
  phrases.push_back((report.sources.size() > 1 ? "sources near " : "a source near ") + places);
}

std::string stop_in_words(const char* goal, const char* limit, std::size_t ran_out, std::size_t tiles) {
  if (ran_out == 0) return goal;
  return tiles == 1 ? limit : fmt::format("{} in {} of the {} tiles", limit, ran_out, tiles);
}

// What the tiles say under each key: numbers as their range, and names as their list.
class Tally {
 public:
  void add(const std::string& key, double number) { numbers_[key].insert(number); }
  void add(const std::string& key, const std::string& name) { names_[key].insert(name); }

  std::string range_of(const std::string& key) const {
    const auto text = [](double number) {
      return number == std::floor(number) && std::abs(number) < 1e6 ? fmt::format("{:.0f}", number)
                                                                    : fmt::format("{:.3g}", number);
    };
    const std::string low = text(*numbers_.at(key).begin()), high = text(*numbers_.at(key).rbegin());
    return low == high ? low : low + " to " + high;
  }

  Settings settings() const {
    Settings all;
    for (const auto& [key, numbers] : numbers_) all[key] = range_of(key);
    for (const auto& [key, names] : names_) all[key] = fmt::format("{}", fmt::join(names, "; "));
    return all;
  }

 private:
  std::map<std::string, std::set<double>> numbers_;
  std::map<std::string, std::set<std::string>> names_;
};

void tally_waveform(const WaveformReport& report, const Equation& equation, bool is_line, Tally& tally) {
  tally.add("maps from", report.keeps_start ? "network" : "refinement");
  tally.add("stencil", stencil_name(report.scheme.order, is_line));
  tally.add("substeps", report.scheme.substeps);
  for (std::size_t k = 0; k < report.maps.size(); ++k) {
    const MapReport& map = report.maps[k];
    const std::string& name = equation.terms[k].name;
    tally.add(name + " prior", to_text(map.prior));
    tally.add(name + " prior scale", map.prior_scale);
    tally.add(name + " rank", map.rank);
    if (map.has_sharp_edges) tally.add(name + " edges", "between the nodes");
  }
}

}  // namespace

Account account_of(const DirectReport& report, const std::string& frequency_unit) {
  if (!report.has_wave) return {};
  const std::string normalised_residual = percent(report.normalised_residual),
                    supported = fmt::format("{:.0f}%", 100 * report.supported_share);
  Account account{{{"frequency", plain_number(report.frequency, 6)},
                   {"bands", fmt::format("{}, from {}", report.bands.size(), range_in_words(report.band))},
                   {"snapshots", std::to_string(report.frames)},
                   {"impurity", normalised_residual},
                   {"supported", supported + " of the locations"},
                   {"stopped", report.has_settled ? "when the maps had settled" : "at the last round"}},
                  fmt::format("a wave rules at {} of the locations, with a normalised residual of {}",
                              supported, normalised_residual),
                  {}};
  if (report.is_one_period) account.findings["frames"] = "the phases of one period";
  add_medium(report, report.main_map, frequency_unit, account);
  if (report.current) {
    account.findings["current"] = fmt::format("up to {:.2g} m/s", *report.current);
    account.phrases.push_back("a current of " + account.findings["current"]);
  }
  add_outliers(report, account);
  return account;
}

Account account_of(const SpectralReport& report, const std::string& frequency_unit) {
  const std::string noise = percent(std::sqrt(report.noise_share)), residual = percent(report.residual);
  Account account{
      {{"frequency", plain_number(report.frequency, 6)},
       {"snapshots",
        report.slices == 1 ? "1" : fmt::format("{}, from {}", report.slices, range_in_words(report.band))},
       {"noise in the band", noise},
       {"slack", residual},
       {"stopped", stop_in_words("when the maps had settled", "at the last round", report.unsettled_tiles,
                                 report.tiles)}},
      fmt::format("it holds to {}, and the noise is {} in the signal's band", residual, noise),
      {}};
  if (report.tiles > 1) account.findings["tiles"] = std::to_string(report.tiles);
  if (report.is_one_period) account.findings["frames"] = "the phases of one period";
  add_medium(report, report.main ? report.main->name : "", frequency_unit, account);
  if (report.hints_at_anisotropy) account.phrases.emplace_back("a hint of anisotropy");
  add_sensors(report, account);
  add_outliers(report, account);
  add_other_waves(report, account);
  if (report.uniform_speed) {
    account.findings["uniform speed"] = speed_in_words(*report.uniform_speed);
    account.phrases.push_back("a uniform medium, of speed " + speed_in_words(*report.uniform_speed));
  }
  return account;
}

Account account_of(const RegionsReport& report, const Equation& equation, bool is_line) {
  Tally tally, shares;
  std::size_t ran_out = 0, refined = 0;
  const char* judges = "fitted";
  for (const auto& [tile, check, network, waveform, seconds] : report.regions) {
    if (!check) continue;
    if (check->is_prediction) judges = "left-out";
    tally.add(fmt::format("misfit on {} sensors", judges), std::sqrt(check->misfit) * check->field_unit);
    tally.add("noise sd", std::sqrt(check->noise) * check->field_unit);
    if (check->has_offsets) tally.add("channel offsets", "removed");
    shares.add("misfit", std::round(1000 * std::sqrt(check->misfit)) / 10);
    shares.add("noise", std::round(1000 * std::sqrt(check->noise)) / 10);
    if (!waveform) continue;
    tally_waveform(*waveform, equation, is_line, tally);
    ++refined;
    if (!waveform->has_converged) ++ran_out;
  }
  Account account{
      tally.settings(),
      fmt::format("the misfit on {} sensors is {}% of the field's standard deviation, and the noise is {}%",
                  judges, shares.range_of("misfit"), shares.range_of("noise")),
      {}};
  const std::size_t tiles = report.regions.size();
  account.findings["stopped"] =
      refined == 0 ? "at the last step"
                   : stop_in_words("when the fit had converged", "at the last iteration", ran_out, tiles);
  if (tiles > 1) account.findings["tiles"] = std::to_string(tiles);
  return account;
}

std::string range_in_words(const Band& band) {
  return plain_number(band.low, 3) + " to " + plain_number(band.high, 3);
}

std::string speed_in_words(const SpectralReport::UniformSpeed& speed) {
  const auto leading_place = [](double value) { return static_cast<int>(std::floor(std::log10(value))); };
  const int digits = std::clamp(leading_place(speed.value) - leading_place(speed.error) + 2, 3, 8);
  return fmt::format("{} +- {}", plain_number(speed.value, digits), plain_number(speed.error, 2));
}

std::string places_in_words(std::vector<Position> nodes, bool is_line) {
  constexpr std::size_t most_places = 3;
  nodes.resize(std::min(nodes.size(), most_places));
  std::vector<std::string> places;
  for (const auto& [x, y] : nodes)
    places.push_back(is_line ? fmt::format("node {:.0f}", x) : fmt::format("({:.0f}, {:.0f})", x, y));
  return listed(places, "and");
}

}  // namespace sdpinn
