"""Times the default on a ring of 128 sensors and 32 shots round 200 x 200 nodes. It needs the package `sdpinn`."""

import resource
import subprocess
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np
from scipy import ndimage

import sdpinn

SHOTS = 32
SCENE = {
    "peak": 1,
    "grid": {"nx": 200, "ny": 200, "nt": 380, "dx": 1, "dt": 1},
    "solver": {"band_limited": True, "layer": 10, "steps_per_period": 60},
    "medium": {
        "alpha": 0.002,
        "c2": {"kind": "random", "median": 1, "deviation": 0.06, "length": 14, "spectrum": "gaussian"},
    },
}


def main() -> None:
    traces = []
    for shot in range(SHOTS):
        source = {"kind": "ricker", "bearing": 360 * shot / SHOTS + 3, "distance": 5, "frequency": 0.07}
        field = sdpinn.simulate({**SCENE, "source": [source]}, seed=42, progress=False)
        u = sdpinn.observe(field, noise=0.05, sensors="rim:128", seed=shot).u
        x, y = np.nonzero(np.isfinite(u[..., 0]))
        traces.append(u[x, y])
    with tempfile.TemporaryDirectory() as folder:
        recording, output = Path(folder, "ring.npz"), Path(folder, "result.h5")
        np.savez(recording, u=traces, x=1.0 * x, y=1.0 * y, dt=1.0)
        start = time.monotonic()
        subprocess.run(["sdpinn-recover", recording, "--axes", "rpt", "--cell", "2", "-o", output], check=True)
        seconds, kilobytes = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        with h5py.File(output) as result:
            nodes = np.meshgrid(result["x"][()], result["y"][()], indexing="ij")
            errors = np.sqrt(result["c2"][()] / ndimage.map_coordinates(field.truth["c2"], nodes, mode="nearest")) - 1
    print(f"{seconds:.0f} s, {kilobytes / 1e6:.1f} GB; the speed is {np.sqrt(np.mean(errors**2)):.3%} off")


if __name__ == "__main__":
    main()
