#include "recover/run/threads.hpp"

#include <omp.h>

#include <exception>

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace sdpinn {

ThreadScope::ThreadScope(int threads) : threads_before_(omp_get_max_threads()) {
  if (threads > 0) omp_set_num_threads(threads);
#ifdef __SSE__
  constexpr unsigned flush_results = 0x8000, flush_inputs = 0x40;
  float_mode_before_ = _mm_getcsr();
  _mm_setcsr(float_mode_before_ | flush_results | flush_inputs);
#endif
}

ThreadScope::~ThreadScope() {
  omp_set_num_threads(threads_before_);
#ifdef __SSE__
  _mm_setcsr(float_mode_before_);
#endif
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
