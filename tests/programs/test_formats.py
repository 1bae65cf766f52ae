"""The instruments' formats, against independent readers and on files that those write."""

import gzip
import struct
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pytest
import pyuff
import segyio
import tifffile

from support import DT, DX, DY, Array, outside, read, refusal, waves

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
LINE = np.round(1000 * waves(24)[:, 0]).astype("f4")


def write_segy(traces: Array, headers: list[dict[int, int]], sample_format: int = 5, endian: str = "big") -> str:
    layout = segyio.spec()
    layout.format, layout.endian = sample_format, endian
    layout.samples, layout.tracecount = 20 * np.arange(traces.shape[1]), len(traces)
    with segyio.create("a.sgy", layout) as file:
        for k, (trace, header) in enumerate(zip(traces, headers)):
            file.header[k] = {segyio.su.scalco: -100, **header}
            file.trace[k] = trace.astype(file.dtype)
    return "a.sgy"


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("sample_format", [1, 2, 3, 5])
def test_segy(sample_format: int, endian: str) -> None:
    read(write_segy(LINE, [{segyio.su.gx: 500 + 10 * k} for k in range(24)], sample_format, endian)).check(
        LINE, (DX, DT)
    )


def test_segy_shots_are_recordings_and_a_survey_is_a_grid() -> None:
    headers = [{segyio.su.gx: 10 * k, segyio.su.fldr: shot} for shot in (7, 8) for k in range(24)]
    reading = read(write_segy(np.r_[LINE, 2 * LINE], headers))
    assert "2 recordings" in reading.echo
    np.testing.assert_equal(reading.u, [LINE, 2 * LINE])
    headers = [{segyio.su.gx: 10 * x, segyio.su.gy: 12 * y} for x in range(14) for y in range(12)]
    read(write_segy(waves().reshape(-1, 64), headers)).check(waves())


@pytest.mark.parametrize("order", "<>")
def test_seismic_unix(order: str) -> None:
    stream = obspy.Stream([obspy.Trace(trace, {"delta": DT}) for trace in LINE])
    for k, trace in enumerate(stream):
        trace.stats.su = {"trace_header": {"group_coordinate_x": k, "scalar_to_be_applied_to_all_coordinates": -10}}
    stream.write("a.su", format="SU", byteorder=order)
    read("a.su").check(LINE, (DX, DT))


def write_seg2(sample_format: int, order: str) -> str:
    def strings(*texts: str) -> bytes:
        block = b"".join(struct.pack(order + "H", len(text) + 3) + text.encode() + b"\0" for text in texts)
        return block + bytes(4 - len(block) % 4 + 4)

    data = LINE.astype(order + {1: "i2", 2: "i4", 4: "f4", 5: "f8"}[sample_format])
    start = struct.pack(order + "HHHHBccBcc18x", 0x3A55, 1, 96, 24, 1, b"\0", b"\0", 1, b"\n", b"\0")
    body, pointers = strings("ACQUISITION_DATE 1/JAN/2020", "ACQUISITION_TIME 12:00:00"), b""
    for k, trace in enumerate(data):
        pointers += struct.pack(order + "I", len(start) + 96 + len(body))
        text = strings(f"RECEIVER_LOCATION {DX * k:.2f}", f"SAMPLE_INTERVAL {DT}")
        body += struct.pack(order + "HHIIB19x", 0x4422, 32 + len(text), trace.nbytes, 64, sample_format)
        body += text + trace.tobytes()
    Path("a.dat").write_bytes(start + pointers + body)
    return "a.dat"


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("sample_format", [1, 2, 4, 5])
def test_seg2(sample_format: int, order: str) -> None:
    path = write_seg2(sample_format, order)
    read(path).check(np.array([trace.data for trace in obspy.read(path, "SEG2")]), (DX, DT))


def test_seg2_with_twenty_bit_samples() -> None:
    path = Path(obspy.__file__).parent / "io/seg2/tests/data/20180307_031245000.0.seg2"
    if not path.exists():
        pytest.skip("ObsPy came without its test data")
    one = path.read_bytes()
    trace = one[struct.unpack_from("<I", one, 32)[0] :]
    assert trace[12] == 3
    start = one[:4] + struct.pack("<HH", 32, 8) + one[8:32]
    Path("a.dat").write_bytes(start + struct.pack("<8I", *(64 + len(trace) * np.arange(8))) + 8 * trace)
    np.testing.assert_equal(read("a.dat", "--dx", 1).u[5], obspy.read(path)[0].data)


