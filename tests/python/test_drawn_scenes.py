"""Scenes whose numbers the seed draws, their further media and sources, and scenes as dicts."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
from PIL import Image
from scipy import special

import sdpinn
from support import Array, contents, run

pytestmark = pytest.mark.filterwarnings("ignore::sdpinn.DataWarning")
SOURCE = {"kind": "ricker", "x": -4, "y": 6, "frequency": 0.08}
X, Y = np.indices((24, 20))


def simulate(c2: Any = 1, seed: int = 1, frames: int = 12, **changes: Any) -> sdpinn.Dataset:
    scene = {"grid": {"nx": 24, "ny": 20, "nt": frames, "dx": 1, "dt": 1}, "source": [SOURCE], "solver": {"refine": 1}}
    return sdpinn.simulate(scene | {"medium": {"c2": c2, "alpha": 0.01}} | changes, seed=seed)


def painted(*parts: Any, seed: int = 1) -> Array:
    return simulate([{"kind": "constant", "value": 1}, *parts], seed).truth["c2"]


def distance(u: Array, reference: Array) -> float:
    return float(np.linalg.norm(u - reference) / np.linalg.norm(reference))


def test_a_range_is_drawn_evenly_and_by_its_own_key_alone() -> None:
    source = SOURCE | {"x": [-8, -4], "y": [-8, -4]}
    drawn = [simulate([1, 2], seed, source=[source]) for seed in range(60)]
    shares = np.array([[own.truth["c2"][0, 0] - 1, *(own.sources[0, 1:] + 8) / 4] for own in drawn])
    assert shares.min() >= 0 and shares.max() <= 1
    np.testing.assert_allclose(shares.mean(0), 0.5, atol=0.12)
    np.testing.assert_allclose(np.corrcoef(shares.T), np.eye(3), atol=0.35)
    assert simulate([1, 2], 7).truth["c2"][0, 0] == drawn[7].truth["c2"][0, 0]


def test_a_count_is_whole_with_both_ends_and_each_copy_draws_anew() -> None:
    source = {"kind": "ricker", "count": [1, 3], "bearing": [0, 360], "distance": 3, "frequency": 0.08}
    places = [simulate(seed=seed, source=[source]).sources[:, 1:] for seed in range(20)]
    assert {len(own) for own in places} == {1, 2, 3}
    every = np.concatenate(places)
    assert len(np.unique(every, axis=0)) == len(every)
    np.testing.assert_allclose(np.maximum(-every, every - [23, 19]).max(1), 3)


def test_the_programs_seed_draws_the_ranges_and_the_dataset_keeps_its_sources() -> None:
    Path("a.toml").write_text(
        "grid = { nx = 8, ny = 6, nt = 30, dx = 1, dt = 1 }\nmedium = { c2 = [1, 2], alpha = 0 }\n"
        "source = [{ kind = 'ricker', x = [-5, -4], y = 0, frequency = 0.1 },"
        "{ kind = 'ricker', x = 12, y = 1, end_y = 3, frequency = 0.1, shot = 5 }]"
    )
    run("simulate", "a.toml", "--seed", 4, "-o", "field.h5")
    run("observe", "field.h5", "--noise", 0.1, "-o", "obs.h5")
    stored, same = contents(Path("obs.h5")), sdpinn.simulate("a.toml", seed=4)
    assert stored["truth/c2"][0, 0] == same.truth["c2"][0, 0] != sdpinn.simulate("a.toml").truth["c2"][0, 0]
    np.testing.assert_equal(np.stack([stored[f"sources/{name}"] for name in ["recording", "x", "y"]], 1), same.sources)
    assert same.sources[1:].tolist() == [[1, 12, 1], [1, 12, 2], [1, 12, 3]]


@pytest.mark.parametrize(
    ("c2", "cause"),
    [
        ([2, 1], r"\[low, high\]"),
        ({"kind": "inclusion", "x": 1, "y": 1, "radius": [-1, 2], "value": 1}, "radius"),
        ({"kind": "random", "deviation": 0.1, "length": 3}, "median"),
        (np.ones((20, 24)), "transpose"),
        (np.where(X > 3, 1, np.nan), "gaps"),
        ({"kind": "polygon", "corners": [[0, 0], [1, 1]], "value": 1}, "three or more"),
    ],
)
def test_a_bad_medium_is_named(c2: Any, cause: str) -> None:
    with pytest.raises(ValueError, match=cause):
        simulate(c2)


@pytest.mark.parametrize("smoothness", [None, 1.5])
def test_a_random_field_has_its_stated_covariance(smoothness: float | None) -> None:
    spectrum: dict[str, Any] = {"smoothness": smoothness} if smoothness else {"spectrum": "gaussian"}
    part = {"kind": "random", "deviation": 0.1, "length": 2.5, "length_y": 4} | spectrum
    fields = np.array([np.log(painted(part, seed=seed)) / 0.1 for seed in range(150)])
    assert fields[:, 0].var() == pytest.approx(1, abs=0.15)
    for i, j in [(0, 0), (2, 0), (0, 4), (3, 3), (7, 0)]:
        r = np.hypot(i / 2.5, j / 4) + 1e-9
        matern = np.sqrt(2) / special.gamma(1.5) / 2 * (np.sqrt(3) * r) ** 1.5 * special.kv(1.5, np.sqrt(3) * r)
        found = np.mean(fields[:, i:, j:] * fields[:, : 24 - i, : 20 - j])
        assert found == pytest.approx(matern if smoothness else np.exp(-(r**2) / 2), abs=0.06)


def test_a_fault_moves_what_lies_to_its_left() -> None:
    layers, fault = {"kind": "layers", "values": [1, 2], "interfaces": [9.5]}, {"kind": "fault", "x": 0, "y": 7.5}
    expected = 1 + (X > np.where(Y > 7.5, 13.5, 9.5))
    np.testing.assert_equal(painted(layers, fault | {"angle": 0, "slip": 4}), expected)


def test_inclusions_have_any_outline() -> None:
    corners = [[2.5, 2.5], [12.5, 2.5], [12.5, 6.5], [6.5, 6.5], [6.5, 14.5], [2.5, 14.5]]
    inside = (X > 2) & (Y > 2) & (((X < 13) & (Y < 7)) | ((X < 7) & (Y < 15)))
    np.testing.assert_equal(painted({"kind": "polygon", "corners": corners, "value": 2}), 1 + inside)
    np.testing.assert_equal(painted(np.where(inside, 2, np.nan)), 1 + inside)
    disc = {"kind": "inclusion", "x": 11.2, "y": 9.3, "radius": 4, "value": 2}
    ellipse = np.hypot((X - 11.2) / 2, (Y - 9.3) / 8) <= 1
    np.testing.assert_equal(painted(disc | {"aspect": 4, "angle": 90}), 1 + ellipse)
    lobed = painted(disc | {"roughness": 0.3})
    assert np.sum(lobed != painted(disc)) > 10 and np.sum(lobed == 2) == pytest.approx(16 * np.pi * 1.18, rel=0.2)


def test_a_map_or_a_picture_of_any_size_spans_the_region() -> None:
    ramp = np.add.outer(np.linspace(0, 1, 6), np.linspace(0, 2, 101))
    np.testing.assert_allclose(simulate(1 + ramp).truth["c2"], 1 + X / 23 + 2 * Y / 19)
    Image.fromarray(np.round(50 * ramp.T).astype("u1")).save("map.png")
    found = simulate({"kind": "file", "path": "map.png", "range": [4, 1]}).truth["c2"]
    np.testing.assert_allclose(found, 4 - X / 23 - 2 * Y / 19, atol=1e-9)


@pytest.mark.parametrize("form", ["array", "column", "table"])
def test_a_sampled_wavelet_gives_the_field_of_its_formula(form: str) -> None:
    t = 0.7 * np.arange(60)
    square = (np.pi * (0.08 * t - 1.5)) ** 2
    samples = (1 - 2 * square) * np.exp(-square)
    np.savetxt("column.txt", samples)
    np.savetxt("table.csv", np.stack([1e3 * t, samples], 1), delimiter=",", header="t (ms),force", comments="")
    stated = {"array": {"path": samples, "dt": 0.7}, "column": {"path": "column.txt", "dt": 0.7}}
    source = {"kind": "wavelet", "x": -4, "y": 6} | stated.get(form, {"path": "table.csv"})
    assert distance(simulate(frames=60, source=[source]).u, simulate(frames=60).u) < 0.003


def test_band_limiting_lets_a_coarse_grid_follow_sharp_edges() -> None:
    c2 = [{"kind": "constant", "value": 1}, {"kind": "inclusion", "x": 11.3, "y": 8.6, "radius": 5.2, "value": 1.6}]
    source = [SOURCE | {"x": -4.4, "y": 6.3}]
    fine, coarse, limited = (
        simulate(c2, frames=70, source=source, solver=solver).u
        for solver in [{"refine": 6}, {"refine": 1}, {"band_limited": True}]
    )
    assert distance(limited, fine) < 0.005 < distance(coarse, fine) / 3
