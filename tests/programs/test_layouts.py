"""Describing how a file is laid out, and sdpinn-inspect."""

import shlex
from pathlib import Path

import numpy as np
import pytest
import scipy.io

from support import DT, DX, DY, QUICK, SPEED, Array, contents, read, refusal, run, save, waves, waves_at

FLAGS = ["--dx", DX, "--dy", DY, "--dt", DT]
TIMES = DT * np.arange(64)
X, Y = (axis.ravel() for axis in np.meshgrid(DX * np.arange(14), DY * np.arange(12), indexing="ij"))


def speeds(*arguments: object) -> Array:
    run("recover", *arguments, "-o", "out.h5", "--threads", 1)
    return np.asarray(np.sqrt(contents(Path("out.h5"))["c2"]))


@pytest.mark.parametrize("index", ["[:, :, 1, :]", "[2:, :-1, 0]", "[..., -1, 3:50]", "[::2, ::-1, 1, ::3]"])
def test_indexing_is_numpys(index: str) -> None:
    u = np.stack([waves(), 2 * waves()], axis=2)
    np.savez("a.npz", u=u)
    for name in ["u", ""]:
        np.testing.assert_equal(read("a.npz", "--var", name + index, *FLAGS).u, eval("u" + index))


def test_a_step_in_an_index_multiplies_the_files_spacing() -> None:
    read(save(Path("a.h5"), waves()), "--var", "[::2, :, ::3]").check(waves()[::2, :, ::3], (2 * DX, DY, 3 * DT))


def test_too_many_axes_get_a_var_that_would_do() -> None:
    np.savez("a.npz", u=np.stack([waves()] * 3, axis=2))
    message = refusal("a.npz", *FLAGS)
    assert "14 x 12 x 3 x 64" in message
    assert "--var 'u[:, :, 0, :]'" in message


@pytest.mark.parametrize(
    ("flag", "part"), [("--var", "[99]"), ("--var", "[1:2:0]"), ("--var", "[a]"), ("--crop", "5:99,:")]
)
def test_a_bad_part_is_named(flag: str, part: str) -> None:
    assert part in refusal(save(Path("a.h5"), waves()), flag, part)


def test_a_crop_takes_the_maps_and_the_coordinates_along() -> None:
    given = 1.0 + np.arange(168).reshape(14, 12)
    save(Path("a.h5"), waves(), **{"given/c2": given})
    reading = read("a.h5", "--crop", "2:10,3:")
    reading.check(waves()[2:10, 3:])
    np.testing.assert_equal(reading.stored["given/c2"], given[2:10, 3:])
    np.testing.assert_allclose(reading.stored["x"], DX * np.arange(2, 10))


def test_coordinates_from_a_column_and_from_a_file() -> None:
    scipy.io.savemat("a.mat", {"table": np.c_[TIMES, waves()[:, 0].T]})
    np.savetxt("x.txt", 5 + DX * np.arange(14))
    read("a.mat", "--var", "table[:, 1:]", "--t", "table[:, 0]", "--x", "x.txt").check(waves()[:, 0], (DX, DT))


def test_a_list_of_points_on_a_grid_becomes_that_grid() -> None:
    order = np.random.default_rng(1).permutation(168)[1:]
    np.savez("a.npz", u=waves_at(X, Y, TIMES)[order], x=X[order], y=Y[order], dt=DT)
    read("a.npz").check(np.where(np.isin(np.arange(168), order).reshape(14, 12, 1), waves(), np.nan))


def test_exports_of_comsol_and_paraview() -> None:
    u = waves_at(X, Y, TIMES)
    columns = " ".join(f"w (m) @ t={time:g}" for time in TIMES)
    header = f"Model: a.mph\nVersion: COMSOL 6.1\nDimension: 2\nNodes: 168\nExpressions: 64\nx y {columns}"
    np.savetxt("a.txt", np.c_[X, Y, u], header=header, comments="% ")
    read("a.txt").check(waves())
    rows = np.concatenate([np.c_[np.full(168, time), u[:, k], X, Y, 0 * X] for k, time in enumerate(TIMES)])
    np.savetxt("a.csv", rows, delimiter=",", header='"Time","p","Points:0","Points:1","Points:2"', comments="")
    read("a.csv").check(waves())


def test_scattered_sensors_are_fitted_where_they_are() -> None:
    x, y = np.random.default_rng(2).uniform(0, 1.6, (2, 150))
    np.savez("a.npz", u=waves_at(x, y, TIMES), x=x, y=y, dt=DT)
    assert speeds("a.npz", "--cell", 0.1) == pytest.approx(SPEED, rel=0.01)
    nodes = contents(Path("out.h5"))["x"]
    assert (nodes[0], np.diff(nodes).mean()) == pytest.approx((x.min(), 0.1), rel=0.04)
    stored = read("a.npz").stored
    assert stored["@format_version"] == 2
    Path("as-read.h5").rename("stored.h5")
    np.testing.assert_equal(read("stored.h5").stored, stored)
    for program, *flags in [("recover", *QUICK), ("baseline-spline",), ("baseline-svt",)]:
        assert "grid" in run(program, "a.npz", "-o", "no.h5", *flags, status=2).stderr


def test_an_uneven_line() -> None:
    x = np.cumsum(np.random.default_rng(3).uniform(0.04, 0.2, 25))
    np.savez("a.npz", u=np.sin(9 * (x[:, None] / SPEED - TIMES)), x=x, dt=DT)
    assert speeds("a.npz") == pytest.approx(SPEED, rel=0.01)


def test_several_files_are_an_axis_of_recordings() -> None:
    shots = np.stack([waves(), waves()[::-1]])
    together = read(save(Path("both.h5"), shots), "--axes", "rxyt").stored
    np.testing.assert_equal(read(save(Path("a.h5"), shots[0]), save(Path("b.h5"), shots[1])).stored, together)
    assert speeds("a.h5", "b.h5") == pytest.approx(SPEED, rel=0.01)
    assert "c.h5" in run("recover", "a.h5", save(Path("c.h5"), waves(9)), "-o", "no.h5", status=2).stderr


def test_an_axis_of_frequencies() -> None:
    frequencies = np.array([1.5, 2.0, 2.5])
    frames = np.exp(2j * np.pi * frequencies * (0.6 * X + 0.8 * Y)[:, None] / SPEED).reshape(14, 12, 3)
    scipy.io.savemat("a.mat", {"U": frames, "f": frequencies, "dx": DX, "dy": DY})
    assert speeds("a.mat") == pytest.approx(SPEED, rel=0.005)
    np.testing.assert_allclose(contents(Path("out.h5"))["dispersion/frequency"], frequencies)


def test_inspect_lists_draws_and_prints_a_command_that_runs() -> None:
    np.savez("it's a scan.npz", u=np.stack([waves()] * 3, axis=2), dx=DX, notes=np.arange(5))
    listing = run("inspect", "it's a scan.npz", "--picture", "a.png").stdout
    assert "14 x 12 x 3 x 64" in listing
    assert "notes" in listing
    assert "right values for --var and --dt" in listing
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    program, *arguments = shlex.split(listing.splitlines()[-1])
    run(program.removeprefix("sdpinn-"), *arguments, *QUICK)
    assert contents(Path("result.h5"))["c2"].shape == (14, 12)
