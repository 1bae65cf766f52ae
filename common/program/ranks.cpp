#include "common/program/ranks.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <exception>
#include <filesystem>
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

std::string value_of(const char* variable) {
  const char* value = std::getenv(variable);
  return value == nullptr ? "" : value;
}

bool has_terminal() {
  const int descriptor = open("/dev/tty", O_RDONLY | O_NOCTTY | O_CLOEXEC);
  if (descriptor >= 0) close(descriptor);
  return descriptor >= 0 || isatty(STDIN_FILENO) == 1;
}

// A shell from salloc or srun --pty is one task of several, but the others run no shell. Only task 0 gets the
// terminal. SLURM_PTY_PORT says nothing of this step: every step that is started from such a shell inherits
// it.
bool is_under_interactive_shell() {
  constexpr std::string_view interactive_step = "4294967290";
  if (value_of("SLURM_STEP_ID") == interactive_step) return true;
  const std::string task = value_of("SLURM_PROCID");
  const bool is_the_task_itself = value_of("SLURM_TASK_PID") == std::to_string(getpid());
  return (task.empty() || task == "0") && !is_the_task_itself && has_terminal();
}

// The innermost launcher knows best.
bool one_of_several() {
  if (!value_of("OMPI_COMM_WORLD_SIZE").empty()) return above_one("OMPI_COMM_WORLD_SIZE");
  if (value_of("SLURM_STEP_NUM_TASKS").empty() || !value_of("MPI_LOCALNRANKS").empty())
    return above_one("PMI_SIZE") || above_one("MPI_LOCALNRANKS") || above_one("MV2_COMM_WORLD_SIZE");
  return above_one("SLURM_STEP_NUM_TASKS") && !is_under_interactive_shell();
}

#ifdef SDPINN_HAS_MPI
[[noreturn]] void fail_for_launcher() {
  std::string library(MPI_MAX_LIBRARY_VERSION_STRING, '\0');
  int length = 0;
  MPI_Get_library_version(library.data(), &length);
  library.resize(library.find_first_of(std::string_view(",\n\0", 3)));
  throw InputError("this launcher started several tasks that cannot find each other; use the mpirun of " +
                   library +
                   ", which this build has, or srun --mpi=pmix, or for runs that are apart, give --no-mpi");
}

// A second MPI_Init in one launch would abort it. The launcher removes its own folder, and the mark with it.
void check_first_in_launch() {
  const std::string folder = value_of("PMIX_SERVER_TMPDIR"), launch = value_of("PMIX_NAMESPACE");
  if (folder.empty() || launch.empty() ||
      std::filesystem::path(folder) == std::filesystem::temp_directory_path())
    return;
  const std::string mark = folder + "/sdpinn-" + launch + "-" + value_of("PMIX_RANK");
  const int descriptor = open(mark.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (descriptor >= 0) close(descriptor);
  if (descriptor < 0 && errno == EEXIST)
    throw InputError(
        "MPI can start only once in a launch; give each shared run its own mpirun, or give separate runs "
        "--no-mpi");
}
#endif

}  // namespace

void Ranks::check_same_job(const std::string& job) const {
  if (size_ == 1) return;
  std::string leaders = job;
  int length = static_cast<int>(job.size());
  all(true);
  broadcast(std::as_writable_bytes(std::span(&length, 1)), 0);
  leaders.resize(length);
  broadcast(std::as_writable_bytes(std::span(leaders)), 0);
  if (all(leaders == job)) return;
  throw InputError(
      "the ranks of this launch differ in their input, options or output, so they cannot share one job; to "
      "run them apart, give --no-mpi");
}

#ifdef SDPINN_HAS_MPI

Ranks::Ranks(bool may_join) {
  if (!may_join || !one_of_several()) return;
  if (value_of("OMPI_COMM_WORLD_SIZE").empty() && value_of("PMIX_RANK").empty() &&
      value_of("PMI_RANK").empty() && value_of("PMI_PORT").empty())
    fail_for_launcher();
  check_first_in_launch();
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank_);
  MPI_Comm_size(MPI_COMM_WORLD, &size_);
  if (size_ > 1) return;
  // Another MPI's launcher has started them, and each would run the whole job.
  MPI_Finalize();
  fail_for_launcher();
}

Ranks::~Ranks() {
  // MPI_Finalize waits for the others, who may be waiting in all(). Without it the launcher ends the job.
  const bool failing_alone = std::uncaught_exceptions() > 0 && !all_know_of_failure_;
  if (size_ > 1 && !failing_alone) MPI_Finalize();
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

void Ranks::broadcast(std::span<std::byte> bytes, int from) const {
  // MPI counts in an int.
  constexpr std::size_t most = 1U << 30U;
  for (std::size_t first = 0; first < bytes.size() && size_ > 1; first += most)
    MPI_Bcast(&bytes[first], static_cast<int>(std::min(most, bytes.size() - first)), MPI_BYTE, from,
              MPI_COMM_WORLD);
}

#else

Ranks::Ranks(bool may_join) {
  if (may_join && one_of_several()) {
    throw InputError(
        "this build has no MPI; run one process, give --no-mpi, or install MPI and build with "
        "-DSDPINN_MPI=ON");
  }
}

Ranks::~Ranks() = default;

bool Ranks::all(bool ok) const { return ok; }

void Ranks::broadcast(std::span<std::byte> /*bytes*/, int /*from*/) const {}

#endif

}  // namespace sdpinn
