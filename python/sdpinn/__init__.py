"""Maps of a medium from a recorded wavefield.

>>> result = sdpinn.recover(u, dx=0.5e-3, dt=1e-7)  # u is [x, y, t]
>>> result.speed, result.sigma["c2"], result.verdict
"""

from . import _native
from ._benchmark import benchmark
from ._dataset import Dataset
from ._functions import baseline_local, baseline_spline, baseline_svt, load, observe, recover, score, simulate
from ._messages import DataWarning
from ._network import Network
from ._result import Feature, Region, Result, Score
from ._study import Table, run_study

__version__ = _native.version
__all__ = [
    "DataWarning",
    "Dataset",
    "Feature",
    "Network",
    "Region",
    "Result",
    "Score",
    "Table",
    "baseline_local",
    "baseline_spline",
    "baseline_svt",
    "benchmark",
    "load",
    "observe",
    "recover",
    "run_study",
    "score",
    "simulate",
]
