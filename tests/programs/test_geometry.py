"""Where sensors stand: lines, curves and grids, in one file or in several."""

from pathlib import Path

import numpy as np
import pytest
from segyio import su

from support import DT, DX, DY, Array, Reading, read, refusal, run, waves
from survey_files import write_segy

ARC = 2.0 * np.arange(40)


def save_points(places: Array, name: str = "a.npz", numbers: Array | None = None) -> str:
    """Each trace's mean is its sensor's number."""
    numbers = np.arange(len(places)) if numbers is None else numbers
    u = numbers[:, None] + 100 * np.sin(np.arange(16) * np.pi / 4 + numbers[:, None])
    np.savez(name, u=u, xyz=places, dt=DT)
    return name


def nodes_of(reading: Reading) -> list[int]:
    names = list(reading.stored.get("u@dimensions", ["x", "y"][: reading.u.ndim - 1]))
    return [reading.u.shape[names.index(axis)] if axis in names else 1 for axis in "xy"]


def by_sensor(reading: Reading) -> Array:
    """The x and y that each sensor was given, from the lowest of each."""
    stored = reading.stored
    if "grid/x" in stored:
        places = np.c_[stored["x"], stored.get("y", 0 * stored["x"])]
    else:
        places = np.indices(nodes_of(reading)).reshape(2, -1).T * [stored["@dx"], stored.get("@dy", 0)]
    means = reading.u.mean(-1).reshape(-1, len(places))
    recording, node = np.nonzero(~np.isnan(means))
    found = np.zeros((round(np.nanmax(means)) + 1, 2))
    found[np.round(means[recording, node]).astype(int)] = places[node]
    return np.asarray(found - found.min(0))


def along(heading: Array, slope: Array) -> Array:
    """Places 2 apart, whose steps have these angles."""
    steps = 2 * np.c_[np.cos(heading) * np.cos(slope), np.sin(heading) * np.cos(slope), np.sin(slope)]
    return np.asarray(np.r_[np.zeros((1, 3)), np.cumsum(steps[:-1], axis=0)])


CURVES = {
    "straight": along(0 * ARC, 0 * ARC),
    "hill": along(0 * ARC, 0.5 * np.cos(ARC / 25)),
    "dunes": along(0 * ARC, 0.4 * np.cos(ARC / 3.5)),
    "corner": along(np.pi / 2 * (ARC > 30), 0 * ARC),
    "hairpin": along(np.clip((ARC - 30) / 5, 0, np.pi), 0 * ARC),
    "road": along(np.sin(ARC / 8), 0.2 * np.cos(ARC / 11)),
    "helix": along(ARC / 6, 0.3 + 0 * ARC),
}
GRID = np.array([(2.0 * i, 3.0 * j, 0) for i in range(9) for j in range(5)])
RING = np.c_[np.cos(ARC * np.pi / 40), np.sin(ARC * np.pi / 40), 0 * ARC]
PLANES = {
    "grid": GRID,
    "gaps": np.delete(GRID, [3, 17, 18, 22, 31], axis=0),
    "scattered": np.random.default_rng(0).uniform(0, 20, (30, 3)) * [1, 1, 0],
    "ring": 10 * RING,
    "cross": np.r_[CURVES["straight"][:21] - [20, 0, 0], CURVES["straight"][:20, [1, 0, 2]] - [0, 19, 0]],
    "two-lines": np.r_[CURVES["straight"][:20], CURVES["straight"][:20] + np.array([0, 16, 0])],
    "spiral": RING[3 * np.arange(40) % 40] * (5 + ARC[:, None] / 4),
}


def distances(places: Array) -> Array:
    return np.asarray(np.linalg.norm(places[:, None] - places, axis=-1))


@pytest.mark.parametrize("name", [*CURVES, *PLANES])
@pytest.mark.parametrize("seed", range(3))
def test_a_survey_that_is_shifted_turned_split_and_shuffled_reads_the_same(name: str, seed: int) -> None:
    rng = np.random.default_rng([seed, *name.encode()])
    places = (CURVES | PLANES)[name]
    angle = rng.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(angle), np.sin(angle), 0], [-np.sin(angle), np.cos(angle), 0], [0, 0, 1]])
    moved = np.round(places @ turn + rng.uniform(0, 1, 3) * [8e5, 6e6, 900], 3)
    parts = np.array_split(rng.permutation(len(places)), seed + 1)
    reading = read(*(save_points(moved[part], f"{k}.npz", part) for k, part in enumerate(parts)), "--axes", "pt")
    expected = ARC[:, None] if name in CURVES else places
    np.testing.assert_allclose(distances(by_sensor(reading)), distances(expected), rtol=2e-3, atol=0.02)
    if name in [*CURVES, "grid", "gaps"]:
        assert "grid/x" not in reading.stored
        assert np.prod(nodes_of(reading)) == (40 if name in CURVES else 45)


