// A study, as read from its TOML file: media x flaws x noise x share measured x given x rank x method x seed.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "sdpinn/files.hpp"
#include "sdpinn/simulate.hpp"
#include "simulate/suite.hpp"

namespace sdpinn::pipeline {

using Seeds = std::vector<std::uint64_t>;
using Values = std::map<std::string, double>;  // by the coefficient's name

// A complete, clean field with its truth: from a scene, from a file, or from a scene on a file's true maps.
// Or the samples of a split of the suite, whose indices are the seeds.
struct MediumSource {
  std::filesystem::path scene_file, file;
  std::optional<Scene> scene;
  ReadOptions read;
  Values scale;           // of the file's maps, before the scene is simulated on them
  std::string data_kind;  // "5-point", "fine" or "recorded"
  std::string equation;
  bool redraw = false;                // each seed draws the scene's random media anew
  bool anisotropic = false;           // the methods that can fit an ellipse of speeds are asked to
  std::optional<double> defect_size;  // in wavelengths; 0: a sound medium, on which to count false alarms
  bool stand_in = false;              // --data would have replaced it
  MediumOptions law = {};             // our methods are told it, and its quantity is scored too
  std::filesystem::path data = {};    // the folder of --data
  std::optional<suite::Split> split = {};

  // Its ranges and its random media are drawn by this seed, if it is redrawn.
  Scene scene_of(std::uint64_t seed) const;
  bool is_body() const { return scene && scene->body; }
  bool has_inclusions() const { return is_body() && !scene->body->inclusions.empty(); }
};

struct Method {
  std::string name;
  std::string section;  // its name under [methods], which lists among its options make several methods of
  std::string use;      // one of ours; empty for a command
  std::vector<std::pair<std::string, std::string>> options;
  std::vector<std::string> command;
  std::filesystem::path folder;  // where the command runs
  std::string version;           // the user's own, to have the cells run again
  bool is_standalone = false;    // a command that uses nothing of sdpinn, so that its cells outlast a build
  double timeout = 0;            // in seconds; 0: none
  bool ranked = false;           // the rank axis applies to it
  Seeds seeds;                   // empty: the table's
  std::optional<double> published_factor;  // its target is this times the published RMSE

  bool is_bound() const { return use == "bound"; }
};

struct Row {
  std::string medium;
  std::string flaws = "none";  // the name of those in `observe`
  ObserveOptions observe;      // but for the seed
  std::string rank;            // empty: the methods' own
  std::string equation;
  std::vector<std::string> methods;
  Values published;
  std::map<std::string, Values> published_for;  // by method, where the source has a figure of its own for it
  Values at_most, at_most_share;                // targets: an RMSE, or a share of the map's deviation
  bool figures = true;
  std::string quantity = {};              // of its medium's law
  bool is_body = false;                   // its truth has the loss modulus in place of alpha
  std::string layout = {}, sensors = {};  // such as "ring" and "32", or a file's name and nothing
  std::optional<double> frequency = {};   // to which the scene's first source is tuned
};

// What a table gives for each method: each map's RMSE, in percent the error of the speed or of each map, or
// all scores of the speed.
enum class Shown { rmse, speed, percent, leaderboard };

struct Table {
  std::string name, title, description;
  std::string plot;  // the axis to plot the error against, if any
  Shown shown = Shown::rmse;
  Seeds seeds;
  bool same_seeds = false;  // they hold for the methods that have their own too
  std::vector<Row> rows;
};

// Bounds on RMSE(of) / RMSE(over), for each coefficient and each pair of rows that agree on the other axes.
struct RatioTest {
  Settings of, over;  // values of axes, as axes_of gives them; `over` may also name a method
  std::optional<double> at_least, at_most;
};

struct Claim {
  std::string text, table;
  std::vector<std::string> methods;
  std::vector<RatioTest> tests;
};

struct FigureOptions {
  double width = 178;  // of the PDF files, in millimetres
  std::vector<std::string> panels{"maps", "errors", "sigma"};
  std::vector<std::string> methods = {};  // whose maps are drawn; empty: all
};

// A figure that the study composes itself, from rows of one table that share a medium.
struct ChosenFigure {
  enum class Part { frames, given, field, maps };

  std::string name, caption;
  std::vector<Part> parts = {};  // empty: it has only its caption
  std::string table = {};
  std::vector<std::size_t> rows = {};
  std::string method = {};  // empty: the maps are the true ones alone
  std::vector<std::string> coefficients = {};
};

struct Study {
  std::filesystem::path file;
  std::string title, description;
  std::string statistic;  // over seeds: "mean" or "median"
  bool write_datasets = false;
  std::map<std::string, MediumSource> media;
  std::map<std::string, ObserveOptions> flaws;  // of each, only the flaws count
  std::vector<Method> methods;
  std::vector<Table> tables;
  std::vector<Claim> claims;
  FigureOptions figures;
  std::vector<ChosenFigure> chosen_figures;

  // Null if there is none of that name.
  const Method* method(const std::string& name) const;
  const Table* table(const std::string& name) const;
  // These names, with each section that has made several methods replaced by theirs.
  std::vector<std::string> methods_named(const std::vector<std::string>& names) const;
};

// `data` is the folder of --data, and `guests` a file of further [methods] for every row; either may be
// empty. Throws InputError for anything that can be seen without running.
Study load_study(const std::filesystem::path& file, const std::filesystem::path& data = {},
                 const std::filesystem::path& guests = {});

// "5" is 1 to 5, and "101-120" is those from the first to the last. Throws InputError.
Seeds seeds_named(const std::string& text);
const Seeds& seeds_of(const Table& table, const Method& method);
// Those of any of the row's methods, or the table's if it has none.
Seeds seeds_of(const Study& study, const Table& table, const Row& row);

inline const std::vector<std::string> axis_names{"medium", "flaws", "noise",  "measured", "given",
                                                 "holes",  "rank",  "layout", "sensors",  "frequency"};

// A row's place on each axis, as tables show it.
Settings axes_of(const Row& row);

// The axes on which a table's rows differ.
std::vector<std::string> varying_axes(const Table& table);

// Such as "noise 10%, measured 50%".
std::string label_of(const Row& row, const std::vector<std::string>& axes);

std::string percent(double share);

// The pairs of rows (of, over), by index, that a test compares.
std::vector<std::pair<std::size_t, std::size_t>> pairs_of(const RatioTest& test, const Table& table);

}  // namespace sdpinn::pipeline
