#include <catch2/catch.hpp>

#include "sdpinn/files.hpp"
#include "tests/recover/closed_forms.hpp"
#include "tests/support.hpp"

namespace sdpinn::test {
namespace {

using Catch::Contains;

struct Recording {
  explicit Recording(const Grid& grid = small_grid) {
    write_dataset(input, {degraded(plane_waves(grid), 0.02, 0.8), {{"c2", Map(grid.locations(), true_c2)}}});
  }

  Outcome run(std::vector<std::string> flags) const {
    flags.insert(flags.begin(), {input, "-o", output});
    return run_program("sdpinn-recover", flags);
  }

  // For a shell; the paths hold no quote.
  std::string command(const std::string& flags) const {
    return "'" SDPINN_BIN_DIR "/sdpinn-recover' '" + input + "' -o '" + output + "' " + flags +
           " >/dev/null 2>&1";
  }

  ScratchFolder folder;
  std::string input = folder / "in.h5", output = folder / "out.h5", checkpoint = output + ".checkpoint";
};

}  // namespace

TEST_CASE("sdpinn-recover writes a result, a picture and a report, and a flag overrides the config",
          "[slow]") {
  const Recording recording;
  write_bytes(recording.folder / "run.toml",
              "seed = 5\nthreads = 1\n[training]\nsteps = 7\n[network]\nwidth = 24\n");
  const Outcome outcome =
      recording.run({"--config", recording.folder / "run.toml", "--steps", "100", "--findings", "--picture",
                     recording.folder / "maps.png", "--report", recording.folder / "report.html"});
  REQUIRE(outcome.status == 0);
  CHECK_THAT(outcome.out, Contains("RMSE") && Contains("verdict") && Contains("stencil"));
  const Recovery result = read_result(recording.output);
  CHECK(result.method == "refined");
  CHECK(result.seed == 5);
  CHECK(result.options.at("training.steps") == "100");
  CHECK(result.sigma.at("c2").size() == small_grid.locations());
  CHECK_THAT(read_bytes(recording.folder / "maps.png"), Contains("PNG"));
  CHECK_THAT(read_bytes(recording.folder / "report.html"), Contains("in.h5"));
  CHECK_FALSE(std::filesystem::exists(recording.checkpoint));
}

TEST_CASE("the authors' recipe runs") {
  const Recording recording({6, 5, 22, 0.2, 0.2, 0.04});
  const std::string config = SDPINN_SOURCE_DIR "/recover/configs/authors.toml";
  REQUIRE(recording.run({"--config", config, "--steps", "30", "--threads", "1"}).status == 0);
  const Recovery result = read_result(recording.output);
  CHECK(result.options.at("training.optimiser") == "adam");
  CHECK(result.history.losses.at("data").back() < result.history.losses.at("data").front());
}

TEST_CASE("bad usage gets status 2 and a message that names it, and leaves the output alone") {
  const Recording recording;
  write_bytes(recording.output, "earlier");
  const auto& [flag, value, named] =
      GENERATE(table<std::string, std::string, std::string>({{"--method", "magic", "magic"},
                                                             {"--rank", "0", "rank"},
                                                             {"--rank", "kappa=2", "kappa"},
                                                             {"--rank", "2,3", "2,3"},
                                                             {"--stencil", "3", "stencil"},
                                                             {"--prior", "c2=wavy", "wavy"},
                                                             {"--colour", "red", "--colour"},
                                                             {"--equation", "nowhere.toml", "nowhere.toml"},
                                                             {"--picture", "maps.gif", "maps.gif"},
                                                             {"--report", "/nowhere/r.html", "r.html"}}));
  const Outcome outcome = recording.run({flag, value});
  CHECK(outcome.status == 2);
  CHECK_THAT(outcome.err, Contains(named));
  CHECK(read_bytes(recording.output) == "earlier");
  CHECK_FALSE(std::filesystem::exists(recording.checkpoint));
}

TEST_CASE("after Ctrl-C or a kill, --resume in a new process ends as an unbroken run does", "[slow]") {
  const Recording recording({26, 26, 64, 0.1, 0.1, 0.02});
  const std::string flags = "--method separable --tile 12 --steps 150 --width 24 --threads 1";
  REQUIRE(std::system(recording.command(flags).c_str()) == 0);
  const Recovery unbroken = read_result(recording.output);
  std::filesystem::remove(recording.output);

  const std::string stop = recording.command(flags) + " & for i in $(seq 6000); do [ -e '" +
                           recording.checkpoint + "/tile-0.h5' ] && break; sleep 0.01; done; kill -" +
                           GENERATE("INT", "KILL") + " $!; wait $!";
  CHECK(std::system(stop.c_str()) != 0);
  REQUIRE_FALSE(std::filesystem::exists(recording.output));
  REQUIRE(std::system(recording.command(flags + " --resume").c_str()) == 0);
  CHECK(read_result(recording.output).maps == unbroken.maps);
  CHECK_FALSE(std::filesystem::exists(recording.checkpoint));
}

TEST_CASE("two MPI ranks share the tiles and give one process's result", "[slow]") {
  if (std::string(SDPINN_MPIEXEC).empty()) {
    std::cout << "SKIPPED: built without MPI\n";
    return;
  }
  const Recording recording({20, 18, 64, 0.1, 0.1, 0.02});
  const std::string command =
      recording.command("--tile 12 --steps 40 --width 24 --iterations 10 --threads 1");
  REQUIRE(std::system(command.c_str()) == 0);
  const Recovery alone = read_result(recording.output);
  std::filesystem::remove(recording.output);
  const std::string launcher =
      "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 "
      "OMPI_MCA_btl=self,vader OMPI_MCA_pml=ob1 '" SDPINN_MPIEXEC "' -n 2 ";
  REQUIRE(std::system((launcher + command).c_str()) == 0);
  const Recovery shared = read_result(recording.output);
  CHECK(shared.findings.at("tiles") == "4");
  CHECK(shared.maps == alone.maps);
  CHECK(shared.sigma == alone.sigma);
}

TEST_CASE("a recorded line gives its speed within 1%", "[slow]") {
  const auto path = outside_data("wave_1d.mat");
  if (path.empty()) return;
  const ScratchFolder folder;
  REQUIRE(run_program("sdpinn-recover", {path, "-o", folder / "line.h5", "--threads", "1"}).status == 0);
  const Map c2 = read_result(folder / "line.h5").maps.at("c2");
  CHECK(std::sqrt(median(c2)) == Approx(1).epsilon(0.01));
  CHECK(rms_error(c2, 1) < 0.1);  // also beside its fixed ends
}

}  // namespace sdpinn::test
