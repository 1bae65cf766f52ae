#include "baselines/program.hpp"

int main(int argc, char** argv) {
  return sdpinn::run_baseline(
      argc, argv, "sdpinn-baseline-svt",
      "The paper's second baseline: least squares where it can, then matrix completion.",
      "sdpinn-baseline-svt obs.h5 --rank alpha=2,c2=3 -o result.h5", sdpinn::baseline_svt);
}
