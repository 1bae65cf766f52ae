#include "recover/numerics/line_fft.hpp"

#include <algorithm>
#include <cstring>

namespace sdpinn {
namespace {

using Sample = std::complex<float>;
constexpr int usual_batch = 8;

using Batch = AlignedVector<Sample>;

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

// The pitch is padded, since lines a power of two apart would compete for the same places in the cache.
LineFft::LineFft(int length, bool has_many_lines)
    : length_(length), batch_(has_many_lines ? usual_batch : 1), pitch_((length + 7) / 8 * 8 + 8) {
  Batch in(batch_ * pitch_), out(batch_ * pitch_);
  forward_ = {length_, batch_, pitch_, in.data(), out.data(), FftDirection::forward};
  backward_ = {length_, batch_, pitch_, in.data(), out.data(), FftDirection::backward};
}

// work(first line, how many, in, out) leaves `in` as it is, so its padding stays 0.
template <class Work>
void LineFft::in_batches(int count, Source from, Target to, float scale, const Work& work) const {
  Batch in(batch_ * pitch_), out(batch_ * pitch_);
  Sample *const given = in.data(), *const found = out.data();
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
  in_batches(count, from, to, 1,
             [&](int, int, Batch& in, Batch& out) { forward_.run(in.data(), out.data()); });
}

void LineFft::backward(int count, Source from, Target to, float scale) const {
  in_batches(count, from, to, scale,
             [&](int, int, Batch& in, Batch& out) { backward_.run(in.data(), out.data()); });
}

void LineFft::filter(int count, Source from, Lines<const float> gains, Target to) const {
  Batch spectra(batch_ * pitch_);
  in_batches(count, from, to, 1, [&](int first, int some, Batch& in, Batch& out) {
    forward_.run(in.data(), spectra.data());
    for_each_value(gains, first, some, [bins = spectra.data(), pitch = pitch_](int k, int i, float gain) {
      bins[k * pitch + i] *= gain;
    });
    backward_.run(spectra.data(), out.data());
  });
}

}  // namespace sdpinn