@pytest.mark.parametrize("name", ["straight", "road"])
def test_the_scatter_of_coordinates_adds_no_length(name: str) -> None:
    places = CURVES[name] + np.random.default_rng(1).normal(0, 0.25, (40, 3)) * [0, 0, 1]
    found = by_sensor(read(save_points(places), "--axes", "pt"))
    assert not found[:, 1].any()
    assert found[:, 0].max() == pytest.approx(ARC[-1], rel=0.005 if name == "straight" else 0.03)


@pytest.mark.parametrize("aside", [[9], [9, 10], [1, 20, 21, 38]])
def test_sensors_that_were_set_aside_add_no_length(aside: list[int]) -> None:
    places = CURVES["straight"] + np.isin(np.arange(40), aside)[:, None] * [0, 1.5, 0]
    assert read(save_points(places), "--axes", "pt").spacings == pytest.approx([2, DT])


def test_a_hill_with_rough_coordinates_is_still_a_line() -> None:
    places = CURVES["hill"] + np.random.default_rng(5).normal(0, 0.45, (40, 3)) * [0, 1, 1]
    assert by_sensor(read(save_points(places), "--axes", "pt")).max(0) == pytest.approx([ARC[-1], 0], rel=0.03)


def test_a_curve_keeps_its_gap_and_takes_a_sensor_that_was_surveyed_twice() -> None:
    kept = np.delete(np.arange(40), [20, 21, 22])
    again = CURVES["hill"][kept] + np.random.default_rng(2).normal(0, 0.005, (37, 3))
    reading = read(save_points(CURVES["hill"][kept], "a.npz", kept), save_points(again, "b.npz", kept), "--axes", "pt")
    assert reading.u.shape == (2, 40, 16)
    assert "repeat" not in reading.echo
    np.testing.assert_allclose(by_sensor(reading)[kept, 0], ARC[kept], atol=0.1)


def test_a_grid_on_a_hill_keeps_its_plan_and_one_on_a_slope_is_measured_in_it() -> None:
    hill = read(save_points(GRID + np.sin(GRID[:, :1] / 5) * [0, 0, 3]), "--axes", "pt")
    assert "uneven ground" in hill.echo
    assert hill.spacings == pytest.approx([2, 3, DT])
    slope = read(save_points(GRID + GRID[:, :1] * [0, 0, 0.75]), "--axes", "pt")
    assert slope.spacings == pytest.approx([2.5, 3, DT])
    solid = np.random.default_rng(3).uniform(0, 1, (200, 3))
    assert "fill a volume" in refusal(save_points(solid), "--axes", "pt")


def test_elevations_of_segy_count_unless_some_are_missing() -> None:
    x, _, z = np.round(1000 * CURVES["hill"]).astype(int).T
    headers = [{su.gx: int(a), su.gelev: int(b) + 300000, su.scalco: -1000, su.scalel: -1000} for a, b in zip(x, z)]
    assert read(write_segy(waves(40)[:, 0], headers)).spacings == pytest.approx([2, DT], rel=1e-3)
    headers[7][su.gelev] = 0
    assert "no elevation" in read(write_segy(waves(40)[:, 0], headers)).echo


def test_one_signal_twice_is_averaged_and_two_signals_are_recordings() -> None:
    places = np.r_[GRID, GRID[:7]]
    same = read(save_points(places, numbers=np.arange(52) % 45), "--axes", "pt")
    assert same.u.shape == (9, 5, 16)
    different = read(save_points(places), "--axes", "pt")
    np.testing.assert_allclose(by_sensor(different), places[:, :2], atol=1e-9)


def test_an_l_shaped_array_is_a_line_unless_a_cell_keeps_it_a_plane() -> None:
    name = save_points(np.array([[max(k, 0), max(-k, 0), 0] for k in range(-8, 9)], float))
    line = read(name)
    assert line.u.shape[:-1] == (17,)
    assert "--cell keeps it a plane" in line.echo
    assert len(read(name, "--cell", 1).stored["grid/y"]) == 9


def test_a_cell_wider_than_the_survey_is_named() -> None:
    assert "--cell 1e+300 is more than" in refusal(save_points(PLANES["scattered"]), "--axes", "pt", "--cell", 1e300)


