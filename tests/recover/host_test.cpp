// The library leaves the state of its host's process alone.
#include <hdf5.h>
#include <omp.h>
#include <unistd.h>

#include <catch2/catch.hpp>

#include "sdpinn/files.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

TEST_CASE("a host's HDF5 error handler stays, and does not hear of the library's own errors") {
  int calls = 0;
  const H5E_auto2_t count = [](hid_t, void* counter) -> herr_t { return ++*static_cast<int*>(counter); };
  H5Eset_auto2(H5E_DEFAULT, count, &calls);
  const ScratchFolder folder;
  write_dataset(folder / "whole.h5", {plane_waves(), {}});
  write_bytes(folder / "cut.h5", read_bytes(folder / "whole.h5").substr(0, 3000));
  read_dataset(folder / "whole.h5");
  CHECK_THROWS_AS(read_dataset(folder / "cut.h5"), InputError);
  CHECK(calls == 0);
  H5Fopen((folder / "absent.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  CHECK(calls > 0);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

TEST_CASE("a host's HDF5 file that is left open is still completed at exit") {
  const ScratchFolder folder;
  omp_pause_resource_all(omp_pause_soft);
  std::fflush(nullptr);
  const pid_t child = fork();
  if (child == 0) {
    write_dataset(folder / "ours.h5", {plane_waves(), {}});
    read_dataset(folder / "ours.h5");
    const hid_t file = H5Fcreate((folder / "hosts.h5").c_str(), H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
    H5Gcreate2(file, "kept", H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    std::exit(0);
  }
  waitpid(child, nullptr, 0);
  const hid_t file = H5Fopen((folder / "hosts.h5").c_str(), H5F_ACC_RDONLY, H5P_DEFAULT);
  CHECK(H5Lexists(file, "kept", H5P_DEFAULT) > 0);
  H5Fclose(file);
}

TEST_CASE("after a run, the host's threads keep their subnormal numbers and their count") {
  omp_set_num_threads(3);
  RecoverOptions options = quick(GENERATE("separable", "spectral"), 5);
  options.threads = 4;
  recover(plane_waves(), options);
  CHECK(omp_get_max_threads() == 3);
  int keeping = 0;
#pragma omp parallel num_threads(4) reduction(+ : keeping)
  {
    const volatile double smallest = std::numeric_limits<double>::min();
    keeping += smallest / 4 > 0 ? 1 : 0;
  }
  CHECK(keeping == 4);
}

}  // namespace sdpinn::test
