"""An export lies at its place on the Earth, as GDAL reads it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pytest
import rasterio
import segyio
import xarray

from support import DT, Array, contents, outside, read, run, waves
from survey_files import write_segy

FIELD = waves().astype("f4")
ROWS: Array = np.indices(FIELD.shape[:2])[0]
COLUMNS: Array = np.indices(FIELD.shape[:2])[1]
UTM = rasterio.crs.CRS.from_epsg(32631)


def turned(degrees: float) -> tuple[Array, Array]:
    places = 500_000 + 6_200_000j + (12.5 * ROWS + 25j * COLUMNS) * np.exp(1j * np.radians(degrees))
    return places.real, places.imag


def survey(east: Array, north: Array, scale: int = 100, is_cube: bool = False, **fields: int) -> str:
    headers = []
    for (i, j), x in np.ndenumerate(east):
        header = {"gx": round(scale * float(x)), "gy": round(scale * float(north[i, j])), "scalco": -scale, **fields}
        header |= {"iline": 100 + i, "xline": 7 + j} if is_cube else {}
        headers.append({getattr(segyio.su, key): value for key, value in header.items()})
    return write_segy(FIELD[:, : east.shape[1]].reshape(east.size, -1), headers)


def export(*arguments: object) -> tuple[Array, Array]:
    """Exports a map that numbers the sensors, and gives the nodes that have one and their numbers."""
    u = read(*arguments).u
    run("baseline-local", "as-read.h5", "-o", "result.h5")
    firsts = u.reshape(-1, u.shape[-1])[:, None, :4]
    numbers = np.abs(firsts - FIELD.reshape(-1, FIELD.shape[-1])[:, :4]).sum(axis=2).argmin(axis=1)
    with h5py.File("result.h5", "r+") as file:
        file["c2"][...] = numbers.reshape(u.shape[:-1])
    run("inspect", "result.h5", "--export", "a.nc", "--export", "a.csv")
    return numbers, np.genfromtxt("a.csv", delimiter=",", names=True)


def check_places(east: Array, north: Array, tolerance: float) -> Any:
    with rasterio.open("NETCDF:a.nc:c2") as raster:
        numbers = raster.read(1).astype(int)
        rows, columns = np.indices(numbers.shape)
        found = raster.transform @ (columns + 0.5, rows + 0.5)
        np.testing.assert_allclose(found, [east.ravel()[numbers], north.ravel()[numbers]], atol=tolerance, rtol=0)
        return raster.crs


@pytest.mark.parametrize("degrees", [0, 30, 115])
@pytest.mark.parametrize("is_cube", [False, True])
@pytest.mark.parametrize("part", [[], ["--crop", "2:12,1:11"]])
def test_a_turned_survey(degrees: float, is_cube: bool, part: list[str]) -> None:
    east, north = turned(degrees)
    _, table = export(survey(east, north, is_cube=is_cube), *part)
    check_places(east, north, 0.05)
    column = "world_x" if degrees or is_cube else "x"
    np.testing.assert_allclose(table[column], east.ravel()[table["c2"].astype(int)], atol=0.05, rtol=0)


def test_an_index_keeps_a_cubes_places_and_a_stored_datasets() -> None:
    east, north = turned(30)
    export(survey(east, north, is_cube=True), "--var", "traces[1:, 1:]")
    check_places(east, north, 0.05)
    export(Path("as-read.h5").rename("stored.h5"), "--var", "u[2:, 1:]")
    check_places(east, north, 0.05)


@pytest.mark.parametrize("degrees", [0, 30])
def test_longitudes_and_latitudes_of_a_survey(degrees: float) -> None:
    east, north = turned(degrees)
    lat = 56 + (north - north.mean()) / 111195
    lon = 3 + (east - east.mean()) / 111195 / np.cos(np.radians(56))
    export(survey(3600 * lon, 3600 * lat, scale=10_000, counit=2))
    assert check_places(lon, lat, 2e-6).to_epsg() == 4326
    with xarray.open_dataset("a.nc") as maps:
        np.testing.assert_allclose(maps["c2"]["lat"], lat.ravel()[maps["c2"].astype(int)], atol=2e-6, rtol=0)


def test_a_slanting_line_has_world_coordinates() -> None:
    east, north = (places[:, :1] for places in turned(30))
    _, table = export(survey(east, north))
    np.testing.assert_allclose([table["world_x"], table["world_y"]], [east[:, 0], north[:, 0]], atol=0.05, rtol=0)


@pytest.mark.parametrize("file_format", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("northing", [np.positive, np.negative])
def test_a_grid_mapping_is_carried_over(file_format: Any, northing: Callable[[Array], Array]) -> None:
    east, north = 500_000 + 12.5 * ROWS, 6_200_000 + northing(25.0 * COLUMNS)
    mapping = {"grid_mapping_name": "transverse_mercator", "false_easting": 5e5, "crs_wkt": UTM.to_wkt()}
    u = (["x", "y", "time"], FIELD, {"grid_mapping": "utm"})
    axes = {"x": ("x", east[:, 0], {"units": "m"}), "y": ("y", north[0], {"units": "m"}), "time": DT * np.arange(64)}
    xarray.Dataset({"u": u, "utm": ((), 0, mapping)}, axes).to_netcdf("scan.nc", format=file_format)
    export("scan.nc", "--crop", "1:,2:")
    assert check_places(east, north, 1e-6) == UTM
    with xarray.open_dataset("a.nc") as maps:
        assert maps["crs"].attrs["false_easting"] == 5e5


@pytest.mark.parametrize("is_netcdf", [False, True])
def test_a_grid_of_longitudes_and_latitudes(is_netcdf: bool) -> None:
    lon, lat = -70 + 1e-3 * ROWS, 40 - 1e-3 * COLUMNS
    axes = {"lon": lon[:, 0], "lat": lat[0], "time": DT * np.arange(64)}
    xarray.Dataset({"u": (["time", "lat", "lon"], FIELD.T)}, axes).to_netcdf("scan.nc")
    np.savez("scan.npz", u=FIELD, lon=axes["lon"], lat=axes["lat"], dt=DT)
    export(*(["scan.nc"] if is_netcdf else ["scan.npz", "--axes", "xyt"]))
    assert check_places(lon, lat, 1e-9).to_epsg() == 4326


def test_a_files_own_coordinates_need_no_georeference() -> None:
    export(survey(*turned(0)))
    assert "georeference" not in contents(Path("result.h5"))


@pytest.mark.parametrize("name", ["lonlat.sgy", "utm_turned.sgy"])
def test_outside_surveys_are_covered_by_their_exports(name: str) -> None:
    path = outside(f"cases/headers/{name}")
    run("recover", path, "--method", "direct", "-o", "result.h5", "--export", "a.nc")
    with segyio.open(path, ignore_geometry=True) as file, rasterio.open("NETCDF:a.nc:c2") as raster:
        first = file.header[0]
        scalar = first[segyio.su.scalco] or 1
        factor = (scalar if scalar > 0 else -1 / scalar) / (3600 if first[segyio.su.counit] == 2 else 1)
        keys = (segyio.su.gx, segyio.su.gy) if first[segyio.su.gx] else (segyio.su.cdpx, segyio.su.cdpy)
        pixels = np.array(~raster.transform @ tuple(factor * file.attributes(key)[:] for key in keys))
        np.testing.assert_allclose(pixels % 1, 0.5, atol=0.1)
        assert list(np.ceil(pixels.max(axis=1))) == [raster.width, raster.height]
