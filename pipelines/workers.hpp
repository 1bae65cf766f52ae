// Jobs in forked processes, so that a crash or a hang costs one job and LibTorch's global state is not
// shared.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <functional>
#include <string>
#include <vector>

namespace sdpinn::pipeline {

// "ended with status 3" or "was killed by signal 9 (Killed)", from the status that waitpid gives.
std::string how_it_ended(int status);

class Workers {
 public:
  struct Ended {
    std::size_t job = 0;
    std::string failure;  // empty if it went well
  };

  // Until it is destroyed, SIGINT and SIGTERM make wait() throw Interrupted.
  Workers();
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;
  ~Workers();  // kills those that still run

  std::size_t running() const { return running_.size(); }
  // `work` runs with one OpenMP thread, and fails by throwing. A timeout of 0 is none.
  void start(std::size_t job, double timeout, const std::function<void()>& work);
  // Until one has ended.
  Ended wait();

 private:
  struct Worker {
    std::size_t job;
    pid_t pid;
    int messages;  // a pipe from the worker
    double timeout;
    std::chrono::steady_clock::time_point start;
  };

  std::vector<Worker> running_;
  void (*on_interrupt_)(int);
  void (*on_terminate_)(int);
};

}  // namespace sdpinn::pipeline
