#include "common/medium/stated_medium.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "common/equation.hpp"
#include "common/laws/materials.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn::laws {
namespace {

using Kind = StatedMedium::Kind;

const Material& material_named(const std::string& text) {
  static const Settings other_names{
      {"aluminum", "aluminium"}, {"stainless", "stainless-steel"}, {"pmma", "acrylic"}};
  std::string name = replace_all(replace_all(lower_case(trim(text)), " ", "-"), "_", "-");
  if (other_names.contains(name)) name = other_names.at(name);
  const auto found = std::ranges::find(materials, name, &Material::name);
  if (found != materials.end()) return *found;
  std::vector<std::string> names;
  for (const Material& material : materials) names.emplace_back(material.name);
  throw InputError(fmt::format("{} is {}, which is not known, and so needs {} or {} in its place; or {}",
                               flag("material"), in_quotes(text), flag("bulk-speeds"), flag("thickness"),
                               suggestion(name, names)));
}

BulkSpeeds parse_bulk_speeds(const std::string& text) {
  const std::vector<std::string> parts = split(text, ':');
  const auto number = [&](std::size_t k) {
    return parts.size() == 2 ? parse_number(trim(parts[k])).value_or(NAN) : NAN;
  };
  const BulkSpeeds speeds{number(0), number(1)};
  // No solid has a Poisson's ratio under -1.
  if (speeds.shear > 0 && speeds.pressure > 1.16 * speeds.shear && std::isfinite(speeds.pressure))
    return speeds;
  throw InputError(
      fmt::format("{} is {}, but must be CL:CS in m/s, the longitudinal speed and then the slower shear "
                  "speed, such as 6320:3130",
                  flag("bulk-speeds"), in_quotes(text)));
}

StatedMedium load_plate(const MediumOptions& options) {
  StatedMedium medium{Kind::plate, "thickness", "m"};
  if (!options.material.empty() && !options.bulk_speeds.empty())
    throw InputError(fmt::format("{} and {} both give the plate's speeds; leave one out", flag("material"),
                                 flag("bulk-speeds")));
  if (!options.material.empty()) {
    const Material& material = material_named(options.material);
    medium.material = material.name;
    medium.speeds = material.speeds;
    medium.other_speeds = material.other_speeds;
  }
  if (!options.bulk_speeds.empty()) medium.speeds = parse_bulk_speeds(options.bulk_speeds);
  medium.sound_thickness = options.thickness;
  if (!medium.speeds && !medium.sound_thickness)
    throw InputError(fmt::format("{} needs {} or {}, or else {} of the sound plate in metres",
                                 flag("medium", "plate"), flag("material"), flag("bulk-speeds"),
                                 flag("thickness")));
  if (options.mode != "auto") medium.mode = lower_case(options.mode) == "a0" ? LambMode::a0 : LambMode::s0;
  return medium;
}

StatedMedium load_table(const std::string& path) {
  constexpr std::size_t most_bytes = 1U << 28U;
  if (std::error_code ignored;
      !std::filesystem::path(path).has_extension() && !std::filesystem::exists(path, ignored))
    throw InputError(fmt::format("{} is {}, but must be plate, water, tissue or a CSV file with a law",
                                 flag("medium"), in_quotes(path)));
  StatedMedium medium{Kind::table, "", ""};
  medium.table_bytes = read_file(path, most_bytes);
  try {
    medium.table = std::make_shared<const TabulatedLaw>(medium.table_bytes);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path, error.what()));
  }
  medium.quantity = medium.table->name();
  medium.unit = medium.table->unit();
  return medium;
}

void check_equation_for(const StatedMedium& medium, const Equation& equation) {
  const std::optional<WaveTerms> terms = wave_terms(equation);
  const bool has_loss = terms && terms->alpha && equation.terms[*terms->alpha].name == "alpha";
  if (terms && equation.terms[terms->c2].name == "c2" && (has_loss || medium.kind != Kind::tissue) &&
      !has_term(equation, medium.quantity))
    return;
  throw InputError(fmt::format("{} needs the wave equation with c2{}; leave {} out", flag("medium"),
                               medium.kind == Kind::tissue ? " and alpha" : "", flag("equation")));
}

}  // namespace

OptionTable describe(MediumOptions& options) {
  return {
      {"medium", &options.kind,
       "Also map a plate's thickness, water's depth, tissue's moduli or the quantity of a law: plate, water, "
       "tissue or a CSV file"},
      {"material", &options.material, "Of a plate, such as aluminium, steel or glass"},
      {"bulk_speeds", &options.bulk_speeds, "CL:CS, a plate's longitudinal and shear speeds in m/s"},
      {"thickness", &options.thickness, "Of the sound plate in metres, to calibrate the material on",
       Rule::between(1e-6, 100)},
      {"mode", &options.mode, "The plate's Lamb wave", Rule::one_of({"auto", "A0", "S0", "a0", "s0"})},
      {"density", &options.density, "Of tissue or of water, in kg/m^3", Rule::between(10, 30000)},
  };
}

std::optional<StatedMedium> load_medium(const MediumOptions& options, const Equation& equation) {
  for (const auto& [name, is_set] :
       {std::pair("material", !options.material.empty()),
        std::pair("bulk-speeds", !options.bulk_speeds.empty()),
        std::pair("thickness", options.thickness.has_value()), std::pair("mode", options.mode != "auto")}) {
    if (is_set && options.kind != "plate")
      throw InputError(fmt::format("{} is for a plate; give {} too", flag(name), flag("medium", "plate")));
  }
  if (options.kind.empty()) return std::nullopt;
  StatedMedium medium = options.kind == "plate"    ? load_plate(options)
                        : options.kind == "water"  ? StatedMedium{Kind::water, "depth", "m"}
                        : options.kind == "tissue" ? StatedMedium{Kind::tissue, "storage_modulus", "Pa"}
                                                   : load_table(options.kind);
  medium.density = options.density;
  check_equation_for(medium, equation);
  return medium;
}

}  // namespace sdpinn::laws
