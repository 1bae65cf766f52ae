"""Compares two builds on the same samples of the suite, to measure what a rule gains.

Build once with the rule and once without it, and name the two folders of programs. It needs the Python package, SciPy
and h5py. benchmarks/recordings.py --programs does the same for the outside recordings.
"""

import argparse
import resource
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
import scipy.stats
from numpy.typing import NDArray

import sdpinn

Array = NDArray[np.float64]
TASKS = ["paper", "dense", "layers", "few", "ring", "plate", "tissue", "hostile"]


def crps(misses: Array, sigma: Array) -> float:
    """The mean continuous ranked probability score of Gaussians, which judges sigma as well as the map."""
    z, normal = misses[sigma > 0] / sigma[sigma > 0], scipy.stats.norm
    return float(np.nanmean(sigma[sigma > 0] * (z * (2 * normal.cdf(z) - 1) + 2 * normal.pdf(z) - np.pi**-0.5)))


def scores_of(programs: Path, sample: Path, flags: list[str]) -> list[float]:
    """The RMS error of the speed, the CRPS of c², and the CPU seconds."""
    output = sample.with_name("result.h5")
    started = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    command = [str(programs / "sdpinn-recover"), str(sample), "--threads", "1", "-o", str(output), *flags]
    subprocess.run(command, check=True, capture_output=True)
    seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - started
    with h5py.File(sample) as dataset, h5py.File(output) as result:
        truth, c2, sigma = dataset["truth/c2"][()], result["c2"][()], result["sigma/c2"][()]
    return [float(np.sqrt(np.nanmean((np.sqrt(c2 / truth) - 1) ** 2))), crps(c2 - truth, sigma), seconds]


def with_interval(ratios: Array) -> str:
    """The geometric mean, and its 95% confidence interval."""
    logs = np.log(ratios)
    reach = scipy.stats.t.ppf(0.975, len(logs) - 1) * scipy.stats.sem(logs)
    return "{:.3f} ({:.3f} to {:.3f})".format(*np.exp(logs.mean() + np.array([0, -reach, reach])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", type=Path)
    parser.add_argument("second", type=Path)
    parser.add_argument("--tasks", nargs="+", default=TASKS)
    parser.add_argument("--samples", type=int, default=6, help="of each task's `validation`")
    parser.add_argument("--method", default="refined", choices=["refined", "direct", "spectral", "waveform"])
    arguments = parser.parse_args()
    print("The second build over the first.\n\n| task | error | CRPS | time |\n" + "|---" * 4 + "|")
    with tempfile.TemporaryDirectory() as folder:
        sample = Path(folder) / "sample.h5"
        for task in arguments.tasks:
            ratios = []
            for dataset in sdpinn.benchmark(task, "validation")[: arguments.samples]:
                dataset.save(sample)
                flags = ["--method", arguments.method]
                flags += ["--frequency", repr(dataset.truth_frequency)] if dataset.truth_frequency else []
                first, second = (scores_of(build, sample, flags) for build in (arguments.first, arguments.second))
                ratios.append(np.divide(second, first))
            print(f"| `{task}` | {' | '.join(map(with_interval, np.transpose(ratios)))} |", flush=True)


if __name__ == "__main__":
    main()
