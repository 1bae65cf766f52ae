"""The options' types, for editors and type checkers. python/option_types.py writes this file."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from numpy.typing import ArrayLike


class ReadOptions(TypedDict, total=False):
    var: str
    axes: str
    dx: float | None
    dy: float | None
    dz: float | None
    dt: float | None
    x: str | os.PathLike[str] | ArrayLike
    y: str | os.PathLike[str] | ArrayLike
    z: str | os.PathLike[str] | ArrayLike
    t: str | os.PathLike[str] | ArrayLike
    cell: float | None
    crop: str | slice | tuple[slice, ...]
    frames: str | tuple[int, int] | slice
    band: str | tuple[float, float]
    given_csv: str | os.PathLike[str]
    sources: str | os.PathLike[str]
    mask: str | os.PathLike[str] | ArrayLike
    regions: str | os.PathLike[str] | ArrayLike
    amplitude: str | os.PathLike[str] | ArrayLike
    phase_unit: str | float
    serpentine: str
    known: Mapping[str, ArrayLike]


class LocalOptions(ReadOptions, total=False):
    estimator: str
    window: float | None
    frequency: float | None
    equation: str | os.PathLike[str]
    dispersion: bool
    threads: int
    medium: str | os.PathLike[str]
    material: str
    bulk_speeds: str | tuple[float, float]
    thickness: float | None
    mode: str
    density: float


class ObserveOptions(ReadOptions, total=False):
    noise: float
    measured: float
    given: str
    hole: Sequence[str]
    seed: int
    scatter: int
    sensors: str
    gains: float
    timing: float
    misplaced: float
    spikes: float
    faulty: float
    drift: float
    hum: float
    coloured: float
    clip: float
    bulk: float
    passing: float
    smooth: float
    glints: float
    flicker: float
    shading: float
    frozen: float
    dropped: float
    air: float
    repeated: float
    slice_jumps: float
    slice_offsets: float
    unmasked: float
    surprises: int


class RecoverOptions(ReadOptions, total=False):
    method: str
    equation: str | os.PathLike[str]
    frequency: float | None
    anisotropic: bool
    medium: str | os.PathLike[str]
    material: str
    bulk_speeds: str | tuple[float, float]
    thickness: float | None
    mode: str
    density: float
    rank: str | int | Mapping[str, int]
    seed: int
    threads: int
    device: str
    condense: bool
    tile: int | None
    width: int | None
    depth: int | None
    modes: int | None
    init: str
    scaling: bool
    activation: str
    maps: str
    start: str | os.PathLike[str]
    reference: bool
    steps: int | None
    optimiser: str
    schedule: str
    rate: float | None
    factor_rate: float
    collocation_batch: int
    sweep_frames: int
    data_batch: int
    data_weight: float
    equation_weight: float | None
    ramp: float | None
    given_weight: float
    sign_weight: float
    smoothing: float
    reduction: str
    noise_sd: float | None
    stencil: int | None
    substeps: int | None
    prior: str
    prior_scale: str
    iterations: int
    left_out: float


class SplineOptions(ReadOptions, total=False):
    equation: str | os.PathLike[str]
    spline: str


class SvtOptions(ReadOptions, total=False):
    equation: str | os.PathLike[str]
    tau: float | None
    delta: float | None
    rank: str | int | Mapping[str, int]
    subtract_mean: bool
    iterations: int
    tolerance: float
    seed: int


class LoadOptions(ReadOptions, total=False):
    frequency: float | None
