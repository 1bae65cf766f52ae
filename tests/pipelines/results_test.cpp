#include "pipelines/tables.hpp"
#include "pipelines/text_formats.hpp"
#include "pipelines/verdicts.hpp"
#include "tests/pipelines/study_folder.hpp"

using namespace sdpinn;
using namespace sdpinn::pipeline;

namespace {

void set_rmse(Results& results, const Row& row, const std::string& method,
              const std::vector<double>& by_seed) {
  pipeline::Outcome& outcome = results.outcomes[{&row, method}] = {{}, 3, 0};
  for (const double rmse : by_seed)
    outcome.runs.emplace_back().maps["c2"] = {.rmse = rmse, .share_of_sd = rmse / 4, .interior_missing = 0};
}

}  // namespace

TEST_CASE("statistics over seeds") {
  const Statistics four = statistics_of({9, 1, 2, 4});
  CHECK(four.mean == 4);
  CHECK(four.median == 3);
  CHECK(four.sd == Approx(std::sqrt(38.0 / 3)));
  CHECK(std::isnan(statistics_of({1}).sd));
  CHECK(std::isnan(statistics_of({1, NAN, 2}).median));
}

TEST_CASE("a map is measured where it is not given and has a value") {
  Dataset dataset{{{5, 3, 1}, {}, {{"c2", Map(15, NAN)}}, {}, {}}, {{"c2", Map(15, 1)}}};
  dataset.observation.given["c2"][4] = 1;
  Recovery recovery;
  Map& map = recovery.maps["c2"] = Map(15, NAN);
  map[4] = 100, map[7] = 2, map[10] = -6;  // the interior
  recovery.sigma["c2"] = Map(15, 2);
  const Measures measures = measure("c2", recovery, dataset);
  CHECK(measures.rmse == 5);
  CHECK(measures.within_2_sigma == 0.5);
  CHECK(measures.sigma_over_rmse == 0.4);
  CHECK(std::isnan(measures.share_of_sd));
  CHECK(scored_text(measures) == "2 of 14 not given (no rim)");
  CHECK(measures.interior_missing == 0);
  CHECK(std::exchange(map[7], NAN) == 2);
  CHECK(measure("c2", recovery, dataset).interior_missing == 1);
  map[7] = 2;
  map[0] = 1;
  CHECK(measure("c2", recovery, dataset).interior_rmse == 5);
  CHECK(scored_text(measure("c2", recovery, dataset)) == "3 of 14 not given");
}

TEST_CASE("the speed's error is a share, and tells a missed defect from a false alarm") {
  Dataset dataset{{{10, 1, 1}, {}, {}, {}, {}}, {{"c2", Map(10, 4)}}};
  dataset.truth["c2"][2] = 1;
  Recovery recovery;
  recovery.maps["c2"] = Map(10, 4);
  recovery.maps["c2"][2] = 2.25;
  recovery.maps["c2"][7] = 9;
  const Measures measures = measure("c2", recovery, dataset);
  CHECK(measures.speed_error == Approx(std::sqrt(0.5 / 10)));
  CHECK(measures.defect_error == Approx(0.5));
  CHECK(measures.false_alarms == Approx(1.0 / 9));
}

TEST_CASE("targets and claims follow the results") {
  const test::StudyFolder folder(R"(
statistic = "median"
methods = { svt = { published_factor = 1.5 }, spline = {} }
[[table]]
name = "t"
media = "small"
equation = "lossless-wave"
row = [{ noise = 0, published = { c2 = 1 } }, { noise = 0.1, at_most_share = { c2 = 1 } }]
[[claim]]
text = "Noise hurts"
table = "t"
methods = "svt"
test = [{ of = { noise = 0.1 }, over = { noise = 0 }, at_least = 2 }, { over = { method = "spline" }, at_most = 1 }]
)");
  const Study study = load_study(folder.study());
  const Row &clean = study.tables[0].rows[0], &noisy = study.tables[0].rows[1];
  Results results{study};
  set_rmse(results, clean, "svt", {1, 1.4, 90});
  set_rmse(results, noisy, "svt", {3, 3});
  set_rmse(results, clean, "spline", {5, 5, 5});
  set_rmse(results, noisy, "spline", {5, 5, 5});
  CHECK(judge_target(results, clean, "svt") == Verdict::yes);
  CHECK(judge_target(results, clean, "spline") == Verdict::none);
  CHECK(judge_target(results, noisy, "svt") == Verdict::unknown);
  CHECK(judge_target(results, noisy, "spline") == Verdict::no);
  CHECK(judge_claim(results, study.claims[0], "svt") == Verdict::unknown);
  set_rmse(results, noisy, "svt", {3, 3, 3});
  CHECK(judge_claim(results, study.claims[0], "svt") == Verdict::yes);
  CHECK(
      rmse_table(results, study.tables[0]).rows[0] ==
      std::vector<std::string>{"0%", "5-point", "c²", "1.000", "", "1.40 (1.00–90.0) ✓", "5.00 (5.00–5.00)"});
  set_rmse(results, clean, "svt", {1.6, 1.6, 1.6});
  CHECK(judge_target(results, clean, "svt") == Verdict::no);
  CHECK(judge_claim(results, study.claims[0], "svt") == Verdict::no);
  set_rmse(results, clean, "svt", {1, 1, NAN});
  CHECK(judge_target(results, clean, "svt") == Verdict::no);
  // However good it is where it answers.
  set_rmse(results, clean, "svt", {0.1, 0.1, 0.1});
  results.outcomes[{&clean, "svt"}].runs[1].maps["c2"].interior_missing = 1;
  CHECK(judge_target(results, clean, "svt") == Verdict::no);
}

TEST_CASE("text stays text in CSV and Markdown") {
  const figures::TextTable table{{"a", "b"}, {{"=1+1", "-0.5"}, {"x,\"y\"", "1|2\n<b>*"}}};
  CHECK(to_csv(table) == "a,b\n'=1+1,-0.5\n\"x,\"\"y\"\"\",\"1|2\n<b>*\"\n");
  MarkdownPage page("[t](u)");
  page.table(table);
  page.command({"run", "it's here"});
  CHECK_THAT(page.text(), Catch::StartsWith("# \\[t\\](u)\n") && Catch::Contains("| 1\\|2 \\<b\\>\\* |\n") &&
                              Catch::EndsWith("    run 'it'\\''s here'\n"));
}
