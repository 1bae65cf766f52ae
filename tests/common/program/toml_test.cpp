#include "common/equation.hpp"
#include "common/program/toml_file.hpp"
#include "common/text.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {

TEST_CASE("TOML is read in any encoding and with any line ends") {
  const std::string text =
      "zeta = 1\nseed = 9007199254740993\nmap = 'c.h5'\n[grid]\nholes = [[0, 1], [2.5, 3]]\n"
      "[[source]]\nkind = 'tone'\n[[source]]\nkind = 'chirp'\n";
  const std::vector<std::string> encoded{text, "\xEF\xBB\xBF" + replace_all(text, "\n", "\r\n"),
                                         "# caf\xE9\n" + text, "\xFF\xFE" + utf16(text, false),
                                         utf16(text, true)};
  const std::string& bytes = encoded.at(GENERATE(range(0, 5)));
  const TomlTable file = TomlTable::parse(bytes, "scenes/a.toml");
  CHECK(file.keys() == std::vector<std::string>{"zeta", "seed", "map", "grid", "source"});
  CHECK(file.get<double>("zeta") == 1);
  CHECK(file.list<int>("zeta") == std::vector{1});
  CHECK(file.get<std::uint64_t>("seed") == 9007199254740993U);
  CHECK(file.path("map") == "scenes/c.h5");
  CHECK(file.table("grid").rows("holes") == std::vector<std::vector<double>>{{0, 1}, {2.5, 3}});
  CHECK(file.table("absent").get_or("nx", 7) == 7);
  CHECK(file.tables("source").at(1).get<std::string>("kind") == "chirp");
}

TEST_CASE("a TOML error names the file, the line and the key") {
  const TomlTable grid =
      TomlTable::parse("\n[grid]\nnx = 2.5\nnyy = 0\nname = 'caf\xE9'\n", "a.toml").table("grid");
  CHECK(refusal([&] {
          grid.allow_only({"nx", "ny"});
        }) == "a.toml:4: 'grid.nyy' is an unknown key; did you mean 'ny'?");
  CHECK(refusal([&] { grid.get<int>("nx"); }) == "a.toml:3: 'grid.nx' is 2.5, but must be a whole number");
  CHECK(refusal([&] { grid.get<int>("nt"); }) == "a.toml:2: 'grid.nt' is missing");
  CHECK_THAT(refusal([&] { grid.get<int>("nyy", Rule::at_least(1)); }), Contains("at least 1"));
  CHECK_THAT(refusal([&] { grid.get<std::string>("name"); }), Contains("UTF-8"));
  CHECK_THAT(refusal([&] { grid.table("nx"); }), Contains("must be a table"));
  CHECK_THAT(refusal([] { TomlTable::parse("a = 1\nb = 0,5\n", "a.toml"); }),
             Contains("a.toml:2") && Contains("b = 0,5"));
  int rank = 0;
  const auto applying = [&](const char* text) {
    return refusal([&] { TomlTable::parse(text, "a.toml").apply_to({{"rank", &rank, ""}}); });
  };
  CHECK_THAT(applying("\nrnak = 1"), Contains("a.toml:2") && Contains("'rnak'"));
  CHECK_THAT(applying("rank = [1, 2]"), Contains("one value"));
}

TEST_CASE("a key nested deeply enough to overflow the stack is refused") {
  const std::string key = replace_all(std::string(100000, '.'), ".", "a.");
  CHECK_THAT(refusal([&] { TomlTable::parse(key + "a = 1", "a.toml"); }), Contains("parts"));
}

TEST_CASE("the built-in equations and the shipped example") {
  CHECK(to_text(load_equation("wave")) == "u_tt = -alpha u_t + c2 laplacian(u)");
  CHECK(to_text(load_equation("lossless-wave")) == "u_tt = c2 laplacian(u)");
  CHECK(to_text(load_equation("heat")) == "u_t = kappa laplacian(u)");
  const Equation own = load_equation(SDPINN_SOURCE_DIR "/common/equations/advection-diffusion.toml");
  CHECK(to_text(own) == "u_t = kappa laplacian(u) - vx u_x - vy u_y");
  CHECK(own.terms.at(0).sign == Sign::non_negative);
  CHECK(own.terms.at(2) == Term{"vy", Derivative::y, -1, Sign::any, 2});
  CHECK_THAT(refusal([] { load_equation("waves"); }), Contains("lossless-wave"));
}

TEST_CASE("an equation that cannot be fitted or stored is refused") {
  const ScratchFolder folder;
  const auto refusal_of = [&](const std::string& terms) {
    write_bytes(folder / "own.toml", "left = 'u_t'\nterm = [" + terms + "]");
    return refusal([&] { load_equation(folder / "own.toml"); });
  };
  CHECK_THAT(refusal_of(""), Contains("no terms"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u_xxx'}"),
             Contains("own.toml:2") && Contains("laplacian"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u_t'}"), Contains("left-hand side"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u', factor = 2}"), Contains("1 or -1"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u', rnk = 2}"), Contains("'rank'"));
  CHECK_THAT(refusal_of("{name = 'a/b', derivative = 'u'}"), Contains("letter"));
  CHECK_THAT(refusal_of("{name = 'sigma', derivative = 'u'}"), Contains("choose another"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u'}, {name = 'k', derivative = 'u_x'}"),
             Contains("repeats"));
  CHECK_THAT(refusal_of("{name = 'k', derivative = 'u'}, {name = 'm', derivative = 'u'}"), Contains("apart"));
}

}  // namespace sdpinn::test
