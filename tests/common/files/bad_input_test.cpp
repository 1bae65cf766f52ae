#include "common/program/command.hpp"
#include "tests/common/samples.hpp"

namespace sdpinn::test {

TEST_CASE("a truncated file of any binary format is refused by name") {
  const std::string name = GENERATE("big_endian_fortran.npy", "stored.npz", "deflated_tyx.npz", "plain.mat",
                                    "struct_yxt.mat", "minimal.h5");
  const ScratchFolder folder;
  const std::string bytes = read_bytes(fixture(name));
  for (std::size_t size = 1; size < bytes.size(); size += 37) {
    CAPTURE(name, size);
    write_bytes(folder / name, bytes.substr(0, size));
    const std::string message = refusal(folder / name);
    CHECK_THAT(message, Catch::StartsWith((folder / name).string()));
    if (size > 16) CHECK_THAT(message, Contains("truncated"));
  }
}

TEST_CASE("a changed byte in compressed or checksummed data is noticed") {
  const std::string name = GENERATE("stored.npz", "deflated_tyx.npz", "struct_yxt.mat");
  const ScratchFolder folder;
  std::string bytes = read_bytes(fixture(name));
  bytes.at(210) ^= 0x10;
  write_bytes(folder / name, bytes);
  CHECK_THAT(refusal(folder / name), Contains("damaged"));
}

TEST_CASE("what is no recording is named for what it is") {
  const ScratchFolder folder;
  const auto refusal_of = [&](const std::string& bytes) {
    write_bytes(folder / "input", bytes);
    return refusal(folder / "input", with_spacings(1, 1, 1));
  };
  CHECK_THAT(refusal(folder / "absent.h5"), Contains("absent.h5: no such file"));
  CHECK_THAT(refusal(folder.path()), Contains("folder"));
  CHECK_THAT(refusal_of(""), Contains("empty"));
  CHECK_THAT(refusal_of("Dear reader,\nno numbers here.\n"), Contains("no table"));
  CHECK_THAT(refusal_of("\x7f\x01\x02\x03\x04\x05"), Contains("none of HDF5"));
  CHECK_THAT(refusal_of("\x1f\x8b\x08"), Contains("gzip"));
  CHECK_THAT(refusal(fixture("complex.npy")), Contains("complex"));
  CHECK_THAT(refusal_of(npy_bytes("|O", "4, 9", "")), Contains("objects"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "20,", std::string(20, 1))), Contains("no field"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "3, 3, 3, 9", std::string(243, 1))), Contains("no field"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "20, 16, 3", std::string(960, 1))), Contains("too few frames"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "9, 12, 1", std::string(108, 1))), Contains("too few frames"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "4, 3, 0", "")), Contains("too few frames"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "2, 20", std::string(40, 1))), Contains("too few locations"));
  CHECK_THAT(refusal_of(npy_bytes("|u1", "4, 9", std::string(36, 7))), Contains("constant"));
  CHECK_THAT(refusal_of(npy_bytes("<f4", "4, 9", std::string(144, '\xff'))), Contains("no finite sample"));
}

TEST_CASE("a shape above the limit is refused before it is allocated") {
  const ScratchFolder folder;
  CHECK_THAT(refusal(fixture("huge.h5")), Contains("limit of 1000000000"));
  ReadOptions unwritten = with_spacings(1, 1, 1);
  unwritten.var = "unwritten";
  CHECK_THAT(refusal(fixture("huge.h5"), unwritten), Contains("no data was written"));
  // The second product wraps round to 0 in 64 bits.
  write_bytes(folder / "huge.npy",
              npy_bytes("<f8", GENERATE("2000, 2000, 2000", "4294967296, 4294967296, 16"), ""));
  CHECK_THAT(refusal(folder / "huge.npy"), Contains("too large"));
}

