"""Fits of finely simulated and outside recordings: they name what is there, and nothing else."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from support import ROOT, SPEED, contents, outside, run, save, waves


def fit(*arguments: object) -> dict[str, Any]:
    run("recover", *arguments, "--method", "spectral", "--threads", 1, "-o", "result.h5")
    return contents(Path("result.h5"))


def observe(scene: str | Path, *flaws: object, seed: int = 101) -> dict[str, Any]:
    run("simulate", ROOT / scene, "--seed", seed, "-o", "field.h5")
    run("observe", "field.h5", *flaws, "-o", "seen.h5")
    return contents(Path("seen.h5"))


def test_slight_gains_in_a_clean_burst_pass_for_no_structure_mode_or_source() -> None:
    seen = observe("simulate/scenes/burst.toml", "--noise", 0.01, "--gains", 0.006)
    result = fit("seen.h5")
    assert np.sqrt(np.mean((np.sqrt(result["c2"] / seen["truth/c2"]) - 1) ** 2)) < 0.003
    assert not {"findings@other modes", "findings@sources", "findings@hum"} & result.keys()
    assert result["@status"] == "explained"


@pytest.mark.parametrize(("size", "seed", "flaws"), [("3mm", 101, ""), ("6mm", 1, "--gains 0.1 --misplaced 0.08")])
def test_a_plate_with_a_small_defect_is_not_called_uniform(size: str, seed: int, flaws: str) -> None:
    observe(f"pipelines/studies/scenes/defect-{size}.toml", "--noise", 0.05, *flaws.split(), seed=seed)
    result = fit("seen.h5", "--frequency", 65e3)
    assert "dispersive" in result["@verdict"]
    assert "uniform" not in result["@verdict"]


def test_a_source_in_the_loudest_tile_of_a_large_scan_passes_for_no_dispersion() -> None:
    tones = [(-1.5, 3.0, 1.3), (11.8, 6.5, 1.8), (6.0, -1.5, 1.55), (3.5, 7.3, 2.05)]
    Path("scene.toml").write_text(
        "grid = { nx = 104, ny = 104, nt = 200, dx = 0.1, dt = 0.01, first_frame = 640 }\n"
        'medium = { c2 = { kind = "smooth", range = [2, 4], length = 6 }, alpha = 0.1 }\n'
        "peak = 1\nsolver = { refine = 2 }\n"
        + "".join(f'[[source]]\nkind = "tone"\nx = {x}\ny = {y}\nfrequency = {f}\n' for x, y, f in tones)
    )
    observe(Path("scene.toml").resolve(), "--noise", 0.05, "--measured", 0.9, seed=22)
    result = fit("seen.h5")
    assert "findings@sources" in result
    assert np.ptp(result["dispersion/speed"]) < 5e-4 * result["dispersion/speed"].mean()


def test_the_loudest_corner_of_the_measured_plate_is_flat() -> None:
    result = fit(outside("data/plate_scan.npy"), "--dx", 1, "--dt", 1, "--crop", "0:28,0:28")
    speed = np.sqrt(result["c2"])
    assert speed.std() < 0.01 * speed.mean()


def test_a_waveform_fit_that_grew_a_spike_starts_again() -> None:
    field = outside("data/Waves_NoAtten.mat")
    run("observe", field, "--frames", "1:199", "--noise", 0.1, "--given", "edges", "-o", "seen.h5")
    run("recover", "seen.h5", "--equation", "lossless-wave", "--threads", 1, "-o", "result.h5")
    result, seen = contents(Path("result.h5")), contents(Path("seen.h5"))
    assert result["findings@refinement"].startswith("the waveform fit")
    assert np.sqrt(np.mean((result["c2"] - seen["truth/c2"]) ** 2)) < 0.02


def test_a_clean_scan_keeps_the_spectral_fit_where_the_solver_would_add_its_own_error() -> None:
    u = waves(30, 14)
    save(Path("seen.h5"), u + 0.002 * np.random.default_rng(1).normal(size=u.shape))
    run("recover", "seen.h5", "--tile", 18, "--threads", 1, "-o", "result.h5")
    result = contents(Path("result.h5"))
    assert "would fix the maps little better" in result["findings@refinement"]
    assert np.sqrt(np.mean((result["c2"] / SPEED**2 - 1) ** 2)) < 3e-4


def test_a_dispersive_scan_has_the_fitted_wave_and_no_network() -> None:
    seen = observe("simulate/scenes/plate.toml", "--noise", 0.05)
    run("recover", "seen.h5", "--tile", 20, "--frequency", 65e3, "--no-condense", "--threads", 1, "-o", "result.h5")
    result, clean = contents(Path("result.h5")), contents(Path("field.h5"))["u"]
    assert result["@source"] in {"spectral", "direct"}
    assert result["options@training.steps"] == "auto"
    assert (result["u"] - clean).std() < 0.03 * clean.std()
    assert np.sqrt(np.mean((result["stages/separable/c2"] / seen["truth/c2"] - 1) ** 2)) < 0.1


def rmse(result: dict[str, Any], seen: dict[str, Any], name: str) -> float:
    return float(np.sqrt(np.mean((result[name] - seen[f"truth/{name}"]) ** 2)))


@pytest.mark.parametrize("width", [0.4, 0.8])
def test_an_inclusion_with_a_soft_edge_keeps_it(width: float) -> None:
    x, y = np.indices((30, 30))
    inside = (1 - np.tanh((np.hypot(x - 14.6, y - 14.2) - 7) / width)) / 2
    np.savez("maps.npz", c2=3.25 - 1.75 * inside, alpha=0.5 + 4.5 * inside)
    medium = "[medium]\n" + "".join(f'{name} = {{ kind = "file", path = "maps.npz" }}\n' for name in ["c2", "alpha"])
    sharp = (ROOT / "simulate/scenes/inclusion.toml").read_text()
    Path("soft.toml").write_text(re.sub(r"\[medium\].*?\n\n", medium, sharp, count=1, flags=re.DOTALL))
    seen = observe(str(Path("soft.toml").resolve()), "--noise", 0.1, "--measured", 0.5, "--given", "rbd")
    spectral = fit("seen.h5")
    run("recover", "seen.h5", "--threads", 1, "-o", "result.h5")
    result = contents(Path("result.h5"))
    on_edge = (inside > 0.1) & (inside < 0.9)
    for name in ["alpha", "c2"]:
        assert rmse(result, seen, name) < rmse(spectral, seen, name)
        assert np.mean((np.abs(result[name] - seen[f"truth/{name}"]) < 2 * result[f"sigma/{name}"])[on_edge]) > 0.6


@pytest.mark.parametrize(("x", "width"), [(1.3, 0.3), (1.3, 0.5), (-0.5, 0.8)])
def test_a_broad_pulse_passes_for_no_hum(x: float, width: float) -> None:
    medium = (ROOT / "simulate/scenes/pulse.toml").read_text().partition("[[source]]")[0]
    source = f'[[source]]\nkind = "pulse"\nx = {x}\ny = 1.1\nwidth = {width}\n'
    Path("broad.toml").write_text(medium.replace("first_frame = 110", "") + source)
    observe(str(Path("broad.toml").resolve()), "--noise", 0.1, "--measured", 0.5)
    assert "findings@hum" not in fit("seen.h5")
    run("recover", "seen.h5", "--threads", 1, "-o", "result.h5")
    assert contents(Path("result.h5"))["@source"] == "waveform"


def test_a_real_hum_is_named() -> None:
    observe("simulate/scenes/burst.toml", "--noise", 0.05, "--hum", 0.3)
    assert "findings@hum" in fit("seen.h5")
