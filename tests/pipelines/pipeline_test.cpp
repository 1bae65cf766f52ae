#include <fmt/format.h>

#include <sstream>

#include "common/program/ranks.hpp"
#include "sdpinn/baselines.hpp"
#include "sdpinn/files.hpp"
#include "sdpinn/simulate.hpp"
#include "tests/pipelines/study_folder.hpp"

using namespace sdpinn;
using namespace sdpinn::test;
using Catch::Contains;
namespace fs = std::filesystem;

namespace {

std::string table(const std::string& name, const std::string& rest) {
  return fmt::format(
      "[[table]]\nname = '{}'\nmedia = 'small'\nmeasured = 0.8\ngiven = 'rbd'\nfigures = false\n{}\n", name,
      rest);
}

// A method that runs `script` and then the spline baseline. The script sees the input as $1 and the seed as
// $3.
std::string scripted(const ScratchFolder& folder, const std::string& name, const std::string& script) {
  write_bytes(folder / (name + ".sh"),
              script + "\nexec '" SDPINN_BIN_DIR "/sdpinn-baseline-spline' \"$1\" -o \"$2\"\n");
  return fmt::format(
      "[methods.{0}]\ncommand = ['sh', '{0}.sh', '{{input}}', '{{output}}', '{{seed}}', '$(touch x); y']\n",
      name);
}

// For files in which no field has a comma before the columns that are read.
std::vector<std::string> column(const fs::path& csv, const std::string& name) {
  std::istringstream lines(read_bytes(csv));
  std::vector<std::string> values;
  std::string header, field;
  std::getline(lines, header);
  const std::size_t at = ("," + header + ",").find("," + name + ",");
  REQUIRE(at != std::string::npos);
  for (std::string line; std::getline(lines, line);) {
    std::istringstream fields(line);
    for (std::size_t i = 0; i <= occurrences(header.substr(0, at), ","); ++i)
      std::getline(fields, field, ',');
    values.push_back(field);
  }
  return values;
}

std::string run_two_ranks(const StudyFolder& folder) {
  const std::string line = fmt::format(
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
      "OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 '{}' -n 2 '{}/sdpinn-pipeline' '{}' -o '{}' >'{}' 2>&1",
      SDPINN_MPIEXEC, SDPINN_BIN_DIR, folder.study().string(), folder.out().string(),
      (folder / "log").string());
  const int status = std::system(line.c_str());
  return read_bytes(folder / "log") + (status == 0 ? "\nsucceeded" : "\nfailed");
}

}  // namespace

TEST_CASE("the tiny study runs end to end", "[slow]") {
  const ScratchFolder folder;
  const auto outcome = run_program("sdpinn-pipeline", {(studies / "tiny.toml").string(), "-o", folder / "out",
                                                       "--export", folder / "kept"});
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("separable") && Contains("5-point") && Contains("(no rim)"));
  const auto rmse = column(folder / "out/tables/noise.csv", "rmse_mean");
  REQUIRE(rmse.size() == 12);
  for (const auto& value : rmse) CHECK(std::stod(value) > 0);
  CHECK(occurrences(read_bytes(folder / "out/report.html"), "src=\"data:image/png") >= 10);
  CHECK(read_bytes(folder / "out/figures/noise-row1-losses.pdf").starts_with("%PDF"));
  CHECK(read_bytes(folder / "kept/noise.csv") == read_bytes(folder / "out/tables/noise.csv"));
  CHECK(fs::exists(folder / "kept/noise-rmse-c2.png"));
  CHECK_THAT(read_bytes(folder / "kept/tables.md"), !Contains(folder.path().string()));
}

TEST_CASE("a cell's score is that of the library on the same observation") {
  const StudyFolder folder(
      "seeds = [4]\nmethods.akima = { use = 'spline', options = { spline = 'akima' } }\n" +
      table("t", "noise = 0.01"));
  REQUIRE(folder.run().status == 0);
  const Dataset dataset = observe(simulate(load_scene(folder / "small.toml")), {0.01, 0.8, "rbd", {}, 4});
  const auto scores = score(baseline_spline(dataset.observation, {.spline = "akima"}).maps, dataset);
  CHECK(std::stod(column(folder.out() / "cells.csv", "rmse").at(1)) ==
        Approx(scores.at("c2").rmse).epsilon(1e-4));
}

