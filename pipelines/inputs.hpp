// A study's media, made once and kept in a folder, and the observations that are drawn from them.
#pragma once

#include "pipelines/study.hpp"

namespace sdpinn::pipeline {

class Inputs {
 public:
  Inputs(const Study& study, std::filesystem::path folder);

  // Where the medium is kept. The name depends on all that the medium is made from.
  std::filesystem::path file_of(const Row& row, std::uint64_t seed) const;

  // Simulates or reads the medium into its file, unless that is there.
  void prepare(const Row& row, std::uint64_t seed) const;

  // With its truth.
  Dataset observed(const Row& row, std::uint64_t seed);

  // What a bound needs: the scene, and the noise as a share of its field. Throws InputError if there is no
  // scene.
  std::pair<Scene, double> scene_and_noise(const Row& row, std::uint64_t seed) const;

  // Equal for rows and seeds that give the same observation. It makes nothing.
  std::string identity(const Row& row, std::uint64_t seed) const;

 private:
  const Study& study_;
  std::filesystem::path folder_;
  Settings fingerprints_;  // by medium
  std::filesystem::path loaded_file_;
  Dataset loaded_;  // only the last one: a study may have thousands
};

std::string fingerprint_of(const Observation& observation);

}  // namespace sdpinn::pipeline
