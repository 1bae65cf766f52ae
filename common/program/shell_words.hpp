// Users' text within a command that a message prints for them to run.
#pragma once

#include <algorithm>
#include <cctype>
#include <string>

#include "common/text.hpp"

namespace sdpinn {

inline std::string for_terminal(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }, '?');
  return text;
}

inline std::string for_shell(const std::string& word) {
  const bool is_plain = std::ranges::all_of(word, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || std::string_view("./_-+:,=").find(letter) != std::string_view::npos;
  });
  return is_plain ? word : "'" + replace_all(for_terminal(word), "'", R"('\'')") + "'";
}

}  // namespace sdpinn
