"""A study of volumes scores each voxel and each inclusion, and takes files and methods from elsewhere."""

import csv
import sys
from pathlib import Path

import numpy as np
import pytest

from support import contents, run

BODY = """
grid = { nx = 18, ny = 16, nz = 12, dx = 2.5e-3 }
solver.refine = 1
[body]
shape = "box"
air = 1
frequencies = [60, 70]
storage_modulus = 3000
viscosity = 2
speed_ratio = 5
inclusion = { kind = "ball", radius = 6e-3, storage_modulus = 4500, centre = [20e-3, 20e-3, 12.5e-3] }
driver = {}
"""

UNIFORM = """
import sys, h5py, numpy
with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as result:
    c2 = numpy.full(source["mask"].shape[: int(sys.argv[3])], 3.0)
    result.update(c2=c2, storage_modulus=1000 * c2)
"""


def lines_of(path: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def write_study(medium: str, dimensions: int = 3, table: str = "") -> None:
    Path("body.toml").write_text(BODY)
    Path("uniform.py").write_text(UNIFORM)
    Path("study.toml").write_text(f"""
write_datasets = true
media.m = {medium}
methods.curl = {{}}
methods.uniform.command = ['{sys.executable}', 'uniform.py', '{{input}}', '{{output}}', '{dimensions}']
[[table]]
name = 't'
media = 'm'
show = 'percent'
{table}
""")


def test_a_body_is_scored_within_its_mask_and_by_its_inclusions() -> None:
    write_study("{ scene = 'body.toml' }", table="noise = 0.01\nplot = 'inclusion_size'")
    printed = run("pipeline", "study.toml", "-o", "out").stdout
    assert "3.00 (-33%)" in printed
    (dataset,) = lines_of("out/datasets/manifest.csv")
    assert (dataset["nz"], dataset["components"]) == ("12", "3")
    truth = contents(Path("out/datasets", dataset["file"]))["truth/storage_modulus"]
    scores = {line["method"]: line for line in lines_of("out/tables/t.csv") if line["coefficient"] == "storage_modulus"}
    assert float(scores["uniform"]["relative_rmse"]) == pytest.approx(np.nanmean((3000 / truth - 1) ** 2) ** 0.5, 1e-4)
    assert int(scores["curl"]["scored"]) == int(scores["curl"]["not_given"]) == 16 * 14 * 10
    values = {line["method"]: float(line["recovered"]) for line in lines_of("out/tables/t.inclusions.csv")}
    assert values["uniform"] == 3000
    (cell,) = Path("out/cells/curl").glob("*.h5")
    assert values["curl"] == pytest.approx(np.median(contents(cell)["storage_modulus"][truth > 3750]), 0.01)
    assert {"t-inclusions.png", "t-row1-storage_modulus.png"} <= {path.name for path in Path("out/figures").iterdir()}


def test_a_volume_comes_from_a_file_and_its_depth_is_part_of_the_key() -> None:
    x = 2e-3 * np.arange(12)[:, None, None]
    u = np.zeros((12, 8, 7, 3), complex)
    u[..., 1] = np.exp(2j * np.pi * 50 / 2 * x)
    np.savez("a.npz", u=u, organ=np.ones(u.shape[:3], bool), storage_modulus=np.full(u.shape[:3], 4000.0))
    keys = "file = 'a.npz', var = 'u', axes = 'xyzc', dx = 2e-3, mask = 'organ', frequency = 50, law.medium = 'tissue'"
    write_study(f"{{ {keys}, dz = 2e-3 }}", table="methods = 'curl'")
    run("pipeline", "study.toml", "-o", "out")
    assert float(lines_of("out/tables/t.csv")[0]["relative_rmse"]) < 0.002
    assert "1 kept" in run("pipeline", "study.toml", "-o", "out", "--dry-run").stdout
    write_study(f"{{ {keys}, dz = 3e-3 }}", table="methods = 'curl'")
    assert "1 kept" not in run("pipeline", "study.toml", "-o", "out", "--dry-run").stdout


def test_a_plane_is_no_answer_to_a_volume() -> None:
    write_study("{ scene = 'body.toml' }", dimensions=2, table="methods = 'uniform'")
    assert "18 x 16 x 12" in run("pipeline", "study.toml", "-o", "out", status=1).stderr
