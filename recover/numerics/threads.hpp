// Work shared among OpenMP's threads.
#pragma once

#include <functional>

namespace sdpinn {

// Sets how many threads the calling thread's work may use, oneDNN's included; 0 keeps OpenMP's number.
// It also flushes denormal numbers, which a decaying wave is full of and which are a hundred times slower.
class ThreadScope {
 public:
  explicit ThreadScope(int threads);
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope();

 private:
  int threads_before_;
  unsigned flush_mode_before_;
};

int thread_count();

// Calls task(0) ... task(count - 1), each on one thread. If any throw, the lowest one's exception is
// rethrown.
void parallel_for(int count, const std::function<void(int)>& task);

}  // namespace sdpinn
