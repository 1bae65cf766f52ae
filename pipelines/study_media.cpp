#include <fmt/format.h>

#include "common/medium/stated_medium.hpp"
#include "common/wording.hpp"
#include "pipelines/study_parts.hpp"

namespace sdpinn::pipeline {
namespace {

namespace fs = std::filesystem;

// A bare name is also looked for among the shipped scenes, of a checkout or of an installation.
fs::path find_scene(const TomlTable& toml) {
  if (fs::is_regular_file(toml.path("scene"))) return toml.path("scene");
  const auto name = toml.get<std::string>("scene");
  std::error_code ignored;
  const fs::path study = toml.file().parent_path(),
                 bin = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const fs::path& folder : {study, study / "../../simulate/scenes",
                                 bin / "../share/sdpinn/simulate/scenes", bin / "../../simulate/scenes"}) {
    const fs::path file = folder / (name + ".toml");
    // A study is often named after its scene.
    if (fs::is_regular_file(file, ignored) && !fs::equivalent(file, toml.file(), ignored)) return file;
  }
  toml.fail("scene", fmt::format("is '{}', which is neither a file (paths start at the study's folder) nor "
                                 "the name of a shipped scene, such as 'smooth'",
                                 name));
}

fs::path find_file(const TomlTable& toml, const fs::path& data) {
  const auto name = toml.get<std::string>("file");
  if (!data.empty() && fs::is_regular_file(data / name)) return data / name;
  if (fs::is_regular_file(toml.path("file"))) return toml.path("file");
  toml.fail("file", fmt::format("is '{}', which is not {}beside the study; give its folder with {}", name,
                                data.empty() ? "" : "in " + data.string() + " nor ", flag("data")));
}

// A file in --data or beside the study, or else the name of one of the field's own arrays.
std::string read_mask_source(const TomlTable& toml, const fs::path& data) {
  if (!toml.has("mask")) return "";
  auto name = toml.get<std::string>("mask");
  if (!data.empty() && fs::is_regular_file(data / name)) return fs::absolute(data / name).string();
  return fs::is_regular_file(toml.path("mask")) ? fs::absolute(toml.path("mask")).string() : name;
}

bool is_built_in(const std::string& equation) {
  return equation == "wave" || equation == "lossless-wave" || equation == "heat" || equation == "lossy-heat";
}

// A scene of the full physics or of a body implies one.
MediumOptions read_law(const TomlTable& toml, const MediumSource& medium) {
  MediumOptions law;
  const Physics physics = medium.scene ? medium.scene->physics.value_or(Physics{}) : Physics{};
  if (!toml.has("law") && physics.model == Model::mild_slope) law.kind = "water";
  if (!toml.has("law") && physics.model == Model::elastic)
    law = {"plate", "", fmt::format("{}:{}", physics.pressure_speed, physics.shear_speed)};
  if (medium.is_body()) law = {.kind = "tissue", .density = medium.scene->body->density};
  try {
    const OptionTable table = laws::describe(law);
    for (const TomlEntry& entry : toml.table("law").flatten()) {
      for (const auto& text : entry.texts) set_option(table, entry.key, text);
    }
    check_options(table);
    if (fs::path(law.kind).has_extension())
      law.kind = fs::absolute(toml.table("law").path("medium")).string();
    laws::load_medium(law, load_equation(medium.equation));
  } catch (const InputError& error) {
    toml.fail(toml.has("law") ? "law" : "", std::string("cannot be used: ") + error.what());
  }
  return law;
}

MediumSource read_suite_split(const TomlTable& toml) {
  toml.allow_only({"task", "split"});
  MediumSource medium;
  medium.split.emplace(toml.get<std::string>("task", Rule::one_of(suite::task_names())),
                       toml.get<std::string>("split", Rule::one_of(suite::split_names)));
  medium.data_kind = "fine";
  medium.equation = "wave";
  medium.redraw = true;
  return medium;
}

MediumSource read_source(const TomlTable& toml, const fs::path& data) {
  MediumSource medium;
  medium.equation = "wave";
  medium.data = data;
  if (!toml.has("scene") && !toml.has("file"))
    toml.fail("", "needs a 'scene' or a 'file', or a 'task' of the suite");
  if (toml.has("file")) {
    medium.file = find_file(toml, data);
    medium.read = {toml.get_or<std::string>("var", ""),
                   toml.get_or<std::string>("axes", ""),
                   toml.find<double>("dx", Rule::positive()),
                   toml.find<double>("dy", Rule::positive()),
                   toml.find<double>("dt", Rule::positive()),
                   toml.get_or<std::string>("frames", ""),
                   "",
                   ""};
    medium.read.dz = toml.find<double>("dz", Rule::positive());
    medium.read.mask = read_mask_source(toml, data);
    medium.read.frequency = toml.find<double>("frequency", Rule::positive());
    medium.data_kind =
        toml.get_or<std::string>("kind", "recorded", Rule::one_of({"recorded", "5-point", "fine"}));
  }
  if (toml.has("scene")) {
    medium.scene_file = find_scene(toml);
    const Scene& scene = medium.scene.emplace(load_scene(medium.scene_file, data));
    medium.data_kind = scene.solver.fidelity == Fidelity::paper ? "5-point" : "fine";
    medium.equation = is_built_in(scene.equation.name) ? scene.equation.name : "";
  }
  for (const char* key :
       {"var", "axes", "dx", "dy", "dz", "dt", "frames", "mask", "frequency", "kind", "scale"}) {
    if (toml.has(key) && !toml.has("file")) toml.fail(key, "applies to a 'file', and this medium has none");
  }
  for (const char* key : {"scale", "redraw"}) {
    if (toml.has(key) && !toml.has("scene")) toml.fail(key, "applies to a 'scene', and this medium has none");
  }
  if (medium.is_body() && toml.has("file"))
    toml.fail("file", "cannot give a body its maps; leave it or the scene out");
  medium.scale = read_values(toml.table("scale"));
  medium.anisotropic = toml.get_or("anisotropic", false);
  medium.defect_size = toml.find<double>("defect_size", Rule::at_least(0));
  medium.redraw = toml.get_or("redraw", false);
  medium.equation = read_equation(toml, medium.equation);
  if (medium.equation.empty())
    toml.fail("", "has a scene with its own equation; name its file as 'equation'");
  medium.law = read_law(toml, medium);
  return medium;
}

}  // namespace

