// What tests of every folder share: scratch folders, outside data, and running the programs.
#pragma once

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <stdexcept>
#include <string>
#include <vector>

namespace sdpinn::test {

class ScratchFolder {
 public:
  ScratchFolder() {
    std::string pattern = (std::filesystem::temp_directory_path() / "sdpinn-test-XXXXXX").string();
    if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
    path_ = pattern;
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }
  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

inline std::string read_bytes(const std::filesystem::path& path) {
  std::ifstream in(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(in), std::istreambuf_iterator<char>()};
}

inline void write_bytes(const std::filesystem::path& path, const std::string& bytes) {
  std::ofstream(path, std::ios::binary) << bytes;
}

// A file of ../shared/data. Where it is absent the path is empty, and CTest counts the test as skipped.
inline std::filesystem::path outside_data(const std::string& name) {
  auto path = std::filesystem::path(SDPINN_SOURCE_DIR) / ".." / "shared" / "data" / name;
  if (std::filesystem::exists(path)) return path;
  std::cout << "SKIPPED: " << name << " is not in ../shared/data\n";
  return {};
}

struct Outcome {
  int status = 0;
  std::string out, err;
};

// Runs one of the project's programs. Arguments must not hold a single quote.
inline Outcome run_program(const std::string& name, const std::vector<std::string>& arguments) {
  const ScratchFolder folder;
  std::string line = "'" SDPINN_BIN_DIR "/" + name + "'";
  for (const auto& argument : arguments) line += " '" + argument + "'";
  line += " >'" + (folder / "out").string() + "' 2>'" + (folder / "err").string() + "'";
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_bytes(folder / "out"),
          read_bytes(folder / "err")};
}

}  // namespace sdpinn::test
