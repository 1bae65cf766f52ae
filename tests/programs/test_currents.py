"""Water waves on a current, with their wavenumbers worked out here along each ray."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

from support import Array, contents, run

GRAVITY, CELL, STEP = 9.81, 4.0, 0.6
X, Y = CELL * np.arange(48), CELL * np.arange(32)
DEPTH = np.linspace(7, 3, X.size)


def video(along: Array, across: Array) -> Array:
    """Of a sea that runs up a slope, under a current that changes only along x."""
    random, u = np.random.default_rng(1), np.zeros((X.size, Y.size, 300))
    for omega, angle in zip(2 * np.pi * random.uniform(0.09, 0.22, 100), random.uniform(-0.5, 0.7, 100)):
        kx = omega / np.sqrt(GRAVITY * DEPTH)
        ky = kx[0] * np.sin(angle)
        for _ in range(30):
            k = np.hypot(kx, ky)
            own = np.sqrt(GRAVITY * k * np.tanh(k * DEPTH))
            transport = own / k**2 * (0.5 + k * DEPTH / np.sinh(2 * k * DEPTH)) * kx + along
            kx = kx - (own + kx * along + ky * across - omega) / transport
        phase = np.r_[0, np.cumsum(kx[1:] + kx[:-1]) * CELL / 2] + random.uniform(0, 7)
        phases = phase[:, None, None] + ky * Y[:, None] - omega * STEP * np.arange(u.shape[2])
        u += np.cos(phases) / np.sqrt(transport)[:, None, None]
    return np.asarray(u + 0.2 * u.std() * random.standard_normal(u.shape))


def recovered(u: Array, *flags: str, x: Array = X) -> dict[str, Any]:
    np.savez("in.npz", u=u, x=x, y=Y, dt=STEP)
    summary = run("recover", "in.npz", "--axes", "xyt", "--medium", "water", *flags, "-o", "out.h5").stdout
    return {**contents(Path("out.h5")), "summary": summary}


@pytest.mark.parametrize(
    ("along", "across"),
    [(0, 0), (0.4, 0), (-0.7, 0.3), (0, 0.7 * np.exp(-(((X - 100) / 50) ** 2)))],
    ids=["still", "following", "opposing", "longshore"],
)
def test_the_current_is_mapped_with_the_depth(along: Any, across: Any) -> None:
    along, across = along + 0 * X, across + 0 * X
    result = recovered(video(along, across), "--method", "direct")
    assert result["@status"] == "explained"
    assert np.sqrt(np.mean((result["depth"].T / DEPTH - 1) ** 2)) < 0.04
    for name, truth in [("current_x", along), ("current_y", across)]:
        misses = result[name].T - truth
        assert np.sqrt(np.mean(misses**2)) < 0.07
        assert np.mean(abs(misses) < 2 * result[f"sigma/{name}"].T) > 0.8
        assert result[f"{name}@units"] == "m/s"
    assert ("findings@current" in result) == bool(along.any() or across.any())


def test_the_default_takes_the_fit_that_knows_the_current_and_another_method_names_it() -> None:
    u = video(0.5 + 0 * X, 0 * X)[::-1]
    default = recovered(u, x=X[::-1])
    assert np.median(default["depth"].T / DEPTH[::-1]) == pytest.approx(1, abs=0.04)
    assert np.median(default["current_x"]) == pytest.approx(0.5, abs=0.07)
    spectral = recovered(u, "--method", "spectral", x=X[::-1])
    assert spectral["@status"] != "explained"
    assert "takes the water for still" in spectral["summary"]
