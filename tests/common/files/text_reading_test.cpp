#include <fmt/format.h>

#include "common/text.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {
namespace {

Observation line() {
  Observation observation = sampled({4, 1, 10, 0.5, 1, 0.25}, [](double x, double, double t) {
    return std::round(4000 * std::sin(2 * x - 3 * t + 1)) / 16;
  });
  observation.u[13] = missing;
  return observation;
}

std::string cell(double value) { return std::isnan(value) ? "" : fmt::to_string(value); }

// One row a frame, with or without its time.
std::string frames_as_rows(bool with_time) {
  const Observation observation = line();
  std::string text;
  for (int t = 0; t < 10; ++t) {
    if (with_time) text += cell(0.25 * t) + ",";
    for (int x = 0; x < 4; ++x) text += cell(observation.u[10 * x + t]) + (x < 3 ? "," : "\n");
  }
  return text;
}

std::string traces_as_rows() {
  const Observation observation = line();
  std::string text;
  for (std::size_t i = 0; i < 40; ++i) text += cell(observation.u[i]) + (i % 10 < 9 ? "," : "\n");
  return text;
}

Observation read_text(const std::string& text, const ReadOptions& options = {}) {
  const ScratchFolder folder;
  write_bytes(folder / "line.txt", text);
  return read_dataset(folder / "line.txt", options).observation;
}

void check_reads_as(const Observation& expected, const std::string& text, const ReadOptions& options = {}) {
  CAPTURE(text);
  const Observation observation = read_text(text, options);
  CHECK(observation.grid == expected.grid);
  CHECK(same_values(observation.u, expected.u));
}

Maps read_given_table(const std::string& text) {
  const ScratchFolder folder;
  write_bytes(folder / "given.csv", text);
  ReadOptions options;
  options.given_csv = folder / "given.csv";
  return read_dataset(fixture("deflated_tyx.npz"), options).observation.given;  // x from 2, y from 0
}

}  // namespace

TEST_CASE("a table reads the same in every dialect") {
  const std::string plain = "Time (s),0,0.5,1,1.5\n" + frames_as_rows(true);
  const std::string spelt = replace_all(plain, ",,", ",NaN,");
  const auto decimal_commas = [](const std::string& text, const char* separator) {
    return replace_all(replace_all(text, ",", separator), ".", ",");
  };
  const std::vector<std::string> dialects{
      plain,
      "\xEF\xBB\xBF" + replace_all(plain, "\n", "\r\n"),
      replace_all(plain, "\n", "\r"),
      "\xFF\xFE" + utf16(replace_all(plain, ",", "\t"), false),
      "\xFE\xFF" + utf16(plain, true),
      utf16(plain, false),
      replace_all(plain, ",", ", "),
      replace_all(spelt, ",", "   "),
      replace_all(replace_all(spelt, ",", " "), "\n", "\n#\n"),
      replace_all(plain, ",,", ",#N/A,"),
      replace_all(plain, "-", "\u2212"),
      decimal_commas(plain, ";"),
      decimal_commas(plain, "\t"),
      decimal_commas(spelt, " "),
      "\"" + replace_all(decimal_commas(plain, "\",\""), "\n", "\"\n\"") + "\"\n",
      replace_all(plain, "\n", ",\n\n"),
      "Line 7, 20 \xB0"
      "C\nGain,2\n\n" +
          plain + ",,,,\nEnd of record\n",
      "# " + plain + "# a comment\n",
      replace_all(plain, "1.5\n0,", "1.5\ns,V,V,V,-\n0,"),
      plain.substr(0, plain.size() - 1),
  };
  for (const std::string& text : dialects) check_reads_as(line(), text);
}

TEST_CASE("a table's layout comes from its header and labels") {
  ReadOptions dx_only;
  dx_only.dx = 0.5;
  check_reads_as(line(), "t,Channel A,Channel B,Channel C,Channel D\n" + frames_as_rows(true), dx_only);
  check_reads_as(line(), "a,b,c,d\n" + frames_as_rows(false), with_spacings(0.5, 1, 0.25));
  check_reads_as(line(), "0,1,2,3\n" + frames_as_rows(false), with_spacings(0.5, 1, 0.25));
  check_reads_as(line(), ",0,0.5,1,1.5\n" + frames_as_rows(true));
  check_reads_as(line(), frames_as_rows(true), with_spacings(0.5, 1, 0.25, "tx"));
  check_reads_as(line(), traces_as_rows(), with_spacings(0.5, 1, 0.25));
  check_reads_as(line(), "G1," + replace_all(traces_as_rows(), "\n", "\nG2,"), with_spacings(0.5, 1, 0.25));
  std::string samples = "T,t,x\n";
  for (int i = 39; i >= 0; --i)
    samples += fmt::format("{},{},{}\n", cell(line().u[i]), i % 10 * 0.25, (i - i % 10) * 0.05);
  check_reads_as(line(), samples);
  CHECK_THAT(refusal([] {
               read_text(frames_as_rows(false) + frames_as_rows(false) + "1,2,3,4\n", with_spacings(1, 1, 1));
             }),
             Contains("--axes"));
  CHECK_THAT(refusal([] { read_text("t,1,2,3,4\n" + frames_as_rows(true)); }), Contains("dx is missing"));
}

