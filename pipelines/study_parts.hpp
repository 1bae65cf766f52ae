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

Claim read_claim(const Study& study, const TomlTable& toml);
FigureOptions read_figures(const Study& study, const TomlTable& toml);
ChosenFigure read_chosen_figure(const Study& study, const TomlTable& toml);

// Names become those of files and folders.
void check_name(const TomlTable& toml, const std::string& key, const std::string& name);

// One value or a list. Numbers and text alike, as text.
std::vector<std::string> texts(const TomlTable& toml, const std::string& key);

// Puts the row at this value of the axis `key`.
void set_axis(Row& row, const Study& study, const TomlTable& toml, const std::string& key,
              const std::string& text);

}  // namespace sdpinn::pipeline
