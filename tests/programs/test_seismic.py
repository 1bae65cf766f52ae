"""SEG-Y, Seismic Unix and SEG-2: what a trace is, and what its headers say of it."""

import gzip
import re
import struct
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pytest
import segyio
from segyio import su

from support import DT, DX, DY, Array, outside, read, refusal, waves
from survey_files import LINE, packed, patch, spread, write_seg2, write_segy

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
OBSPY = Path(obspy.__file__).parent / "io"
Fields = dict[int, tuple[str, Any]]


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("sample_format", [1, 2, 3, 5, 6, 9])
def test_segy(sample_format: int, endian: str) -> None:
    read(write_segy(LINE, [{su.gx: 500 + 10 * k} for k in range(24)], sample_format, endian)).check(LINE, (DX, DT))


def test_segy_shots_are_recordings_and_a_survey_is_a_grid() -> None:
    headers = [{su.gx: 10 * k, su.fldr: shot} for shot in (7, 8) for k in range(24)]
    reading = read(write_segy(np.r_[LINE, 2 * LINE], headers))
    assert "2 recordings" in reading.echo
    np.testing.assert_equal(reading.u, [LINE, 2 * LINE])
    headers = [{su.gx: 10 * x, su.gy: 12 * y} for x in range(14) for y in range(12)]
    read(write_segy(waves().reshape(-1, 64), headers)).check(waves())


@pytest.mark.parametrize("order", "<>")
def test_seismic_unix(order: str) -> None:
    stream = obspy.Stream([obspy.Trace(trace, {"delta": DT}) for trace in LINE])
    for k, trace in enumerate(stream):
        trace.stats.su = {"trace_header": {"group_coordinate_x": k, "scalar_to_be_applied_to_all_coordinates": -10}}
    stream.write("a.su", format="SU", byteorder=order)
    read("a.su").check(LINE, (DX, DT))


def write_revision_2(
    traces: list[bytes], binary: Fields, order: str = ">", before: bytes = b"", after: bytes = b""
) -> str:
    """Each trace is what follows its standard header."""
    usual: Fields = {3217: ("H", 20000), 3221: ("H", 64), 3225: ("h", 5), 3297: ("I", 0x01020304), 3501: ("B", 2)}
    body = b"".join(
        packed(240, {71: ("h", -100), 81: ("i", 500 + 10 * k)}, order) + trace for k, trace in enumerate(traces)
    )
    Path("a.sgy").write_bytes(packed(3600, usual | binary, order) + before + body + after)
    return "a.sgy"


FLOATS = [trace.astype(">f4").tobytes() for trace in LINE]


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("code", "width", "signed"),
    [(7, 3, True), (8, 1, True), (10, 4, False), (11, 2, False), (12, 8, False), (15, 3, False), (16, 1, False)],
)
def test_integers_of_revision_2(code: int, width: int, signed: bool, order: str) -> None:
    top = 2 ** (8 * width - 1)
    u = np.floor(LINE.astype(float) / 2001 * top) + (0 if signed else top)
    ends: Any = "big" if order == ">" else "little"
    traces = [b"".join(int(value).to_bytes(width, ends, signed=signed) for value in trace) for trace in u]
    read(write_revision_2(traces, {3225: ("h", code)}, order)).check(u, (DX, DT), tolerance=1e-15)


def test_bytes_swapped_in_pairs() -> None:
    data = bytearray(np.fromfile(write_revision_2(FLOATS, {}), "u2").byteswap().tobytes())
    Path("a.sgy").write_bytes(data)
    read("a.sgy").check(LINE, (DX, DT))


def test_unnormalised_ibm_floats() -> None:
    words = np.where(LINE < 0, 1 << 31, 0) + (0x46 << 24) + np.abs(LINE).astype(int)
    path = write_revision_2([trace.astype(">u4").tobytes() for trace in words], {3225: ("h", 1)})
    np.testing.assert_equal(read(path).u, LINE)