TEST_CASE("channels whose numbers are out of order get a warning") {
  const ScratchFolder folder;
  write_bytes(folder / "line.csv", "ch1,ch10,ch2,ch3\n" + frames_as_rows(false));
  ReadNotes notes;
  read_dataset(folder / "line.csv", with_spacings(1, 1, 1), &notes);
  CHECK_THAT(notes.warnings.at(0), Contains("'ch2' comes after 'ch10'"));
}

TEST_CASE("empty rows and columns inside a table are channels that were not measured") {
  Observation sparse = sampled({6, 1, 10, 1, 1, 1}, [](double x, double, double t) {
    return x == 2 || x == 5 ? missing : std::fmod(7 * x + 3 * t * t, 11);
  });
  std::string rows, columns;
  for (int i = 0; i < 60; ++i) {
    rows += cell(sparse.u[i]) + (i % 10 < 9 ? "," : "\n");
    columns += cell(sparse.u[i % 6 * 10 + i / 6]) + (i % 6 < 5 ? "," : "\n");
  }
  check_reads_as(sparse, rows, with_spacings(1, 1, 1));
  check_reads_as(sparse, columns, with_spacings(1, 1, 1, "tx"));
}

TEST_CASE("a flawed row is an error with its line, never a title or a footer") {
  const auto refusal_of = [](const std::string& text) {
    return refusal([&] { read_text(text, with_spacings(1, 1, 1)); });
  };
  const std::string header = "t,a,b,c,d\n", rows = frames_as_rows(true);
  CHECK_THAT(refusal_of(header + rows + "2.5,1,2\n"), Contains("line 12 has 3 cells"));
  CHECK_THAT(refusal_of(header + rows + "#REF!,5,1,7,2\n"), Contains("line 12: '#REF!'"));
  CHECK_THAT(refusal_of(header + "about 0,5,1,7,2\n" + rows), Contains("line 2: 'about 0'"));
  CHECK_THAT(refusal_of("0,5,l,7,2\n" + rows), Contains("line 1: 'l'"));
  CHECK_THAT(refusal_of(header + rows + "Total,5,1,7,2\n"), Contains("line 12: 'Total'"));
  CHECK_THAT(refusal_of(header + rows + "second run\n" + rows), Contains("line 12"));
  CHECK_THAT(refusal_of(header + rows + "2.5,1,2,3,4,5\n"), Contains("line 12 has 6 cells"));
  CHECK_THAT(refusal_of("1,5;2.5;3\n1;2;3\n"), Contains("both decimal points"));
  CHECK_THAT(refusal_of("1,500;2;3\n1;2;3\n"), Contains("'1,500' on line 1") && Contains("thousands"));
}

TEST_CASE("given values come from a table of coordinates or of indices") {
  const Maps given = read_given_table("x,y,alpha,c2\n2,0,0,4\n3.5,0.25,,2.25\n");
  Map alpha(12, missing), c2(12, missing);
  alpha[0] = 0;
  c2[0] = 4;
  c2[10] = 2.25;
  CHECK(same_values(given.at("alpha"), alpha));
  CHECK(same_values(given.at("c2"), c2));
  const Maps by_index = read_given_table("Known speeds\niy;ix;C (m/s);note\n0;0;2;steel\n1;3;1,5;glue\n");
  CHECK(by_index.size() == 2);
  CHECK(same_values(by_index.at("c2"), c2));

  const auto refusal_of = [](const std::string& text) { return refusal([&] { read_given_table(text); }); };
  CHECK_THAT(refusal_of("x,y,c2\n0,0,1\n"), Contains("given.csv: line 2") && Contains("from 2 to 3.5"));
  CHECK_THAT(refusal_of("x,y,c2\n2.2,0,1\n"), Contains("not on the grid"));
  CHECK_THAT(refusal_of("x,c2\n2,1\n"), Contains("no column y"));
  CHECK_THAT(refusal_of("2,0,1\n"), Contains("header"));
  CHECK_THAT(refusal_of("x,y\n2,0\n"), Contains("no coefficient"));
  CHECK_THAT(refusal_of("ix,iy,c2\n0,0,-1\n"), Contains("must be positive"));
  CHECK_THAT(refusal_of("ix,iy,c2\n0,0,1\n0,0,2\n"), Contains("line 3") && Contains("already"));
}

TEST_CASE("numbers for people have no needless exponent") {
  CHECK(plain_number(197812.5) == "197800");
  CHECK(plain_number(9999.7) == "10000");
  CHECK(plain_number(-4.116e6, 2) == "-4100000");
  CHECK(plain_number(0.002134, 2) == "0.0021");
  CHECK(plain_number(1.5e-7) == "1.5e-07");
  CHECK(plain_number(2e12) == "2e+12");
  CHECK(plain_number(NAN) == "nan");
  CHECK(counted(1, "spike") + " and " + counted(0, "trace") == "1 spike and 0 traces");
}

}  // namespace sdpinn::test
