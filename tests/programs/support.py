"""What the tests of the programs share: running them, and a field with a known speed."""

import os
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pytest
from numpy.typing import NDArray

Array = NDArray[Any]
ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("SDPINN_PROGRAMS", ROOT / "build" / "bin")).resolve()
SPEED, DX, DY, DT = 1.5, 0.1, 0.12, 0.02
QUICK = ["--method", "separable", "--steps", "20", "--width", "16", "--threads", "1"]


def command(program: str, *arguments: object) -> list[str]:
    return [str(PROGRAMS / f"sdpinn-{program}"), *map(str, arguments)]


def run(program: str, *arguments: object, status: int = 0, gigabytes: int = 0) -> subprocess.CompletedProcess[str]:
    limit = ["prlimit", f"--as={gigabytes * 10**9}"] if gigabytes else []
    finished = subprocess.run(limit + command(program, *arguments), capture_output=True, text=True, check=False)
    assert finished.returncode == status, finished.stderr
    return finished


def outside(name: str) -> Path:
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared")
    return path


def waves_at(x: Array, y: Array, t: Array) -> Array:
    """Two plane waves, with time as a new last axis."""
    along = [(x * np.cos(angle) + y * np.sin(angle))[..., None] / SPEED for angle in (0.4, 2.2)]
    return np.asarray(np.sin(9 * (along[0] - t)) + np.cos(12 * (along[1] - t)))


def waves(nx: int = 14, ny: int = 12, nt: int = 64) -> Array:
    x, y = np.meshgrid(DX * np.arange(nx), DY * np.arange(ny), indexing="ij")
    return waves_at(x, y, DT * np.arange(nt))


def save(path: Path, u: Array, **more: Array) -> Path:
    with h5py.File(path, "w") as file:
        file.update({"u": u, **more})
        file.attrs.update(dx=DX, dy=DY, dt=DT)
    return path


def contents(path: Path) -> dict[str, Any]:
    """Every array by its path, and every attribute as OWNER@NAME."""
    found: dict[str, Any] = {}

    def add(name: str, item: h5py.HLObject) -> None:
        found.update({f"{name}@{key}": value for key, value in item.attrs.items()})
        if isinstance(item, h5py.Dataset):
            found[name] = item[()]

    with h5py.File(path) as file:
        add("", file)
        file.visititems(add)
    return found


@dataclass
class Reading:
    stored: dict[str, Any]
    echo: str

    @property
    def u(self) -> Array:
        return np.asarray(self.stored["u"])

    @property
    def spacings(self) -> list[float]:
        return [float(self.stored[name]) for name in ["@dx", "@dy", "@dt"] if name != "@dy" or self.u.ndim > 2]

    def check(self, u: Array, spacings: tuple[float, ...] = (DX, DY, DT), tolerance: float = 1e-6) -> None:
        assert self.u.shape == u.shape
        np.testing.assert_allclose(self.u, u, atol=tolerance * np.nanmax(np.abs(u)), rtol=0)
        assert self.spacings == pytest.approx(spacings, rel=1e-5)


def read(*arguments: object) -> Reading:
    """What the reader makes of a file: without noise or gaps, sdpinn-observe only stores it."""
    output = Path("as-read.h5")
    echo = run("observe", *arguments, "-o", output).stderr
    return Reading(contents(output), echo)


def refusal(*arguments: object) -> str:
    message = run("observe", *arguments, "-o", "refused.h5", status=2).stderr
    assert Path(str(arguments[0])).name in message
    assert not Path("refused.h5").exists()
    return message
