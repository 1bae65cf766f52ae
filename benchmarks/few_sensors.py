"""The default on recordings from few sensors:  few_sensors.py FOLDER

Each .npz file there has the field `u`, and the true `speed`. The programs must be on the PATH.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import h5py
import numpy as np


def row_of(path: Path, output: Path) -> str:
    arrays, start = np.load(path), time.monotonic()
    axes, truth = "rxyt"[-arrays["u"].ndim :], arrays["speed"]
    subprocess.run(["sdpinn-recover", path, "--axes", axes, "-o", output], check=True, capture_output=True)
    seconds = time.monotonic() - start
    with h5py.File(output) as result:
        speed = np.sqrt(result["c2"][()])
        errors, sigma = speed - truth, result["sigma/c2"][()] / (2 * speed)
    whole, inner = (np.sqrt(np.mean(part**2)) / truth.mean() for part in (errors, errors[4:-4, 4:-4]))
    return f"| `{path.stem}` | {whole:.2%} | {inner:.2%} | {np.mean(abs(errors) < 2 * sigma):.0%} | {seconds:.1f} |"


def main() -> None:
    print("| recording | RMS error of the speed | four nodes in | within 2σ | seconds |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(Path(sys.argv[1]).glob("*.npz")):
            print(row_of(path, Path(folder, "result.h5")), flush=True)


if __name__ == "__main__":
    main()
