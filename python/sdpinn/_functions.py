"""One function for each program."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Unpack

from . import _native
from ._dataset import Dataset
from ._messages import warn
from ._option_types import LoadOptions, LocalOptions, ObserveOptions, RecoverOptions, SplineOptions, SvtOptions
from ._options import documented
from ._programs import shipped
from ._reading import Recording, read
from ._result import Result, Score
from ._running import run
from ._scene import SceneWriter


def _with_warnings(native: _native.Recovery, dataset: Dataset) -> Result:
    result = Result(native, dataset)
    warn(result.warnings, depth=2)
    return result


@documented("Recover", "Read")
def recover(
    data: Recording,
    *,
    progress: bool = True,
    checkpoint: str | os.PathLike[str] = "",
    resume: bool = False,
    **options: Unpack[RecoverOptions],
) -> Result:
    """Maps of the medium, with their uncertainty and a verdict.

    Args:
        data: A real array [x, y, t] or [x, t], a complex one [x, y], an `xarray.DataArray`, a path, or a `Dataset`.
            For a volume or a vector field, `axes` or a DataArray names the axes z and c. A list of arrays or paths
            holds recordings of one medium, or a film's frames. NaN and masked values were not measured.
        progress: Whether to show a bar in a terminal or a notebook. On a large scan, a notebook also shows the direct
            fit's maps while the slower stages run.
        checkpoint: A folder that keeps the run's state, for `resume`. It stays when the run has ended.
        resume: Go on from the checkpoint.
        known: Maps of given coefficients by name, with NaN where they are not known. A DataArray is laid out by
            its dimensions, and a plain array as `data` is.

    The options are the flags of sdpinn-recover, with _ for -. `x`, `y`, `z`, `t`, `mask`, `regions` and `amplitude`
    may be arrays, and `band` and `frames` pairs. Bad input raises ValueError, and the verdict's warnings are issued as
    `DataWarning`.
    """
    dataset, own, reading = read(data, options, "Recover")
    folder = os.fspath(checkpoint)
    native = run(lambda watch: _native.recover(dataset._native, own, reading, folder, resume, watch), progress)
    return _with_warnings(native, dataset)


@documented("Local", "Read")
def baseline_local(data: Recording, **options: Unpack[LocalOptions]) -> Result:
    """The classical estimate of the speed, from a window round each location. `data` is as for `recover`."""
    dataset, own, reading = read(data, options, "Local")
    return _with_warnings(run(lambda _: _native.baseline_local(dataset._native, own, reading)), dataset)


@documented("Spline", "Read")
def baseline_spline(data: Recording, **options: Unpack[SplineOptions]) -> Result:
    """The paper's first baseline: splines fill the field, and least squares fit each location."""
    dataset, own, reading = read(data, options, "Spline")
    return _with_warnings(run(lambda _: _native.baseline_spline(dataset._native, own, reading)), dataset)


@documented("Svt", "Read")
def baseline_svt(data: Recording, **options: Unpack[SvtOptions]) -> Result:
    """The paper's second baseline: singular value thresholding completes the maps."""
    dataset, own, reading = read(data, options, "Svt")
    return _with_warnings(run(lambda _: _native.baseline_svt(dataset._native, own, reading)), dataset)


def simulate(
    scene: str | os.PathLike[str] | Mapping[str, Any],
    *,
    seed: int | None = None,
    data: str | os.PathLike[str] = "",
    progress: bool = True,
) -> Dataset:
    """A complete, clean field with its true maps.

    Args:
        scene: A TOML file, the name of a shipped scene such as "plate", or a dict with a file's keys. In a dict, an
            array may stand for a map under "medium", and for any "path".
        seed: Draws the ranges and the random media, in place of the scene's own.
        data: A folder with files that the scene names.
        progress: Whether to show a bar in a terminal or a notebook.
    """
    if seed is not None and seed < 0:
        raise ValueError(f"seed is {seed}, but must be at least 0")
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(scene, Mapping):
            path, text = Path("scene"), SceneWriter(Path(folder)).text(scene)
        else:
            path, text = shipped(scene, "simulate/scenes"), ""
        native, warnings = run(lambda watch: _native.simulate(path, text, os.fspath(data), seed, watch), progress)
    warn(warnings, depth=1)
    return Dataset(native)


@documented("Observe", "Read")
def observe(data: Recording, **options: Unpack[ObserveOptions]) -> Dataset:
    """What sensors would have recorded of a field: with noise, flaws and gaps, and perhaps with given coefficients."""
    dataset, own, _ = read(data, options, "Observe")
    return Dataset(run(lambda _: _native.observe(dataset._native, own)))


@documented("Read")
def load(data: Recording, **options: Unpack[LoadOptions]) -> Dataset | Result:
    """A stored result, or else a recording in any form that `recover` takes."""
    if isinstance(data, str | os.PathLike) and not options and _native.is_result(data):
        path = data
        return Result(run(lambda _: _native.read_result(path)))
    return read(data, options, "Read")[0]


def score(result: Result, dataset: Dataset) -> dict[str, Score]:
    """The error of each map that has a truth, over the locations without a given value."""
    if any(values.shape != dataset.shape for values in result.maps.values()):
        raise ValueError(f"the result's maps do not have the dataset's shape, {dataset.shape}")
    return {name: Score(*figures) for name, figures in _native.score(result._native, dataset._native).items()}
