#include "common/files/arrays/contents.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <memory>
#include <span>

#include "common/text.hpp"
#include "common/wording.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using Candidates = std::vector<const Variable*>;

template <class Predicate>
void prefer(Candidates& candidates, const Predicate& is_likely) {
  if (std::none_of(candidates.begin(), candidates.end(), is_likely)) return;
  std::erase_if(candidates, [&](const Variable* variable) { return !is_likely(variable); });
}

bool is_map_or_coordinate(const Variable& variable) {
  const std::vector<std::string> parts = variable.parts();
  const std::string leaf = lower_case(parts.back()), parent = parts.size() > 1 ? parts[parts.size() - 2] : "";
  constexpr std::array names{"x",           "y",
                             "t",           "time",
                             "alpha",       "c",
                             "c2",          "kappa",
                             "xy",          "xyz",
                             "coords",      "coordinates",
                             "points",      "positions",
                             "lon",         "lat",
                             "time_bnds",   "time_bounds",
                             "z",           "mask",
                             "thickness",   "storage_modulus",
                             "loss_modulus"};
  return parent == "given" || parent == "truth" || std::find(names.begin(), names.end(), leaf) != names.end();
}

std::string list_of(const Candidates& candidates, std::string_view joint) {
  std::vector<std::string> names;
  for (const Variable* variable : candidates) names.push_back(variable->described());
  return listed(names, joint);
}

const Variable& field_by_name(const Candidates& all, const Candidates& arrays, const std::string& name) {
  const std::vector<std::string> wanted = Variable{name, {}, false, {}}.parts();
  Candidates matches = all;
  std::erase_if(matches, [&](const Variable* variable) {
    const std::vector<std::string> parts = variable->parts();
    return parts.size() < wanted.size() || !std::equal(wanted.rbegin(), wanted.rend(), parts.rbegin());
  });
  prefer(matches, [&](const Variable* variable) { return variable->parts() == wanted; });
  if (matches.size() == 1) return *matches.front();
  if (matches.size() > 1) {
    throw InputError(
        fmt::format("{} could be {}; give its full name", flag("var", name), list_of(matches, "or")));
  }
  throw InputError(fmt::format("has no array of numbers called {}; {} can be {}", in_quotes(name),
                               flag("var"), list_of(arrays.empty() ? all : arrays, "or")));
}

// Whether the group whose path is `branch` holds another field, to which its variables then belong.
bool holds_another_scan(const Contents& contents, const Variable& field,
                        std::span<const std::string> branch) {
  return std::ranges::any_of(contents.variables, [&](const Variable& other) {
    const std::size_t rank = other.squeezed_shape().size();
    if (rank < 2 || is_map_or_coordinate(other)) return false;
    const std::vector<std::string> parts = other.parts();
    if (parts.size() < branch.size() || !std::equal(branch.begin(), branch.end(), parts.begin()))
      return false;
    // An array's attributes may also apply to another array of its shape, such as another component.
    if (parts.size() == branch.size()) return other.shape != field.shape;
    return rank > 2 || parts.back() == field.parts().back() || other.shape == field.shape;
  });
}

// Whether it is a real map over two axes of a larger array, as a speed is beside several recordings.
bool lies_over_another(const Variable& variable, const Candidates& arrays) {
  const Shape shape = variable.squeezed_shape();
  return shape.size() == 2 && !variable.is_complex && std::ranges::any_of(arrays, [&](const Variable* other) {
           const Shape larger = other->squeezed_shape();
           return larger.size() > 2 && !std::ranges::search(larger, shape).empty();
         });
}

void keep_likeliest(Candidates& arrays) {
  prefer(arrays, [](const Variable* variable) { return !variable->is_alias; });
  prefer(arrays, [](const Variable* variable) { return std::ranges::min(variable->squeezed_shape()) > 2; });
  prefer(arrays, [](const Variable* variable) { return !is_map_or_coordinate(*variable); });
  prefer(arrays, [all = arrays](const Variable* variable) { return !lies_over_another(*variable, all); });
  prefer(arrays, [](const Variable* variable) { return variable->squeezed_shape().size() <= 3; });
  prefer(arrays, [](const Variable* variable) { return variable->squeezed_shape().size() == 3; });
  // A complex frame comes with real maps, such as a thickness.
  prefer(arrays, [](const Variable* variable) {
    return variable->is_complex && variable->squeezed_shape().size() == 2;
  });
}

