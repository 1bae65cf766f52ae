// A scratch folder with a study on the tiny study's medium.
#pragma once

#include <fcntl.h>
#include <omp.h>
#include <unistd.h>

#include <catch2/catch.hpp>

#include "pipelines/pipeline.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {

inline const std::filesystem::path studies =
    std::filesystem::path(SDPINN_SOURCE_DIR) / "pipelines" / "studies";

class StudyFolder : public ScratchFolder {
 public:
  explicit StudyFolder(const std::string& text) {
    std::filesystem::copy_file(studies / "scenes" / "small.toml", path() / "small.toml");
    write(text);
  }

  void write(const std::string& text) const {
    write_bytes(study(), "media.small = { scene = 'small.toml' }\n" + text);
  }
  std::filesystem::path study() const { return path() / "study.toml"; }
  std::filesystem::path out() const { return path() / "out"; }

  // In a fork of this process, which saves the second that a new program takes to load LibTorch.
  Outcome run(std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(), {"sdpinn-pipeline", study().string(), "-o", out().string()});
    std::vector<const char*> argv(flags.size());
    for (std::size_t i = 0; i < flags.size(); ++i) argv[i] = flags[i].c_str();
    omp_pause_resource_all(omp_pause_soft);
    std::fflush(nullptr);
    const pid_t child = fork();
    REQUIRE(child >= 0);
    if (child == 0) {
      dup2(creat((path() / "stdout").c_str(), 0600), STDOUT_FILENO);
      dup2(creat((path() / "stderr").c_str(), 0600), STDERR_FILENO);
      const int status = pipeline::run_from_arguments(static_cast<int>(argv.size()), argv.data());
      std::fflush(nullptr);
      _exit(status);
    }
    int status = 0;
    waitpid(child, &status, 0);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_bytes(path() / "stdout"),
            read_bytes(path() / "stderr")};
  }
};

inline std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace sdpinn::test
