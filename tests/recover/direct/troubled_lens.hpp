// A closed-form wavefield with the flaws that sdpinn-observe adds, and how well a result maps its medium.
#pragma once

#include "common/mask.hpp"
#include "sdpinn/simulate.hpp"
#include "tests/recover/closed_forms.hpp"

namespace sdpinn::test {

inline const Lens wide_lens{{34, 36, 150, 0.1, 0.085, 0.02}};

inline Dataset lens_with(const Flaws& flaws, double measured = 1) {
  return observe({wide_lens.waves(), {{"c2", wide_lens.c2()}}}, {0.05, measured, "none", {}, 1, 0, flaws});
}

struct Accuracy {
  double error = 0, covered = 0, supported = 0;  // the error is the speed's relative RMS error
};

inline Accuracy accuracy_of(const Recovery& result, const Map& truth) {
  const Map c2 = where_supported(result.maps.at("c2"), result);
  double known = 0;
  Accuracy sums;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    known += std::isnan(truth[i]) ? 0 : 1;
    if (std::isnan(c2[i] + truth[i])) continue;
    sums.error += std::pow(std::sqrt(c2[i] / truth[i]) - 1, 2);
    sums.covered += std::abs(c2[i] - truth[i]) <= 2 * result.sigma.at("c2")[i] ? 1 : 0;
    ++sums.supported;
  }
  return {std::sqrt(sums.error / sums.supported), sums.covered / sums.supported, sums.supported / known};
}

}  // namespace sdpinn::test
