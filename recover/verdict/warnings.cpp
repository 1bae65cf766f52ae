#include "recover/verdict/warnings.hpp"

#include <fmt/format.h>

#include "common/text.hpp"
#include "common/wording.hpp"
#include "recover/verdict/finding_words.hpp"

namespace sdpinn {
namespace {

std::string tiles_in_words(const std::vector<Tile>& tiles, bool is_line) {
  constexpr std::size_t most_named = 4;
  if (tiles.size() > most_named) return fmt::format("{} tiles", tiles.size());
  const auto range = [](const Span& span) {
    return fmt::format("{}:{}", span.first, span.first + span.count);
  };
  std::vector<std::string> places;
  for (const auto& [x, y] : tiles)
    places.push_back(is_line ? fmt::format("[{}]", range(x)) : fmt::format("[{}, {}]", range(x), range(y)));
  return fmt::format("the tile{} {}", places.size() > 1 ? "s" : "", fmt::join(places, ", "));
}

std::string unexplained_warning(const Subject& subject) {
  std::string causes =
      "another equation, several modes of nearly one speed, too few points per wavelength, and wrong axes";
  if (!subject.frequencies) {
    causes = fmt::format(
        "a source inside the region, a dispersive medium (try {}), too few points per wavelength, and wrong "
        "spacings or given values",
        flag("method", "spectral"));
  } else if (subject.is_heat) {
    causes = fmt::format("heat that is lost or made inside the region (try {}), and wrong axes",
                         flag("equation", "lossy-heat"));
  }
  return fmt::format("{} does not explain the data, so the maps may be wrong. Common causes are {}.",
                     subject.name(), causes);
}

std::string parts_warning(const PartsReport& parts) {
  const std::string difference =
      fmt::format("their speeds differ by {:.0f}% at {:.0f}% of the locations, and sigma is widened by that",
                  100 * parts.difference, 100 * parts.share);
  if (parts.are_components) {
    return fmt::format(
        "The components {} and {} disagree: {}. They may follow different modes, as a pressure and a shear "
        "wave are. Fit each alone, by an index in {}.",
        "xyz"[parts.first], "xyz"[parts.second], difference, flag("var"));
  }
  return fmt::format(
      "The recordings {} and {}, counted from 0, disagree: {}. The medium may have changed between them, as "
      "with a tide. Fit each alone, by an index in {}.",
      parts.first, parts.second, difference, flag("var"));
}

void warn_of_frequencies(const Verdict& verdict, const Subject& subject, std::vector<std::string>& warnings) {
  const auto& [frequency, band, main_map] = *subject.frequencies;
  if (verdict.is_extrapolated) {
    warnings.push_back(
        fmt::format("The frequency {} lies outside the signal's band, {}, so the maps are "
                    "extrapolated.",
                    plain_number(frequency), range_in_words(band)));
  }
  if (verdict.ignored_current) {
    warnings.push_back(fmt::format(
        "A current of up to {:.2g} m/s runs here, and this method takes the water for still, so the "
        "depth is off. Leave {} out.",
        *verdict.ignored_current, flag("method")));
  }
  if (verdict.only_diffuses) {
    warnings.push_back(
        fmt::format("The field is damped so strongly that it diffuses, and is no wave. The data fix c2 over "
                    "alpha, and hardly a speed; try {}.",
                    flag("equation", "heat")));
  }
  if (verdict.hints_at_anisotropy) {
    warnings.push_back(
        fmt::format("The data hint at anisotropy, which would leave false structure in the maps. Check dx "
                    "and dy, and try {}.",
                    flag_turned("anisotropic")));
  }
  if (verdict.may_be_shifted) {
    warnings.emplace_back(
        "The waves run mostly one way, so a flow, or a camera that reads its rows out one after another (a "
        "rolling shutter), would give such an ellipse too, and the speed would be wrong. Waves from the "
        "other side would tell.");
  }
  if (verdict.few_sensors) {
    warnings.push_back(fmt::format(
        "With only {} sensors the fit has about as many unknowns as data. Waves may alias between them, and "
        "several modes pass for one, so the speed may be far off. Check it against what is expected, or add "
        "sensors.",
        *verdict.few_sensors));
  }
  if (verdict.may_be_ambiguous) {
    warnings.emplace_back(
        "So little is measured that quite another map may suit the data as well, and sigma may not "
        "cover that. More sensors, more shots or a wider band would tell.");
  }
  if (!verdict.aliased_speeds.empty()) {
    warnings.push_back(
        fmt::format("Several aliases suit these sensors about equally well: waves of the speeds {:.3g}. "
                    "Closer or uneven sensors would tell them apart.",
                    fmt::join(verdict.aliased_speeds, ", ")));
  }
  if (verdict.given_miss) {
    warnings.push_back(
        fmt::format("The given values of {} lie about {:.0f}% from what the data say; check their units, and "
                    "the spacings.",
                    main_map, 100 * *verdict.given_miss));
  }
  if (verdict.status == Status::unexplained) warnings.push_back(unexplained_warning(subject));
}

void warn_of_places(const Verdict& verdict, bool is_line, std::vector<std::string>& warnings) {
  if (verdict.growth) {
    warnings.push_back(
        fmt::format("The wave gains energy near {}. A source acts there, or the wave comes in from outside "
                    "the scan. The direct fit models neither, so do not trust the maps there.",
                    places_in_words({*verdict.growth}, is_line)));
  }
  if (!verdict.sources.empty()) {
    warnings.push_back(
        fmt::format("There is a source inside the region, near {}. Within it the maps are only carried over "
                    "from round it.",
                    places_in_words(verdict.sources, is_line)));
  }
  if (verdict.poor_places.empty()) return;
  std::vector<Position> nodes;
  for (const Verdict::PoorPlace& place : verdict.poor_places) nodes.push_back(place.node);
  warnings.push_back(fmt::format(
      "The equation does not explain the data near {}, where the misfit is up to {:.0f} times the usual. A "
      "source inside the region or a faulty sensor would do that; do not trust the maps there.",
      places_in_words(nodes, is_line), verdict.poor_places.front().misfit_over_usual));
}

}  // namespace

std::vector<std::string> warnings_of(const Verdict& verdict, const Subject& subject) {
  std::vector<std::string> warnings;
  if (verdict.status == Status::undetermined)
    warnings.emplace_back("The maps are not determined, and mean nothing.");
  if (verdict.crossing_speed) {
    warnings.push_back(fmt::format(
        "The waves seem to cross the {} at many angles: they have every speed along it from {:.4g} up. So "
        "the maps show an apparent speed, and the medium's own is about that least one, or lower.",
        subject.is_line ? "line" : "plane", *verdict.crossing_speed));
  }
  if (verdict.status == Status::undetermined) return warnings;
  if (verdict.disagreeing_parts) warnings.push_back(parts_warning(*verdict.disagreeing_parts));
  if (subject.frequencies) warn_of_frequencies(verdict, subject, warnings);
  const auto warn_of = [&](const std::vector<Tile>& some, const std::string& warning) {
    if (!some.empty())
      warnings.push_back(subject.tiles == 1
                             ? warning
                             : fmt::format("In {}: {}", tiles_in_words(some, subject.is_line), warning));
  };
  warn_of(verdict.unexplained_tiles, unexplained_warning(subject));
  warn_of(verdict.tiles_that_keep_start,
          "The refinement predicted the left-out sensors worse than the network did, so these are the "
          "network's maps.");
  warn_of(verdict.silent_tiles,
          "No signal stands above the noise, so the maps are not determined and mean nothing.");
  warn_of(verdict.empty_tiles, "Too few traces are measured, so it gives no maps.");
  warn_of(verdict.diverged_tiles,
          "The fit diverged, so there are maps only where other tiles overlap. Look there for wild values, "
          "and leave them out with " +
              flag("mask") + ".");
  warn_of(
      verdict.disputed_tiles,
      "The map disagrees with the neighbouring tiles' where they overlap, and sigma is widened there. They "
      "may follow different modes, so a step between them need not be in the medium. Keep one mode with " +
          flag("band") + ", or fit the scan whole with a larger " + flag("tile") + ".");
  warn_of_places(verdict, subject.is_line, warnings);
  if (verdict.unsupported_share) {
    warnings.push_back(
        fmt::format("No wave rules at {:.0f}% of the locations. The maps there rest on what lies round "
                    "them; see the result's support.",
                    100 * *verdict.unsupported_share));
  }
  for (const auto& [name, share, sigma, is_relative] : verdict.open_maps) {
    warnings.push_back(fmt::format(
        "The map of {} is not determined at {:.0f}% of the locations, where its uncertainty is above {}; see "
        "{}.",
        name, 100 * share, is_relative ? fmt::format("{:.0f}%", 100 * sigma) : fmt::format("{:.3g}", sigma),
        sigma_entry(name)));
  }
  if (verdict.finer_cell) {
    warnings.push_back(
        fmt::format("The waves resolve finer details than the maps' grid shows; {} would show them.",
                    flag("cell", fmt::format("{:.2g}", *verdict.finer_cell))));
  }
  if (verdict.aliased_at) {
    warnings.push_back(
        fmt::format("There are only about {:.1f} points per wavelength, so the data may be spatially aliased "
                    "and the maps wrong. Scan more densely, or keep lower frequencies with {}.",
                    *verdict.aliased_at, flag("band")));
  }
  return warnings;
}

std::string warning_of_left_recordings(std::size_t fitted, std::size_t all) {
  return fmt::format(
      "Only {} of the {} recordings were fitted, spread from the first to the last. If they repeat one "
      "shot, average them first, which lowers the noise.",
      fitted, all);
}

}  // namespace sdpinn
