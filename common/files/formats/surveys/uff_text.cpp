#include "common/files/formats/surveys/uff_text.hpp"

#include <fmt/format.h>

#include <cmath>

namespace sdpinn {
namespace {

// Fortran drops the E before an exponent of three digits, as in 0.12-100. A new number that touches the one
// before it differs in having a decimal point.
bool is_bare_exponent(std::string_view before, std::string_view after_sign) {
  const std::size_t digits = std::min(after_sign.find_first_not_of("0123456789"), after_sign.size());
  const std::size_t point = before.find_last_not_of("0123456789");
  return digits == 3 && !after_sign.substr(digits).starts_with('.') && point != std::string_view::npos &&
         before[point] == '.';
}

}  // namespace

// Fields may touch, as in 1.0E+00-2.0E+00, and have a D for the E.
std::vector<double> fortran_numbers(std::string_view text) {
  std::string spaced;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if ((letter == '-' || letter == '+') && !spaced.empty() && spaced.back() != 'e' && spaced.back() != ' ')
      spaced += is_bare_exponent(spaced, text.substr(i + 1)) ? 'e' : ' ';
    spaced += letter == 'D' || letter == 'd' || letter == 'E' ? 'e'
              : static_cast<unsigned char>(letter) < ' '      ? ' '
                                                              : letter;
  }
  std::vector<double> values;
  for (const std::string_view word : words_of(spaced)) {
    const std::optional<double> value = parse_number(word);
    if (!value)
      throw InputError(fmt::format("{} in this UFF file is not a number; export it again", in_quotes(word)));
    values.push_back(*value);
  }
  return values;
}

long whole_number(double value) { return std::abs(value) < 1e15 ? static_cast<long>(value) : -1; }

std::string_view text_field(std::string_view line, std::size_t first, std::size_t width) {
  return trim(line.substr(std::min(first, line.size()), width));
}

long integer_field(std::string_view line, std::size_t first, std::size_t width) {
  return whole_number(parse_number(text_field(line, first, width)).value_or(0));
}

}  // namespace sdpinn