const Variable& plausible_field(const Contents& contents, const Candidates& all, Candidates arrays) {
  for (const Variable* variable : all) {
    const bool is_ours =
        contents.format == Contents::Format::hdf5 || contents.format == Contents::Format::memory;
    if (is_ours && variable->name == "u") return *variable;
  }
  if (arrays.empty()) {
    throw InputError(
        fmt::format("holds no field, which is an array of numbers over x and t, or x, y and t; it has {}",
                    list_of(all, "and")));
  }
  if (contents.signals.empty()) {
    keep_likeliest(arrays);
  } else {
    prefer(arrays, [&](const Variable* variable) {
      return std::ranges::count(contents.signals, variable->name) > 0;
    });
  }
  if (arrays.size() == 1) return *arrays.front();
  std::vector<std::string> choices;
  for (const Variable* variable : arrays)
    choices.push_back(fmt::format("{} ({})", flag("var", variable->name), to_text(variable->shape)));
  throw NeedsOption(
      contents.signals.empty()
          ? fmt::format("the field could be {}; choose with {}", list_of(arrays, "or"), flag("var", "NAME"))
          : fmt::format("holds {} different signals; choose one with {}", arrays.size(), listed(choices)),
      "input.var", arrays.front()->name);
}

}  // namespace

std::vector<double> part_of_pairs(std::vector<double> pairs, Part part) {
  for (std::size_t i = 0; i < pairs.size() / 2; ++i) pairs[i] = pairs[2 * i + (part == Part::real ? 0 : 1)];
  pairs.resize(pairs.size() / 2);
  return pairs;
}

Packing Packing::from(const std::function<std::vector<double>(const char*)>& attribute, bool is_unsigned,
                      int bits) {
  const auto one = [&](const char* name, double fallback) {
    const std::vector<double> values = attribute(name);
    return values.size() == 1 ? values[0] : fallback;
  };
  Packing packing{attribute("_FillValue"),    one("valid_min", -HUGE_VAL),
                  one("valid_max", HUGE_VAL), one("scale_factor", 1),
                  one("add_offset", 0),       is_unsigned && bits > 0 ? std::ldexp(1, bits) : 0};
  for (const double value : attribute("missing_value")) packing.missing.push_back(value);
  if (const std::vector<double> range = attribute("valid_range"); range.size() == 2)
    std::tie(packing.lowest, packing.highest) = std::pair(range[0], range[1]);
  // A missing-value mark may be stated as a double while the data hold it rounded to a float.
  for (std::size_t i = packing.missing.size(); bits == 0 && i-- > 0;) {
    if (std::abs(packing.missing[i]) < 3e38)
      packing.missing.push_back(static_cast<float>(packing.missing[i]));
  }
  // Signed limits of unsigned data wrap as the values do.
  if (packing.lowest < 0 && packing.highest < 0) packing.lowest += packing.wrap;
  if (packing.highest < 0) packing.highest += packing.wrap;
  return packing;
}

void Packing::unpack(std::vector<double>& values) const {
  if (missing.empty() && std::isinf(lowest) && std::isinf(highest) && scale == 1 && offset == 0 && wrap == 0)
    return;
  for (double& value : values) {
    const bool is_marked = std::ranges::count(missing, value) > 0;
    if (value < 0) value += wrap;
    value = is_marked || value < lowest || value > highest ? NAN : value * scale + offset;
  }
}

std::vector<double> Variable::values() const {
  if (is_complex) throw InputError(in_quotes(name) + " is complex, but must be real");
  if (checked_size(shape, in_quotes(name)) == 0) return {};
  std::vector<double> numbers = load(whole(shape), Part::real);
  packing.unpack(numbers);
  return numbers;
}

Variable loaded_whole(std::string name, Shape shape, bool is_complex,
                      std::function<std::vector<double>(Part)> load) {
  auto cut = [shape, what = in_quotes(name), all = std::move(load)](const Slices& box, Part part) {
    checked_size(shape, what);
    return sliced({shape, all(part)}, box);
  };
  return {std::move(name), std::move(shape), is_complex, std::move(cut)};
}