def test_a_crop_drops_the_shots_that_it_leaves_no_trace() -> None:
    names = [save_points(CURVES["straight"][first : first + 20], f"{first}.npz") for first in (0, 10, 20)]
    assert read(*names, "--axes", "pt", "--crop", "0:15").u.shape == (2, 15, 16)


def test_many_files_are_echoed_in_short_and_too_many_are_refused() -> None:
    names = [save_points(CURVES["hill"][k : k + 8], f"{k}.npz") for k in range(33)]
    reading = read(*names, "--axes", "pt")
    assert reading.u.shape == (33, 40, 16)
    assert "and 32 more files" in reading.echo
    assert "limit of 10000" in refusal(*10001 * names[:1])


VOLUME = np.random.default_rng(4).normal(size=(3, 6, 7, 5, 1)) + np.stack([waves(6, 7, 16)] * 5, axis=2)
SPACINGS = ["--dx", DX, "--dy", DY, "--dz", 0.3, "--dt", DT]


def save_array(name: str, values: Array) -> str:
    np.save(name, values)
    return name


def test_a_volume_is_cropped_along_three_axes() -> None:
    path = save_array("a.npy", VOLUME)
    reading = read(path, "--axes", "cxyzt", *SPACINGS, "--crop", "1:5,2:,1:4")
    np.testing.assert_equal(reading.u.squeeze(), VOLUME[:, 1:5, 2:, 1:4])
    np.testing.assert_allclose(reading.stored["z"], [0.3, 0.6, 0.9])
    assert "dominant frequency" in reading.echo
    assert "X0:X1,Y0:Y1,Z0:Z1" in refusal(path, "--axes", "cxyzt", *SPACINGS, "--crop", ":,:,2:3")


@pytest.mark.parametrize("axes", ["xyzct", "cxyzt"])
def test_files_are_components_or_recordings(axes: str) -> None:
    names = [save_array(f"u{letter}.npy", values) for letter, values in zip("xyz", VOLUME)]
    whole = save_array("a.npy", np.moveaxis(VOLUME, 0, axes.index("c")))
    np.testing.assert_equal(
        read(*names, "--axes", axes, *SPACINGS).stored, read(whole, "--axes", axes, *SPACINGS).stored
    )
    twice = read(whole, whole, "--axes", axes, *SPACINGS)
    np.testing.assert_equal(twice.u.reshape(2, *VOLUME.shape), [VOLUME, VOLUME])
    np.testing.assert_equal(read(*names, *names, "--axes", axes, *SPACINGS).stored, twice.stored)
    assert "4 files" in refusal(*names, names[0], "--axes", axes, *SPACINGS)


def test_complex_components_stay_grouped_by_frequency() -> None:
    frames = np.fft.rfft(VOLUME)[..., 1:3]
    for name, u in [("a.npz", frames), *zip(["x.npz", "y.npz", "z.npz"], frames)]:
        np.savez(name, u=u, f=[10.0, 20.0], dx=DX, dy=DY, dz=0.3)
    files = read("x.npz", "y.npz", "z.npz", "--axes", "cxyzf")
    np.testing.assert_equal(files.stored, read("a.npz", "--axes", "cxyzf").stored)
    assert "2 frequencies, from 10 to 20" in files.echo


@pytest.mark.parametrize(("other", "cause"), [(VOLUME[:2], "2 components"), (VOLUME[:, :, :, :4], "6 x 7 x 4")])
def test_volumes_that_differ_are_not_joined(other: Array, cause: str) -> None:
    names = save_array("a.npy", VOLUME), save_array("b.npy", other)
    message = run("observe", *names, "--axes", "cxyzt", *SPACINGS, "-o", "no.h5", status=2).stderr
    assert "b.npy" in message
    assert cause in message
    assert not Path("no.h5").exists()


def test_several_phases_do_not_share_one_file_of_amplitudes() -> None:
    frame = np.fft.rfft(waves())[..., 2]
    names = [save_array(f"{k}.npy", np.angle(k * frame)) for k in (1, -1)]
    options = ["--amplitude", save_array("size.npy", np.abs(frame)), "--axes", "xy", "--dx", DX, "--frequency", 2]
    assert "an amplitude of its own" in refusal(*names, *options)


def test_the_echo_of_a_volume_has_the_frequency_of_one_period() -> None:
    phases = np.cos(np.arange(8) * np.pi / 4 + VOLUME[..., :1])
    echo = read(save_array("a.npy", phases), "--axes", "cxyzt", "--dx", DX, "--dz", DX, "--dt", 1 / 480).echo
    assert "frequency 60" in echo