TEST_CASE("spacings must be there, positive and in agreement") {
  const ScratchFolder folder;
  const auto refusal_with = [&](std::map<std::string, Array<double>> arrays) {
    arrays.insert({{"/u", {{4, 3, 9}, fixture_field().u}}, {"/dt", {{}, {1}}}});
    write_arrays(folder / "field.h5", arrays);
    return refusal(folder / "field.h5");
  };
  CHECK_THAT(refusal_with({}), Contains("dx is missing") && Contains("--dx"));
  for (const double dx : {0.0, -1.0, missing, HUGE_VAL}) {
    CHECK_THAT(refusal_with({{"/dx", {{}, {dx}}}}), Contains("dx is") && Contains("positive"));
  }
  CHECK_THAT(refusal_with({{"/x", {{4}, {1, 1, 1, 1}}}}), Contains("positive"));
  CHECK_THAT(refusal_with({{"/x", {{5}, {0, 1, 2, 3, 4}}}}), Contains("do not fit"));
  CHECK_THAT(refusal_with({{"/x", {{4}, {0, 1, 2, 3}}}, {"/dx", {{}, {2}}}}), Contains("which is right"));
}

TEST_CASE("given maps must have the field's shape and their coefficient's sign") {
  const ScratchFolder folder;
  const auto refusal_with = [&](const std::string& name, const Array<double>& map) {
    write_arrays(folder / "field.h5", {{"/u", {{4, 3, 9}, fixture_field().u}}, {name, map}});
    return refusal(folder / "field.h5", with_spacings(1, 1, 1));
  };
  CHECK_THAT(refusal_with("/given/c2", {{3, 4}, Map(12, 1)}), Contains("given/c2") && Contains("4 x 3"));
  CHECK_THAT(refusal_with("/given/c2", {{4, 3}, Map(12, 0)}), Contains("must be positive"));
  CHECK_THAT(refusal_with("/given/alpha", {{4, 3}, Map(12, -1)}), Contains("given/alpha is -1"));
  CHECK_THAT(refusal_with("/given/vx", {{4, 3}, Map(12, -1)}), Contains("nothing was thrown"));
}

TEST_CASE("bad axes, frames and bands name their flag") {
  const auto refusal_with = [](std::string ReadOptions::*option, const char* text) {
    ReadOptions options;
    options.*option = text;
    return refusal(fixture("minimal.h5"), options);
  };
  for (const char* axes : {"xyz", "xxt", "xy", "xt"})
    CHECK_THAT(refusal_with(&ReadOptions::axes, axes), Contains("--axes"));
  for (const char* frames : {"3", "5:2", "-1:9", "0:10", "0.5:9", "a:b", "0:5", "0:9:1", "nan:9"}) {
    CHECK_THAT(refusal_with(&ReadOptions::frames, frames), Contains("--frames"));
  }
  for (const char* band : {"1", "2:1", "-1:2", "1:5", "1:1.01", "1:inf"}) {
    CHECK_THAT(refusal_with(&ReadOptions::band, band), Contains("--band"));
  }
}

TEST_CASE("an output that cannot be written, or is the input, is refused and nothing is left behind") {
  const ScratchFolder folder;
  const auto input = folder / "in.h5";
  write_bytes(input, "kept");
  std::filesystem::create_symlink(input, folder / "link.h5");
  const auto refusal_of = [&](const std::filesystem::path& output) {
    return refusal([&] { check_output(output, input); });
  };
  CHECK_THAT(refusal_of(folder.path() / "." / "in.h5"), Contains("is the input"));
  CHECK_THAT(refusal_of(folder / "link.h5"), Contains("is the input"));
  CHECK_THAT(refusal_of(folder / "absent/out.h5"), Contains("folder does not exist"));
  CHECK_THAT(refusal_of(input / "out.h5"), Contains("cannot write"));
  CHECK_THAT(refusal_of(folder.path()), Contains("is a folder"));
  check_output(folder / "out.h5", input);
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 2);
  CHECK(read_bytes(input) == "kept");
}

}  // namespace sdpinn::test
