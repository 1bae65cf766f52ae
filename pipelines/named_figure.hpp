// A figure of a study's report, and what the code that draws them shares.
#pragma once

#include "common/figures/figure.hpp"

namespace sdpinn::pipeline {

struct NamedFigure {
  std::string name;  // of its files, after the table's
  std::string caption;
  figures::Figure figure;
  std::string coefficient = {};  // whose maps it compares, if any
};

std::vector<std::string> without(std::vector<std::string> axes, const std::vector<std::string>& dropped);

figures::Figure in_lines(const std::vector<figures::Block>& blocks, std::size_t to_a_line);

// A coefficient's name, which may be any text, as part of a file's name.
std::string file_word(std::string text);

}  // namespace sdpinn::pipeline
