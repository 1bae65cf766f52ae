#include "common/text.hpp"

#include <fmt/format.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <fstream>
#include <memory>
#include <numeric>

#include "common/file_error.hpp"
#include "common/files/input_log.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  const char* name;
  std::size_t unit;
  std::string_view mark;
};

// UTF-32LE's mark begins with UTF-16LE's, so it comes first.
constexpr Encoding utf8{"UTF-8", 1, "\xEF\xBB\xBF"}, utf16le{"UTF-16LE", 2, "\xFF\xFE"},
    utf16be{"UTF-16BE", 2, "\xFE\xFF"};
constexpr std::array encodings{Encoding{"UTF-32LE", 4, "\xFF\xFE\0\0"sv},
                               Encoding{"UTF-32BE", 4, "\0\0\xFE\xFF"sv}, utf8, utf16le, utf16be};

Encoding detect_encoding(std::string_view bytes) {
  for (const Encoding& encoding : encodings) {
    if (bytes.starts_with(encoding.mark)) return encoding;
  }
  // Without a mark, UTF-16 shows by the zero that pads every ASCII character.
  const std::size_t pairs = std::min<std::size_t>(bytes.size(), 4096) / 2;
  std::size_t little = 0, big = 0;
  for (std::size_t i = 0; i < pairs; ++i) {
    little += bytes[2 * i] != 0 && bytes[2 * i + 1] == 0;
    big += bytes[2 * i] == 0 && bytes[2 * i + 1] != 0;
  }
  if (2 * little > pairs) return utf16le;
  return 2 * big > pairs ? utf16be : utf8;
}

std::string to_utf8(std::string_view bytes, const Encoding& encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding.name);
  if (reinterpret_cast<std::intptr_t>(opened) == -1) {
    throw std::runtime_error(fmt::format("this system's iconv cannot decode {}", encoding.name));
  }
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 4096> buffer{};
  char* in = const_cast<char*>(bytes.data());
  std::size_t left = bytes.size();
  while (left > 0) {
    char* out = buffer.data();
    std::size_t room = buffer.size();
    const bool invalid = iconv(opened, &in, &left, &out, &room) == std::string::npos && errno != E2BIG;
    text.append(buffer.data(), out);
    if (!invalid) continue;
    text += unknown_character;
    const std::size_t skipped = std::min(left, encoding.unit);
    in += skipped;
    left -= skipped;
  }
  return text;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

std::string read_file(const std::filesystem::path& path, std::size_t limit) {
  InputLog::note(path);
  std::error_code error;
  const auto status = std::filesystem::status(path, error);
  if (status.type() == std::filesystem::file_type::not_found) {
    throw FileError(path, "no such file; check the path");
  }
  if (is_directory(status)) throw FileError(path, "is a folder; name a file");
  std::ifstream in(path, std::ios::binary);
  std::string bytes;
  std::vector<char> buffer(1U << 16U);
  while (in && bytes.size() < limit) {
    in.read(buffer.data(), static_cast<std::streamsize>(std::min(buffer.size(), limit - bytes.size())));
    bytes.append(buffer.data(), in.gcount());
  }
  if (!in.is_open() || in.bad()) {
    throw FileError(
        path, fmt::format("cannot be read: {}", std::error_code(errno, std::generic_category()).message()));
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  std::string text = replace_all(to_utf8(bytes, detect_encoding(bytes)), utf8.mark, "");
  // Python's csv module on Windows ends lines in "\r\r\n", and DOS ends a file in Ctrl-Z.
  text = replace_all(replace_all(std::move(text), "\r\r\n", "\n"), "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  if (text.ends_with('\x1A')) text.pop_back();
  return text;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return value;
}

std::optional<std::complex<double>> parse_complex(std::string_view text) {
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  std::size_t end = text.find(','), begin = end + 1;
  if (end == std::string_view::npos) {
    if (!text.ends_with('i') && !text.ends_with('j')) return parse_number(text);
    text.remove_suffix(1);
    // The imaginary part begins at the last sign that does not belong to an exponent.
    end = text.empty() ? 0 : text.size() - 1;
    while (end > 0 &&
           !((text[end] == '+' || text[end] == '-') && text[end - 1] != 'e' && text[end - 1] != 'E'))
      --end;
    begin = end;
  }
  const auto real = end == 0 ? 0 : parse_number(text.substr(0, end)),
             imaginary = parse_number(text.substr(begin));
  if (!real || !imaginary) return std::nullopt;
  return std::complex(*real, *imaginary);
}

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\n") - first + 1);
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::string replace_all(std::string text, std::string_view from, std::string_view to) {
  std::string replaced;
  std::size_t done = 0;
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    replaced.append(text, done, at - done).append(to);
    done = at + from.size();
  }
  if (done == 0) return text;
  return replaced.append(text, done);
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.emplace_back(text.substr(0, at));
    text.remove_prefix(at + 1);
  }
  parts.emplace_back(text);
  return parts;
}

std::vector<std::string_view> words_of(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  for (std::size_t at = text.find_first_not_of(separators); at < text.size();
       at = text.find_first_not_of(separators, at + words.back().size()))
    words.push_back(text.substr(at, text.find_first_of(separators, at) - at));
  return words;
}

std::string in_quotes(std::string_view text) {
  std::size_t length = std::min<std::size_t>(text.size(), 80);
  while (length > 0 && length < text.size() && (text[length] & 0xC0) == 0x80) --length;
  std::string shown(text.substr(0, length));
  std::replace_if(
      shown.begin(), shown.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return fmt::format("'{}{}'", shown, length < text.size() ? "..." : "");
}

std::string listed(const std::vector<std::string>& items, std::string_view last_joint) {
  constexpr std::size_t most = 12;
  if (items.size() < 2) return items.empty() ? "none" : items.front();
  const bool all = items.size() <= most + 1;
  const auto end = all ? items.end() - 1 : items.begin() + most;
  return fmt::format("{} {} {}", fmt::join(items.begin(), end, ", "), last_joint,
                     all ? items.back() : fmt::format("{} more", items.size() - most));
}

std::string plain_number(double value, int digits) {
  std::string rounded = fmt::format("{:.{}g}", value, digits);
  const double shown = parse_number(rounded).value_or(value);
  if (std::abs(shown) >= std::pow(10, digits) && std::abs(shown) < 1e9) return fmt::format("{:.0f}", shown);
  return rounded;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  const std::string* closest = nullptr;
  std::size_t least = std::min<std::size_t>(name.size() / 2, 2) + 1;
  for (const std::string& candidate : known) {
    const std::size_t distance = edit_distance(lower_case(name), lower_case(candidate));
    if (distance >= least) continue;
    least = distance;
    closest = &candidate;
  }
  if (closest != nullptr) return fmt::format("did you mean {}?", in_quotes(*closest));
  return known.empty() ? "remove it" : "use " + listed(known);
}

}  // namespace sdpinn
