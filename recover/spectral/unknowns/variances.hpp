// What empirical Bayes learns between the steps: how large each kind of error is, and where.
#pragma once

#include "recover/spectral/unknowns/unknowns.hpp"

namespace sdpinn::spectral {

using FlawVariances = std::array<double, flaw_kinds>;  // 0: the sensors do not have that flaw

// Another wave, which the sensors see beside the one that is fitted. Each vector is by slice.
struct Mode {
  Reals wavenumber, variance;
  double spread = 0.1;  // the share of the variance that lies off that wavenumber
};

inline std::vector<Mode> modes_at(std::vector<Mode> modes, const std::vector<int>& slices) {
  for (Mode& mode : modes) mode = {mode.wavenumber(slices), mode.variance(slices), mode.spread};
  return modes;
}

// Bounds on the variances, for a slice of power 1. Below the lower ones, the stencils' own error would show.
constexpr double least_noise = 1e-8;
constexpr double least_model_error = 1e-9;
constexpr double most_variance = 10;

struct Variances {
  Reals noise, model_error, hum;  // by slice
  Reals faultiness;               // a factor on the noise at each node
  Reals looseness;                // a factor on the model error at each row
  Reals sources;                  // 1 at the rows within a source, where the equation is not enforced
  FlawVariances flaws{};
  std::vector<Mode> modes;
};

// Those variances of one tile that may hold in another.
struct UsualErrors {
  Reals noise;  // in the recording's units
  Reals model_error;
  FlawVariances flaws{};
  std::vector<Mode> modes;

  UsualErrors only(const std::vector<int>& slices) const {
    return {noise(slices), model_error(slices), flaws, modes_at(modes, slices)};
  }
};

}  // namespace sdpinn::spectral
