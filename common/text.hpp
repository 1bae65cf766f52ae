// Decoding and parsing the text of users' files, and formatting text for messages.
#pragma once

#include <complex>
#include <cstddef>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sdpinn {

// What decode_text puts in place of bytes from a legacy code page, which it cannot know.
constexpr std::string_view unknown_character = "\xEF\xBF\xBD";

// At most `limit` bytes of a file. Throws InputError if it is missing, a folder or unreadable.
std::string read_file(const std::filesystem::path& path,
                      std::size_t limit = std::numeric_limits<std::size_t>::max());

// UTF-8, UTF-16 or UTF-32 with any line ends, as UTF-8 with "\n" and no byte-order mark.
std::string decode_text(std::string_view bytes);

// The whole of `text` as a number, whatever the locale. "nan" and "inf" are numbers.
std::optional<double> parse_number(std::string_view text);

// The same for a real number, or one such as 1.5-2i, (1.5,-2) or (1.5-2j).
std::optional<std::complex<double>> parse_complex(std::string_view text);

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
std::string replace_all(std::string text, std::string_view from, std::string_view to);
std::vector<std::string> split(std::string_view text, char separator);
std::vector<std::string_view> words_of(std::string_view text, std::string_view separators = " \t\n");

// In quotes, shortened, and with no control characters.
std::string in_quotes(std::string_view text);
// "a, b or c", with the first dozen of a longer list.
std::string listed(const std::vector<std::string>& items, std::string_view last_joint = "or");
// To so many significant digits, and with no exponent unless it is tiny or huge: "197800", "0.0021",
// "1.5e-07".
std::string plain_number(double value, int digits = 4);

// "1 spike", "3 spikes".
std::string counted(std::size_t count, std::string_view noun);

// "did you mean 'x'?" if one of `known` is close to `name`, and otherwise a list of them.
std::string suggestion(std::string_view name, const std::vector<std::string>& known);

}  // namespace sdpinn
