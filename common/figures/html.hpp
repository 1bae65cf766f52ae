// A self-contained HTML page. All strings passed to it are plain text, which it escapes.
#pragma once

#include <string>
#include <vector>

#include "common/figures/figure.hpp"

namespace sdpinn::figures {

struct TextTable {
  std::vector<std::string> header;
  std::vector<std::vector<std::string>> rows = {};
  // Leading columns that name a row. Where they repeat the row above, a page leaves them blank.
  std::size_t key_columns = 0;

  // key_columns if the row's keys are those of the row above, else 0.
  std::size_t repeated_keys(std::size_t row) const;
  // Key columns are kept even if they are empty.
  void drop_empty_columns();
};

std::string escape_html(const std::string& text);

class Page {
 public:
  explicit Page(std::string title);

  void section(const std::string& heading);  // listed in the contents
  void subsection(const std::string& heading);
  void paragraph(const std::string& text);
  void verdict(const std::string& text);
  void warning(const std::string& text);
  void table(const TextTable& table);
  void figure(const Rendering& png, const std::string& caption);
  void figure(const Figure& figure, const std::string& caption);
  // What lies between these two is folded away until the reader opens it.
  void begin_details(const std::string& summary);
  void end_details();

  std::string html() const;

 private:
  std::string title_, contents_, body_;
  int sections_ = 0;
};

}  // namespace sdpinn::figures
