// The lines and the numbers of the Universal File Format.
#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "common/files/arrays/bytes.hpp"
#include "common/text.hpp"

namespace sdpinn {

class UffLines {
 public:
  explicit UffLines(std::string_view bytes)
      : rest_(bytes.substr(bytes.starts_with("\xEF\xBB\xBF") ? 3 : 0)) {}

  bool at_end() const { return rest_.find_first_not_of(" \t\r\n\x1a") == std::string_view::npos; }
  std::string_view next() {
    if (rest_.empty()) fail_as_damaged();
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(line.size() + 1, rest_.size()));
    return line.substr(0, line.find('\r'));
  }
  std::string_view take(std::size_t bytes) {
    const std::string_view taken = slice(rest_, 0, bytes);
    rest_.remove_prefix(bytes);
    return taken;
  }
  // The text up to the line that closes the dataset. That line is consumed too.
  std::string_view body() {
    const char* begin = rest_.data();
    for (;;) {
      const char* end = rest_.data();
      if (is_delimiter(next())) return {begin, static_cast<std::size_t>(end - begin)};
    }
  }
  static bool is_delimiter(std::string_view line) { return trim(line) == "-1" && line.find('1') <= 5; }

 private:
  std::string_view rest_;
};

// Parses numbers as Fortran writes them. Throws InputError for any other word.
std::vector<double> fortran_numbers(std::string_view text);

// -1 if it is too large.
long whole_number(double value);

// The columns of a line of fixed format, counted from 0. A number that is missing is 0.
std::string_view text_field(std::string_view line, std::size_t first, std::size_t width);
long integer_field(std::string_view line, std::size_t first, std::size_t width);

}  // namespace sdpinn
