#include "pipelines/study.hpp"
#include "common/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

namespace sdpinn::pipeline {

const Method* Study::method(const std::string& name) const {
  const auto found = std::ranges::find(methods, name, &Method::name);
  return found == methods.end() ? nullptr : &*found;
}

const Table* Study::table(const std::string& name) const {
  const auto found = std::ranges::find(tables, name, &Table::name);
  return found == tables.end() ? nullptr : &*found;
}

std::vector<std::string> Study::methods_named(const std::vector<std::string>& names) const {
  std::vector<std::string> all;
  for (const std::string& name : names) {
    if (std::ranges::count(methods, name, &Method::section) == 0) all.push_back(name);
    for (const Method& method : methods) {
      if (method.section == name) all.push_back(method.name);
    }
  }
  return all;
}

Scene MediumSource::scene_of(std::uint64_t seed) const {
  if (split) return split->recipe(static_cast<int>(seed)).scene;
  return redraw ? load_seeded_scene(scene_file, seed, data) : *scene;
}

Seeds seeds_named(const std::string& text) {
  constexpr double most_seeds = 100'000, highest = 1e15;
  const std::vector<std::string> ends = split(text, '-');
  const double first = ends.size() == 2 ? parse_number(trim(ends[0])).value_or(-1) : 1,
               last = ends.empty() || ends.size() > 2 ? -1 : parse_number(trim(ends.back())).value_or(-1);
  if (!(first >= 0 && last >= first && last - first < most_seeds && last < highest) ||
      first != std::floor(first) || last != std::floor(last))
    throw InputError(fmt::format(
        "is {}, but must be a number from 1 to 100000, or a range such as \"101-120\"", in_quotes(text)));
  Seeds seeds(static_cast<std::size_t>(last - first) + 1);
  std::iota(seeds.begin(), seeds.end(), static_cast<std::uint64_t>(first));
  return seeds;
}

const Seeds& seeds_of(const Table& table, const Method& method) {
  return method.seeds.empty() || table.same_seeds ? table.seeds : method.seeds;
}

Seeds seeds_of(const Study& study, const Table& table, const Row& row) {
  std::set<std::uint64_t> seeds;
  for (const auto& name : row.methods) {
    for (const std::uint64_t seed : seeds_of(table, *study.method(name))) seeds.insert(seed);
  }
  return row.methods.empty() ? table.seeds : Seeds(seeds.begin(), seeds.end());
}

std::string percent(double share) { return fmt::format("{:.6g}%", 100 * share); }

Settings axes_of(const Row& row) {
  const auto& holes = row.observe.holes;
  return {{"medium", row.medium},
          {"flaws", row.flaws},
          {"noise", percent(row.observe.noise)},
          {"measured", percent(row.observe.measured)},
          {"given", row.observe.given},
          {"holes", holes.empty() ? "none" : fmt::format("{}", fmt::join(holes, " "))},
          {"rank", row.rank.empty() ? "auto" : row.rank},
          {"layout", row.layout.empty() ? "none" : row.layout},
          {"sensors", row.sensors.empty() ? "none" : row.sensors},
          {"frequency", row.frequency ? fmt::format("{:g}", *row.frequency) : "none"}};
}

std::vector<std::string> varying_axes(const Table& table) {
  std::vector<std::string> axes;
  for (const auto& axis : axis_names) {
    const auto differs = [&](const Row& row) { return axes_of(row)[axis] != axes_of(table.rows[0])[axis]; };
    if (std::ranges::any_of(table.rows, differs)) axes.push_back(axis);
  }
  return axes;
}

std::string label_of(const Row& row, const std::vector<std::string>& axes) {
  const Settings values = axes_of(row);
  std::vector<std::string> parts;
  for (const auto& axis : axes) {
    if (axis != "given" && axis != "medium" && values.at(axis) == "none") continue;
    parts.push_back(axis == "medium" ? row.medium : axis + " " + values.at(axis));
  }
  return fmt::format("{}", fmt::join(parts, ", "));
}

std::vector<std::pair<std::size_t, std::size_t>> pairs_of(const RatioTest& test, const Table& table) {
  const auto with = [](Settings axes, const Settings& changes) {
    for (auto& [axis, value] : axes) {
      if (changes.contains(axis)) value = changes.at(axis);
    }
    return axes;
  };
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t of = 0; of < table.rows.size(); ++of) {
    const Settings axes = axes_of(table.rows[of]);
    if (with(axes, test.of) != axes) continue;
    for (std::size_t over = 0; over < table.rows.size(); ++over) {
      if (axes_of(table.rows[over]) == with(axes, test.over)) pairs.emplace_back(of, over);
    }
  }
  return pairs;
}

}  // namespace sdpinn::pipeline
