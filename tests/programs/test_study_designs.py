"""A study's axes of sensors and frequency, its paired comparisons and figures, and the bound."""

import csv
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from support import PROGRAMS, contents, run

PLANE = """
grid = { nx = 16, ny = 14, nt = 64, dx = 1, dt = 1, length_unit = "m", time_unit = "s" }
solver = { band_limited = true }
source = { kind = "ricker", x = [-5, -4], y = 3, frequency = 0.08 }
medium = { alpha = 0.01, c2 = { kind = "random", median = 1, deviation = 0.1, length = 6, spectrum = "gaussian" } }
"""


def study(table: str, scene: str = PLANE, status: int = 0) -> tuple[str, list[dict[str, str]]]:
    """What it prints, and its cells of c2."""
    Path("scene.toml").write_text(scene)
    medium = "media.m = { scene = 'scene.toml', redraw = true }"
    Path("study.toml").write_text(f"{medium}\n[[table]]\nname = 't'\nmedia = 'm'\n{table}")
    finished = run("pipeline", "study.toml", "-o", "out", "--jobs", 1, status=status)
    cells = csv.DictReader(Path("out/cells.csv").read_text().splitlines()) if status < 2 else []
    return finished.stdout + finished.stderr, [cell for cell in cells if cell["coefficient"] == "c2"]


def test_the_bound_on_a_uniform_line_is_that_of_its_closed_form() -> None:
    """A force gives u = F(t - r / c) / 2c, where F is its integral. One number, log c2, is unknown."""
    scene = """
    grid = { nx = 40, nt = 100, dx = 1, dt = 1 }
    source = { kind = "ricker", x = -5, frequency = 0.05 }
    medium = { alpha = 0, c2 = { kind = "random", median = 1, deviation = 0.01, length = 1e7, spectrum = "gaussian" } }
    """
    _, cells = study("sensors = 'line:4'\nnoise = [0.3, 10]\nmethods = ['bound']", scene)
    for cell in cells:
        bound = contents(Path("out", cell["file"]))
        c2 = bound["c2"][0]

        def field(log_c2: float) -> np.ndarray:
            late = np.arange(100) - (np.arange(40)[:, None] + 5) / np.exp(log_c2 / 2) - 30
            return np.asarray(late * np.exp(-((np.pi * 0.05 * late) ** 2)) / np.exp(log_c2 / 2))

        slope = (field(np.log(c2) + 1e-6) - field(np.log(c2)))[5::10] / 1e-6
        information = np.sum(slope**2) / (float(cell["noise"]) * field(np.log(c2)).std()) ** 2
        np.testing.assert_allclose(bound["sigma/c2"], c2 / np.sqrt(information + 1e4), rtol=0.02)
        assert float(cell["rmse"]) == pytest.approx(bound["sigma/c2"][0], rel=1e-3)


def test_the_bound_falls_with_more_sensors_and_no_fit_is_under_it() -> None:
    rows = "row = [{ layout = ['grid', 'rim'], sensors = [4, 16] }, { methods = ['bound', 'spectral'] }]"
    _, cells = study(f"noise = 0.1\nmethods = ['bound']\n{rows}")
    error = {(cell["method"], cell["layout"], cell["sensors"]): float(cell["speed_error"]) for cell in cells}
    for layout in ["grid", "rim"]:
        assert error["bound", "", "224"] < error["bound", layout, "16"] < error["bound", layout, "4"] < 0.05
    assert error["bound", "", "224"] < error["spectral", "", "224"]


def test_the_bound_needs_a_gaussian_prior() -> None:
    scene = re.sub(r"c2 = .*", "c2 = 1 }", PLANE)
    assert "Gaussian prior" in study("noise = 0.1\nmethods = ['bound']", scene, status=1)[0]


def test_seeds_take_a_range_the_frequency_is_an_axis_and_sensors_are_counted() -> None:
    text, cells = study(
        "seeds = '7-8'\nfrequency = [0.06, 0.12]\nmeasured = 0.1\ngiven = 'edges'\nmethods = ['spline']"
    )
    assert [(cell["frequency"], cell["seed"]) for cell in cells] == [(f, s) for f in ("0.06", "0.12") for s in "78"]
    assert {cell["sensors"] for cell in cells} == {"73"} and "73 (33%)" in text
    fields = [contents(path)["u"] for path in sorted(Path("out/media").glob("*-7-*"))]
    rates = [np.linalg.norm(np.diff(u)) / np.linalg.norm(u) for u in fields]
    assert rates[1] / rates[0] == pytest.approx(2, rel=0.1)
    assert "101-120" in study("seeds = '8-7'\nmethods = ['spline']", status=2)[0]


def test_differences_are_paired_and_a_claim_needs_its_whole_interval() -> None:
    table = "seeds = 4\nnoise = 0.05\nmethods = ['helmholtz', 'spline']\n"
    _, cells = study(table)
    ours, theirs = (np.log([float(cell["rmse"]) for cell in cells[k : k + 4]]) for k in (0, 4))
    low, high = np.exp(stats.ttest_rel(theirs, ours).confidence_interval())
    row = list(csv.DictReader(Path("out/tables/t.csv").read_text().splitlines()))[-1]
    assert [float(row["over_best_low"]), float(row["over_best_high"])] == pytest.approx([low, high], rel=1e-3)
    claim = "equation = 'lossless-wave'\n[[claim]]\ntext = 'Worse'\ntable = 't'\nmethods = ['spline']\n"
    for least, verdict in [
        (low / 1.2, "holds"),
        (np.sqrt(low * high) / 1.01, "not settled"),
        (1.2 * high, "does not hold"),
    ]:
        test = f"test = [{{ over = {{ method = 'helmholtz' }}, at_least = {least} }}]"
        assert re.search(rf"\| Worse *\| {verdict}", study(table + claim + test)[0])


