// The last step of a run: its reports in words. Nothing reads them back.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

// Sets the result's findings, status, verdict and warnings. Maps that rest on less input than was given
// explain the data in part at best.
void put_in_words(const Reports& reports, const Choice& choice, const Observation& observation,
                  const Equation& equation, bool drops_input, Recovery& result);

// How long each phase took, in one line. It is kept out of the result, which has to repeat to the bit.
std::string times_in_words(const Reports& reports);

}  // namespace sdpinn