def stanza(text: str, encoding: str = "ascii") -> bytes:
    return text.ljust(3200).encode(encoding)


@pytest.mark.parametrize(
    ("binary", "before", "after"),
    [
        ({3505: ("h", 2)}, 2 * stanza("((A: B))"), b""),
        ({3505: ("h", -1)}, stanza("((A: B))") + stanza("((SEG: EndText))"), b""),
        ({3505: ("h", -1)}, stanza("((A: B))", "cp037") + stanza("((SEG: EndText))", "cp037"), b""),
        ({3521: ("Q", 4000)}, bytes(400), b""),
        ({3529: ("i", 2)}, b"", 2 * stanza("((A: B))")),
        ({3529: ("i", -1)}, b"", stanza("((A: B))")),
        ({3529: ("i", -1), 3513: ("Q", 24)}, b"", bytes(3200)),
        ({3221: ("H", 0), 3269: ("I", 64), 3217: ("H", 0), 3273: ("d", 20000)}, b"", b""),
        ({3501: ("B", 0), 3505: ("h", 7), 3273: ("d", 5), 3529: ("i", 1)}, b"", b""),
    ],
    ids="texts ascii ebcdic offset trailers open-trailer counted extended unassigned".split(),
)
def test_what_lies_round_the_traces(binary: Fields, before: bytes, after: bytes) -> None:
    reading = read(write_revision_2(FLOATS, binary, before=before, after=after))
    reading.check(LINE, (DX, DT))
    assert "warning" not in reading.echo


@pytest.mark.parametrize("count", [{3507: ("I", 2)}, {3502: ("B", 1), 3507: ("H", 2), 3509: ("H", 5)}])
def test_an_extension_overrides_the_standard_header(count: Fields) -> None:
    own = [{113: ("d", 7 + k / 3), 145: ("d", 62.5), 233: ("8s", b"SEG00001")} for k in range(24)]
    traces = [packed(240, dict(fields)) + bytes(240) + trace for fields, trace in zip(own, FLOATS)]
    read(write_revision_2(traces, count | {3217: ("H", 62)})).check(LINE, (1 / 3, 62.5e-6))


def test_traces_of_several_lengths_end_in_gaps() -> None:
    traces = [obspy.Trace(trace[: 64 - k % 3], {"delta": DT}) for k, trace in enumerate(LINE)]
    obspy.Stream(traces).write("a.sgy", format="SEGY", data_encoding=5)
    expected = np.where(np.arange(64) < 64 - np.arange(24)[:, None] % 3, LINE, np.nan)
    read("a.sgy", "--dx", DX).check(expected, (DX, DT))


def test_headers_that_disagree_are_named() -> None:
    reading = read(write_segy(LINE, spread(dt=1000, ns=70)))
    reading.check(LINE, (DX, 1e-3))
    assert "interval of 20 ms, and its traces' headers 1 ms" in reading.echo
    assert "64 samples, and the traces' own headers 70" in reading.echo
    assert "counts 30 traces, but it holds 24" in read(write_revision_2(FLOATS, {3513: ("Q", 30)})).echo
    assert "format 4" in refusal(write_revision_2(FLOATS, {3225: ("h", 4)}))


def test_gains_are_honoured_or_named() -> None:
    powers = np.arange(24) % 4
    headers = [header | {su.trwf: int(power)} for header, power in zip(spread(), powers)]
    read(write_segy(LINE * 2.0 ** powers[:, None], headers, 3)).check(LINE, (DX, DT))
    assert "weighting factor" in read(write_segy(LINE, headers)).echo
    headers = [header | {205: 2, 209: -int(power), 211: 6} for header, power in zip(spread(), powers)]
    read(patch(write_segy(LINE * 10.0 ** powers[:, None], headers), 3501, "B", 1)).check(2 * LINE, (DX, DT))
    headers = [header | {su.igc: 6 * int(power)} for header, power in zip(spread(), powers)]
    assert "instrument gain" in read(write_segy(LINE, headers)).echo


