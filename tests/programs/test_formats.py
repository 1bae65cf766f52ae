"""The instruments' formats, against independent readers and on files that those write."""

import zipfile
from pathlib import Path
from typing import Any

import numpy as np
import obspy
import pytest
import scipy.io
import segyio
import tifffile

from support import DT, DX, DY, read, refusal, waves
from survey_files import LINE, write_seg2, write_segy, write_uff

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.parametrize("dtype", ["u1", ">u2", "i2", "f4", "f8"])
@pytest.mark.parametrize("how", [{}, {"compression": "zlib", "rowsperstrip": 5}, {"tile": (16, 16)}, {"bigtiff": True}])
def test_tiff(dtype: str, how: dict[str, Any]) -> None:
    u = (120 + 60 * waves(20, 18)).astype(dtype)
    tifffile.imwrite("a.tif", u.T, photometric="minisblack", **how)
    read("a.tif", "--dx", DX, "--dy", DY, "--dt", DT).check(tifffile.imread("a.tif").T)


def test_a_logical_array_in_a_mat_file_is_no_candidate_for_the_field() -> None:
    scipy.io.savemat("a.mat", {"first": waves() > 0, "second": waves()})
    read("a.mat", "--axes", "xyt", "--dx", DX, "--dy", DY, "--dt", DT).check(waves())


def test_signed_limits_of_unsigned_data_wrap_as_the_values_do() -> None:
    stored = np.round(190 + 20 * waves()).astype("u1")
    stored[3, 4, 5] = 20
    with scipy.io.netcdf_file("a.nc", "w") as file:
        for name, length in zip("xyt", stored.shape):
            file.createDimension(name, length)
        u = file.createVariable("u", "b", tuple("xyt"))
        u[:], u._Unsigned, u.valid_range = stored.view("i1"), "true", np.array([130, 250], "u1").view("i1")
    np.testing.assert_equal(read("a.nc", "--dx", DX, "--dy", DY, "--dt", DT).u, np.where(stored == 20, np.nan, stored))


def test_tiff_spacings_of_imagej_and_ome() -> None:
    stack = waves().T.astype("f4")
    described = {"axes": "TYX", "unit": "mm", "finterval": DT}
    tifffile.imwrite("a.tif", stack, imagej=True, resolution=(1 / DX, 1 / DY), metadata=described)
    read("a.tif").check(waves())
    described = {"axes": "TYX", "PhysicalSizeX": DX, "PhysicalSizeY": DY, "TimeIncrement": DT}
    tifffile.imwrite("b.tif", stack, ome=True, metadata=described)
    read("b.tif").check(waves())


def test_a_file_that_is_cut_short_is_refused() -> None:
    tifffile.imwrite("a.tif", waves().T, photometric="minisblack")
    segy = write_segy(LINE, [{segyio.su.gx: k} for k in range(24)])
    for path in map(Path, ["a.tif", segy, write_seg2(), write_uff(waves(), DT * np.arange(64), 1)]):
        path.write_bytes(path.read_bytes()[: path.stat().st_size * 3 // 5 + 1])
        assert "truncated" in refusal(path, "--dx", 1, "--dt", 1)


def test_other_formats_are_named_with_a_way_in() -> None:
    obspy.Trace(LINE[0]).write("miniSEED", format="MSEED")
    Path("TDMS").write_bytes(b"TDSm" + bytes(100))
    Path("DICOM").write_bytes(bytes(128) + b"DICM" + bytes(100))
    with zipfile.ZipFile("xlsx", "w") as book:
        book.writestr("[Content_Types].xml", "")
        book.writestr("xl/workbook.xml", "")
    for name in ["miniSEED", "TDMS", "DICOM", "xlsx"]:
        message = refusal(Path(name).rename("file"))
        assert name in message
        assert "import numpy" in message
