"""The two promises: programs written against a release keep working, and what it stored opens whole."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from support import QUICK, ROOT, contents, read, run


@pytest.fixture(autouse=True)
def released_files(in_scratch_folder: None) -> None:
    shutil.copytree(ROOT / "tests/released/format-1", ".", dirs_exist_ok=True)


def test_a_dataset_opens_whole_and_is_written_as_it_was() -> None:
    np.testing.assert_equal(read("dataset.h5").stored["u"], contents(Path("dataset.h5"))["u"])
    assert read("dataset.h5").stored["@format_version"] == 1


def test_a_scene_and_a_seed_give_the_same_data() -> None:
    run("simulate", "scene.toml", "-o", "field.h5")
    again = read("field.h5", "--noise", 0.05, "--measured", 0.8, "--given", "rbd").stored
    released = contents(Path("dataset.h5"))
    assert again.keys() == released.keys()
    for name, values in released.items():
        np.testing.assert_allclose(again[name], values, atol=1e-9, err_msg=name)


def test_a_default_run_writes_every_name_of_a_released_result() -> None:
    run("recover", "dataset.h5", "-o", "new.h5", "--threads", 1)
    new, released = contents(Path("new.h5")), contents(Path("result.h5"))
    assert not released.keys() - new.keys()
    assert all(np.shape(new[name]) == np.shape(released[name]) for name in released if "@" not in name)
    assert new["@format_version"] == 1


def test_a_checkpoint_is_resumed_and_not_begun_again() -> None:
    step = contents(Path("stopped.h5.checkpoint/training-0.h5"))["@step"]
    finished = run("recover", "dataset.h5", "--config", "config.toml", "-o", "stopped.h5", "--resume")
    reported = [int(done) for done in re.findall(r"(\d+)/3000", finished.stderr)]
    assert min(reported) >= step > 0
    result = contents(Path("stopped.h5"))
    assert result["options@training.steps"] == "3000"
    assert not Path("stopped.h5.checkpoint").exists()


def test_every_flag_is_still_there() -> None:
    flags = [line.removeprefix("sdpinn-").split() for line in Path("flags.txt").read_text().splitlines()]
    offered = {program: re.findall(r"--[\w-]+", run(program, "--help").stdout) for program in dict(flags)}
    assert [(program, flag) for program, flag in flags if flag not in offered[program]] == []


def test_an_equation_and_a_study_still_run() -> None:
    run("recover", "dataset.h5", "--equation", "equation.toml", "-o", "new.h5", *QUICK)
    assert {"kappa", "vx", "vy"} <= contents(Path("new.h5")).keys()
    assert "separable" in run("pipeline", "study.toml", "-o", "study", "--method", "spline").stdout
