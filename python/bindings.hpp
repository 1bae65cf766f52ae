// What the parts of the module sdpinn._native share. The package in sdpinn/ is its only user.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include "common/program/options.hpp"

namespace sdpinn::python {

namespace nb = nanobind;
using Unlocked = nb::call_guard<nb::gil_scoped_release>;

// Options by their keys, as the text that a flag would have. A repeatable one may come several times.
using Stated = std::vector<std::pair<std::string, std::string>>;

template <class Options>
Options options_from(const Stated& stated) {
  Options options;
  const OptionTable table = describe(options);
  for (const auto& [key, text] : stated) set_option(table, key, text);
  check_options(table);
  return options;
}

void bind_data(nb::module_& module);
void bind_reading(nb::module_& module);

}  // namespace sdpinn::python
