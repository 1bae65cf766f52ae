// Fast Fourier transforms, by FFTW (Frigo and Johnson, Proc. IEEE 93, 2005). None is normalised, so forward
// and backward together multiply by the number of values.
#pragma once

#include <complex>
#include <memory>
#include <span>

#include "common/numerics/aligned_vector.hpp"

namespace sdpinn {

enum class FftDirection { forward, backward };

// The way to transform arrays of one shape. It is estimated and never measured, so results repeat to the last
// bit. It serves any arrays that are aligned as those it was made with, also from several threads at once.
class FftPlan {
 public:
  using Shape = std::vector<int>;  // row-major

  FftPlan() = default;
  // In place.
  FftPlan(const Shape& shape, std::complex<double>* values, FftDirection direction);
  // From real samples to the bins of which the last axis keeps only the frequencies from 0 up.
  FftPlan(const Shape& shape, double* samples, std::complex<double>* bins);
  // And back, which spoils the bins.
  FftPlan(const Shape& shape, std::complex<double>* bins, double* samples);
  // `lines` lines that start `pitch` values apart.
  FftPlan(int length, int lines, int pitch, std::complex<float>* in, std::complex<float>* out,
          FftDirection direction);

  // One for each constructor.
  void run(std::complex<double>* values) const;
  void run(double* samples, std::complex<double>* bins) const;
  void run(std::complex<double>* bins, double* samples) const;
  void run(std::complex<float>* in, std::complex<float>* out) const;

 private:
  std::shared_ptr<void> plan_;
};

// The transforms of a real trace, between two buffers of its own.
class RealFft {
 public:
  explicit RealFft(std::size_t length);

  std::span<double> samples() { return samples_; }
  std::span<std::complex<double>> bins() { return bins_; }
  void forward() { forward_.run(samples_.data(), bins_.data()); }
  // It spoils the bins.
  void backward() { backward_.run(bins_.data(), samples_.data()); }

 private:
  AlignedVector<double> samples_;
  AlignedVector<std::complex<double>> bins_;
  FftPlan forward_, backward_;
};

}  // namespace sdpinn