TEST_CASE("only what has changed runs again", "[slow]") {
  const std::string methods = "methods = { spline = {}, svt = { options = { tau = 20 } } }\n";
  const StudyFolder folder(methods + table("a", "noise = [0, 0.1]") + table("b", "rank = [2, 3]"));
  CHECK_THAT(folder.run({"--dry-run"}).out, Contains("4 cells: 0 kept") && Contains("svt: small, noise 10%"));
  CHECK_FALSE(fs::exists(folder.out()));
  CHECK_THAT(folder.run({"--method", "svt", "--table", "b"}).err, Contains("1 cells: 0 kept"));
  const auto second = folder.run({"--method", "spline"});
  CHECK_THAT(second.out, Contains("3 of 4 cells are finished") && Contains("not run"));
  CHECK_THAT(folder.run().err, Contains("3 kept, 1 to run") && !Contains("simulating"));

  const auto pending = [&](const std::string& study) {
    folder.write(study);
    return folder.run({"--dry-run"}).out;
  };
  CHECK_THAT(pending(methods + table("other", "noise = [0.2, 0.10]")), Contains("2 kept, 2 to run"));
  CHECK_THAT(pending("methods.svt.options.tau = 2e1\n" + table("a", "")), Contains("1 kept"));
  CHECK_THAT(pending("methods.svt.options.tau = 21\n" + table("a", "")), Contains("0 kept"));
  CHECK_THAT(pending(methods + table("a", "equation = 'lossless-wave'")), Contains("0 kept"));
  folder.write(methods + table("a", ""));
  const std::string scene = read_bytes(folder / "small.toml");
  write_bytes(folder / "small.toml", "# a comment\n" + scene);
  CHECK_THAT(folder.run().err, Contains("2 kept"));
  write_bytes(folder / "small.toml", "seed = 5\n" + scene);
  CHECK_THAT(folder.run().err, Contains("0 kept"));
}

TEST_CASE("a command gets the observation without the truth, and its arguments as they are") {
  const StudyFolder folder("");
  folder.write("methods.spline = {}\n" +
               scripted(folder, "mine", "cp \"$1\" seen.h5; printf %s \"$4\" >argument") + table("t", ""));
  REQUIRE(folder.run().status == 0);
  const Dataset seen = read_dataset(folder / "seen.h5");
  CHECK(seen.truth.empty());
  CHECK(seen.observation.given.size() == 2);
  CHECK(read_bytes(folder / "argument") == "$(touch x); y");
  CHECK_FALSE(fs::exists(folder / "x"));
  const auto rmse = column(folder.out() / "cells.csv", "rmse");
  CHECK(rmse.at(1) == rmse.at(3));
  scripted(folder, "mine", "# edited");
  CHECK_THAT(folder.run({"--dry-run"}).out, Contains("1 kept, 1 to run"));
}

TEST_CASE("failed cells are reported, the rest go on, and the next run tries again") {
  const StudyFolder folder("");
  folder.write("title = '<u>t'\nmethods.absent.command = ['./absent', '{input}', '{output}']\n" +
               scripted(folder, "flaky", "[ -e mended ] || { echo '<b>no licence' >&2; exit 3; }") +
               scripted(folder, "silent", "exit 0") + scripted(folder, "garbled", "echo x >\"$2\"; exit") +
               scripted(folder, "crashing", "kill -9 $PPID") + scripted(folder, "slow", "sleep 60") +
               "timeout = 0.2\n[methods.spline]\n" + table("t", ""));
  const auto outcome = folder.run();
  CHECK(outcome.status == 1);
  CHECK_THAT(outcome.err, Contains("6 of 7 cells failed"));
  CHECK_THAT(read_bytes(folder.out() / "report.html"),
             Contains("status 3: &lt;b&gt;no licence") && Contains("cannot start") &&
                 Contains("wrote nothing") && Contains("signal 9") && Contains("timeout") &&
                 !Contains("<u>") && !Contains("<b>"));
  write_bytes(folder / "mended", "");
  CHECK(folder.run({"--method", "flaky"}).status == 0);
  CHECK(column(folder.out() / "cells.csv", "method") ==
        std::vector<std::string>{"flaky", "flaky", "spline", "spline"});
}

TEST_CASE("a killed study goes on where it stopped") {
  const StudyFolder folder("");
  // The script's parent is the cell, whose parent is the pipeline.
  folder.write("seeds = 3\n" +
               scripted(folder, "mine",
                        fmt::format("echo $3 >>calls; if [ $3 = 2 ] && mkdir once; then "
                                    "kill -{} $(cut -d' ' -f4 /proc/$PPID/stat); exec sleep 60; fi",
                                    GENERATE("KILL", "TERM"))) +
               table("t", ""));
  CHECK(folder.run({"--jobs", "1"}).status != 0);
  CHECK(folder.run({"--jobs", "1"}).status == 0);
  CHECK(read_bytes(folder / "calls") == "1\n2\n2\n3\n");
}

TEST_CASE("a benchmark is seeded datasets with their truth and a manifest") {
  const StudyFolder folder("write_datasets = true\nmedia.drawn = { scene = 'small', redraw = true }\n" +
                           table("t", "row = [{ media = 'drawn' }]"));
  REQUIRE(folder.run({"--seeds", "3"}).status == 0);
  const fs::path datasets = folder.out() / "datasets";
  const auto files = column(datasets / "manifest.csv", "file");
  REQUIRE(files.size() == 3);
  CHECK(read_dataset(datasets / files[0]).truth.at("c2") != read_dataset(datasets / files[1]).truth.at("c2"));
  const std::string bytes = read_bytes(datasets / files[1]);
  fs::remove_all(folder.out());
  REQUIRE(folder.run({"--seeds", "2"}).status == 0);
  CHECK((read_bytes(datasets / files[1]) == bytes));
}

