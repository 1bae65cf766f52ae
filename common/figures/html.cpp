#include "common/figures/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <string_view>

#include "common/figures/canvas.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {
namespace {

constexpr std::string_view style_sheet = R"(
body { font: 15px/1.5 system-ui, sans-serif; color: #1f1f24; background: #fff; max-width: 1180px;
       margin: 2em auto; padding: 0 1.2em; overflow-wrap: break-word }
h1 { font-size: 1.7em; line-height: 1.2 }
h2 { font-size: 1.3em; margin-top: 2em; border-bottom: 1px solid #ccd }
h3 { font-size: 1.05em; margin: 1.5em 0 .3em }
p, figcaption { max-width: 62em }
nav { display: flex; flex-wrap: wrap; gap: .2em 1.4em }
a, summary { color: #24599c }
summary { cursor: pointer; margin: .4em 0 }
.verdict, .warning { padding: .6em 1em; border-left: 4px solid #24599c; background: #eef3fa }
.warning { border-color: #c2680a; background: #fdf3e4 }
.scroll { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-size: 13.5px; font-variant-numeric: tabular-nums }
th, td { padding: .2em .65em; text-align: left; vertical-align: top }
th { border-bottom: 2px solid #445; vertical-align: bottom }
td.short { white-space: nowrap }
tr.first td { border-top: 1px solid #d5d5de }
tbody tr:hover { background: #f4f6fa }
figure { margin: 1.2em 0 }
img { max-width: 100%; height: auto }
figcaption, footer { color: #556; font-size: 13.5px }
footer { margin-top: 3em }
)";

std::string base64(const std::string& bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t bits = 0;
    for (std::size_t i = 0; i < 3; ++i) {
      bits = bits << 8U | (i < count ? static_cast<unsigned char>(bytes[at + i]) : 0U);
    }
    for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[bits >> (18 - 6 * i) & 63U] : '=';
  }
  return text;
}

std::string element(std::string_view tag, const std::string& text, std::string_view css_class = "") {
  const std::string attribute = css_class.empty() ? "" : fmt::format(" class=\"{}\"", css_class);
  return fmt::format("<{0}{1}>{2}</{0}>", tag, attribute, escape_html(text));
}

}  // namespace

void TextTable::drop_empty_columns() {
  for (std::size_t column = header.size(); column-- > key_columns;) {
    if (std::ranges::any_of(rows, [&](const auto& row) { return !row[column].empty(); })) continue;
    header.erase(header.begin() + column);
    for (auto& row : rows) row.erase(row.begin() + column);
  }
}

std::size_t TextTable::repeated_keys(std::size_t row) const {
  const auto keys = rows[row].begin();
  return row > 0 && std::equal(keys, keys + key_columns, rows[row - 1].begin()) ? key_columns : 0;
}

std::string escape_html(const std::string& text) {
  std::string escaped;
  for (const char letter : printable(text)) {
    switch (letter) {
      case '&':
        escaped += "&amp;";
        break;
      case '<':
        escaped += "&lt;";
        break;
      case '>':
        escaped += "&gt;";
        break;
      case '"':
        escaped += "&quot;";
        break;
      case '\'':
        escaped += "&#39;";
        break;
      default:
        escaped += letter;
    }
  }
  return escaped;
}

Page::Page(std::string title) : title_(std::move(title)) {}

void Page::section(const std::string& heading) {
  ++sections_;
  contents_ += fmt::format("<a href=\"#section-{}\">{}</a>\n", sections_, escape_html(heading));
  body_ += fmt::format("<h2 id=\"section-{}\">{}</h2>\n", sections_, escape_html(heading));
}

void Page::subsection(const std::string& heading) { body_ += element("h3", heading) + "\n"; }
void Page::paragraph(const std::string& text) { body_ += element("p", text) + "\n"; }
void Page::verdict(const std::string& text) { body_ += element("p", text, "verdict") + "\n"; }
void Page::warning(const std::string& text) { body_ += element("p", text, "warning") + "\n"; }
void Page::begin_details(const std::string& summary) { body_ += "<details>" + element("summary", summary); }
void Page::end_details() { body_ += "</details>\n"; }

void Page::table(const TextTable& table) {
  body_ += "<div class=\"scroll\"><table>\n<thead><tr>";
  for (const auto& name : table.header) body_ += element("th", name);
  body_ += "</tr></thead>\n<tbody>\n";
  for (std::size_t line = 0; line < table.rows.size(); ++line) {
    const auto& row = table.rows[line];
    const std::size_t blanks = table.repeated_keys(line);
    body_ += blanks > 0 ? "<tr>" : "<tr class=\"first\">";
    for (std::size_t i = 0; i < row.size(); ++i) {
      body_ += element("td", i < blanks ? "" : row[i], row[i].size() < 40 ? "short" : "");
    }
    body_ += "</tr>\n";
  }
  body_ += "</tbody></table></div>\n";
}

void Page::figure(const Figure& figure, const std::string& caption) {
  this->figure(render(figure, Format::png), caption);
}

void Page::figure(const Rendering& png, const std::string& caption) {
  constexpr double pixels_per_point = 4.0 / 3;
  body_ += fmt::format(
      "<figure><img alt=\"{}\" width=\"{:.0f}\" height=\"{:.0f}\" "
      "src=\"data:image/png;base64,{}\">{}</figure>\n",
      escape_html(caption), pixels_per_point * png.width, pixels_per_point * png.height, base64(png.bytes),
      element("figcaption", caption));
}

std::string Page::html() const {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
      "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n<nav>\n{2}</nav>\n{3}"
      "<footer>sdpinn {4}</footer>\n</body>\n</html>\n",
      escape_html(title_), style_sheet, contents_, body_, version());
}

}  // namespace sdpinn::figures
