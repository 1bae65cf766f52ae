#include "recover/numerics/line_fft.hpp"

#include <fftw3.h>

#include <algorithm>
#include <cstring>

#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

using Sample = std::complex<float>;
constexpr int usual_batch = 8;

// Aligned as FFTW wants it.
class Batch {
 public:
  explicit Batch(int size) : values_(fftwf_alloc_complex(size), fftwf_free) {
    if (!values_) throw std::bad_alloc();
    std::fill_n(samples(), size, 0.0F);
  }
  fftwf_complex* raw() const { return values_.get(); }
  Sample* samples() const { return reinterpret_cast<Sample*>(raw()); }

 private:
  std::unique_ptr<fftwf_complex, decltype(&fftwf_free)> values_;
};

// Calls visit(line, index, value) in the order of the values in memory.
template <class Value, class Visit>
void for_each_value(const LineFft::Lines<Value> lines, int first, int count, const Visit visit) {
  Value* const start = lines.first + first * lines.apart;
  if (lines.step == 1) {
    for (int k = 0; k < count; ++k) {
#pragma omp simd
      for (int i = 0; i < lines.length; ++i) visit(k, i, start[k * lines.apart + i]);
    }
    return;
  }
  for (int i = 0; i < lines.length; ++i) {
    // With a known count, the loop is unrolled.
    if (count == usual_batch && lines.apart == 1) {
#pragma GCC unroll 8
      for (int k = 0; k < usual_batch; ++k) visit(k, i, start[i * lines.step + k]);
      continue;
    }
    for (int k = 0; k < count; ++k) visit(k, i, start[i * lines.step + k * lines.apart]);
  }
}

}  // namespace

// Lines that lay a power of two apart would compete for the same places in the cache.
LineFft::LineFft(int length, bool has_many_lines)
    : length_(length), batch_(has_many_lines ? usual_batch : 1), pitch_((length + 7) / 8 * 8 + 8) {
  const Batch in(batch_ * pitch_), out(batch_ * pitch_);
  const auto plan_for = [&](int sign) {
    const auto lock = lock_fftw_planner();
    return std::shared_ptr<fftwf_plan_s>(
        fftwf_plan_many_dft(1, &length_, batch_, in.raw(), nullptr, 1, pitch_, out.raw(), nullptr, 1, pitch_,
                            sign, FFTW_ESTIMATE),
        [](fftwf_plan plan) {
          const auto later_lock = lock_fftw_planner();
          fftwf_destroy_plan(plan);
        });
  };
  forward_ = plan_for(FFTW_FORWARD);
  backward_ = plan_for(FFTW_BACKWARD);
}

// work(first line, how many, in, out) leaves `in` as it is, so its padding stays 0.
template <class Work>
void LineFft::in_batches(int count, Source from, Target to, float scale, const Work& work) const {
  const Batch in(batch_ * pitch_), out(batch_ * pitch_);
  Sample *const given = in.samples(), *const found = out.samples();
  const std::ptrdiff_t pitch = pitch_;
  for (int first = 0; first < count; first += batch_) {
    const int some = std::min(batch_, count - first);
    for_each_value(from, first, some, [=](int k, int i, const Sample& value) {
      std::memcpy(given + k * pitch + i, &value, sizeof value);
    });
    work(first, some, in, out);
    if (scale != 1) {
      auto* const parts = reinterpret_cast<float*>(found);
#pragma omp simd
      for (std::ptrdiff_t i = 0; i < 2 * some * pitch; ++i) parts[i] *= scale;
    }
    for_each_value(to, first, some, [=](int k, int i, Sample& value) {
      std::memcpy(&value, found + k * pitch + i, sizeof value);
    });
  }
}

void LineFft::forward(int count, Source from, Target to) const {
  in_batches(count, from, to, 1, [&](int, int, const Batch& in, const Batch& out) {
    fftwf_execute_dft(forward_.get(), in.raw(), out.raw());
  });
}

void LineFft::backward(int count, Source from, Target to, float scale) const {
  in_batches(count, from, to, scale, [&](int, int, const Batch& in, const Batch& out) {
    fftwf_execute_dft(backward_.get(), in.raw(), out.raw());
  });
}

void LineFft::filter(int count, Source from, Lines<const float> gains, Target to) const {
  const Batch spectra(batch_ * pitch_);
  in_batches(count, from, to, 1, [&](int first, int some, const Batch& in, const Batch& out) {
    fftwf_execute_dft(forward_.get(), in.raw(), spectra.raw());
    for_each_value(gains, first, some, [bins = spectra.samples(), pitch = pitch_](int k, int i, float gain) {
      bins[k * pitch + i] *= gain;
    });
    fftwf_execute_dft(backward_.get(), spectra.raw(), out.raw());
  });
}

}  // namespace sdpinn
