#include "common/files/geometry/transposition.hpp"

#include <algorithm>
#include <numeric>

namespace sdpinn {
namespace {

bool is_among(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

struct Lettered {
  char letter;
  const StoredAxis* axis;
};

// For each of `axes`, the matching axis of the array (ignoring those of length 1): by name, or failing that,
// by position.
Shape order_in(const Variable& array, const std::vector<Lettered>& axes) {
  std::vector<std::string> names;
  for (std::size_t k = 0; k < array.shape.size(); ++k) {
    if (array.shape[k] != 1) names.push_back(k < array.dimensions.size() ? array.dimensions[k] : "");
  }
  Shape order, plain(names.size());
  std::iota(plain.begin(), plain.end(), 0);
  for (const Lettered& wanted : axes) {
    const std::string& own = wanted.axis->name;
    const char letter = letter_of(own) != 0 ? letter_of(own) : wanted.letter;
    const auto found = std::ranges::find_if(names, [&](const std::string& name) {
      return !name.empty() && (name == own || (letter != 0 && letter_of(name) == letter));
    });
    order.push_back(found - names.begin());
  }
  return std::ranges::is_permutation(order, plain) ? order : plain;
}

// The part of the array that the field's index selects, if it has exactly these axes. With `is_whole` they
// must have their lengths in the file, and otherwise their lengths after indexing.
std::optional<std::vector<double>> part_over(const Variable& array, const std::vector<Lettered>& axes,
                                             bool is_whole) {
  const Shape shape = array.squeezed_shape(), order = order_in(array, axes);
  if (shape.size() != axes.size()) return std::nullopt;
  Slices slices;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    const StoredAxis& axis = *axes[k].axis;
    if (shape[order[k]] != (is_whole ? axis.whole_length : axis.length())) return std::nullopt;
    slices.push_back(is_whole ? axis.slice : Slice{0, axis.length()});
  }
  return sliced(transposed({shape, array.values()}, order), slices);
}

std::vector<double> arranged(const NamedAxes& stored, std::string_view wanted, std::vector<double> values) {
  std::string letters;
  Shape shape, order;
  for (const char letter : stored.letters) {
    if (!is_among(letter, wanted)) continue;
    letters += letter;
    shape.push_back(stored[letter].length());
  }
  for (const char letter : wanted) {
    if (stored.has(letter)) order.push_back(letters.find(letter));
  }
  return transposed({shape, std::move(values)}, order).values;
}

// The field's axes that are in `letters`, and some of those that the index has cut to length 1: the k-th of
// these is included if bit k of `keeps` is set.
std::vector<Lettered> whole_axes(const View& field, const NamedAxes& stored, std::string_view letters,
                                 unsigned keeps) {
  std::vector<Lettered> axes;
  for (std::size_t next = 0; const StoredAxis& axis : field.axes) {
    if (axis.length() != 1) {
      if (const char letter = stored.letters[next++]; is_among(letter, letters))
        axes.push_back({letter, &axis});
    } else if (axis.whole_length > 1) {
      if ((keeps & 1U) != 0) axes.push_back({letter_of(axis.name), &axis});
      keeps >>= 1U;
    }
  }
  return axes;
}

}  // namespace

void for_each_field(const NamedAxes& stored, std::vector<double> values,
                    const std::function<void(Field)>& take) {
  if (stored.letters.find_first_of("rfc") == std::string::npos)
    return take(arranged(stored, "xyzpt", std::move(values)));
  Shape lengths, shape, strides, firsts{0};
  for (const StoredAxis& axis : stored.axes) lengths.push_back(axis.length());
  const Shape stored_strides = strides_of(lengths);
  for (const char letter : std::string_view("rfcxyzpt")) {
    if (!stored.has(letter)) continue;
    const std::size_t length = stored[letter].length(), stride = stored_strides[stored.letters.find(letter)];
    if (!is_among(letter, "rfc")) {
      shape.push_back(length);
      strides.push_back(stride);
      continue;
    }
    Shape more;
    for (const std::size_t first : firsts) {
      for (std::size_t i = 0; i < length; ++i) more.push_back(first + i * stride);
    }
    firsts = std::move(more);
  }
  for (const std::size_t first : firsts) take(gathered(values, first, shape, strides));
}

std::optional<std::vector<double>> arranged_like(const Variable& array, const View& field,
                                                 const NamedAxes& stored, std::string_view letters) {
  if (array.is_complex) return std::nullopt;
  // The array may match the field before indexing, with any subset of the axes that the index cut to length
  // 1.
  constexpr int most_indexed = 6;
  const auto indexed = std::ranges::count_if(
      field.axes, [](const StoredAxis& axis) { return axis.length() == 1 && axis.whole_length > 1; });
  const bool is_flattened = field.squeezed_shape().size() != stored.axes.size();
  for (unsigned keeps = 0; !is_flattened && keeps < 1U << std::min<int>(indexed, most_indexed); ++keeps) {
    if (auto part = part_over(array, whole_axes(field, stored, letters, keeps), true))
      return arranged(stored, letters, std::move(*part));
  }
  // An amplitude may be flattened in the same way as the field.
  if (is_flattened && array.squeezed_shape() == field.squeezed_shape() &&
      std::ranges::all_of(stored.letters, [&](char letter) { return is_among(letter, letters); }))
    return arranged(stored, letters, array.values());
  std::vector<Lettered> axes;
  for (const char letter : stored.letters) {
    if (is_among(letter, letters)) axes.push_back({letter, &stored[letter]});
  }
  auto part = part_over(array, axes, false);
  return part ? std::optional(arranged(stored, letters, std::move(*part))) : std::nullopt;
}

Shape stored_map_shape(const NamedAxes& stored) {
  Shape shape;
  for (const char letter : stored.letters) {
    if (is_spatial(letter)) shape.push_back(stored[letter].length());
  }
  return shape;
}

}  // namespace sdpinn