TEST_CASE("named flaws are an axis, a table can show the speed, and a guest method joins every row") {
  const StudyFolder folder(
      "media.sound = { scene = 'small', defect_size = 0 }\nflaws.uneven.gains = 0.2\nmethods.helmholtz = {}\n"
      "[[table]]\nname = 't'\nmedia = 'sound'\nshow = 'speed'\nflaws = ['none', 'uneven']\n");
  write_bytes(folder / "guests.toml", "methods.wide = { use = 'wavenumber', options = { window = 0.4 } }\n");
  const auto outcome = folder.run({"--with", folder / "guests.toml"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("uneven") && Contains("false alarms: wide"));
  const Dataset dataset =
      observe(simulate(load_scene(folder / "small.toml")), {.holes = {}, .flaws = {.gains = 0.2}});
  CHECK(std::stod(column(folder.out() / "cells.csv", "rmse").at(5)) ==
        Approx(score(baseline_local(dataset.observation).maps, dataset).at("c2").rmse).epsilon(1e-4));
}

TEST_CASE("bad flags get status 2 before any work") {
  const StudyFolder folder(table("t", "methods = 'svt'"));
  for (const char* flag : {"--method", "--table", "--data"}) {
    const auto outcome = folder.run({flag, "nothing"});
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, Contains(flag));
  }
  CHECK_FALSE(fs::exists(folder.out()));
  write_bytes(folder.out(), "a file");
  CHECK(folder.run().status == 2);
  CHECK(read_bytes(folder.out()) == "a file");
}

TEST_CASE("the example method finds a uniform medium") {
  const char* chosen = std::getenv("SDPINN_TEST_PYTHON");
  const std::string python = chosen != nullptr ? chosen : "/usr/bin/python3";
  if (std::system(("'" + python + "' -c 'import h5py' 2>/dev/null").c_str()) != 0) {
    std::cout << "SKIPPED: " << python << " has no h5py\n";
    return;
  }
  const StudyFolder folder(
      "methods.uniform.command = ['" + python +
      "', '" SDPINN_SOURCE_DIR "/examples/own-method/uniform.py', '{input}', '{output}']\n" + table("t", ""));
  std::string scene = read_bytes(folder / "small.toml");
  const std::size_t start = scene.find("[medium]");
  scene.replace(start, scene.find("[[source]]") - start, "[medium]\nc2 = 2.5\nalpha = 1\n");
  write_bytes(folder / "small.toml", scene);
  REQUIRE(folder.run().status == 0);
  const auto rmse = column(folder.out() / "cells.csv", "rmse");
  REQUIRE(rmse.size() == 2);
  for (const auto& value : rmse) CHECK(std::stod(value) < 1e-4);
}

TEST_CASE("without a launcher a process is rank 0 of 1") {
  const Ranks ranks;
  CHECK((ranks.rank() == 0 && ranks.size() == 1));
  CHECK((ranks.all(true) && !ranks.all(false)));
}

TEST_CASE("two ranks share the cells, go on after a kill, and give the results of one process", "[slow]") {
  if (std::string(SDPINN_MPIEXEC).empty()) {
    std::cout << "SKIPPED: this build has no MPI\n";
    return;
  }
  const StudyFolder folder("");
  // Seed 1 waits for seed 3, so the other rank has finished seed 2 when it is killed in seed 3.
  folder.write(
      "seeds = 3\nmethods.svt = {}\n" +
      scripted(folder, "mine",
               "echo $3 >>calls; while [ $3 = 1 ] && [ ! -e once ]; do sleep 0.05; done\n"
               "if [ $3 = 3 ] && mkdir once; then kill -9 $(cut -d' ' -f4 /proc/$PPID/stat); exit; fi") +
      "timeout = 60\n" + table("t", "noise = 0.1"));
  REQUIRE_THAT(run_two_ranks(folder), Catch::EndsWith("failed") && Contains("6 cells: 0 kept"));
  const std::string log = run_two_ranks(folder);
  REQUIRE_THAT(log, Catch::EndsWith("succeeded"));
  CHECK(occurrences(log, "Report: ") == 1);
  CHECK(occurrences(log, "] svt: ") <= 3);
  CHECK(occurrences(read_bytes(folder / "calls"), "2") == 1);
  const auto shared = column(folder.out() / "cells.csv", "rmse");
  CHECK(shared.size() == 12);
  fs::remove_all(folder.out());
  REQUIRE(folder.run().status == 0);
  CHECK(column(folder.out() / "cells.csv", "rmse") == shared);
}