def test_tables_come_as_latex_and_figures_fit_a_column() -> None:
    table = "seeds = 2\nnoise = 0.05\nmethods = ['helmholtz', 'wavenumber', 'spline']\n[figures]\nwidth = 'column'\n"
    sizes = []
    for choice in ["", "panels = ['maps']\nmethods = ['spline']"]:
        study(table + choice)
        box = re.search(rb"MediaBox \[ 0 0 ([\d.]+) ([\d.]+)", Path("out/figures/t-row1-c2.pdf").read_bytes())
        assert box is not None and float(box[1]) == pytest.approx(86 / 25.4 * 72)
        sizes.append(float(box[2]))
    assert sizes[0] == pytest.approx(4 * sizes[1], rel=0.05)
    latex = Path("out/tables/t.tex").read_text()
    assert latex.isascii() and r"$\alpha$ &" in latex and r"$\pm$" in latex and latex.endswith("\\end{tabular}\n")


def test_a_study_composes_figures_from_the_rows_that_it_chooses() -> None:
    table = "noise = [0.01, 0.02, 0.05]\nmeasured = [1, 0.9]\nmethods = ['spline', 'svt']\nfigures = false\n"
    figures = {
        "text": "",
        "truth": "table = 't'\ncoefficients = ['c2']",
        "two": "table = 't'\ncoefficients = ['c2']\nmethod = 'spline'\nrows = { noise = 0.02 }",
        "stages": "table = 't'\ncoefficients = ['c2']\nmethod = 'svt'\nrows = { noise = 0.02, measured = 0.9 }",
        "field": "table = 't'\nshow = ['field', 'maps']\nmethod = 'spline'\nrows = { noise = 0.02 }",
    }
    study(table + "".join(f"[[figure]]\nname = '{k}'\ncaption = '<{k}>'\n{keys}\n" for k, keys in figures.items()))
    assert all(f"&lt;{name}&gt;" in Path("out/report.html").read_text() for name in figures)
    # A PNG's header has its width and its height.
    sizes = {path.stem: np.frombuffer(path.read_bytes(), ">u4", 2, 16) for path in Path("out/figures").glob("*.png")}
    assert set(sizes) == set(figures) - {"text"}
    assert sizes["two"][0] > 1.8 * sizes["truth"][0]
    assert sizes["stages"] == pytest.approx(sizes["two"], rel=0.05)
    assert sizes["field"][1] == pytest.approx(3 * sizes["two"][1], rel=0.1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("table = 't'\nrows = { noise = 0.5 }", "matches no row"),
        ("table = 't'\nmethod = 'svt'", "which the table lacks"),
        ("table = 't'\nshow = ['field']", "needs 'method'"),
        ("table = 't'\ncoefficients = ['kappa']", "c2"),
        ("show = ['maps']", "table"),
    ],
)
def test_a_figure_that_cannot_be_drawn_is_refused_before_any_cell_runs(keys: str, message: str) -> None:
    printed, _ = study(f"methods = ['spline']\n[[figure]]\nname = 'f'\ncaption = 'F'\n{keys}", status=2)
    assert message in printed and not Path("out").exists()


def test_a_split_of_the_suite_makes_a_leaderboard_and_a_command_may_ask_for_the_sources() -> None:
    Path("mine.py").write_text(
        "import sys, h5py, numpy\n"
        "assert 'sources' not in h5py.File(sys.argv[1]) and len(open(sys.argv[2]).readlines()) == 2\n"
        "assert sys.argv[4:] == ['few', '0']\n"
        "h5py.File(sys.argv[3], 'w')['c2'] = numpy.ones((48, 48))\n"
    )
    arguments = [sys.executable, "mine.py", "{input}", "{sources}", "{output}", "{task}", "{seed}"]
    Path("study.toml").write_text(
        f"media.few = {{ task = 'few', split = 'validation' }}\nmethods.mine.command = {arguments}\n"
        "[[table]]\nname = 'few'\nmedia = 'few'\nseeds = '0-1'\nshow = 'leaderboard'\nfigures = false"
    )
    assert re.search(r"\| mine *\| 2, 1 with no map", run("pipeline", "study.toml", "-o", "out", status=1).stdout)


def test_a_standalone_command_outlasts_a_build_and_may_state_its_time() -> None:
    Path("mine.py").write_text(
        "import sys, h5py, numpy\nflat = numpy.ones((48, 48))\n"
        "h5py.File(sys.argv[1], 'w').update(c2=flat, alpha=flat, cpu_seconds=12.5)"
    )
    line = [sys.executable, "mine.py", "{output}", "{input}"]
    Path("study.toml").write_text(
        "media.few = { task = 'few', split = 'validation' }\n"
        f"methods.alone = {{ command = {line}, standalone = true }}\n"
        f"methods.tied.command = {line}\n[[table]]\nname = 'few'\nmedia = 'few'\nseeds = [0]\nfigures = false"
    )
    run("pipeline", "study.toml", "-o", "out")
    rows = csv.DictReader(Path("out/cells.csv").read_text().splitlines())
    assert {float(row["cpu_seconds"]) for row in rows} == {12.5}
    rebuilt = Path("rebuilt")
    rebuilt.write_bytes((PROGRAMS / "sdpinn-pipeline").read_bytes() + b"another build")
    rebuilt.chmod(0o755)
    again = subprocess.run(["./rebuilt", "study.toml", "-o", "out"], capture_output=True, text=True, check=True)
    assert "2 cells: 1 kept" in again.stderr
