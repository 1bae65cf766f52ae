// Octave's text format: each variable is lines of "# key: value", and then its numbers.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/formats.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

struct Block {
  std::map<std::string, std::string> keys;
  std::vector<std::string_view> words;

  std::string key(const std::string& name) const { return keys.contains(name) ? keys.at(name) : ""; }
};

std::size_t count_from(std::string_view text) {
  const double count = parse_number(text).value_or(-1);
  if (!(count >= 0 && count <= max_array_values)) fail_as_damaged();
  return static_cast<std::size_t>(count);
}

std::vector<Block> blocks_of(std::string_view text) {
  std::vector<Block> blocks;
  for (const std::string_view line : words_of(text, "\n")) {
    if (line.starts_with("# name: ")) blocks.emplace_back();
    if (blocks.empty()) continue;
    if (!line.starts_with('#')) {
      std::ranges::copy(words_of(line), std::back_inserter(blocks.back().words));
    } else if (const std::size_t colon = line.find(':'); colon != std::string_view::npos) {
      blocks.back().keys.emplace(trim(line.substr(1, colon - 1)), trim(line.substr(colon + 1)));
    }
  }
  return blocks;
}

std::vector<std::complex<double>> numbers_of(const Block& block, std::size_t first, std::size_t count) {
  if (block.words.size() != first + count) fail_as_damaged();
  std::vector<std::complex<double>> values;
  for (std::size_t i = first; i < block.words.size(); ++i) {
    const auto value = block.words[i] == "NA" ? std::complex<double>(NAN) : parse_complex(block.words[i]);
    if (!value)
      throw InputError(
          fmt::format("{} in {} is not a number", in_quotes(block.words[i]), in_quotes(block.key("name"))));
    values.push_back(*value);
  }
  return values;
}

// A range is stored as its start, its limit and its step.
Variable range_of(const Block& block, const std::string& name) {
  const auto ends = numbers_of(block, 0, 3);
  const double first = ends[0].real(), step = ends[2].real(),
               count = std::floor((ends[1].real() - first) / step + 1e-9) + 1;
  const std::size_t length = count >= 1 && count <= max_array_values ? static_cast<std::size_t>(count) : 0;
  return loaded_whole(name, {1, length}, false, [=](Part) {
    std::vector<double> values(length);
    for (std::size_t i = 0; i < length; ++i) values[i] = first + static_cast<double>(i) * step;
    return values;
  });
}

// A matrix is written by rows, and an array of any rank by columns, after its shape.
Variable array_of(const Block& block, const std::string& name) {
  if (!block.keys.contains("ndims")) {
    const Shape shape = block.keys.contains("rows")
                            ? Shape{count_from(block.key("rows")), count_from(block.key("columns"))}
                            : Shape();
    return maybe_complex(name, shape, numbers_of(block, 0, checked_size(shape, in_quotes(name))));
  }
  const std::size_t rank = count_from(block.key("ndims"));
  if (rank > block.words.size()) fail_as_damaged();
  Shape shape;
  for (std::size_t k = 0; k < rank; ++k) shape.push_back(count_from(block.words[k]));
  const Variable flat = maybe_complex(name, {checked_size(shape, in_quotes(name))},
                                      numbers_of(block, rank, checked_size(shape, in_quotes(name))));
  return loaded_whole(name, shape, flat.is_complex, [=](Part part) {
    return from_column_major(shape, flat.load(whole(flat.shape), part)).values;
  });
}

}  // namespace

Contents octave_contents(std::string_view bytes) {
  const std::string text = decode_text(bytes);
  Contents contents;
  contents.format = Contents::Format::octave;
  struct Parent {
    std::string name;
    std::size_t children = 0, seen = 0;
  };
  std::vector<Parent> parents;
  for (const Block& block : blocks_of(text)) {
    while (!parents.empty() && parents.back().seen == parents.back().children) parents.pop_back();
    std::string name = block.key("name");
    const std::string type = block.key("type");
    if (!parents.empty()) {
      const std::size_t index = ++parents.back().seen;
      name = name == "<cell-element>" ? fmt::format("{}{{{}}}", parents.back().name, index)
                                      : fmt::format("{}.{}", parents.back().name, name);
    }
    const auto is = [&](const char* word) { return type.find(word) != std::string::npos; };
    constexpr std::size_t deepest = 32;
    if (parents.size() > deepest) fail_as_damaged();
    if (is("struct")) {
      parents.push_back({name, count_from(block.key("length"))});
    } else if (is("cell") && block.keys.contains("rows")) {
      parents.push_back({name, count_from(block.key("rows")) * count_from(block.key("columns"))});
    } else if (is("range")) {
      contents.variables.push_back(range_of(block, name));
    } else if ((is("scalar") || is("matrix")) && !is("sparse") && !is("diagonal") && !is("permutation")) {
      contents.variables.push_back(array_of(block, name));
      contents.variables.back().is_boolean = is("bool");
    }
  }
  return contents;
}

}  // namespace sdpinn