Variable in_memory(std::string name, Shape shape, std::vector<double> values, std::string units) {
  Variable variable = loaded_whole(
      std::move(name), std::move(shape), false,
      [kept = std::make_shared<const std::vector<double>>(std::move(values))](Part) { return *kept; });
  variable.units = std::move(units);
  return variable;
}

Variable maybe_complex(std::string name, Shape shape, const std::vector<std::complex<double>>& values) {
  const auto pairs = std::make_shared<std::vector<double>>();
  for (const auto& value : values) pairs->insert(pairs->end(), {value.real(), value.imag()});
  const bool is_complex = std::ranges::any_of(values, [](const auto& value) { return value.imag() != 0; });
  return loaded_whole(std::move(name), std::move(shape), is_complex,
                      [pairs](Part part) { return part_of_pairs(*pairs, part); });
}

Shape Variable::squeezed_shape() const {
  Shape squeezed = shape;
  std::erase(squeezed, 1);
  return squeezed;
}

std::vector<std::string> Variable::parts() const {
  return split(replace_all(name.substr(name.starts_with('/') ? 1 : 0), ".", "/"), '/');
}

std::string Variable::described() const { return fmt::format("{} ({})", in_quotes(name), to_text(shape)); }

const Variable* Contents::named(std::string_view name) const {
  const auto found = std::ranges::find(variables, name, &Variable::name);
  return found == variables.end() ? nullptr : &*found;
}

const Variable* Contents::companion(const Variable& field, const std::vector<std::string>& leaves,
                                    const std::function<bool(const Variable&)>& suits) const {
  for (const std::string& leaf : leaves) {
    if (const Variable* found = companion(field, leaf); found != nullptr && suits(*found)) return found;
  }
  return nullptr;
}

const Variable* Contents::companion(const Variable& field, std::string_view leaf) const {
  const std::vector<std::string> home = field.parts();
  Candidates nearest;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> best{-1, 0};
  for (const Variable& variable : variables) {
    if (&variable == &field || !lower_case(variable.name).ends_with(leaf)) continue;
    const std::vector<std::string> parts = variable.parts();
    if (lower_case(parts.back()) != leaf) continue;
    const std::ptrdiff_t shared =
        std::mismatch(parts.begin(), parts.end(), home.begin(), home.end()).first - parts.begin();
    if (shared + 1 < std::ssize(parts) && shared < std::ssize(home) &&
        holds_another_scan(*this, field, std::span(parts).first(shared + 1)))
      continue;
    const std::pair closeness{shared, -std::ssize(parts)};
    if (closeness > best) nearest.clear();
    best = std::max(best, closeness);
    if (closeness == best) nearest.push_back(&variable);
  }
  // MATLAB users keep vectors in x and t, and their meshgrid in X and T.
  prefer(nearest, [&](const Variable* variable) { return variable->parts().back() == leaf; });
  prefer(nearest, [](const Variable* variable) { return !variable->is_alias; });
  return nearest.size() == 1 ? nearest.front() : nullptr;
}

std::string to_text(Contents::Format format) {
  constexpr std::array names{"HDF5",        "NetCDF",      "MAT",   "NumPy",        "NumPy archive", "text",
                             "Octave text", "COMSOL text", "SEG-Y", "Seismic Unix", "SEG-2",         "UFF",
                             "TIFF",        "images",      "NIfTI", "in memory"};
  return names.at(static_cast<std::size_t>(format));
}

const Variable& choose_field(const Contents& contents, const std::string& name) {
  Candidates all;
  for (const Variable& variable : contents.variables) all.push_back(&variable);
  Candidates arrays = all;
  std::erase_if(arrays, [](const Variable* variable) {
    return variable->squeezed_shape().size() < (variable->is_complex ? 1 : 2);
  });
  try {
    return name.empty() ? plausible_field(contents, all, arrays) : field_by_name(all, arrays, name);
  } catch (const InputError& error) {
    if (contents.unreadable.empty()) throw;
    throw InputError(fmt::format("{}. Also, {}", error.what(), listed(contents.unreadable, "and")));
  }
}

}  // namespace sdpinn
