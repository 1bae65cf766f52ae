// A table of numbers from delimited text, as people and spreadsheets save it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sdpinn {

struct Table {
  struct Column {
    std::string heading;                 // empty without a header
    std::optional<double> label;         // the heading, if it is a number such as "0.5" or "x=0.5"
    std::vector<double> values;          // NaN where a cell is empty
    bool is_blank = true;                // every cell is empty
    std::vector<double> imaginary = {};  // empty unless a cell is complex
    bool is_frequency = false;           // it holds the frequencies of the complex columns
  };
  std::vector<Column> columns;  // those that hold words are left out
  std::vector<int> lines;       // of each row in the file
  std::vector<bool> blank;      // for each row, whether it is separators alone
  bool has_header = false;
  bool first_cell_is_empty = false;
  std::vector<std::string> warnings;

  bool is_complex() const;
};

// Title lines, comments and a footer are skipped. Throws InputError, which names the line but not the file.
Table parse_table(std::string_view bytes);
// The same for a table that may hold complex numbers.
Table parse_complex_table(std::string_view bytes);

// Whether three or more values rise or fall evenly, as coordinates do and samples do not.
bool is_ramp(const std::vector<double>& values);

// Whether they are 0, 1, 2, ... or 1, 2, 3, ..., which say nothing of the spacing.
bool is_count(const std::vector<double>& values);

// A heading in lower case and without its unit: "time" for "Time (s)", "Time [s]" and "time/s".
std::string bare_heading(std::string_view heading);

struct Heading {
  std::string name;  // as it is written, with _ for a space
  std::string unit;  // likewise; empty: none
};
// Splits a heading, whose name may have several words: "phase speed (m/s)", "depth / m" or "f_kHz".
Heading split_heading(std::string_view heading);

}  // namespace sdpinn
