#include "recover/verdict/verdict.hpp"

#include <catch2/catch.hpp>

namespace sdpinn::test {
namespace {

constexpr FieldCheck at_the_noise{.misfit = 0.01,
                                  .signal = 1,
                                  .noise = 0.01,
                                  .worst_misfit = 0.01,
                                  .usual_misfit = 0.01,
                                  .whole_signal = 1,
                                  .points_per_wavelength = 10};

// A row of tiles, each of 10 x 10 nodes.
Verdict judged(const std::vector<std::optional<FieldCheck>>& checks) {
  RegionsReport report;
  for (int first = 0; const auto& check : checks)
    report.regions.push_back({{{std::exchange(first, first + 8), 10}, {0, 10}}, check});
  return judge(report, load_equation("wave"));
}

}  // namespace

TEST_CASE("too few points per wavelength lower every method's status alike") {
  const double points = GENERATE(10.0, 3.0);
  const Status expected = points > 5 ? Status::explained : Status::partly_explained;
  SpectralReport spectral;
  spectral.points_per_wavelength = points;
  FieldCheck check = at_the_noise;
  check.points_per_wavelength = points;
  CHECK(judge(spectral).status == expected);
  CHECK(judged({check}).status == expected);
}

TEST_CASE("few sensors leave a map in doubt if it could follow any readings, or another start disputes it") {
  SpectralReport report;
  report.slices = 12;
  report.main = {"c2", 0.01};
  report.open = {.absorbed_share = 0.4, .disputed_share = 0.05, .finer_cell = {}};
  CHECK(judge(report).status == Status::explained);
  SECTION("absorbed") { report.open->absorbed_share = 0.9; }
  SECTION("disputed") { report.open->disputed_share = 0.5; }
  SECTION("two tones") { report.slices = 2; }
  SECTION("not fixed") { report.main->open_share = 0.5; }
  CHECK(judge(report).may_be_ambiguous);
  CHECK(judge(report).status == Status::partly_explained);
}

TEST_CASE("a scan's status follows its tiles, and a poor place is named by the scan's own nodes") {
  FieldCheck failed = at_the_noise, silent = at_the_noise, poor = at_the_noise;
  failed.misfit = 0.5;
  silent.has_signal = false;
  poor.worst_location = 34;
  poor.worst_misfit = 1;
  CHECK(judged({at_the_noise, at_the_noise}).status == Status::explained);
  CHECK(judged({at_the_noise, failed}).status == Status::partly_explained);
  CHECK(judged({at_the_noise, failed, failed, silent}).status == Status::unexplained);
  CHECK(judged({silent, std::nullopt}).status == Status::undetermined);
  const Verdict verdict = judged({at_the_noise, poor});
  CHECK(verdict.status == Status::partly_explained);
  CHECK(verdict.poor_places.at(0).node.x == 11);
  CHECK(verdict.poor_places.at(0).node.y == 4);
}

}  // namespace sdpinn::test
