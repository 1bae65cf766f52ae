"""No program and no function writes over a file that it has read, or leaves a mix of two results."""

import os
import re
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import xarray

from support import DT, DX, DY, ROOT, contents, run, save, waves

SCENE = ROOT / "pipelines/studies/scenes/small.toml"
MAPS = {"--picture": ".svg", "--export": ".nc"}
OUTPUTS = {
    "recover": {"-o": ".h5", "--report": ".html", **MAPS},
    "baseline-local": {"-o": ".h5", **MAPS},
    "baseline-spline": {"-o": ".h5", **MAPS},
    "baseline-svt": {"-o": ".h5", **MAPS},
    "observe": {"-o": ".h5"},
    "inspect": {"--picture": ".svg"},
    "simulate": {"-o": ".h5"},
}
WRITERS = {"save": ".h5", "export": ".csv", "report": ".html"}


def files() -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def write_law(name: str) -> str:
    rows = [f"{f},{speed},{speed}" for speed in [1, 1.5, 2] for f in [0.5, 5]]
    Path(name).write_text("\n".join(["frequency,speed,grade", *rows]))
    return name


def test_every_file_is_made_by_the_one_guard() -> None:
    opens = re.compile(r"std::ofstream|\bfopen\(|O_TRUNC|H5Fcreate|nc_create\(|gzopen\(.*\"w|copy_file|\brename\(")
    folders = ["common", "simulate", "baselines", "recover", "pipelines", "python"]
    sources = [path for folder in folders for path in (ROOT / folder).rglob("*.[ch]pp")]
    # The second two fill its temporary file. The others write only within a checkpoint, and among a study's cells.
    allowed = {"atomic_file", "hdf5_file", "gzip_file", "checkpoint_file", "command_method"}
    assert {path.stem for path in sources if opens.search(path.read_text())} == allowed


@pytest.mark.parametrize(("program", "flag"), [(program, flag) for program in OUTPUTS for flag in OUTPUTS[program]])
@pytest.mark.parametrize("victim", ["input", "symbolic", "hard", "side"])
def test_no_programs_output_replaces_an_input(program: str, flag: str, victim: str) -> None:
    main, symbolic, hard, side = (name + OUTPUTS[program][flag] for name in ["input", "symbolic", "hard", "side"])
    if program == "simulate":
        np.savetxt(side, np.ones((4, 4)))
        Path(main).write_text(
            "grid = { nx = 4, ny = 4, nt = 8, dx = 1, dt = 0.1 }\nsource = { kind = 'pulse', x = 1, y = 1 }\n"
            f"medium = {{ alpha = 0, c2 = {{ kind = 'file', path = '{side}' }} }}\n"
        )
    else:
        save(Path(main), waves())
        np.savetxt(side, DX * np.arange(14))
    Path(symbolic).symlink_to(main)
    Path(hard).hardlink_to(main)
    before, target = files(), victim + OUTPUTS[program][flag]
    outputs = {name: "new.h5" for name in OUTPUTS[program].keys() & {"-o"}} | {flag: target}
    arguments = [main, *["--x", side] * (program != "simulate"), *(word for pair in outputs.items() for word in pair)]
    assert target in run(program, *arguments, status=2).stderr
    assert files() == before


def test_a_study_keeps_a_file_of_its_own_that_lies_where_its_tables_go() -> None:
    shutil.copy(SCENE, "cells.csv")
    Path("study.toml").write_text(
        "media.m.scene = 'cells.csv'\ntable = { name = 't', media = 'm', methods = 'spline' }"
    )
    assert "cells.csv is the input" in run("pipeline", "study.toml", "-o", ".", status=2).stderr
    assert Path("cells.csv").read_bytes() == SCENE.read_bytes()


@pytest.mark.filterwarnings("ignore:The data")
@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("victim", ["scan", "law", "mask"])
@pytest.mark.parametrize("method", ["recover", "baseline_local"])
def test_no_function_replaces_what_a_result_was_made_from(writer: str, victim: str, method: str) -> None:
    sdpinn = pytest.importorskip("sdpinn")
    scan, law, mask = (name + WRITERS[writer] for name in ["scan", "law", "mask"])
    save(Path(scan), waves())
    with open(mask, "wb") as file:
        np.save(file, np.ones((14, 12)))
    options = {"method": "direct"} if method == "recover" else {}
    result = getattr(sdpinn, method)(sdpinn.observe(scan, mask=mask), medium=write_law(law), **options)
    before = files()
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    with pytest.raises(ValueError, match=f"is the input {victim}"):
        getattr(result, writer)(f"../{victim}{WRITERS[writer]}")
    os.chdir("..")
    assert files() == before
    getattr(result, writer)("new" + WRITERS[writer])


@pytest.mark.filterwarnings("ignore:The data")
def test_the_file_behind_an_array_a_scene_and_a_stored_results_law_are_kept() -> None:
    sdpinn = pytest.importorskip("sdpinn")
    xarray.DataArray(waves(), dims=["x", "y", "t"], name="u").to_netcdf("scan.nc")
    np.save("scan.npy", waves())
    shutil.copy(SCENE, "scene.toml")
    spacings = {"dx": DX, "dy": DY, "dt": DT}
    sdpinn.baseline_local(waves(), medium=write_law("law.csv"), **spacings).save("result.h5")
    before = files()
    with xarray.open_dataarray("scan.nc") as opened:
        writes: dict[str, Callable[[str], Any]] = {
            "scan.nc": sdpinn.baseline_spline(opened, **spacings).export,
            "scan.npy": sdpinn.load(np.load("scan.npy", mmap_mode="r"), **spacings).save,
            "scene.toml": sdpinn.simulate("scene.toml").save,
            "law.csv": sdpinn.load("result.h5").export,
        }
    for victim, write in writes.items():
        with pytest.raises(ValueError, match="is the input"):
            write(victim)
    run("inspect", "result.h5", "--export", "law.csv", status=2)
    assert files() == before


def test_a_dataset_or_a_result_may_go_back_to_its_own_file() -> None:
    sdpinn = pytest.importorskip("sdpinn")
    sdpinn.load(waves(), dx=DX, dt=DT).save("dataset.h5")
    sdpinn.observe("dataset.h5", measured=0.5).save("dataset.h5")
    assert np.isnan(contents(Path("dataset.h5"))["u"]).any()
    result = sdpinn.baseline_spline("dataset.h5")
    for _ in range(2):
        result.save("result.h5")
        result = sdpinn.load("result.h5")
    np.testing.assert_array_equal(result.c2, sdpinn.baseline_spline("dataset.h5").c2)


@pytest.mark.parametrize("ending", [".nii", ".nii.gz"])
def test_a_second_export_leaves_no_map_of_the_first(ending: str) -> None:
    save(Path("in.h5"), waves())
    first = ["in.h5", "-o", "first.h5", "--method", "direct", "--medium", write_law("law.csv")]
    run("recover", *first, "--export", "a" + ending, "--export", "a_b" + ending)
    Path("a_notes" + ending).write_text("mine")
    others = {path: data for path, data in files().items() if path.name.startswith(("a_b.", "a_b_", "a_notes"))}
    run("baseline-spline", "in.h5", "-o", "second.h5", "--export", "a" + ending, "--export", "fresh" + ending)
    now = files()
    assert others.items() <= now.items()
    left = {path.name[1:]: now[path] for path in now.keys() - others.keys() if path.name.startswith("a")}
    assert left == {path.name.removeprefix("fresh"): now[path] for path in now if path.name.startswith("fresh")}
