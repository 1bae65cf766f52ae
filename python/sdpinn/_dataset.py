"""A recording, as the methods see it."""

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._messages import python_errors

Array = NDArray[np.float64]


def shaped(maps: dict[str, Array], shape: tuple[int, ...]) -> dict[str, Array]:
    return {name: values.reshape(shape) for name, values in maps.items()}


def affine(rows: list[float]) -> Array | None:
    return np.reshape([*rows, 0, 0, 0, 1], (4, 4)) if rows else None


class Dataset:
    """A field with its spacings, and perhaps given and true maps. Its arrays cannot be changed.

    Attributes:
        u: [x, y, t], without y on a line, with z after y in a volume, and [sensor, t] for scattered sensors. Several
            recordings come first, as one more axis. Complex data have their frequencies first, and no t. A vector's
            components come next, before x. NaN: not measured.
        x, y, z: The coordinates of the maps' nodes; empty for an axis that there is not.
        components: 2 or 3 for a vector field, else 1.
        orientation: The 4 x 4 matrix that takes a node's (x, y, z, 1) to the scanner's frame, or None.
        mask: True on the object, or None.
        regions: Each node's label, or None.
        positions: [sensor, 2] for scattered sensors, else None.
        frequencies: Of complex data.
        given, truth: Maps by the coefficient's name. No method sees the truth.
        truth_frequency: Where a dispersive medium's true maps hold.
        sources: [n, 3], with the columns recording, x and y, if it comes from a scene. No method sees them unasked.
    """

    def __init__(self, native: _native.Dataset) -> None:
        self._native = native
        parts = native.parts()
        self.shape: tuple[int, ...] = parts["shape"]
        self.dx: float = parts["dx"]
        self.dy: float = parts["dy"]
        self.dz: float = parts["dz"]
        self.dt: float = parts["dt"]
        self.x: Array = np.array(parts["x"])
        self.y: Array = np.array(parts["y"])
        self.z: Array = np.array(parts["z"])
        self.components: int = parts["components"]
        self.orientation = affine(parts["orientation"])
        self.mask: NDArray[np.bool_] | None = parts["mask"].reshape(self.shape) != 0 if parts["mask"].size else None
        self.regions: Array | None = parts["regions"].reshape(self.shape) if parts["regions"].size else None
        self.positions: Array | None = np.array(parts["positions"]) if parts["positions"] else None
        self.frequencies: Array = np.array(parts["frequencies"][:: self.components])
        self.given = shaped(parts["given"], self.shape)
        self.truth = shaped(parts["truth"], self.shape)
        self.truth_frequency: float | None = parts["truth_frequency"]
        self.sources: Array = np.array(parts["sources"], float).reshape(-1, 3)
        sensors = self.shape if self.positions is None else (len(self.positions),)
        records = [u.reshape(*sensors, -1) for u in parts["recordings"]]
        frames = [u.reshape(sensors) for u in parts["phasors"]]
        self.u: NDArray[Any] = records[0] if len(records) == 1 else np.stack(records or frames)
        if self.components > 1 and len(records) != self.components:
            self.u = self.u.reshape(-1, self.components, *self.u.shape[1:])
        self.u.flags.writeable = False

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the HDF5 file that the programs and `load` read."""
        with python_errors():
            _native.write_dataset(path, self._native)

    def __repr__(self) -> str:
        return f"<sdpinn.Dataset: u {self.u.shape}, given {list(self.given)}, truth {list(self.truth)}>"
