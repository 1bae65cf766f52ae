#include "common/program/ranks.hpp"

#include <chrono>
#include <cstdlib>
#include <exception>
#include <thread>

#include "sdpinn/data.hpp"

#ifdef SDPINN_HAS_MPI
#include <mpi.h>
#endif

namespace sdpinn {
namespace {

bool above_one(const char* variable) {
  const char* value = std::getenv(variable);
  return value != nullptr && std::strtol(value, nullptr, 10) > 1;
}

bool one_of_several() {
  return above_one("OMPI_COMM_WORLD_SIZE") || above_one("PMI_SIZE") || above_one("SLURM_STEP_NUM_TASKS");
}

}  // namespace

#ifdef SDPINN_HAS_MPI

Ranks::Ranks() {
  started_ = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
             std::getenv("PMI_RANK") != nullptr;
  if (!started_) {
    if (!one_of_several()) return;
    throw InputError("srun started several tasks that cannot find each other; use srun --mpi=pmix or mpirun");
  }
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
}

Ranks::~Ranks() {
  // MPI_Finalize waits for the others, who may be waiting in all(). Without it the launcher ends the job.
  const bool failing_alone = std::uncaught_exceptions() > 0 && size_ > 1 && !all_know_of_failure_;
  if (started_ && !failing_alone) MPI_Finalize();
}

bool Ranks::all(bool ok) const {
  if (size_ == 1) return ok;
  const int mine = ok ? 1 : 0;
  int least = 0, done = 0;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Iallreduce(&mine, &least, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD, &request);
  // A blocking call would spin, and take a core from the ranks that still work.
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  all_know_of_failure_ = least == 0;
  return least == 1;
}

#else

Ranks::Ranks() {
  if (one_of_several()) {
    throw InputError("this build has no MPI; run one process, or install MPI and build with -DSDPINN_MPI=ON");
  }
}

Ranks::~Ranks() = default;

bool Ranks::all(bool ok) const { return ok; }

#endif

}  // namespace sdpinn
