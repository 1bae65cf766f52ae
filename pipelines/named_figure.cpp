#include "pipelines/named_figure.hpp"

#include <algorithm>

namespace sdpinn::pipeline {

std::vector<std::string> without(std::vector<std::string> axes, const std::vector<std::string>& dropped) {
  std::erase_if(axes, [&](const auto& axis) { return std::ranges::count(dropped, axis) > 0; });
  return axes;
}

figures::Figure in_lines(const std::vector<figures::Block>& blocks, std::size_t to_a_line) {
  figures::Figure figure;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (i % to_a_line == 0) figure.rows.emplace_back();
    figure.rows.back().push_back(blocks[i]);
  }
  return figure;
}

std::string file_word(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return std::isalnum(letter) == 0; }, '_');
  return text;
}

}  // namespace sdpinn::pipeline
