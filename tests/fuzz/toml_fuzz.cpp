#include "common/program/toml_file.hpp"
#include "tests/fuzz/harness.hpp"

void sdpinn::fuzz(std::string_view bytes) {
  const TomlTable file = TomlTable::parse(std::string(bytes), "fuzz.toml");
  file.find<int>("rank");
  file.list<std::uint64_t>("seed");
  file.rows("holes");
  for (const TomlTable& term : file.tables("term")) term.allow_only({"name", "derivative"});
  int rank = 0;
  std::uint64_t seed = 0;
  std::optional<double> dx;
  std::vector<std::string> only;
  file.apply_to({{"rank", &rank, ""}, {"seed", &seed, ""}, {"input.dx", &dx, ""}, {"only", &only, ""}},
                {"holes", "term"});
}