def test_traces_that_begin_later_are_moved() -> None:
    late = 2 * (np.arange(24) % 2)
    traces = np.array([trace[start : start + 62] for trace, start in zip(LINE, late)])
    reading = read(write_segy(traces, [header | {su.delrt: 20 * int(k)} for header, k in zip(spread(), late)]))
    frames = np.arange(64) - late[:, None]
    reading.check(np.where((frames >= 0) & (frames < 62), LINE, np.nan), (DX, DT))
    assert "not allowed for" in read(write_segy(LINE, [h | {su.delrt: k} for k, h in enumerate(spread())])).echo


def test_auxiliary_and_dead_traces_are_no_sensors() -> None:
    headers = [{su.trid: 4}, {su.trid: 6, su.gx: 510}, *spread(trid=1), {su.trid: 3}]
    headers[2][su.trid] = headers[9][su.trid] = 2
    reading = read(write_segy(np.r_[LINE[5:7], LINE, LINE[:1]], headers))
    reading.check(np.where(np.isin(np.arange(24), [0, 7])[:, None], np.nan, LINE), (DX, DT))
    assert "2 auxiliary traces are left out: sweep and time break" in reading.echo


@pytest.mark.parametrize("in_turn", [True, False])
@pytest.mark.parametrize("scale", [-100, 0])
def test_each_component_is_an_array(in_turn: bool, scale: int) -> None:
    entries = [(k, code) for k in range(24) for code in (12, 13, 14)]
    entries.sort(key=lambda entry: entry[0 if in_turn else 1])
    headers = [
        {su.gx: 10 * k + 10 if scale else 0, su.trid: 2 if (k, code) == (5, 13) else code} for k, code in entries
    ]
    path = write_segy(np.array([code * LINE[k] for k, code in entries]), headers)
    assert re.findall(r"--var (\w+)", refusal(path)) == ["traces_crossline", "traces_inline", "traces_vertical"]
    spacing = [] if scale else ["--dx", DX]
    read(path, "--var", "traces_vertical", *spacing).check(12 * LINE, (DX, DT))
    expected = np.where(np.arange(24)[:, None] == 5, np.nan, 13 * LINE)
    read(path, "--var", "traces_crossline", *spacing).check(expected, (DX, DT))


@pytest.mark.parametrize("second", [spread(), spread(sx=90), spread(fldr=2)], ids=["unmarked", "source", "record"])
def test_two_shots_are_never_averaged(second: list[dict[int, int]]) -> None:
    np.testing.assert_equal(read(write_segy(np.r_[LINE, -LINE], spread() + second)).u, [LINE, -LINE])


def test_shots_without_coordinates_or_without_a_shared_receiver_are_recordings() -> None:
    unplaced = [{su.fldr: shot} for shot in (1, 2) for _ in range(24)]
    np.testing.assert_equal(read(write_segy(np.r_[LINE, -LINE], unplaced), "--dx", 1).u, [LINE, -LINE])
    assert read(write_segy(LINE, spread(fldr=1)[:12] + spread(fldr=2)[12:])).u.shape == (2, 24, 64)
    read(write_segy(LINE, spread(fldr=1, sx=7)[:12] + spread(fldr=2, sx=7)[12:])).check(LINE, (DX, DT))


@pytest.mark.parametrize(
    "fields",
    [
        lambda k: {su.offset: 2 * k + 6, su.cdpx: 100 * k + 300},
        lambda k: {su.gx: 50, su.sx: 200 * k + 600, su.cdpx: 100 * k + 325, su.fldr: k},
        lambda k: {su.offset: 2 * k + 6},
        lambda k: {su.cdpx: 200 * k},
        lambda k: {su.gx: 900, su.gelev: -2 * k},
    ],
    ids=["midpoints-of-a-shot", "fixed-receiver", "offsets", "stack", "well"],
)
def test_receivers_without_coordinates_of_their_own(fields: Any) -> None:
    reading = read(write_segy(LINE, [fields(k) for k in range(24)]))
    reading.check(LINE[::-1] if su.gelev in fields(0) else LINE, (2, DT))


