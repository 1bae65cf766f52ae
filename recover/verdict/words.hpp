// The last step of a run: its reports in words. Nothing reads them back.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Sets the result's findings, status, verdict and warnings.
void put_in_words(const Reports& reports, const Choice& choice, const Observation& observation,
                  const RecoverOptions& options, const Equation& equation, Recovery& result);

// One line. It is no part of a result, which repeats to the bit.
std::string times_in_words(const Reports& reports);

}  // namespace sdpinn
