// Tables as CSV, LaTeX and Markdown. Whatever a cell holds stays text.
#pragma once

#include <fmt/format.h>

#include "common/figures/html.hpp"

namespace sdpinn::pipeline {

// For CSV: six digits, or nothing for NaN.
std::string number(double value);

// Text that a spreadsheet would run as a formula gets an apostrophe before it.
std::string to_csv(const figures::TextTable& table);

// A tabular environment, for the package booktabs.
std::string to_latex(const figures::TextTable& table);

std::string escape_markdown(const std::string& text);

// A Markdown page, with those functions of figures::Page that need no pictures.
class MarkdownPage {
 public:
  explicit MarkdownPage(const std::string& title) : text_(fmt::format("# {}\n", escape_markdown(title))) {}

  void section(const std::string& heading) { block("## ", heading); }
  void subsection(const std::string& heading) { block("### ", heading); }
  void paragraph(const std::string& text) { block("", text); }
  void warning(const std::string& text) { block("> ", text); }
  void command(const std::vector<std::string>& arguments);
  void image(const std::string& file, const std::string& caption);
  void table(const figures::TextTable& table);

  const std::string& text() const { return text_; }

 private:
  void block(const char* marker, const std::string& text) {
    text_ += fmt::format("\n{}{}\n", marker, escape_markdown(text));
  }

  std::string text_;
};

}  // namespace sdpinn::pipeline