@pytest.mark.parametrize(("unit", "scalar", "first", "step"), [(2, -100, 17346000, 6), (4, -100, 48105970, 6)])
def test_angles_become_metres(unit: int, scalar: int, first: int, step: int) -> None:
    north = first + step * np.arange(24)
    north += np.where((unit == 4) & (north % 10000 >= 6000), 4000, 0)  # into the next minute
    headers = [{su.counit: unit, su.scalco: scalar, su.gx: 4140000, su.gy: int(value)} for value in north]
    reading = read(write_segy(LINE, headers))
    assert reading.spacings[0] == pytest.approx(0.06 / 60 * 1853, rel=1e-3)
    np.testing.assert_equal(reading.u, LINE)


def test_degrees_of_several_files_share_a_frame_and_impossible_ones_are_named() -> None:
    for row in range(4):
        headers = [{su.counit: 3, su.scalco: -10000, su.gx: 1700000 + k, su.gy: 600000 + row} for k in range(24)]
        write_segy(LINE, headers, name=f"{row}.sgy")
    reading = read(*(f"{row}.sgy" for row in range(4)))
    assert reading.u.shape == (4, 24, 4, 64)
    assert reading.spacings[:2] == pytest.approx([5.56, 11.12], rel=3e-3)
    assert "taken as lengths" in read(write_segy(LINE, spread(counit=3, gy=20000))).echo


def test_feet_are_kept_and_converted_to_the_first_file() -> None:
    feet = patch(write_segy(LINE, [{su.gx: 1000 * k, su.scalco: -1000} for k in range(24)], name="b.sgy"), 3255, "h", 2)
    assert read(feet).stored["@dx_units"] == "ft"
    metres = patch(write_segy(LINE, [{su.gx: 3048 * k, su.scalco: -10000} for k in range(24)]), 3255, "h", 1)
    reading = read(metres, feet)
    np.testing.assert_equal(reading.u, [LINE, LINE])
    assert reading.stored["@dx"] == pytest.approx(0.3048)


def test_the_sources_of_a_file_in_feet_are_converted_too() -> None:
    def shot(name: str, step: int, source: int, system: int) -> str:
        places = [{su.gx: step * x, su.gy: step * y} for x in range(14) for y in range(12)]
        headers = [place | {su.sx: source, su.scalco: -10000} for place in places]
        return patch(write_segy(waves().reshape(-1, 64), headers, name=name), 3255, "h", system)

    stored = read(shot("metres.sgy", 3048, -20000, 1), shot("feet.sgy", 10000, -100000, 2)).stored
    np.testing.assert_allclose(stored["sources/x"], [-2, -3.048])


def cube_headers(inlines: list[int], with_places: bool) -> list[dict[int, int]]:
    return [
        {su.iline: i, su.xline: 2 * j} | ({su.cdpx: 10 * i, su.cdpy: 12 * j} if with_places else {})
        for i in inlines
        for j in range(12)
    ]


@pytest.mark.parametrize("with_places", [True, False])
def test_a_cube_keeps_its_gaps_in_any_order(with_places: bool) -> None:
    kept = [0, 1, 2, 3, 7, 8, 9, 13]
    headers, traces = cube_headers(kept, with_places), waves()[kept].reshape(-1, 64)
    order = np.random.default_rng(3).permutation(len(traces))
    path = write_segy(traces[order], [headers[k] for k in order])
    expected = np.where(np.isin(np.arange(14), kept)[:, None, None], waves(), np.nan)
    read(path, *([] if with_places else ["--dx", DX, "--dy", DY])).check(expected)


