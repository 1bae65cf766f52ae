#include "baselines/program.hpp"

int main(int argc, char** argv) {
  return sdpinn::run_baseline(argc, argv, "sdpinn-baseline-local",
                              "The classical estimates of a wave's speed, from a window round each location.",
                              "sdpinn-baseline-local scan.h5 --estimator wavenumber -o result.h5",
                              sdpinn::baseline_local);
}
