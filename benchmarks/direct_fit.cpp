// One iteration of the direct fit on 200 x 200 nodes, beside FFTW's own time for the transforms that it
// needs. Both on one thread.
#include <fftw3.h>

#include "benchmarks/support.hpp"
#include "common/numerics/random.hpp"
#include "recover/direct/scalar_misfit.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

constexpr int scan_side = 200, padded_side = 216;

// With a plan that it has measured, which the fit cannot have, since that would differ from run to run.
void fftw_pair(benchmark::State& state) {
  constexpr int bins = padded_side * padded_side;
  fftwf_complex *nodes = fftwf_alloc_complex(bins), *spectrum = fftwf_alloc_complex(bins);
  fftwf_plan forward =
                 fftwf_plan_dft_2d(padded_side, padded_side, nodes, spectrum, FFTW_FORWARD, FFTW_MEASURE),
             backward =
                 fftwf_plan_dft_2d(padded_side, padded_side, spectrum, nodes, FFTW_BACKWARD, FFTW_MEASURE);
  std::fill_n(&nodes[0][0], 2 * bins, 0.0F);
  for ([[maybe_unused]] auto _ : state) {
    fftwf_execute(forward);
    fftwf_execute(backward);
  }
  state.counters["frames"] = Counter(1, Counter::kIsIterationInvariantRate);
  fftwf_destroy_plan(forward);
  fftwf_destroy_plan(backward);
  fftwf_free(nodes);
  fftwf_free(spectrum);
  fftwf_forget_wisdom();
}

void direct_iteration(benchmark::State& state) {
  const ThreadScope alone(1);
  WaveBands bands;
  bands.box = {2, {scan_side, scan_side, 1}};
  bands.object = Flags::Ones(bands.box.nodes());
  Random random(1);
  const Values along = 0.8F * indices_along(bands.box, 0) + 0.6F * indices_along(bands.box, 1);
  for (const float k : {0.4F, 0.45F, 0.5F, 0.56F, 0.63F, 0.7F}) {
    Amplitudes u = (std::complex(0.0F, k) * along).exp();
    for (float& part : parts_of(u)) part += 0.05F * static_cast<float>(random.normal());
    bands.all.push_back({std::log(k), 1, {{k, {u}, bands.object}}});
  }
  const std::optional<analysis::WavenumberAnalysis> analysis = analysis::analysis_of(bands);
  if (!analysis) return state.SkipWithError("the wavenumber analysis found no wave");
  direct::ScalarMisfit misfit(*analysis, false);
  const direct::Unknowns change = direct::Unknowns::Random(2 * scan_side * scan_side + direct::number_count);
  misfit.linearise(0 * change);
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(misfit.hessian_times(change));
  state.counters["frames"] = Counter(misfit.frames(), Counter::kIsIterationInvariantRate);
}

BENCHMARK(fftw_pair)->Apply(timed<1000>);
BENCHMARK(direct_iteration)->Apply(timed<100>);

}  // namespace
}  // namespace sdpinn
