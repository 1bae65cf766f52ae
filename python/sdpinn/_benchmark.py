"""The benchmark suite, whose samples are simulated when they are asked for."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, overload

import numpy as np

from . import _native
from ._dataset import Dataset
from ._messages import python_errors


class Sample(Dataset, Mapping[str, Any]):
    """A `Dataset` that is a mapping too, which is what PyTorch's `DataLoader` turns into a batch.

    Its keys are "index", and in single precision "u", the true maps "c2" and "alpha", and the given ones "given_c2" and
    "given_alpha". NaN: not known.
    """

    _KEYS = ("index", "u", "c2", "alpha", "given_c2", "given_alpha")
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __init__(self, native: _native.Dataset, index: int) -> None:
        super().__init__(native)
        self.index = index

    def __getitem__(self, key: str) -> Any:
        if key not in self._KEYS:
            raise KeyError(key)
        if key == "index":
            return self.index
        maps = {"u": self.u, **self.truth, **{f"given_{name}": values for name, values in self.given.items()}}
        return maps[key].astype("f4") if key in maps else np.full(self.shape, np.nan, "f4")

    def __iter__(self) -> Iterator[str]:
        return iter(self._KEYS)

    def __len__(self) -> int:
        return len(self._KEYS)

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            self.save(Path(folder) / "sample.h5")
            return _unpickled, ((Path(folder) / "sample.h5").read_bytes(), self.index)


def _unpickled(stored: bytes, index: int) -> Sample:
    with tempfile.NamedTemporaryFile(suffix=".h5") as file:
        Path(file.name).write_bytes(stored)
        return Sample(_native.read([(file.name, [])], [], None, False, [])[0], index)


class Samples(Sequence[Sample]):
    def __init__(self, task: str, split: str, indices: range) -> None:
        self.task, self.split, self._indices = task, split, indices

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, which: int) -> Sample: ...
    @overload
    def __getitem__(self, which: slice) -> "Samples": ...
    def __getitem__(self, which: int | slice) -> "Sample | Samples":
        if isinstance(which, slice):
            return Samples(self.task, self.split, self._indices[which])
        index = self._indices[which]
        return Sample(_native.suite_sample(self.task, self.split, index), index)

    def __repr__(self) -> str:
        return f"<sdpinn.benchmark({self.task!r}, {self.split!r}): {len(self)} samples>"


def benchmark(task: str, split: str) -> Samples:
    """The samples of one split of the suite, each a `Dataset` with its truth. They are made on demand, on one thread.

    Args:
        task: "paper", "dense", "layers", "few", "ring", "plate", "tissue" or "hostile".
        split: "train", "validation", "test" or "shifted". Tune nothing on the last two.
    """
    with python_errors():
        return Samples(task, split, range(_native.suite_size(task, split)))
