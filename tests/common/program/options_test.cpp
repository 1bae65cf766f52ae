#include <csignal>

#include "common/program/command.hpp"
#include "common/program/terminal.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

struct Example {
  bool warm_up = true;
  int batch_size = 8;
  std::uint64_t seed = 1;
  double rate = 0.1;
  std::string method = "a";
  std::optional<int> rank;
  std::optional<double> shift = 2;
  std::vector<std::string> only{"default"};

  bool operator==(const Example&) const = default;

  OptionTable table() {
    return {{"training.warm_up", &warm_up, ""},
            {"training.batch_size", &batch_size, "", Rule::between(1, 1000)},
            {"seed", &seed, ""},
            {"training.rate", &rate, "", Rule::positive()},
            {"method", &method, "", Rule::one_of({"a", "b"})},
            {"rank", &rank, "", Rule::at_least(1)},
            {"shift", &shift, ""},
            {"only", &only, ""}};
  }
};

int run(
    Example& example, std::vector<const char*> arguments,
    const std::function<void(const CommandPaths&)>& body = [](const CommandPaths&) {}) {
  arguments.insert(arguments.begin(), "example");
  const Command command{"example", "", "example in -o out", "INPUT", "", "The output", example.table()};
  return run_command(static_cast<int>(arguments.size()), arguments.data(), command, body);
}

}  // namespace

TEST_CASE("options are stored as text that reads back exactly") {
  Random random(3);
  for (int trial = 0; trial < 50; ++trial) {
    Example written{
        trial % 2 == 0, 1 + trial, UINT64_MAX - trial, std::exp(30 * random.normal()), "b", {}, {},
        {"p, q", "r"}};
    if (trial % 3 == 0) written.rank = trial + 1;
    if (trial % 5 == 0) written.shift = random.normal();
    Example read;
    read.only.clear();
    for (const auto& [key, text] : option_values(written.table())) set_option(read.table(), key, text);
    CHECK(read == written);
  }
}

TEST_CASE("a bad option is named with its value and its rule, and changes nothing") {
  Example example;
  const auto refusal_of = [&](const char* key, const char* text) {
    return refusal([&] { set_option(example.table(), key, text); });
  };
  CHECK(refusal_of("training.batch_size", "0") ==
        "--batch-size (training.batch_size) is 0, but must be from 1 to 1000");
  CHECK_THAT(refusal_of("training.batch_size", "2.5"), Contains("whole number"));
  CHECK_THAT(refusal_of("training.batch_size", "1e30"), Contains("from 1 to 1000"));
  CHECK_THAT(refusal_of("seed", "-1"), Contains("from 0"));
  CHECK_THAT(refusal_of("training.rate", "0"), Contains("greater than 0"));
  CHECK_THAT(refusal_of("training.rate", "0,5"), Contains("'0,5'"));
  CHECK_THAT(refusal_of("shift", "nan"), Contains("finite"));
  CHECK_THAT(refusal_of("method", "c"), Contains("a or b"));
  CHECK_THAT(refusal_of("training.warm_up", "maybe"), Contains("true or false"));
  CHECK_THAT(refusal_of("sead", "1"), Contains("did you mean 'seed'"));
  CHECK_THAT(refusal_of("rate", "1"), Contains("did you mean 'training.rate'"));
  CHECK(example == Example());
  example.rank = 0;
  CHECK_THAT(refusal([&] { check_options(example.table()); }), Contains("--rank"));
}

TEST_CASE("flags override the config file, which overrides the defaults") {
  const ScratchFolder folder;
  const std::string config = folder / "config.toml";
  write_bytes(
      config,
      "only = ['p', 'q']\nrank = 3\nshift = 'auto'\noutput = 'o'\n[training]\nrate = 1\nwarm_up = false\n");
  Example example;
  CommandPaths paths;
  CHECK(run(example, {"in", "--config", config.c_str()}, [&](const CommandPaths& given) { paths = given; }) ==
        0);
  CHECK(example == Example{false, 8, 1, 1, "a", 3, {}, {"p", "q"}});
  CHECK((paths.input == "in" && paths.output == "o"));

  CHECK(run(example, {"--only", "r", "--only=s", "in", "--warm-up", "--shift", "-1.5", "--config",
                      config.c_str(), "--batch-size", "1e2", "--rank", "auto"}) == 0);
  CHECK(example == Example{true, 100, 1, 1, "a", {}, -1.5, {"r", "s"}});
  CHECK(run(example, {"--no-warm-up", "in", "-o", "out"}) == 0);
  CHECK_FALSE(example.warm_up);
}

TEST_CASE("the exit status is 2 for bad input or usage and 1 for anything else") {
  Example example;
  const auto never = [](const CommandPaths&) { FAIL("the body ran"); };
  CHECK(run(example, {"--help"}, never) == 0);
  CHECK(run(example, {"--version"}, never) == 0);
  CHECK(run(example, {"in"}, never) == 2);
  CHECK(run(example, {"-o", "out"}, never) == 2);
  CHECK(run(example, {"in", "-o", "out", "--unknown"}, never) == 2);
  CHECK(run(example, {"in", "-o", "out", "--rate"}, never) == 2);
  CHECK(run(example, {"in", "-o", "out", "--rate", "-1"}, never) == 2);
  CHECK(run(example, {"in", "-o", "out", "--config", "absent.toml"}, never) == 2);
  CHECK(run(example, {"in", "-o", "out"}, [](const CommandPaths&) { throw InputError("bad"); }) == 2);
  CHECK(run(example, {"in", "-o", "out"}, [](const CommandPaths&) { throw Interrupted("stop"); }) == 1);
}

TEST_CASE("the output cannot be a file that an option names") {
  const ScratchFolder folder;
  const std::string file = folder / "file.toml";
  write_bytes(file, "");
  ReadOptions options;
  const Command command{"example", "", "", "INPUT", "", "", describe(options)};
  const std::array arguments{"example",   "in", "-o", file.c_str(), GENERATE("--config", "--given-csv"),
                             file.c_str()};
  CHECK(run_command(arguments.size(), arguments.data(), command, [](const CommandPaths&) {}) == 2);
}

TEST_CASE("the progress callback asks to stop after a signal") {
  const ProgressCallback progress = terminal_progress();
  CHECK(progress({"stage", 1, 10, {{"loss", 0.5}}}));
  std::raise(SIGTERM);
  CHECK_FALSE(progress({"stage", 2, 10, {}}));
}

}  // namespace sdpinn::test
