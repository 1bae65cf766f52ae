#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "common/medium/stated_medium.hpp"
#include "common/text.hpp"
#include "pipelines/methods.hpp"
#include "pipelines/results.hpp"
#include "pipelines/study_parts.hpp"
#include "recover/options.hpp"
#include "simulate/instrument/sensor_layouts.hpp"
#include "simulate/options.hpp"

namespace sdpinn::pipeline {
namespace {

using Names = std::vector<std::string>;

bool is_plain(unsigned char letter) { return std::isalnum(letter) != 0 || letter == '-' || letter == '_'; }

Seeds read_seeds(const TomlTable& toml, const Seeds& fallback) {
  if (!toml.has("seeds")) return fallback;
  if (toml.kind("seeds") != TomlTable::Kind::array) {
    const std::string text = texts(toml, "seeds")[0];
    try {
      return seeds_named(text);
    } catch (const InputError& error) {
      toml.fail("seeds", error.what());
    }
  }
  texts(toml, "seeds");
  return toml.list<std::uint64_t>("seeds");
}

Method read_method(const TomlTable& toml, const std::string& name) {
  toml.allow_only({"use", "options", "command", "version", "standalone", "timeout", "ranked", "seeds",
                   "published_factor"});
  Method method;
  method.name = method.section = name;
  if (toml.has("command")) {
    if (toml.kind("command") != TomlTable::Kind::array) {
      toml.fail("command", R"(must be a list of arguments, such as ["./mine", "{input}", "{output}"])");
    }
    if (toml.has("use") || toml.has("options")) toml.fail("command", "cannot go with 'use' or 'options'");
    method.command = toml.list<std::string>("command");
    method.folder = std::filesystem::absolute(toml.file()).parent_path();
    for (const char* word : {"{input}", "{output}"}) {
      if (!mentions(method, word))
        toml.fail("command", fmt::format("needs {} in one of its arguments", word));
    }
  } else {
    method.use = toml.get_or("use", name, Rule::one_of(own_methods));
    if (std::ranges::count(own_methods, method.use) == 0) {
      toml.fail("", fmt::format("needs a 'command', or 'use' with one of {}", fmt::join(own_methods, ", ")));
    }
  }
  method.version = toml.get_or<std::string>("version", "");
  method.is_standalone = toml.get_or("standalone", false);
  if (method.is_standalone && method.command.empty()) toml.fail("standalone", "is only for a 'command'");
  method.timeout = toml.get_or("timeout", 0.0, Rule::positive());
  method.ranked =
      toml.get_or("ranked", method.use == "paper" || method.use == "separable" || mentions(method, "{rank}"));
  method.seeds = read_seeds(toml, {});
  method.published_factor = toml.find<double>("published_factor", Rule::positive());
  return method;
}

// With one more option. A list gives a method for each of its values, as net-width-32 for net.
std::vector<Method> with_option(const Method& method, const TomlEntry& entry) {
  std::vector<Method> methods;
  if (entry.texts.empty()) throw InputError(in_quotes(entry.key) + " is an empty list; give it a value");
  for (const std::string& text : entry.texts) {
    Method& own = methods.emplace_back(method);
    own.options.emplace_back(entry.key, text);
    stated_options(own);
    if (entry.texts.size() == 1) continue;
    std::string ending = fmt::format("-{}-{}", entry.key.substr(entry.key.rfind('.') + 1), text);
    std::ranges::replace_if(
        ending, [](char letter) { return !is_plain(letter) && letter != '.'; }, '_');
    own.name += ending;
  }
  return methods;
}

// Returns the names of the methods that the section has made.
Names add_methods(Study& study, const TomlTable& toml, const std::string& section) {
  constexpr std::size_t most_of_a_section = 1000;
  std::vector<Method> methods{read_method(toml, section)};
  for (const TomlEntry& entry : toml.table("options").flatten()) {
    if (methods.size() * entry.texts.size() > most_of_a_section)
      toml.fail("options",
                fmt::format("has lists that make over {} methods; shorten them", most_of_a_section));
    try {
      for (const Method& method : std::exchange(methods, {}))
        std::ranges::move(with_option(method, entry), std::back_inserter(methods));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: method '{}': {}", entry.where, section, error.what()));
    }
  }
  Names names;
  for (Method& method : methods) {
    if (study.method(method.name) != nullptr)
      toml.fail("", fmt::format("makes the method '{}' a second time; rename one, or leave a value out",
                                method.name));
    names.push_back(method.name);
    study.methods.push_back(std::move(method));
  }
  return names;
}

// One of ours needs no section of its own.
void require_method(Study& study, const TomlTable& toml, const std::string& key, const std::string& name) {
  if (study.method(name) != nullptr) return;
  if (std::ranges::count(own_methods, name) == 0) {
    toml.fail(key, fmt::format("names '{}', which is neither under [methods] nor one of {}", name,
                               fmt::join(own_methods, ", ")));
  }
  study.methods.push_back(read_method(TomlTable::parse("", study.file), name));
}

// A number, or what --sensors takes.
void set_sensors(Row& row, const TomlTable& toml, const std::string& text) {
  if (parse_number(text)) {
    row.sensors = text;
    if (row.layout.empty()) row.layout = "random";
    row.observe.sensors = row.layout + ":" + text;
    return;
  }
  if (!row.layout.empty()) toml.fail("sensors", "must be numbers, since there is a 'layout'");
  const std::size_t colon = names_a_layout(text) ? text.find(':') : std::string::npos;
  row.layout = text.substr(0, colon);
  row.sensors = colon == std::string::npos ? "" : text.substr(colon + 1);
  row.observe.sensors = names_a_layout(text) ? text : (toml.file().parent_path() / text).string();
}

void check_rank(const TomlTable& toml, const Row& row) {
  RecoverOptions options;
  if (!row.rank.empty()) options.rank = row.rank;
  try {
    check_recover_options(options, load_equation(row.equation));
  } catch (const InputError& error) {
    toml.fail("rank", std::string("cannot be used: ") + error.what());
  }
}

Values read_coefficients(const TomlTable& toml, const Row& row) {
  toml.allow_only(coefficients_of(row));
  return read_values(toml);
}

const Names row_keys{"media",    "noise",   "measured",  "given",         "holes",    "rank",
                     "equation", "methods", "published", "published_for", "at_most",  "at_most_share",
                     "figures",  "flaws",   "layout",    "sensors",       "frequency"};

// The product of the axes. Each key comes from the row's entry, or else from its table.
std::vector<Row> read_rows(Study& study, const TomlTable& table, const TomlTable& entry,
                           const Names& methods) {
  const auto source = [&](const std::string& key) -> const TomlTable& {
    return entry.has(key) ? entry : table;
  };
  Row first;
  first.observe.holes = source("holes").list<std::string>("holes");
  first.figures = source("figures").get_or("figures", true);
  first.methods = source("methods").has("methods") ? source("methods").list<std::string>("methods") : methods;
  first.methods = study.methods_named(first.methods);
  if (first.methods.empty() && !study.write_datasets)
    table.fail("", "needs 'methods', as [methods] has none");
  for (const auto& name : first.methods) {
    require_method(study, source("methods"), "methods", name);
    if (std::ranges::count(first.methods, name) > 1) source("methods").fail("methods", "has a value twice");
  }
  if (!source("media").has("media")) table.fail("media", "is missing");
  std::vector<Row> rows{first};
  for (const char* axis :
       {"media", "flaws", "frequency", "layout", "sensors", "measured", "noise", "given", "rank"}) {
    if (!source(axis).has(axis)) continue;
    std::vector<Row> product;
    for (const Row& row : rows) {
      for (const auto& text : texts(source(axis), axis)) {
        set_axis(product.emplace_back(row), study, source(axis), axis, text);
      }
    }
    rows = std::move(product);
  }
  for (Row& row : rows) {
    row.equation = read_equation(source("equation"), study.media.at(row.medium).equation);
    check_rank(source("rank"), row);
    const MediumSource& medium = study.media.at(row.medium);
    if (const auto stated = laws::load_medium(medium.law, load_equation(medium.equation)))
      row.quantity = stated->quantity;
    row.is_body = medium.is_body();
    if (row.observe.sensors.empty() && !row.layout.empty())
      source("layout").fail("layout", "needs 'sensors', their number");
    if (row.frequency && (!medium.scene || medium.split))
      source("frequency")
          .fail("frequency",
                fmt::format("retunes a scene's sources, and the medium '{}' is no scene", row.medium));
    row.published = read_coefficients(source("published").table("published"), row);
    row.at_most = read_coefficients(source("at_most").table("at_most"), row);
    row.at_most_share = read_coefficients(source("at_most_share").table("at_most_share"), row);
    const TomlTable published_for = source("published_for").table("published_for");
    published_for.allow_only(row.methods);
    for (const auto& name : published_for.keys()) {
      row.published_for[name] = read_coefficients(published_for.table(name), row);
    }
  }
  return rows;
}

Table read_table(Study& study, const TomlTable& toml, const Seeds& seeds, const Names& methods) {
  Names keys = row_keys;
  keys.insert(keys.end(), {"name", "title", "description", "plot", "show", "seeds", "same_seeds", "row"});
  toml.allow_only(keys);
  Table table;
  table.name = toml.get<std::string>("name");
  check_name(toml, "name", table.name);
  if (study.table(table.name) != nullptr) toml.fail("name", "is that of an earlier table");
  table.title = toml.get_or("title", table.name);
  table.description = toml.get_or<std::string>("description", "");
  table.plot = toml.get_or<std::string>(
      "plot", "",
      Rule::one_of({"noise", "measured", "defect_size", "inclusion_size", "sensors", "frequency"}));
  const Names shown{"rmse", "speed", "percent", "leaderboard"};  // in the enumeration's order
  table.shown = static_cast<Shown>(
      std::ranges::find(shown, toml.get_or("show", shown[0], Rule::one_of(shown))) - shown.begin());
  table.seeds = read_seeds(toml, seeds);
  table.same_seeds = toml.get_or("same_seeds", false);
  for (const TomlTable& entry : toml.tables("row")) {
    entry.allow_only(row_keys);
    std::ranges::move(read_rows(study, toml, entry, methods), std::back_inserter(table.rows));
  }
  if (table.rows.empty()) table.rows = read_rows(study, toml, toml, methods);
  for (const Row& row : table.rows) {
    if (table.plot == "defect_size" && !study.media.at(row.medium).defect_size)
      toml.fail("plot", fmt::format("needs a 'defect_size' for the medium '{}'", row.medium));
    if ((table.plot == "sensors" && row.sensors.empty()) || (table.plot == "frequency" && !row.frequency))
      toml.fail("plot", fmt::format("needs a number '{}' in every row", table.plot));
    if (table.plot == "inclusion_size" && !study.media.at(row.medium).has_inclusions())
      toml.fail("plot", fmt::format("needs bodies with inclusions, and the medium '{}' is none", row.medium));
  }
  return table;
}

void add_guests(Study& study, const TomlTable& toml) {
  toml.allow_only({"methods"});
  const TomlTable methods = toml.table("methods");
  for (const auto& name : methods.keys()) {
    check_name(methods, name, name);
    if (std::ranges::count(study.methods, name, &Method::section) > 0)
      methods.fail(name, "is a method of the study already; give it another name");
    const Names guests = add_methods(study, methods.table(name), name);
    for (Table& table : study.tables) {
      for (Row& row : table.rows) std::ranges::copy(guests, std::back_inserter(row.methods));
    }
  }
}

}  // namespace

void check_name(const TomlTable& toml, const std::string& key, const std::string& name) {
  if (name.empty() || name.size() > 60 || !std::ranges::all_of(name, is_plain) || name == "published") {
    toml.fail(key, "is not a usable name: take up to 60 letters, digits, '-' and '_', and not 'published'");
  }
}

Names texts(const TomlTable& toml, const std::string& key) {
  Names others = toml.keys();
  std::erase(others, key);
  const auto entries = toml.flatten(others);
  if (entries.size() != 1 || entries[0].key != key || entries[0].texts.empty()) {
    toml.fail(key, "must be a value, or a list of at least one");
  }
  const Names& values = entries[0].texts;
  if (std::set(values.begin(), values.end()).size() < values.size()) toml.fail(key, "has a value twice");
  return values;
}

void set_axis(Row& row, const Study& study, const TomlTable& toml, const std::string& key,
              const std::string& text) {
  if (key == "media") {
    if (!study.media.contains(text))
      toml.fail(key, fmt::format("names '{}', which is not under [media]", text));
    row.medium = text;
  } else if (key == "flaws") {
    if (!study.flaws.contains(text))
      toml.fail(key, fmt::format("names '{}', which is not under [flaws]", text));
    row.flaws = text;
    row.observe.flaws = study.flaws.at(text).flaws;
  } else if (key == "rank") {
    row.rank = text == "auto" ? "" : text;
  } else if (key == "layout") {
    toml.list<std::string>(key, Rule::one_of(layout_names));
    row.layout = text;
  } else if (key == "sensors") {
    set_sensors(row, toml, text);
  } else if (key == "frequency") {
    toml.list<double>(key, Rule::positive());
    row.frequency = std::stod(text);
  } else if (key == "given") {
    row.observe.given = text;
  } else {
    // Reading it as a number first gives a text its own message.
    toml.list<double>(key);
    (key == "noise" ? row.observe.noise : row.observe.measured) = std::stod(text);
  }
  try {
    check_options(describe(row.observe));
  } catch (const InputError& error) {
    toml.fail(key, std::string("cannot be used: ") + error.what());
  }
}

Study load_study(const std::filesystem::path& file, const std::filesystem::path& data,
                 const std::filesystem::path& guests) {
  const TomlTable toml = TomlTable::load(file);
  toml.allow_only({"title", "description", "seeds", "statistic", "write_datasets", "media", "flaws",
                   "methods", "table", "claim", "figures", "figure"});
  Study study;
  study.file = file;
  study.title = toml.get_or("title", file.stem().string());
  study.description = toml.get_or<std::string>("description", "");
  study.statistic = toml.get_or<std::string>("statistic", "mean", Rule::one_of({"mean", "median"}));
  study.write_datasets = toml.get_or("write_datasets", false);
  const TomlTable media = toml.table("media"), methods = toml.table("methods");
  for (const auto& name : media.keys()) {
    check_name(media, name, name);
    study.media[name] = read_medium(media.table(name), data);
  }
  for (const auto& name : methods.keys()) {
    check_name(methods, name, name);
    add_methods(study, methods.table(name), name);
  }
  study.flaws["none"] = {};
  for (const auto& name : toml.table("flaws").keys()) {
    check_name(toml.table("flaws"), name, name);
    if (name == "none") toml.table("flaws").fail(name, "stands for no flaws; give these another name");
    study.flaws[name].flaws = read_flaws(toml.table("flaws").table(name));
  }
  const Seeds seeds = read_seeds(toml, {1});
  for (const TomlTable& table : toml.tables("table")) {
    study.tables.push_back(read_table(study, table, seeds, methods.keys()));
  }
  if (study.tables.empty()) throw InputError(file.string() + ": a study needs at least one [[table]]");
  if (!guests.empty()) add_guests(study, TomlTable::load(guests));
  study.figures = read_figures(study, toml.table("figures"));
  for (const TomlTable& claim : toml.tables("claim")) study.claims.push_back(read_claim(study, claim));
  for (const TomlTable& figure : toml.tables("figure"))
    study.chosen_figures.push_back(read_chosen_figure(study, figure));
  return study;
}

}  // namespace sdpinn::pipeline
