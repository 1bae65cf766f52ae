"""One alpha and one c2 for the whole region, by least squares: uniform.py OBSERVATION RESULT"""

import sys

import h5py
import numpy as np


def recover(observation: h5py.File, result: h5py.File) -> None:
    u, h = observation["u"][()], observation.attrs  # u is [x, y, t], NaN where not measured
    u_xx, u_yy, u_tt = (np.diff(u, 2, i) / h[d] ** 2 for i, d in enumerate(["dx", "dy", "dt"]))
    u_t = np.gradient(u, h["dt"], axis=2)[1:-1, 1:-1, 1:-1]
    rows = np.stack([-u_t, u_xx[:, 1:-1, 1:-1] + u_yy[1:-1, :, 1:-1], u_tt[1:-1, 1:-1]], axis=-1)
    rows = rows[np.isfinite(rows).all(axis=-1)]
    alpha, c2 = np.linalg.lstsq(rows[:, :2], rows[:, 2], rcond=None)[0]
    result["alpha"], result["c2"] = np.full(u.shape[:2], alpha), np.full(u.shape[:2], c2)


with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as target:
    recover(source, target)
