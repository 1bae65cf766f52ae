#include "common/numerics/fft.hpp"

#include <fftw3.h>

#include <map>
#include <mutex>

namespace sdpinn {
namespace {

constinit std::mutex planner;  // FFTW's is not thread-safe

template <class Plan>
std::shared_ptr<void> planned(const auto& make, void (*destroy)(Plan)) {
  Plan plan = [&] {
    const std::scoped_lock lock(planner);
    return make();
  }();
  return {plan, [destroy](Plan own) {
            const std::scoped_lock lock(planner);
            destroy(own);
          }};
}

fftw_complex* for_fftw(std::complex<double>* values) { return reinterpret_cast<fftw_complex*>(values); }
fftwf_complex* for_fftw(std::complex<float>* values) { return reinterpret_cast<fftwf_complex*>(values); }
int sign_of(FftDirection direction) {
  return direction == FftDirection::forward ? FFTW_FORWARD : FFTW_BACKWARD;
}
int rank_of(const FftPlan::Shape& shape) { return static_cast<int>(shape.size()); }

}  // namespace

FftPlan::FftPlan(const Shape& shape, std::complex<double>* values, FftDirection direction) {
  const auto make = [&] {
    return fftw_plan_dft(rank_of(shape), shape.data(), for_fftw(values), for_fftw(values), sign_of(direction),
                         FFTW_ESTIMATE);
  };
  plan_ = planned(make, fftw_destroy_plan);
}

FftPlan::FftPlan(const Shape& shape, double* samples, std::complex<double>* bins) {
  const auto make = [&] {
    return fftw_plan_dft_r2c(rank_of(shape), shape.data(), samples, for_fftw(bins), FFTW_ESTIMATE);
  };
  plan_ = planned(make, fftw_destroy_plan);
}

FftPlan::FftPlan(const Shape& shape, std::complex<double>* bins, double* samples) {
  const auto make = [&] {
    return fftw_plan_dft_c2r(rank_of(shape), shape.data(), for_fftw(bins), samples, FFTW_ESTIMATE);
  };
  plan_ = planned(make, fftw_destroy_plan);
}

FftPlan::FftPlan(int length, int lines, int pitch, std::complex<float>* in, std::complex<float>* out,
                 FftDirection direction) {
  const auto make = [&] {
    return fftwf_plan_many_dft(1, &length, lines, for_fftw(in), nullptr, 1, pitch, for_fftw(out), nullptr, 1,
                               pitch, sign_of(direction), FFTW_ESTIMATE);
  };
  plan_ = planned(make, fftwf_destroy_plan);
}

void FftPlan::run(std::complex<double>* values) const {
  fftw_execute_dft(static_cast<fftw_plan>(plan_.get()), for_fftw(values), for_fftw(values));
}

void FftPlan::run(double* samples, std::complex<double>* bins) const {
  fftw_execute_dft_r2c(static_cast<fftw_plan>(plan_.get()), samples, for_fftw(bins));
}

void FftPlan::run(std::complex<double>* bins, double* samples) const {
  fftw_execute_dft_c2r(static_cast<fftw_plan>(plan_.get()), for_fftw(bins), samples);
}

void FftPlan::run(std::complex<float>* in, std::complex<float>* out) const {
  fftwf_execute_dft(static_cast<fftwf_plan>(plan_.get()), for_fftw(in), for_fftw(out));
}

// Planning takes far longer than a short transform, so the plans of the last lengths are kept.
RealFft::RealFft(std::size_t length) : samples_(length), bins_(length / 2 + 1) {
  constexpr std::size_t most_kept = 32;
  static std::mutex mutex;
  static std::map<std::size_t, std::pair<FftPlan, FftPlan>> kept;
  const std::scoped_lock lock(mutex);
  if (!kept.contains(length)) {
    if (kept.size() == most_kept) kept.clear();
    const FftPlan::Shape shape{static_cast<int>(length)};
    kept[length] = {{shape, samples_.data(), bins_.data()}, {shape, bins_.data(), samples_.data()}};
  }
  std::tie(forward_, backward_) = kept.at(length);
}

}  // namespace sdpinn
