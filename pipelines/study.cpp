#include "pipelines/study.hpp"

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

Seeds first_seeds(int count) {
  Seeds seeds(count);
  std::iota(seeds.begin(), seeds.end(), 1);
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
          {"rank", row.rank.empty() ? "auto" : row.rank}};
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
    if ((axis == "holes" || axis == "flaws") && values.at(axis) == "none") continue;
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
