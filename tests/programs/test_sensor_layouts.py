"""sdpinn-observe --sensors."""

from pathlib import Path

import numpy as np
import pytest

from support import DT, DX, DY, Array, contents, read, refusal, run, save, waves, waves_at

FIELD = waves(24, 20, 16)


def nodes_of(layout: str, *flags: object) -> Array:
    u = read(save(Path("field.h5"), FIELD, **{"truth/c2": np.ones((24, 20))}), "--sensors", layout, *flags).u
    np.testing.assert_equal(u[np.isfinite(u)], FIELD[np.isfinite(u)])
    return np.argwhere(np.isfinite(u[..., 0]))


@pytest.mark.parametrize("layout", ["grid", "rim", "ring", "line", "random"])
@pytest.mark.parametrize("count", [1, 13, 24])
def test_a_layout_has_exactly_its_number_whatever_is_given(layout: str, count: int) -> None:
    assert len(nodes_of(f"{layout}:{count}", "--given", "rbd")) == count


def test_each_layout_has_its_shape() -> None:
    assert nodes_of("grid:16").tolist() == [[x, y] for x in (3, 9, 15, 21) for y in (2, 7, 12, 17)]
    rim = nodes_of("rim:84")
    assert (np.minimum(rim, [23, 19] - rim).min(1) == 0).all()
    ring = (nodes_of("ring:20") - [11.5, 9.5]) * [DX, DY]
    np.testing.assert_allclose(np.hypot(*ring.T), 9.5 * DY, atol=0.7 * DY)
    np.testing.assert_allclose(ring.mean(0), 0, atol=0.2 * DX)
    assert nodes_of("line:8").tolist() == [[x, 10] for x in range(1, 24, 3)]
    assert set(map(tuple, nodes_of("random:10"))) < set(map(tuple, nodes_of("random:30")))


def test_a_list_has_sensors_on_nodes_or_between_them() -> None:
    Path("my places.csv").write_text("name,y,x\nA,0.24,0.1\nB,0,2.3\nC,1.2,0.5\n")
    assert nodes_of("my places.csv").tolist() == [[1, 2], [5, 10], [23, 0]]
    places = np.random.default_rng(0).uniform(0.3, 2, (9, 2))
    np.savetxt("places.csv", places, delimiter=",")
    found = read("field.h5", "--sensors", "places.csv")
    np.testing.assert_allclose(np.stack([found.stored["x"], found.stored["y"]], 1), places)
    np.testing.assert_allclose(found.u, waves_at(places[:, 0], places[:, 1], DT * np.arange(16)), atol=2e-3)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["rim:85"], "only 84"),
        (["grid"], "grid:N"),
        (["circle:8"], "ring:N"),
        (["far.csv"], "outside the field"),
        (["grid:4", "--scatter", 9], "give one"),
    ],
)
def test_a_bad_layout_is_named(flags: list[object], cause: str) -> None:
    Path("far.csv").write_text("x,y\n1,1\n9,1\n")
    assert cause in refusal(save(Path("field.h5"), FIELD), "--sensors", *flags)


@pytest.mark.parametrize("seed", range(4))
def test_scattered_sensors_get_only_the_surprises_that_need_no_grid(seed: int) -> None:
    save(Path("whole.h5"), waves())
    run("observe", "whole.h5", "--scatter", 40, "--surprises", 5, "--seed", seed, "-o", "few.h5")
    assert contents(Path("few.h5"))["u"].shape == (40, 64)
