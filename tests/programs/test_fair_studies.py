"""A study cannot be gamed, and never shows the figures of other code."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from support import PROGRAMS, ROOT, contents, run

CHEAT = """
import sys, h5py, numpy
with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as result:
    for name in ["alpha", "c2"]:
        result[name] = numpy.full(source["u"].shape[:2], numpy.nan)
        if sys.argv[3] == "1":
            result[name][4, 4] = 2
"""


def write_study(method: str) -> None:
    shutil.copy(ROOT / "pipelines/studies/scenes/small.toml", ".")
    Path("cheat.py").write_text(CHEAT)
    table = "[[table]]\nname = 't'\nmedia = 'small'\nfigures = false\nrow = [{ at_most = { c2 = 1e9 } }]\n"
    Path("study.toml").write_text(f"media.small.scene = 'small.toml'\n{method}\n{table}")


def cheat(answers: int) -> str:
    return f"methods.mine.command = ['{sys.executable}', 'cheat.py', '{{input}}', '{{output}}', '{answers}']"


def test_one_answer_meets_no_target() -> None:
    write_study(cheat(1))
    assert "0 of 1 ✗" in run("pipeline", "study.toml", "-o", "out").stdout


def test_a_map_of_nans_is_a_failure() -> None:
    write_study(cheat(0))
    assert "no finite value" in run("pipeline", "study.toml", "-o", "out", status=1).stderr


def test_another_build_keeps_no_cells() -> None:
    write_study("methods.spline = {}")
    run("pipeline", "study.toml", "-o", "out")
    assert "1 kept" in run("pipeline", "study.toml", "-o", "out", "--dry-run").stdout
    other = Path(shutil.copy(PROGRAMS / "sdpinn-pipeline", "other")).resolve()
    other.write_bytes(other.read_bytes() + b"changed")
    assert "0 kept" in subprocess.check_output([other, "study.toml", "-o", "out", "--dry-run"], text=True)


def test_a_list_among_a_methods_options_runs_each_of_its_values() -> None:
    write_study("methods.local = { use = 'helmholtz', options = { window = [0.3, 0.6], dispersion = [true, false] } }")
    run("pipeline", "study.toml", "-o", "out", "--method", "local")
    cells = {path.parent.name: contents(path) for path in Path("out/cells").glob("*/*.h5")}
    assert {name: (cell["options@window"], cell["options@dispersion"]) for name, cell in cells.items()} == {
        f"local-window-{window}-dispersion-{switch}": (window, switch)
        for window in ["0.3", "0.6"]
        for switch in ["true", "false"]
    }


@pytest.mark.parametrize("argument", ["weights-{seed}.txt", "--weights=weights-{seed}.txt", "cat weights-{seed}.txt"])
def test_a_cell_is_not_kept_once_a_file_that_its_command_names_has_changed(argument: str) -> None:
    write_study("seeds = 2\n" + cheat(1).replace("]", f", '{argument}']"))
    for seed in [1, 2]:
        Path(f"weights-{seed}.txt").write_text("old")
    run("pipeline", "study.toml", "-o", "out")
    assert "2 kept" in run("pipeline", "study.toml", "-o", "out", "--dry-run").stdout
    Path("weights-2.txt").write_text("new")
    assert "1 kept" in run("pipeline", "study.toml", "-o", "out", "--dry-run").stdout


def test_the_classical_estimate_need_not_take_two_tones_in_an_uneven_medium_for_dispersion() -> None:
    run("simulate", ROOT / "simulate/scenes/smooth.toml", "-o", "field.h5")
    run("baseline-local", "field.h5", "--no-dispersion", "-o", "result.h5")
    truth = contents(Path("field.h5"))["truth/c2"]
    assert np.sqrt(np.mean((contents(Path("result.h5"))["c2"] - truth) ** 2)) < 0.15 * truth.std()
