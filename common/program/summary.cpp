#include "common/program/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/features.hpp"
#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/program/shell_words.hpp"
#include "common/quantity.hpp"
#include "common/regions.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

Map finite_among(Map values) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  return values;
}

// Of an even number, the mean of the two in the middle.
double middle_of(const Map& values) { return (median_of(values, Between::lower) + median_of(values)) / 2; }

std::string map_in_words(const Quantity& quantity, const Recovery& recovery) {
  const Map values = finite_among(where_supported(quantity.values, recovery)),
            sigma = finite_among(where_supported(quantity.sigma, recovery));
  if (values.empty()) return "no value anywhere";
  const ShownUnit unit = shown_unit(quantity);
  const auto shown = [&](double value, int digits = 4) { return plain_number(unit.factor * value, digits); };
  std::string text = fmt::format("median {}{}, from {} to {}", shown(middle_of(values)), unit.suffix(),
                                 shown(std::ranges::min(values)), shown(std::ranges::max(values)));
  if (values.size() < quantity.values.size())
    text += fmt::format(", at {} of {} {}", values.size(), quantity.values.size(),
                        recovery.grid.is_volume() ? "voxels" : "locations");
  if (!sigma.empty()) text += "; median sigma " + shown(middle_of(sigma), 2);
  return text;
}

// Whoever states a medium asks for its own quantity, and not for the equation's coefficients.
void print_maps(const Recovery& recovery, bool wants_all) {
  std::vector<Quantity> quantities = quantities_with_c2(recovery);
  if (!wants_all && !recovery.quantity.empty())
    std::erase_if(quantities, [](const Quantity& own) { return own.name == "c2" || own.name == "alpha"; });
  std::size_t width = 0;
  for (const Quantity& quantity : quantities) width = std::max(width, quantity.name.size());
  for (const Quantity& quantity : quantities)
    fmt::print("{:<{}}  {}\n", quantity.name, width, map_in_words(quantity, recovery));
}

void print_places(const Recovery& recovery) {
  for (const Feature& feature : recovery.features) fmt::print("  {}\n", feature_in_words(feature, recovery));
  constexpr std::size_t most_regions = 20;
  for (std::size_t k = 0; k < std::min(recovery.regions.size(), most_regions); ++k)
    fmt::print("  {}\n", region_in_words(recovery.regions[k], recovery));
  if (recovery.regions.size() > most_regions)
    fmt::print("  {} more regions, which the result lists\n", recovery.regions.size() - most_regions);
  constexpr std::size_t most_printed = 4;
  if (recovery.sources.size() > most_printed) {
    fmt::print("  {} sources, which the result lists\n", recovery.sources.size());
    return;
  }
  for (const SourcePlace& source : recovery.sources)
    fmt::print("  a source at ({}, {})\n", plain_number(source.x), plain_number(source.y));
}

void print_volume(const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  if (!grid.is_volume()) return;
  const ShownUnit length = shown_length(unit_of("x", recovery), grid);
  fmt::print("  a volume of {} x {} x {} voxels, each {:.4g} x {:.4g} x {:.4g}{}\n", grid.nx, grid.ny,
             grid.nz, length.factor * grid.dx, length.factor * grid.dy, length.factor * grid.dz,
             length.suffix());
}

void print_dispersion(const Recovery& recovery) {
  constexpr std::size_t most_points = 5;
  const DispersionCurve& curve = recovery.dispersion;
  if (curve.frequency.size() < 2) return;
  if (const auto [slowest, fastest] = std::ranges::minmax(curve.speed); fastest < 1.01 * slowest) return;
  const std::size_t points = std::min(curve.frequency.size(), most_points);
  for (std::size_t k = 0; k < points; ++k) {
    const std::size_t i = k * (curve.frequency.size() - 1) / (points - 1);
    fmt::print("  at {} the median speed is {}\n",
               frequency_in_words(curve.frequency[i], unit_of("frequency", recovery)),
               value_in_words(curve.speed[i], curve.sigma[i], {unit_of("speed", recovery)}));
  }
}

void print_errors(const Recovery& recovery, const Dataset& dataset) {
  for (const auto& [name, error] : score(recovery.maps, dataset)) {
    if (error.scored == 0) continue;
    const std::string where = error.scored == error.not_given
                                  ? counted(error.scored, "location")
                                  : fmt::format("{} of the {} locations", error.scored, error.not_given);
    fmt::print("RMSE {}: {}{} over {} without a given value (the true map's sd is {})\n", name,
               plain_number(error.rmse), ShownUnit{unit_of(name, recovery)}.suffix(), where,
               plain_number(error.truth_sd, 3));
  }
}

std::string advice_on(const Recovery& recovery) {
  if (recovery.status == Status::unexplained) return "do not use the maps; follow the warnings, and look at";
  return recovery.warnings.empty() ? "look at" : "follow the warnings, and look at";
}

}  // namespace

Option findings_option(bool& is_wanted) {
  return {"run.findings", &is_wanted,
          "Also print all that the fit measured and chose, which the result holds too"};
}

void print_result(const Recovery& recovery, const Dataset& dataset, bool with_findings) {
  if (with_findings || recovery.status != Status::undetermined) {
    print_maps(recovery, with_findings);
    print_places(recovery);
  }
  print_errors(recovery, dataset);
  if (with_findings) {
    fmt::print("findings:\n");
    print_volume(recovery);
    print_dispersion(recovery);
    for (const auto& [name, finding] : recovery.findings) fmt::print("  {}: {}\n", name, finding);
  }
  if (recovery.status != Status::unknown) fmt::print("status: {}\n", to_text(recovery.status));
  if (!recovery.verdict.empty()) fmt::print("verdict: {}\n", recovery.verdict);
  for (const std::string& warning : recovery.warnings) fmt::print("warning: {}\n", warning);
}

void print_next_step(const Recovery& recovery, double seconds, const std::filesystem::path& result,
                     const std::string& picture) {
  const std::string maps = picture.empty() ? fmt::format("the maps: sdpinn-inspect {} --picture maps.png",
                                                         for_shell(result.string()))
                                           : for_terminal(picture);
  const std::string step = recovery.status == Status::undetermined
                               ? "check the axes and the spacings above, and look at the recording with "
                                 "sdpinn-inspect and --picture"
                               : advice_on(recovery) + " " + maps;
  fmt::print("{}: done in {} s. Next, {}\n", recovery.method, plain_number(seconds, 2), step);
}

}  // namespace sdpinn
