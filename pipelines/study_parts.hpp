// Readers of the parts of a study file, for load_study.
#pragma once

#include "common/program/toml_file.hpp"
#include "pipelines/study.hpp"

namespace sdpinn::pipeline {

MediumSource read_medium(const TomlTable& toml, const std::filesystem::path& data);

// The table's `equation`, checked, with a file's path made absolute; `fallback` if there is none.
std::string read_equation(const TomlTable& toml, const std::string& fallback);

// Positive numbers by coefficient.
Values read_values(const TomlTable& toml);

}  // namespace sdpinn::pipeline
