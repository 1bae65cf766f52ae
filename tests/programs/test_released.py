"""The two promises: programs written against a release keep working, and what it stored opens whole."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from support import QUICK, ROOT, contents, read, run

FLAWS = {1: "--noise 0.05 --measured 0.8 --given rbd", 2: "--noise 0.05 --gains 0.1 --spikes 0.002", 3: "--noise 0.02"}
LOG_OF_C2 = 10  # among the layers of a stored tile
each_release = pytest.mark.parametrize("version", [1, 2, 3])


def take_files_of(version: int) -> None:
    shutil.copytree(ROOT / f"tests/released/format-{version}", ".", dirs_exist_ok=True)


@pytest.mark.parametrize(
    ("version", "name"), [(1, "dataset"), (2, "dataset"), (2, "complex"), (2, "scattered"), (3, "dataset")]
)
def test_a_dataset_opens_whole_and_is_written_as_it_was(version: int, name: str) -> None:
    take_files_of(version)
    again = read(f"{name}.h5").stored
    np.testing.assert_equal(again, contents(Path(f"{name}.h5")))
    assert again["@format_version"] == version


@each_release
def test_a_scene_and_a_seed_give_the_same_data(version: int) -> None:
    take_files_of(version)
    run("simulate", "scene.toml", "-o", "field.h5")
    again = read("field.h5", *FLAWS[version].split()).stored
    released = contents(Path("dataset.h5"))
    assert again.keys() - {"sources/recording", "sources/x", "sources/y"} == released.keys()
    for name, values in released.items():
        if "@" in name:
            np.testing.assert_equal(again[name], values, err_msg=name)
        else:
            np.testing.assert_allclose(again[name], values, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("version", "result", "flags"),
    [(1, "result", ""), (2, "result", ""), (3, "result", ""), (3, "tissue", "--config config.toml")],
)
def test_a_default_run_writes_every_name_of_a_released_result(version: int, result: str, flags: str) -> None:
    take_files_of(version)
    run("recover", "dataset.h5", "-o", "new.h5", "--threads", 1, *flags.split())
    new, released = contents(Path("new.h5")), contents(Path(f"{result}.h5"))
    assert not released.keys() - new.keys()
    # A history has one entry for each report of the training, and only one where no network was trained.
    arrays = [name for name in released if "@" not in name and not name.startswith("history/")]
    assert {name: np.shape(new[name]) for name in arrays} == {name: np.shape(released[name]) for name in arrays}
    assert new["@format_version"] == released["@format_version"]


@pytest.mark.parametrize(("version", "name"), [(1, "result"), (2, "result"), (3, "result"), (3, "tissue")])
def test_a_result_opens_whole(version: int, name: str) -> None:
    sdpinn = pytest.importorskip("sdpinn")
    take_files_of(version)
    sdpinn.load(f"{name}.h5").save("again.h5")
    again, released = contents(Path("again.h5")), contents(Path(f"{name}.h5"))
    for key in released.keys() - {"@version"}:
        np.testing.assert_equal(again[key], released[key], err_msg=key)


def test_a_volumes_checkpoint_is_read_and_not_fitted_again() -> None:
    take_files_of(3)
    flags = ["dataset.h5", "--config", "config.toml", "--resume"]
    shutil.copytree("stopped.h5.checkpoint", "marked.h5.checkpoint")
    with h5py.File("marked.h5.checkpoint/direct-0.h5", "r+") as first_round:
        first_round["step"][:500] += 0.5
    for name in ["stopped", "marked"]:
        assert "no checksums" in run("recover", *flags, "-o", f"{name}.h5").stderr
    released, stopped, marked = (contents(Path(f"{name}.h5"))["c2"] for name in ["tissue", "stopped", "marked"])
    np.testing.assert_allclose(stopped, released, rtol=0.02)
    assert not np.array_equal(marked, stopped, equal_nan=True)


def test_a_scan_without_a_network_writes_those_names_too() -> None:
    take_files_of(2)
    run("recover", "dataset.h5", "-o", "new.h5", "--tile", 12, "--threads", 1)
    new = contents(Path("new.h5"))
    assert new["options@training.steps"] == "auto"
    assert not contents(Path("result.h5")).keys() - new.keys()


def test_a_spectral_checkpoints_tiles_are_read_and_not_fitted_again() -> None:
    take_files_of(2)
    flags = ["scan.npz", "--config", "config.toml"]
    run("recover", *flags, "-o", "unbroken.h5")
    shutil.copytree("stopped.h5.checkpoint", "marked.h5.checkpoint")
    with h5py.File("marked.h5.checkpoint/spectral-4.h5", "r+") as middle_tile:
        middle_tile["layers"][LOG_OF_C2] += 0.5
    for name in ["stopped", "marked"]:
        run("recover", *flags, "-o", f"{name}.h5", "--resume")
    unbroken, stopped, marked = (contents(Path(f"{name}.h5"))["c2"] for name in ["unbroken", "stopped", "marked"])
    # That release had other rules for its tiles, so these are two different fits of the same noisy data.
    assert np.mean(np.isclose(stopped, unbroken, rtol=5e-3, atol=0)) > 0.99
    assert np.all(np.abs(stopped - unbroken) < 2 * contents(Path("unbroken.h5"))["sigma/c2"])
    assert np.max(marked / unbroken) > 1.3


@pytest.mark.parametrize(("kind", "flags"), [("network", "--method separable"), ("waveform", "--stencil 4")])
def test_finished_tiles_without_a_report_are_read(kind: str, flags: str) -> None:
    take_files_of(1)
    shutil.copytree(ROOT / f"tests/released/format-2/{kind}-tiles.checkpoint", "tiles.h5.checkpoint")
    with h5py.File("tiles.h5.checkpoint/tile-1.h5", "r+") as last_tile:
        last_tile["alpha"][...] = 7
    run("recover", "dataset.h5", *flags.split(), "--tile", 12, "--threads", 1, "-o", "tiles.h5", "--resume")
    result = contents(Path("tiles.h5"))
    np.testing.assert_allclose(result["alpha"][-3:], 7, rtol=0.01)
    assert result["findings@tiles"] == "2"
    assert result["@status"] in {"explained", "partly-explained"}


@pytest.mark.parametrize("version", [2, 3])
def test_a_python_program_still_runs(version: int) -> None:
    pytest.importorskip("sdpinn")
    take_files_of(version)
    finished = subprocess.run([sys.executable, "program.py"], capture_output=True, text=True, check=False)
    assert finished.returncode == 0, finished.stderr


def test_a_checkpoint_is_resumed_and_not_begun_again() -> None:
    take_files_of(1)
    step = contents(Path("stopped.h5.checkpoint/training-0.h5"))["@step"]
    finished = run("recover", "dataset.h5", "--config", "config.toml", "-o", "stopped.h5", "--resume")
    reported = [int(done) for done in re.findall(r"(\d+)/3000", finished.stderr)]
    assert min(reported) >= step > 0
    result = contents(Path("stopped.h5"))
    assert result["options@training.steps"] == "3000"
    assert not Path("stopped.h5.checkpoint").exists()


@each_release
def test_every_flag_is_still_there(version: int) -> None:
    take_files_of(version)
    flags = [line.removeprefix("sdpinn-").split() for line in Path("flags.txt").read_text().splitlines()]
    offered = {program: re.findall(r"--[\w-]+", run(program, "--help").stdout) for program in dict(flags)}
    assert [(program, flag) for program, flag in flags if flag not in offered[program]] == []


def test_an_equation_and_a_study_still_run() -> None:
    take_files_of(1)
    run("recover", "dataset.h5", "--equation", "equation.toml", "-o", "new.h5", *QUICK)
    assert {"kappa", "vx", "vy"} <= contents(Path("new.h5")).keys()
    assert "separable" in run("pipeline", "study.toml", "-o", "study", "--method", "spline").stdout
