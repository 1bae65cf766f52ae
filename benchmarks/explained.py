"""Holds the status `explained` to its word on the suite, and the default to the direct fit.

It needs the Python package. Tune on `--splits validation` alone.
"""

import argparse
import multiprocessing
import warnings
from typing import NamedTuple

import numpy as np

import sdpinn

TASKS = ["paper", "dense", "layers", "few", "ring", "plate", "tissue", "hostile"]
DENSE_TASKS = ["dense", "layers", "plate", "tissue", "hostile"]


class Outcome(NamedTuple):
    is_explained: bool
    within: float  # the share of the supported locations that lie within 2σ
    median_miss: float  # in σ
    sigma_over_rmse: float
    error: float  # the RMS of the speed's, as a share of it


def outcome_of(task: str, split: str, index: int, method: str) -> Outcome:
    dataset = sdpinn.benchmark(task, split)[index]
    with warnings.catch_warnings(action="ignore"):
        result = sdpinn.recover(dataset, method=method, frequency=dataset.truth_frequency, threads=1, progress=False)
    misses, sigma = result.c2 - dataset.truth["c2"], result.sigma["c2"]
    judged = np.isfinite(misses) & (sigma > 0) & (True if result.support is None else result.support >= 0.5)
    if not judged.any():
        return Outcome(False, np.nan, np.nan, np.nan, np.nan)
    distances = np.abs(misses[judged]) / sigma[judged]
    return Outcome(
        result.status == "explained",
        float(np.mean(distances < 2)),
        float(np.median(distances)),
        float(np.median(sigma[judged]) / np.sqrt(np.mean(misses[judged] ** 2))),
        float(np.sqrt(np.nanmean((result.speed / np.sqrt(dataset.truth["c2"]) - 1) ** 2))),
    )


def row(name: str, outcomes: list[Outcome], over_direct: list[float]) -> str:
    explained = [outcome for outcome in outcomes if outcome.is_explained]
    ratios = [ratio for ratio in over_direct if np.isfinite(ratio)]
    cells = [
        name,
        f"{len(explained)} of {len(outcomes)}",
        str(sum(outcome.within < 0.8 for outcome in explained)),
        str(sum(outcome.median_miss > 3 for outcome in explained)),
        f"{np.nanmedian([outcome.sigma_over_rmse for outcome in outcomes]):.2f}",
        f"{np.exp(np.mean(np.log(ratios))):.2f}" if ratios else "",
        f"{sum(ratio > 1.1 for ratio in ratios)} of {len(ratios)}" if ratios else "",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--splits", nargs="+", default=["test", "shifted"])
    parser.add_argument("--tasks", nargs="+", default=TASKS)
    parser.add_argument("--samples", type=int, default=5, help="of each task and split")
    parser.add_argument("--first", type=int, default=0, help="the index of the first sample")
    arguments = parser.parse_args()
    indices = range(arguments.first, arguments.first + arguments.samples)
    print(
        "| task | `explained` | of those, under 80% within 2σ | with a median error over 3σ | median σ / RMSE "
        "| error over `direct`'s | a tenth behind it |\n" + "|---" * 7 + "|"
    )
    all_outcomes: list[Outcome] = []
    all_ratios: list[float] = []
    with multiprocessing.Pool() as pool:
        for task in arguments.tasks:
            samples = [(task, split, index) for split in arguments.splits for index in indices]
            outcomes = pool.starmap(outcome_of, [(*sample, "refined") for sample in samples], 1)
            direct = pool.starmap(outcome_of, [(*sample, "direct") for sample in samples if task in DENSE_TASKS])
            ratios = [own.error / other.error for own, other in zip(outcomes, direct)]
            print(row(f"`{task}`", outcomes, ratios), flush=True)
            all_outcomes += outcomes
            all_ratios += ratios
    print(row("All", all_outcomes, all_ratios))


if __name__ == "__main__":
    main()
