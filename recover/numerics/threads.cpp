#include "recover/numerics/threads.hpp"

#include <omp.h>

#include <exception>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace sdpinn {

namespace {

#ifdef __SSE__
constexpr unsigned flush_results = 0x8000, flush_inputs = 0x40, flush_bits = flush_results | flush_inputs;

unsigned flush_mode() { return _mm_getcsr() & flush_bits; }

// Sets the mode on OpenMP's whole pool, whose threads outlive a run and serve the host program too. A new
// thread inherits the mode of the one that makes it.
void set_flush_mode(unsigned mode) {
#pragma omp parallel if (omp_in_parallel() == 0)
  _mm_setcsr((_mm_getcsr() & ~flush_bits) | mode);
}
#else
constexpr unsigned flush_bits = 0;
unsigned flush_mode() { return 0; }
void set_flush_mode(unsigned /*mode*/) {}
#endif

}  // namespace

ThreadScope::ThreadScope(int threads)
    : threads_before_(omp_get_max_threads()), flush_mode_before_(flush_mode()) {
  if (threads > 0) omp_set_num_threads(threads);
  if (flush_mode_before_ != flush_bits || thread_count() > 1) set_flush_mode(flush_bits);
}

ThreadScope::~ThreadScope() {
  if (flush_mode_before_ != flush_bits) set_flush_mode(flush_mode_before_);
  omp_set_num_threads(threads_before_);
}

int thread_count() { return omp_get_max_threads(); }

void parallel_for(int count, const std::function<void(int)>& task) {
  std::exception_ptr failure;
  int failed = count;
#pragma omp parallel for schedule(dynamic) if (count > 1)
  for (int index = 0; index < count; ++index) {
    try {
      const ThreadScope alone(1);
      task(index);
    } catch (...) {
#pragma omp critical(sdpinn_task_failure)
      if (index < failed) {
        failed = index;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace sdpinn
