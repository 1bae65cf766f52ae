"""From what users hold to a dataset."""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._dataset import Dataset
from ._messages import warn
from ._options import TABLES, Stated, stated
from ._running import run

OneRecording: TypeAlias = ArrayLike | str | os.PathLike[str]
Recording: TypeAlias = Dataset | OneRecording | Sequence[OneRecording]
Named: TypeAlias = tuple[str, NDArray[Any], bool, list[str], str]
_ATTRIBUTES = ["dx", "dy", "dz", "dt", "f", "freq", "frequency"]


def _named(name: str, values: Any, dimensions: Sequence[object] = (), units: object = "") -> Named:
    array = np.asanyarray(values)
    if array.dtype.kind in "mM":
        array, units = (array - array.flat[0] if array.dtype.kind == "M" else array) / np.timedelta64(1, "s"), "s"
    if array.dtype.kind not in "buifc":
        raise ValueError(f"{name} holds {array.dtype}, and must hold real or complex numbers")
    is_complex = array.dtype.kind == "c"
    array = np.asarray(np.ma.filled(array.astype("c16" if is_complex else "f8", copy=False), np.nan), order="C")
    array = array[..., None].view("f8") if is_complex else array
    return name, array, is_complex, [str(axis) for axis in dimensions], str(units)


def _is_labelled(data: object) -> bool:
    return "xarray" in sys.modules and isinstance(data, sys.modules["xarray"].DataArray)


def _is_whole(data: object) -> bool:
    return isinstance(data, str | os.PathLike) or np.ndim(data) >= 2  # type: ignore[arg-type]


def _on_labels_of(field: Any, side: Any) -> Any:
    """Along each dimension where the labels of one are among the other's, `side` gets the field's, in their order."""
    for name in side.indexes.keys() & field.indexes.keys():
        own, wanted = side[name].values, field[name].values
        if own.dtype.kind not in "uif" or wanted.dtype.kind not in "uif" or len(wanted) < 2:
            continue
        tolerance = np.abs(np.diff(wanted.astype(float))).min() / 100
        matches = np.isclose(own[:, None], wanted, rtol=0, atol=tolerance)
        if matches.sum() == min(matches.shape) and side.indexes[name].is_unique:
            side = side.astype(float).sortby(name).reindex({name: wanted}, method="nearest", tolerance=tolerance)
    return side


def _beside(field: object, name: str, values: Any) -> Named:
    """A map or the like. The reader lays it out by its dimensions' names, or without them as the field is."""
    if not _is_labelled(values):
        return _named(name, values)
    values = _on_labels_of(field, values) if _is_labelled(field) else values
    return _named(name, values.values, values.dims, values.attrs.get("units", ""))


def _arrays_of(data: Any) -> list[Named]:
    if not _is_labelled(data):
        return [_named("u", data)]
    for name, labels in data.indexes.items():
        if set(labels) <= {"x", "y", "z"}:  # components, which count in that order
            data = data.sortby(name)
    arrays = [_named("u", data.values, data.dims)]
    for name, values in data.coords.items():
        if values.dtype.kind in "uifmM":
            arrays.append(_named(str(name), values.values, values.dims, values.attrs.get("units", "")))
    return arrays + [_named(name, data.attrs[name]) for name in _ATTRIBUTES if name in data.attrs.keys() - data.coords]


def _file_of(array: object) -> str | None:
    """That which xarray has opened, or NumPy has mapped. No output may replace it."""
    file = getattr(array, "encoding", {}).get("source") if _is_labelled(array) else getattr(array, "filename", None)
    return os.fspath(file) if isinstance(file, str | os.PathLike) else None


def read(data: Recording, options: Mapping[str, Any], table: str) -> tuple[Dataset, Stated, Stated]:
    """The dataset, the options of `table`, and those that it was read with."""
    options = dict(options)
    given = options.pop("known", None) or {}
    sides = {f"given/{name}": values for name, values in given.items()}
    for name in ["x", "y", "z", "t", "mask", "regions", "amplitude"]:
        if np.ndim(options.get(name)) > 0:  # type: ignore[arg-type]
            sides[f"stated_{name}"] = options[name]
            options[name] = f"stated_{name}"
    frequency = options.pop("frequency", None) if table == "Read" else options.get("frequency")
    own, reading = stated(options, table, "Read")
    if isinstance(data, Dataset):
        for name in [*(name for name in TABLES["Read"] if options.get(name) is not None), *["known"] * bool(given)]:
            raise ValueError(f"{name}= says how to read a file or an array, and this dataset has been read")
        return data, own, reading
    is_several = isinstance(data, list | tuple) and all(map(_is_whole, data))
    sources: list[tuple[str | os.PathLike[str], list[Named]]] = []
    files = [_file_of(side) for side in sides.values()]
    for one in data if is_several else [data]:  # type: ignore[union-attr]
        files.append(_file_of(one))
        extras = [_beside(one, name, values) for name, values in sides.items()]
        if isinstance(one, str | os.PathLike):
            sources.append((one, extras))
        else:
            sources.append((f"array {len(sources)}" if is_several else "the array", _arrays_of(one) + extras))
    for_medium = bool(options.get("medium"))
    native, _, warnings = run(lambda _: _native.read(sources, reading, frequency, for_medium, [*filter(None, files)]))
    warn(warnings, depth=2)
    return Dataset(native), own, reading
