#pragma once

#include <hwy/targets.h>

#include <catch2/catch.hpp>

namespace sdpinn::test {

// Calls `check` once for each instruction set that was compiled and that this machine can run.
template <class Check>
void on_each_simd_target(const Check& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().DeInit();
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
  hwy::GetChosenTarget().DeInit();
}

}  // namespace sdpinn::test