def test_a_turned_cube_in_whole_metres_keeps_its_numbers() -> None:
    bins = [(i, j, 6.25 * (i + 1j * j) * np.exp(2j)) for i in range(14) for j in range(12)]
    headers = [
        {su.iline: i, su.xline: j, su.scalco: 1, su.cdpx: round(at.real), su.cdpy: round(at.imag)} for i, j, at in bins
    ]
    reading = read(write_segy(waves().reshape(-1, 64), headers))
    np.testing.assert_allclose(reading.u, waves(), atol=1e-6)
    assert reading.spacings == pytest.approx([6.25, 6.25, DT], rel=2e-3)


def test_coordinates_beat_the_numbers_of_lines() -> None:
    headers = [header | {su.cdpx: 20 * header[su.iline] ** 2} for header in cube_headers([0, 1, 2, 3], True)]
    assert read(write_segy(waves(4).reshape(-1, 64), headers)).u.shape == (10, 12, 64)
    shots = [h | {su.iline: shot, su.xline: k} for shot in (1, 2) for k, h in enumerate(spread(fldr=shot))]
    np.testing.assert_equal(read(write_segy(np.r_[LINE, -LINE], shots)).u, [LINE, -LINE])


def test_the_halves_of_a_cube_lie_side_by_side() -> None:
    for name, lines in [("a.sgy", list(range(7))), ("b.sgy", list(range(7, 14)))]:
        write_segy(waves()[lines].reshape(-1, 64), cube_headers(lines, True), name=name)
    np.testing.assert_allclose(np.nanmax(read("a.sgy", "b.sgy").u, axis=0), waves(), atol=1e-6)


@pytest.mark.parametrize("slow", [su.iline, su.xline])
@pytest.mark.parametrize("lines", [1, 5])
def test_a_cube_before_stacking_as_segyio_reads_it(slow: int, lines: int) -> None:
    fast = su.iline + su.xline - slow
    headers = [{slow: 9 - i, fast: j, su.offset: k} for i in range(lines) for j in range(4) for k in (3, 2, 1)]
    path = write_segy(np.random.default_rng(4).normal(size=(12 * lines, 16)), headers, 1)
    np.testing.assert_equal(read(path, "--dx", 1).u, np.moveaxis(segyio.tools.cube(path), 2, 0).squeeze())


@pytest.mark.parametrize("seed", range(3))
def test_shots_that_are_split_into_files_and_shuffled_read_the_same(seed: int) -> None:
    places = [{su.gx: 8 * i - 6 * j + 500, su.gy: 6 * i + 8 * j} for i in range(14) for j in range(12)]
    headers = [place | {su.fldr: shot} for shot in (1, 2) for place in places]
    traces = np.r_[waves().reshape(-1, 64), -waves().reshape(-1, 64)]
    rng = np.random.default_rng(seed)
    pieces = [piece for first in (0, 168) for piece in np.array_split(first + rng.permutation(168), seed + 2)]
    names = [write_segy(traces[p], [headers[k] for k in p], name=f"{n}.sgy") for n, p in enumerate(pieces)]
    np.testing.assert_equal(read(*names).u, read(write_segy(traces, headers)).u)
    np.testing.assert_allclose(read(*names).u, [waves(), -waves()], atol=1e-6)


def test_files_whose_record_number_was_never_set_are_recordings() -> None:
    names = [write_segy(LINE[k : k + 12], spread(fldr=1)[k : k + 12], name=f"{k}.sgy") for k in (0, 12, 6)]
    assert read(*names).u.shape == (3, 24, 64)


def test_a_spread_that_rolls_too_far_is_refused_with_a_stretch_that_is_read() -> None:
    shots, channels = np.divmod(np.arange(6000), 4)
    headers = [{su.fldr: int(shot), su.gx: int(100 * (2 * shot + k))} for shot, k in zip(shots, channels)]
    path = write_segy(LINE[channels, :16], headers)
    stretch = re.findall(r"--var '(.*)'", refusal(path))
    assert read(path, "--var", *stretch).u.shape == (19, 40, 16)


