// Running a study's methods, ours and the user's own, on an observation.
#pragma once

#include <set>

#include "pipelines/study.hpp"

namespace sdpinn::pipeline {

inline const std::vector<std::string> own_methods{
    "paper", "separable",  "direct",    "spectral", "waveform",       "refined", "spline",
    "svt",   "wavenumber", "helmholtz", "curl",     "phase-gradient", "bound"};

// What a cell adds to its method's options.
struct MethodCall {
  const Method* method = nullptr;
  std::string equation;
  std::string rank;  // empty: the method's own
  std::uint64_t seed = 1;
  bool anisotropic = false;
  std::optional<double> frequency = {};  // at which a dispersive medium's maps are scored
  MediumOptions law = {};
  std::string task = {};  // of the suite
};

// The options that the study sets, each spelled in one way. Throws InputError for a bad key or value.
Settings stated_options(const Method& method);

// Whether a command has this placeholder, such as "{rank}".
bool mentions(const Method& method, const std::string& placeholder);

// Of the method as the study sets it up, and of the program's version.
std::string fingerprint_of(const Method& method);

// The files that a command's arguments name, once their placeholders are filled in. An edited script, or
// other weights, make it another method.
std::set<std::filesystem::path> files_named_by(const MethodCall& call);

// In rough seconds on the paper's grid. It only orders the cells and estimates the time left.
double expected_cost(const Method& method);

// One of ours, on one thread.
Recovery run_own_method(const MethodCall& call, const Observation& observation);

// The command gets a file in `scratch` that holds the observation alone, and the sources only if it asks for
// {sources}. Its output goes to `log`.
Recovery run_command_method(const MethodCall& call, const Observation& observation,
                            const std::vector<SourcePlace>& sources, const std::filesystem::path& scratch,
                            const std::filesystem::path& log);

}  // namespace sdpinn::pipeline
