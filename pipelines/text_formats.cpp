#include "pipelines/text_formats.hpp"

#include <cstdlib>
#include <string_view>

#include "common/figures/canvas.hpp"
#include "common/text.hpp"

namespace sdpinn::pipeline {
namespace {

bool is_one_of(char letter, std::string_view letters) {
  return letters.find(letter) != std::string_view::npos;
}

std::string csv_field(std::string text) {
  char* end = nullptr;
  std::strtod(text.c_str(), &end);
  if (*end != '\0' && is_one_of(text[0], "=+-@\t\r")) text = fmt::format("'{}", text);
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  return fmt::format("\"{}\"", replace_all(text, "\"", "\"\""));
}

}  // namespace

std::string to_csv(const figures::TextTable& table) {
  std::string text;
  const auto add = [&](const std::vector<std::string>& row) {
    for (std::size_t i = 0; i < row.size(); ++i)
      text += fmt::format("{}{}", i > 0 ? "," : "", csv_field(row[i]));
    text += '\n';
  };
  add(table.header);
  for (const auto& row : table.rows) add(row);
  return text;
}

std::string escape_markdown(const std::string& text) {
  std::string escaped;
  for (const char letter : figures::printable(text)) {
    if (escaped.empty() && letter == ' ') continue;
    if (is_one_of(letter, "\\`*_[]<>|#&~$") || (escaped.empty() && is_one_of(letter, "-+="))) escaped += '\\';
    escaped += letter;
  }
  return escaped;
}

void MarkdownPage::command(const std::vector<std::string>& arguments) {
  text_ += "\n   ";
  for (const auto& argument : arguments) {
    const std::string word = figures::printable(argument);
    const bool plain = word.find_first_of(" \"'`$&|;<>()[]{}*?!#~\\") == std::string::npos;
    text_ += fmt::format(" {0}{1}{0}", plain ? "" : "'", replace_all(word, "'", "'\\''"));
  }
  text_ += '\n';
}

void MarkdownPage::image(const std::string& file, const std::string& caption) {
  text_ += "\n![](" + file + ")\n";
  paragraph(caption);
}

void MarkdownPage::table(const figures::TextTable& table) {
  const auto add = [&](const std::vector<std::string>& row, std::size_t blanks) {
    for (std::size_t i = 0; i < row.size(); ++i)
      text_ += fmt::format("| {} ", i < blanks ? "" : escape_markdown(row[i]));
    text_ += "|\n";
  };
  text_ += '\n';
  add(table.header, 0);
  for (std::size_t i = 0; i < table.header.size(); ++i) text_ += "|---";
  text_ += "|\n";
  for (std::size_t i = 0; i < table.rows.size(); ++i) add(table.rows[i], table.repeated_keys(i));
}

}  // namespace sdpinn::pipeline