@pytest.mark.parametrize(
    "name",
    [f"{stem}_first_trace" for stem in ["00001034.sgy", "1.sgy", "1.su", "example.y", "planes.segy"]]
    + ["ld0042_file_00018.sgy_first_trace", "one_trace_year_11.sgy", "one_trace_year_99.su"],
)
def test_the_files_of_obspy_with_their_one_trace_repeated(name: str) -> None:
    path = OBSPY / "segy/tests/data" / name
    if not path.exists():
        pytest.skip("ObsPy came without its test data")
    kind, start = ("SU", 0) if ".su" in name else ("SEGY", 3600)
    Path("a").write_bytes(path.read_bytes() + 5 * path.read_bytes()[start:])
    trace = obspy.read(path, kind)[0]
    read("a", "--dx", 1).check(np.tile(trace.data, (6, 1)), (1, trace.stats.delta), tolerance=1e-7)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("sample_format", [1, 2, 4, 5])
def test_seg2(sample_format: int, order: str) -> None:
    path = write_seg2(sample_format=sample_format, order=order)
    read(path).check(np.array([trace.data for trace in obspy.read(path, "SEG2")]), (DX, DT))


def test_seg2_with_twenty_bit_samples() -> None:
    path = OBSPY / "seg2/tests/data/20180307_031245000.0.seg2"
    if not path.exists():
        pytest.skip("ObsPy came without its test data")
    one = path.read_bytes()
    trace = one[struct.unpack_from("<I", one, 32)[0] :]
    assert trace[12] == 3
    start = one[:4] + struct.pack("<HH", 32, 8) + one[8:32]
    Path("a.dat").write_bytes(start + struct.pack("<8I", *(64 + len(trace) * np.arange(8))) + 8 * trace)
    np.testing.assert_equal(read("a.dat", "--dx", 1).u[5], obspy.read(path)[0].data)


def test_the_three_components_of_obspy_are_named_and_read() -> None:
    path = OBSPY / "seg2/tests/data/20130107_103041000.CET.3c.cont.0.seg2.gz"
    if not path.exists():
        pytest.skip("ObsPy came without its test data")
    one = gzip.decompress(path.read_bytes())
    pointers = np.array(struct.unpack_from("<3I", one, 32))
    traces = one[pointers[0] :]
    starts = 80 + (pointers - pointers[0] + len(traces) * np.arange(4)[:, None]).ravel()
    Path("a.dat").write_bytes(
        one[:4] + struct.pack("<HH", 48, 12) + one[8:32] + struct.pack("<12I", *starts) + 4 * traces
    )
    assert "--var traces_y" in refusal("a.dat")
    np.testing.assert_equal(read("a.dat", "--var", "traces_y", "--dx", 1).u[2], obspy.read(path)[1].data)


def test_the_keywords_of_seg2() -> None:
    keywords = [[f"RECEIVER_LOCATION {3 * k}", "TRACE_TYPE SEISMIC_DATA"] for k in range(24)]
    stored = LINE.copy()
    for k, keyword, factor in [(2, "POLARITY -1", -1), (3, "STACK 4", 4), (4, "DESCALING_FACTOR 0.5", 2)]:
        keywords[k].append(keyword)
        stored[k] *= factor
    keywords[9][1] = "TRACE_TYPE DEAD"
    keywords += [["RECEIVER_LOCATION 6", f"TRACE_TYPE {kind}"] for kind in ["UPHOLE", "TEST_DATA"]]
    reading = read(write_seg2(np.r_[stored, LINE[:2]], keywords, "FEET"))
    reading.check(np.where(np.arange(24)[:, None] == 9, np.nan, LINE), (3, DT))
    assert reading.stored["@dx_units"] == "ft"
    kinds = ["VERTICAL_GEOPHONE", "SH_HORIZONTAL_GEOPHONE"]
    keywords = [[f"RECEIVER_LOCATION {k}", f"RECEIVER {kind} 1"] for kind in kinds for k in range(24)]
    read(write_seg2(np.r_[LINE, -LINE], keywords), "--var", "traces_sh_horizontal_geophone").check(-LINE, (1, DT))


