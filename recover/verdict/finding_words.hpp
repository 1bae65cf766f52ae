// What each method has found, in words.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

struct Account {
  Settings findings;
  std::string figures;               // how well it fits, for the verdict
  std::vector<std::string> phrases;  // what it found, also for the verdict
};

Account account_of(const DirectReport& report, const std::string& frequency_unit);
Account account_of(const SpectralReport& report, const std::string& frequency_unit);
Account account_of(const RegionsReport& report, const Equation& equation, bool is_line);

std::string range_in_words(const Band& band);
std::string speed_in_words(const SpectralReport::UniformSpeed& speed);

// "(3, 4) and (7, 1)", or on a line "node 3": the first few.
std::string places_in_words(std::vector<Position> nodes, bool is_line);

}  // namespace sdpinn
