"""Places and times as instruments give them: in their own units, under their own names, and out of step."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
import scipy.io
import xarray

from support import DT, DX, DY, Array, outside, read, refusal, save, waves, waves_at

X, Y = np.meshgrid(DX * np.arange(14), DY * np.arange(12), indexing="ij")
TIMES = DT * np.arange(64)
METRES_PER_DEGREE = np.pi / 180 * 6371e3


def labelled(**axes: tuple[Array, str]) -> str:
    coordinates = {name: (name, values, {"units": unit}) for name, (values, unit) in axes.items()}
    xarray.DataArray(waves(), {**coordinates, "time": TIMES}, [*axes, "time"], name="w").to_netcdf("a.nc")
    return "a.nc"


def long_table(header: str, x: Array, y: Array) -> str:
    columns = np.broadcast_arrays(x[..., None], y[..., None], TIMES, waves())
    np.savetxt(
        "a.csv", np.stack(columns, -1).reshape(-1, 4), delimiter=",", header=header, comments="", encoding="utf-8"
    )
    return "a.csv"


@pytest.mark.parametrize(("unit", "metres"), [("mm", 1e-3), ("kilometers", 1e3), ("in", 0.0254), ("µm", 1e-6)])
def test_each_axis_is_converted_by_its_own_unit(unit: str, metres: float) -> None:
    reading = read(labelled(x=(X[:, 0], "m"), y=(Y[0] / metres, unit)))
    reading.check(waves())
    assert reading.stored["@dx_units"] == "m"
    read(long_table(f"x (m),y ({unit}),t,u", X, Y / metres)).check(waves())


@pytest.mark.parametrize("header", ["X (M),Y (MM),T,U", "x \uff08m\uff09,y\uff08mm\uff09,t,u", "x_m,y_mm,t,u"])
def test_a_headings_unit_is_known_as_people_type_it(header: str) -> None:
    read(long_table(header, X, 1e3 * Y)).check(waves())


def test_the_units_of_points_are_converted_too() -> None:
    places = {"x": ("point", 100 * X.ravel(), {"units": "cm"}), "y": ("point", Y.ravel(), {"units": "m"})}
    xarray.DataArray(waves().reshape(-1, 64), {**places, "time": TIMES}, ["point", "time"], name="w").to_netcdf("a.nc")
    read("a.nc").check(waves(), (100 * DX, 100 * DY, DT))


@pytest.mark.parametrize(("unit", "warning"), [("degrees", "is an angle"), ("furlong", "is not understood")])
def test_an_angle_or_an_unknown_unit_stays_with_a_warning(unit: str, warning: str) -> None:
    for path in [labelled(x=(X[:, 0], "m"), theta=(Y[0], unit)), long_table(f"x (m),y ({unit}),t,u", X, Y)]:
        reading = read(path)
        reading.check(waves())
        assert warning in reading.echo


@pytest.mark.parametrize("start", [11, 179.999994])
@pytest.mark.parametrize("names", [("lon", "lat"), ("Longitude", "Latitude"), ("lng", "lats")])
def test_longitude_and_latitude_become_metres(names: tuple[str, str], start: float) -> None:
    north = 47 + Y / METRES_PER_DEGREE
    east = (start + X / (METRES_PER_DEGREE * np.cos(np.radians(47))) + 180) % 360 - 180
    places: dict[str, Any] = dict(zip(names, [east.ravel(), north.ravel()]))
    np.savez("a.npz", u=waves().reshape(-1, 64), dt=DT, **places)
    read("a.npz").check(waves())
    read(labelled(x=(east[:, 0], "degrees_east"), y=(north[0], "degree_N"))).check(waves())
    read(long_table(",".join([*names, "t", "u"]), east, north)).check(waves())


def test_files_share_one_latitude() -> None:
    north, east = 47 + Y / METRES_PER_DEGREE, 120 + X / (METRES_PER_DEGREE * np.cos(np.radians(47)))
    for name, part in [("a.npz", Y < 0.7), ("b.npz", Y > 0.7)]:
        np.savez(name, u=waves()[part], lon=east[part], lat=north[part], dt=DT)
    np.testing.assert_equal(np.nansum(read("a.npz", "b.npz").u, 0), waves())


def test_vectors_of_other_names_are_taken_by_their_lengths() -> None:
    scipy.io.savemat("a.mat", {"d": waves(), "axial": 20 + X[:, 0], "lat": Y[0], "time_axis": TIMES})
    reading = read("a.mat")
    reading.check(waves())
    assert "'axial'" in reading.echo
    scipy.io.savemat("b.mat", {"d": waves(), "axial": X[:, 0], "other": 2 * X[:, 0], "dt": DT})
    assert "dx is missing" in refusal("b.mat")
    scipy.io.savemat("c.mat", {"d": waves(), "number": np.arange(14), "dt": DT})
    assert "dx is missing" in refusal("c.mat")


def test_a_missing_coordinate_array_names_its_own_flag() -> None:
    message = refusal(save(Path("a.h5"), waves()), "--y", "absent")
    assert "--y 'absent'" in message
    assert "--var" not in message


@pytest.mark.parametrize("stated", ["none", "file", "flag"])
@pytest.mark.parametrize("share", [0.05, 0.55])
def test_dropped_frames_become_missing_samples(share: float, stated: str) -> None:
    kept = np.random.default_rng(1).uniform(size=64) > share
    kept[[0, 1, -1]] = True
    step: dict[str, Any] = {"dt": DT} if stated == "file" else {}
    np.savez("a.npz", u=waves()[..., kept], t=TIMES[kept], dx=DX, dy=DY, **step)
    reading = read("a.npz", *(["--dt", DT] if stated == "flag" else []))
    reading.check(np.where(kept, waves(), np.nan))
    assert f"{np.sum(~kept)} of 64 frames were dropped" in reading.echo


@pytest.mark.parametrize("seed", range(4))
def test_uneven_times_are_interpolated(seed: int) -> None:
    random = np.random.default_rng(seed)
    times = np.sort(3 * DT * (np.arange(80) + random.uniform(-0.5, 0.5, 80)))
    times = np.delete(times, slice(40, 46))
    noise = 1e-3 * random.normal(size=(14, 12, times.size))
    np.savez("a.npz", u=300 + waves_at(X, Y, times) + noise, t=times, dx=DX, dy=DY)
    reading = read("a.npz")
    even = times[0] + reading.stored["@dt"] * np.arange(reading.u.shape[-1])
    error = reading.u - 300 - waves_at(X, Y, even)
    assert np.sqrt(np.nanmean(error**2)) < 0.01
    assert np.isnan(error[..., (even > times[39] + 3 * DT) & (even < times[40] - 3 * DT)]).all()
    assert np.mean(np.isnan(error)) < 0.2


def test_rounded_times_give_way_to_a_spacing_and_disorder_is_refused() -> None:
    np.savez("a.npz", u=waves(), t=np.round(np.arange(64) / 30, 2), dx=DX, dy=DY)
    read("a.npz", "--dt", 1 / 30).check(waves(), (DX, DY, 1 / 30))
    np.savez("b.npz", u=waves(), t=np.r_[TIMES[:9], TIMES[10], TIMES[9], TIMES[11:]], dx=DX)
    assert "0.18 follows 0.2" in refusal("b.npz")
    np.savez("c.npz", u=waves(), t=TIMES + 99 * (TIMES > 0.5), dx=DX)
    assert "--frames" in refusal("c.npz")
    read("c.npz", "--frames", ":20").check(waves()[..., :20], (DX, DX, DT))


@pytest.mark.parametrize("clock", [1, 1.002])
def test_a_steady_wave_that_is_filmed_slowly_is_one_complex_frame(clock: float) -> None:
    frame = np.exp(5j * X + 3j * Y) + 0.5 * np.exp(-6j * Y)
    u = 100 + (frame[..., None] * np.exp(-2j * np.pi * 150 * clock * np.arange(50) / 26.5)).real
    u[3, 4, 7] = np.nan
    np.savez("a.npz", u=u, dx=DX, dy=DY, dt=1 / 26.5)
    reading = read("a.npz", "--frequency", 150)
    ratio = reading.u[0] / frame
    np.testing.assert_allclose(ratio / ratio.mean(), 1, atol=0.01)
    assert (reading.stored["f"], abs(ratio.mean())) == pytest.approx((150, 1), rel=0.01)
    wrong = read("a.npz", "--frequency", 155)
    assert "no steady wave" in wrong.echo
    np.testing.assert_equal(wrong.u, u)


@pytest.mark.parametrize("axis", "xy")
def test_rows_that_run_back_and_forth_are_noticed_and_undone(axis: str) -> None:
    u = waves()
    rows = u if axis == "y" else u.swapaxes(0, 1)
    rows[1::2] = rows[1::2, ::-1].copy()
    path = save(Path("a.h5"), u)
    assert f"--serpentine {axis}" in read(path).echo
    reading = read(path, "--serpentine", axis)
    reading.check(waves())
    assert "warning" not in reading.echo
    across = "[1:]" if axis == "y" else "[:, 1:]"
    read(path, "--serpentine", axis, "--var", across).check(eval("waves()" + across))
    assert "--crop" in refusal(path, "--serpentine", axis, "--var", "[1:, 1:]")


@pytest.mark.parametrize("wavenumber", [0.3, 1, 2, 3])
def test_rows_of_an_ordinary_scan_raise_no_doubt(wavenumber: float) -> None:
    x, y, t = np.indices((14, 12, 40))
    angles, starts = np.random.default_rng(2).uniform(0, 2 * np.pi, (2, 5))
    u = sum(np.cos(wavenumber * (x * np.cos(a) + y * np.sin(a)) - 0.6 * t + b) for a, b in zip(angles, starts))
    assert "back and forth" not in read(save(Path("a.h5"), np.asarray(u))).echo


@pytest.mark.parametrize(
    ("name", "spacings"),
    [
        ("hard/arfi.mat", [1, 0.3, 0.2]),
        ("misread/mixed_length_units.nc", [1, 1, 0.003]),
        ("misread/angle_degrees.nc", [1, 1, 0.003]),
        ("misread/noise_lonlat.npz", [8, 8, 0.02]),
    ],
)
def test_spacings_of_the_outside_cases(name: str, spacings: list[float]) -> None:
    assert read(outside(f"cases/{name}")).spacings == pytest.approx(spacings, rel=1e-4)


def test_coordinates_with_one_value_more_are_a_solvers_last_time_or_its_cells_edges() -> None:
    np.savez("solved.npz", u=waves(), x=DX * np.arange(15), y=DY * np.arange(12), t=DT * np.arange(65))
    found = read("solved.npz", "--axes", "xyt")
    found.check(waves())
    assert found.stored["x"][0] == pytest.approx(DX / 2)
    assert found.echo.count("one value more") == 2
