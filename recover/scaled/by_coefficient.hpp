// The options that take one value for every coefficient, or a list such as "alpha=2,c2=3".
#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>

#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Checks these options against the equation's terms. Throws InputError.
void check_lists(const RecoverOptions& options, const Equation& equation);

// What checked options ask for one coefficient. 0, or nothing, leaves it to the method.
int rank_for(const RecoverOptions& options, const Term& term);
std::optional<std::string> prior_for(const RecoverOptions& options, const Term& term);
std::optional<double> prior_scale_for(const RecoverOptions& options, const Term& term);

// Writes such a list, in which the term k has value_of(k).
template <class ValueOf>
std::string by_name(const Equation& equation, const ValueOf& value_of) {
  std::string list;
  for (std::size_t k = 0; k < equation.terms.size(); ++k)
    list += fmt::format("{}{}={}", k > 0 ? "," : "", equation.terms[k].name, value_of(k));
  return list;
}

}  // namespace sdpinn
