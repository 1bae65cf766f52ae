#include "baselines/program.hpp"

int main(int argc, char** argv) {
  return sdpinn::run_baseline(
      argc, argv, "sdpinn-baseline-spline",
      "The paper's first baseline: splines fill the field, and least squares fit each location.",
      "sdpinn-baseline-spline obs.h5 --spline akima -o result.h5", sdpinn::baseline_spline);
}
