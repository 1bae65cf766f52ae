#include "pipelines/study.hpp"

#include "pipelines/verdicts.hpp"
#include "tests/pipelines/study_folder.hpp"

using namespace sdpinn;
using namespace sdpinn::pipeline;
using Catch::Contains;

TEST_CASE("a table is the product of its axes, and a row overrides them") {
  const test::StudyFolder folder(R"(
seeds = 3
methods.svt = { seeds = [7, 9] }
[[table]]
name = "t"
methods = ["svt", "spline"]
media = "small"
noise = [0, 0.1]
rank = [2, "alpha=2,c2=3"]
row = [{ measured = [0.5, 1] }, { noise = 0.4, rank = "auto", holes = "2:4,2:4" }]
)");
  const Study study = load_study(folder.study());
  const Table& table = study.tables.at(0);
  REQUIRE(table.rows.size() == 9);
  CHECK(label_of(table.rows[1], varying_axes(table)) == "noise 0%, measured 50%, rank alpha=2,c2=3");
  CHECK(label_of(table.rows[8], varying_axes(table)) == "noise 40%, measured 100%, holes 2:4,2:4, rank auto");
  CHECK(seeds_of(table, *study.method("svt")) == Seeds{7, 9});
  CHECK(seeds_of(table, *study.method("spline")) == Seeds{1, 2, 3});
  Table for_all = table;
  for_all.same_seeds = true;
  CHECK(seeds_of(for_all, *study.method("svt")) == Seeds{1, 2, 3});
}

TEST_CASE("a mistake in a study is named with its file") {
  const std::string table = "[[table]]\nname = 't'\nmedia = 'small'\nmethods = 'svt'\n";
  const std::string claim = "[[claim]]\ntext = 'x'\ntable = 't'\nmethods = 'svt'\n";
  const Settings mistakes{
      {"", "at least one [[table]]"},
      {table + "nosie = 0.1", "nosie"},
      {table + "noise = -1", "noise"},
      {table + "noise = 'much'", "noise"},
      {table + "noise = []", "at least one"},
      {table + "noise = [0.1, 0.1]", "twice"},
      {table + "given = 'rdb'", "rdb"},
      {table + "rank = 0", "rank"},
      {table + "rank = 'alfa=2'", "alfa"},
      {table + "published = { c = 1 }", "published.c"},
      {table + "row = [{ media = 'other' }]", "other"},
      {table + "row = [{ methods = 'mine' }]", "mine"},
      {table + table, "earlier table"},
      {"[[table]]\nname = '../t'", "usable name"},
      {"media.other = { scene = 'nowhere' }", "nowhere"},
      {"media.other = { file = 'nowhere.mat' }", "--data"},
      {"methods.mine = {}", "needs a 'command'"},
      {"methods.mine.command = 'run {input} {output}'", "list of arguments"},
      {"methods.mine.command = ['run', '{input}']", "{output}"},
      {"methods.svt.options = { tua = 1 }", "tua"},
      {"methods.svt.options = { seed = 1 }", "for each cell"},
      {table + claim + "test = [{ over = { noise = 0.3 }, at_most = 1 }]", "no pair"},
  };
  for (const auto& mistake : mistakes) {
    CAPTURE(mistake.first);
    const test::StudyFolder folder(mistake.first);
    CHECK_THROWS_AS(load_study(folder.study()), InputError);
    CHECK_THROWS_WITH(load_study(folder.study()), Contains(mistake.second) && Contains("study.toml"));
  }
}

TEST_CASE("a study may have the name of the shipped scene that it uses") {
  const test::ScratchFolder folder;
  const auto study = folder / "pipelines/studies/line.toml";
  std::filesystem::create_directories(study.parent_path());
  std::filesystem::create_directory_symlink(test::studies / "../../simulate", folder / "simulate");
  test::write_bytes(study, "media.m.scene = 'line'\ntable = { name = 't', media = 'm', methods = 'spline' }");
  CHECK(load_study(study).media.at("m").scene_file.parent_path().filename() == "scenes");
}

TEST_CASE("the shipped studies load, and the new media are finely simulated") {
  for (const char* name :
       {"benchmark.toml", "targets.toml", "volumes.toml", "../../examples/own-method/study.toml"}) {
    CHECK_FALSE(load_study(test::studies / name).tables.empty());
  }
  const Study study = load_study(test::studies / "new-media.toml");
  CHECK(study.media.size() >= 6);
  for (const auto& medium : study.media) CHECK(medium.second.data_kind == "fine");
}

TEST_CASE("the paper's own figures pass the rules for its claims") {
  const Study study = load_study(test::studies / "paper.toml");
  std::vector<std::size_t> rows;
  rows.reserve(study.tables.size());
  for (const Table& table : study.tables) rows.push_back(table.rows.size());
  CHECK(rows == std::vector<std::size_t>{12, 3, 10, 1});
  CHECK(study.media.at("alpha5").stand_in);
  REQUIRE(study.claims.size() == 3);
  for (const Claim& claim : study.claims) {
    CHECK(judge_claim({study}, claim, published_method) == Verdict::yes);
    CHECK(judge_claim({study}, claim, "paper") == Verdict::unknown);
  }
}

TEST_CASE("the unpublished field is simulated on the authors' medium with twice the attenuation") {
  const auto file = test::outside_data("Waves_ObsAttenAlp5.mat");
  if (file.empty()) return;
  const test::ScratchFolder folder;
  const Study study = load_study(test::studies / "paper.toml", file.parent_path());
  Inputs inputs(study, folder.path());
  const Dataset theirs = inputs.observed(study.table("attenuating")->rows[0], 1);
  const Dataset ours = inputs.observed(study.table("given-locations")->rows[0], 1);
  CHECK(theirs.observation.grid.nt == 198);
  Map doubled = theirs.truth.at("alpha");
  for (double& value : doubled) value *= 2;
  CHECK_THAT(ours.truth.at("alpha"), Catch::Approx(doubled).margin(1e-9));
  CHECK_THAT(ours.truth.at("c2"), Catch::Approx(theirs.truth.at("c2")));
}
