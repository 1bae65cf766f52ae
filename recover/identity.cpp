#include "recover/identity.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include "common/equation.hpp"
#include "common/medium/stated_medium.hpp"
#include "common/text.hpp"
#include "recover/options.hpp"

namespace sdpinn {
namespace {

struct Checksum {
  uLong sum = 0;

  template <class T>
  void add(const std::vector<T>& values) {
    if (!values.empty())
      sum = crc32_z(sum, reinterpret_cast<const Bytef*>(values.data()), values.size() * sizeof(T));
  }
};

}  // namespace

Identity identity_of(const Observation& observation, const RecoverOptions& options) {
  RecoverOptions copy = options;
  Settings settings = option_values(describe(copy));
  settings.erase("threads");
  const Equation equation = load_equation(options.equation);
  settings["equation"] = to_text(equation);
  std::vector<std::string> terms, given;
  for (const Term& term : equation.terms)
    terms.push_back(fmt::format("{} {} of rank {}", term.name, to_text(term.sign), term.rank));
  settings["terms"] = listed(terms, "and");

  const Grid& grid = observation.grid;
  Checksum input, rest;
  input.add(Map{grid.dx, grid.dy, grid.dt, observation.noise_sd.value_or(-1)});
  input.add(observation.u);
  for (const auto& [name, map] : observation.given) {
    input.add(map);
    given.push_back(name);
  }
  settings["input"] = fmt::format("{}x{}x{}, checksum {:08x}", grid.nx, grid.ny, grid.nt, input.sum);
  settings["given"] = given.empty() ? "nothing" : fmt::format("{}", fmt::join(given, ", "));
  settings["band"] =
      observation.band ? fmt::format("{}:{}", observation.band->low, observation.band->high) : "none";
  for (const Field& u : observation.more_recordings) rest.add(u);
  for (const Phasor& phasor : observation.phasors) {
    rest.add(Map{phasor.frequency});
    rest.add(phasor.u);
  }
  rest.add(observation.positions);
  rest.add(observation.mask);
  if (grid.is_volume()) rest.add(Map{1.0 * grid.nz, grid.dz, 1.0 * observation.components});
  if (const auto medium = laws::load_medium(options.medium, equation)) {
    const std::string law = medium->table_bytes + observation.length_unit;
    rest.add(std::vector(law.begin(), law.end()));
  }
  settings["further input"] = fmt::format("checksum {:08x}", rest.sum);
  RecoverOptions plain;
  return {settings, option_values(describe(plain))};
}

}  // namespace sdpinn