Values read_values(const TomlTable& toml) {
  Values values;
  for (const auto& name : toml.keys()) values[name] = toml.get<double>(name, Rule::positive());
  return values;
}

std::string read_equation(const TomlTable& toml, const std::string& fallback) {
  const auto name = toml.find<std::string>("equation");
  if (!name) return fallback;
  std::string equation = is_built_in(*name) ? *name : fs::absolute(toml.path("equation")).string();
  try {
    load_equation(equation);
  } catch (const InputError& error) {
    toml.fail("equation", std::string("cannot be used: ") + error.what());
  }
  return equation;
}

MediumSource read_medium(const TomlTable& toml, const fs::path& data) {
  if (toml.has("task")) return read_suite_split(toml);
  std::vector<std::string> keys{"scene",       "file",        "var",  "axes",  "dx",     "dy",
                                "dt",          "frames",      "kind", "scale", "redraw", "equation",
                                "anisotropic", "defect_size", "law",  "dz",    "mask",   "frequency"};
  toml.table("with_data").allow_only(keys);
  keys.emplace_back("with_data");
  toml.allow_only(keys);
  if (toml.has("with_data") && !data.empty()) return read_source(toml.table("with_data"), data);
  MediumSource medium = read_source(toml, data);
  medium.stand_in = toml.has("with_data");
  return medium;
}

}  // namespace sdpinn::pipeline