def write_uff(values: Array, abscissa: Array, binary: int, nodes: int = 15) -> str:
    x, y = (axis.ravel() for axis in np.meshgrid(DX * np.arange(14), DY * np.arange(12), indexing="ij"))
    numbers, zeros = 10 + np.arange(168), np.zeros(168, int)
    places = {"node_nums": numbers, "def_cs": zeros, "disp_cs": zeros, "color": zeros, "x": x, "y": y, "z": 0.0 * x}
    sets: list[dict[str, Any]] = [{"type": nodes, **places}]
    over_frequency = np.iscomplexobj(values)
    for k in np.random.default_rng(0).permutation(168):
        function = {"type": 58, "binary": binary, "func_type": 4 if over_frequency else 1, "abscissa_spacing": 1}
        function |= {"rsp_node": numbers[k], "rsp_dir": 3, "ref_node": 1, "ref_dir": 3}
        function |= {"abscissa_spec_data_type": 18 if over_frequency else 17, "ordinate_spec_data_type": 11}
        sets.append({**function, "orddenom_spec_data_type": 0, "data": values.reshape(168, -1)[k], "x": abscissa})
    for one in sets:
        pyuff.UFF("a.uff").write_sets([one], mode="add")
    return "a.uff"


@pytest.mark.parametrize(("binary", "nodes"), [(0, 15), (1, 15), (0, 2411)])
def test_uff_traces_find_their_nodes(binary: int, nodes: int) -> None:
    read(write_uff(waves(), DT * np.arange(64), binary, nodes)).check(waves(), tolerance=1e-5)


@pytest.mark.parametrize("binary", [0, 1])
def test_uff_spectra_are_complex_frames(binary: int) -> None:
    spectra = np.fft.rfft(waves())[..., 1:4]
    reading = read(write_uff(spectra, np.array([10.0, 20.0, 30.0]), binary))
    assert "3 frequencies, from 10 to 30" in reading.echo
    np.testing.assert_allclose(np.moveaxis(reading.stored["u"], 0, -1), spectra, atol=1e-3)


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "f4", "f8"])
@pytest.mark.parametrize("how", [{}, {"compression": "zlib", "rowsperstrip": 5}, {"tile": (16, 16)}, {"bigtiff": True}])
def test_tiff(dtype: str, how: dict[str, Any]) -> None:
    u = (120 + 60 * waves(20, 18)).astype(dtype)
    tifffile.imwrite("a.tif", u.T, photometric="minisblack", **how)
    read("a.tif", "--dx", DX, "--dy", DY, "--dt", DT).check(tifffile.imread("a.tif").T)


def test_tiff_spacings_of_imagej_and_ome() -> None:
    stack = waves().T.astype("f4")
    described = {"axes": "TYX", "unit": "mm", "finterval": DT}
    tifffile.imwrite("a.tif", stack, imagej=True, resolution=(1 / DX, 1 / DY), metadata=described)
    read("a.tif").check(waves())
    described = {"axes": "TYX", "PhysicalSizeX": DX, "PhysicalSizeY": DY, "TimeIncrement": DT}
    tifffile.imwrite("b.tif", stack, ome=True, metadata=described)
    read("b.tif").check(waves())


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


def test_one_channel_is_too_few_but_is_read_as_pyuff_reads_it() -> None:
    path = outside("data/instruments/microphone.uff")
    assert "damaged" not in refusal(path)
    Path("a.uff").write_bytes(6 * path.read_bytes())
    np.testing.assert_allclose(read("a.uff", "--dx", 1).u[3], pyuff.UFF(str(path)).read_sets(0)["data"], rtol=1e-6)


def test_a_file_that_is_cut_short_is_refused() -> None:
    tifffile.imwrite("a.tif", waves().T, photometric="minisblack")
    segy = write_segy(LINE, [{segyio.su.gx: k} for k in range(24)])
    for path in map(Path, ["a.tif", segy, write_seg2(4, "<"), write_uff(waves(), DT * np.arange(64), 1)]):
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5 + 1])
        assert "truncated" in refusal(path, "--dx", 1, "--dt", 1)


def test_other_formats_are_named_with_a_way_in() -> None:
    obspy.Trace(LINE[0]).write("miniSEED", format="MSEED")
    nifti = struct.pack("<i", 348).ljust(344, b"\0") + b"n+1\0" + bytes(100)
    Path("NIfTI").write_bytes(gzip.compress(nifti))
    Path("TDMS").write_bytes(b"TDSm" + bytes(100))
    Path("DICOM").write_bytes(bytes(128) + b"DICM" + bytes(100))
    with zipfile.ZipFile("xlsx", "w") as book:
        book.writestr("[Content_Types].xml", "")
        book.writestr("xl/workbook.xml", "")
    for name in ["miniSEED", "NIfTI", "TDMS", "DICOM", "xlsx"]:
        message = refusal(Path(name).rename("file"))
        assert name in message
        assert "import numpy" in message
