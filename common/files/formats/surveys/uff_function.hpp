// A function at a node: the datasets 58 and 58b of the Universal File Format.
#pragma once

#include <array>
#include <memory>

#include "common/files/arrays/contents.hpp"
#include "common/files/arrays/numbers.hpp"
#include "common/files/formats/surveys/uff_text.hpp"

namespace sdpinn {

struct Freedom {
  long node = 0;
  long direction = 0;  // 1 to 3 along x, y and z, and 4 to 6 about them; negative: the other way; 0: a scalar
};

struct UffFunction {
  long type = 0, load_case = 0, quantity = 0;
  Freedom response, reference;
  // Labels that may tell two functions of one node apart, the most informative first.
  std::array<std::string_view, 7> labels;
  bool is_complex = false, is_even = true;
  long abscissa_type = 0;
  std::string_view abscissa_unit;
  std::size_t count = 0;
  double first = 0, step = 0;
  std::string_view data;
  NumberType binary;  // unknown for text
  // In place of `data`, for one that was put together from datasets 55: its abscissa, and its values.
  std::shared_ptr<const std::vector<double>> samples = {};
  std::vector<std::complex<double>> ordinates = {};

  bool is_over_frequency() const;
  std::vector<double> abscissa() const;
  std::vector<double> ordinate(Part part) const;
};

// Reads one dataset, from the line after its title to the line that closes it.
UffFunction read_function(std::string_view title, UffLines& lines);

}  // namespace sdpinn
