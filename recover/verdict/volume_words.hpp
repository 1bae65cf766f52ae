// What was found in a volume, in words.
#pragma once

#include "recover/verdict/finding_words.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {

void add_volume(const VolumeReport& report, Account& account);

std::vector<std::string> warnings_of(const VolumeReport& report, const Verdict& verdict, bool is_tissue);

}  // namespace sdpinn
