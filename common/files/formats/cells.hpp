// The lines of a delimited text as cells, and the cells as numbers.
#pragma once

#include <complex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/files/arrays/units.hpp"

namespace sdpinn {

struct Cell {
  enum class Kind { empty, number, word };  // "NaN", "N/A" and the like are numbers
  std::string_view text;
  Kind kind = Kind::empty;
};

struct Row {
  int line = 0;
  bool is_comment = false;  // it began with # or %, which is left out
  std::vector<Cell> cells;

  std::size_t count(Cell::Kind kind) const;
  std::size_t used() const;  // up to the last cell that is not empty
};

// Finds the separator (semicolon, tab, comma, bar or spaces), and leaves out blank lines. Cells point into
// `text`.
std::vector<Row> split_rows(std::string_view text);

// '.' or ','. Throws InputError if the rows use both, or do not tell a decimal comma from a thousands comma.
char decimal_mark(const std::vector<const Row*>& rows);

// The unit after a number, as in "0.05 s"; without a base if it has none.
Unit unit_in(std::string_view text);

// The cell's number, without its unit. NaN for an empty cell or a mark of missing data.
std::optional<double> cell_value(std::string_view text, char decimal_mark);

// Parses a cell such as 1+2i, (1+2j) or (1,2). Returns nothing for a real number.
std::optional<std::complex<double>> complex_cell_value(std::string_view text, char decimal_mark);

}  // namespace sdpinn
