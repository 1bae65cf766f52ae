// How a message names an option, in the terms of whoever reads it: the shell's, or Python's.
#pragma once

#include <fmt/format.h>

#include <string>
#include <string_view>

namespace sdpinn {

// Switches this process to Python's wording. SDPINN_WORDING=python does the same for a program that the
// package starts.
void use_python_wording();

// "--given-csv", or "given_csv=".
std::string flag(std::string_view name);
// "--axes xyt", or "axes='xyt'". A number, or a text in quotes, stays as it is.
std::string flag(std::string_view name, std::string_view value);
inline std::string flag(std::string_view name, double value) { return flag(name, fmt::to_string(value)); }
// Of an option that takes no value: "--resume", or "resume=True"; "--no-scaling", or "scaling=False".
std::string flag_turned(std::string_view name, bool on = true);

// "/sigma/c2", or "sigma['c2']".
std::string sigma_entry(std::string_view map);
// "sdpinn-recover", or "recover()".
std::string recover_command();

}  // namespace sdpinn
