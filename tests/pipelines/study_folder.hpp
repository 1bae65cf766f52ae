// A scratch folder with a study on the tiny study's medium.
#pragma once

#include <catch2/catch.hpp>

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

  Outcome run(std::vector<std::string> flags = {}) const {
    flags.insert(flags.begin(), {study().string(), "-o", out().string()});
    return run_program("sdpinn-pipeline", flags);
  }
};

inline std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

}  // namespace sdpinn::test