@pytest.mark.parametrize(("name", "kind"), [("geophones.dat", "SEG2"), ("gather.su", "SU"), ("gather_uneven.su", "SU")])
def test_field_records_as_obspy_reads_them(name: str, kind: str) -> None:
    path = outside(f"data/instruments/{name}")
    stream, reading = obspy.read(path, kind), read(path)
    np.testing.assert_equal(reading.u[~np.isnan(reading.u[:, 0])], [trace.data for trace in stream])
    assert reading.stored["@dt"] == pytest.approx(stream[0].stats.delta)
    assert "uneven" in name or reading.stored["@dx"] == pytest.approx(2)


def test_a_cube_as_segyio_reads_it() -> None:
    path = outside("data/instruments/f3.sgy")
    np.testing.assert_equal(read(path).u, segyio.tools.cube(str(path)))


def misread(name: str) -> Path:
    return outside(f"cases/misread/{name}")


def traces_in(name: str) -> Array:
    return np.array([trace.data for trace in obspy.read(misread(name), "SEGY")])


@pytest.mark.parametrize(
    ("name", "shape", "dx", "dt", "said"),
    [
        ("aux_sweep.sgy", (24, 300), 2, 1e-3, "sweep"),
        ("two_shots_aux.sgy", (2, 24, 300), 2, 1e-3, "4 auxiliary"),
        ("dead_flag.sgy", (24, 300), 2, 1e-3, "dead"),
        ("cube_gap.sgy", (11, 8, 200), 2, 1e-3, ""),
        ("shots_as_inlines.sgy", (4, 36, 300), 2, 1e-3, "4 recordings"),
        ("dms.sgy", (24, 300), 1.853, 1e-3, "degrees"),
        ("rev2_interval.sgy", (24, 300), 2, 62.5e-6, ""),
        ("rev2_trailer.sgy", (24, 300), 2, 1e-3, ""),
        ("interval_conflict.sgy", (24, 300), 2, 1e-3, "4 ms, and its traces' headers 1 ms"),
        ("roll_both.sgy", (2, 36, 330), 2, 1e-3, "slanting line"),
    ],
)
def test_the_cases_that_were_misread(name: str, shape: tuple[int, ...], dx: float, dt: float, said: str) -> None:
    reading = read(misread(name))
    assert reading.u.shape == shape
    assert [reading.stored["@dx"], reading.stored["@dt"]] == pytest.approx([dx, dt], rel=1e-3)
    assert said in reading.echo


def test_the_cases_whose_samples_were_misread() -> None:
    np.testing.assert_allclose(read(misread("ibm_unnormalised.sgy")).u, traces_in("ibm_unnormalised.sgy"), rtol=1e-6)
    weights = 2.0 ** -(10 + np.arange(24)[:, None] % 4)
    np.testing.assert_equal(read(misread("weighting.sgy")).u, traces_in("weighting.sgy") * weights)
    vertical = read(misread("three_component.sgy"), "--var", "traces_vertical")
    np.testing.assert_equal(vertical.u, traces_in("three_component.sgy")[::3])


def test_the_cases_whose_places_were_misread() -> None:
    np.testing.assert_equal(read(misread("roll_1.sgy"), misread("roll_2.sgy")).u, read(misread("roll_both.sgy")).u)
    lines = read(*(misread(f"parallel_{k}.sgy") for k in range(4)))
    assert lines.u.shape == (24, 4, 300)
    assert lines.spacings == pytest.approx([2, 2, 1e-3])
    hill = read(misread("topography.sg2"))
    places = np.array([trace.stats.seg2.RECEIVER_LOCATION.split() for trace in obspy.read(misread("topography.sg2"))])
    length = np.linalg.norm(np.diff(places.astype(float), axis=0), axis=1).sum()
    assert hill.u.ndim == 2
    assert np.ptp(hill.stored["x"]) == pytest.approx(length, rel=1e-3)
