#include "pipelines/text_formats.hpp"

#include <algorithm>
#include <cmath>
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

std::string escape_latex(const std::string& text) {
  static const Settings spellings{{"\\", R"(\textbackslash{})"},
                                  {"~", R"(\textasciitilde{})"},
                                  {"^", R"(\textasciicircum{})"},
                                  {"<", "$<$"},
                                  {">", "$>$"},
                                  {"|", "$|$"},
                                  {"[", "{[}"},
                                  {"*", "{*}"},
                                  {"±", R"($\pm$)"},
                                  {"×", R"($\times$)"},
                                  {"²", "$^2$"},
                                  {"α", R"($\alpha$)"},
                                  {"κ", R"($\kappa$)"},
                                  {"σ", R"($\sigma$)"},
                                  {"≤", R"($\le$)"},
                                  {"≥", R"($\ge$)"},
                                  {"≈", R"($\approx$)"},
                                  {"≫", R"($\gg$)"},
                                  {"–", "--"},
                                  {"✓", R"($\surd$)"},
                                  {"✗", R"($\times$)"}};
  const std::string plain = figures::printable(text);
  std::string escaped;
  for (std::string_view rest = plain; !rest.empty();) {
    const auto found =
        std::ranges::find_if(spellings, [&](const auto& entry) { return rest.starts_with(entry.first); });
    if (is_one_of(rest[0], "&%$#_{}")) escaped += '\\';
    escaped += found == spellings.end() ? rest.substr(0, 1) : found->second;
    rest.remove_prefix(found == spellings.end() ? 1 : found->first.size());
  }
  return escaped;
}

}  // namespace

std::string number(double value) { return std::isnan(value) ? "" : fmt::format("{:.6g}", value); }

std::string to_latex(const figures::TextTable& table) {
  const auto line = [](std::vector<std::string> cells, std::size_t blank) {
    for (std::size_t i = 0; i < cells.size(); ++i) cells[i] = i < blank ? "" : escape_latex(cells[i]);
    return fmt::format("{} \\\\\n", fmt::join(cells, " & "));
  };
  std::string columns(table.header.size(), 'r');
  std::fill_n(columns.begin(), std::min(table.key_columns, columns.size()), 'l');
  std::string text = "\\begin{tabular}{" + columns + "}\n\\toprule\n" + line(table.header, 0) + "\\midrule\n";
  for (std::size_t i = 0; i < table.rows.size(); ++i) text += line(table.rows[i], table.repeated_keys(i));
  return text + "\\bottomrule\n\\end{tabular}\n";
}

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
  const std::string plain(trim(figures::printable(text)));
  const auto in_word = [&](std::size_t at) {
    return at < plain.size() && std::isalnum(static_cast<unsigned char>(plain[at])) != 0;
  };
  std::string escaped;
  for (std::size_t at = 0; at < plain.size(); ++at) {
    const char letter = plain[at];
    const bool harmless = letter == '_' && in_word(at - 1) && in_word(at + 1);
    if ((is_one_of(letter, "\\`*_[]<>|#&~$") && !harmless) || (at == 0 && is_one_of(letter, "-+=")))
      escaped += '\\';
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

// Padded, so that it also reads well in a terminal.
void MarkdownPage::table(const figures::TextTable& table) {
  auto lines = table.rows;
  for (std::size_t i = 0; i < lines.size(); ++i) std::fill_n(lines[i].begin(), table.repeated_keys(i), "");
  lines.insert(lines.begin(), table.header);
  std::vector<std::size_t> widths(table.header.size(), 3);
  for (auto& line : lines) {
    for (std::size_t i = 0; i < widths.size(); ++i) {
      line[i] = escape_markdown(line[i]);
      widths[i] = std::max(widths[i], figures::count_characters(line[i]));
    }
  }
  lines.insert(lines.begin() + 1, table.header);
  for (std::size_t i = 0; i < widths.size(); ++i) lines[1][i].assign(widths[i], '-');
  text_ += '\n';
  for (const auto& line : lines) {
    for (std::size_t i = 0; i < widths.size(); ++i) text_ += fmt::format("| {:<{}} ", line[i], widths[i]);
    text_ += "|\n";
  }
}

}  // namespace sdpinn::pipeline
