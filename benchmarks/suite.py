"""How fast the suite's samples come, and how near they are to the default solver's; and Deepwave beside them.

OMP_NUM_THREADS=1 python benchmarks/suite.py
"""

import importlib.util
import itertools
import time
import tomllib
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import sdpinn

Scene = dict[str, Any]
TASKS = ["paper", "dense", "layers", "few", "ring", "plate", "tissue", "hostile"]
SEEDS = range(6)


def scene_of(task: str, seed: int) -> Scene:
    """With the variant that a sample of this index has."""
    whole = tomllib.loads((Path(__file__).parents[1] / f"simulate/suite/{task}.toml").read_text())
    variants, scene = whole.get("variant", [{}]), whole["scene"]
    for key, changes in variants[seed % len(variants)].get("scene", {}).items():
        scene[key] = {**scene.get(key, {}), **changes} if isinstance(changes, dict) else changes
    return {**scene, "seed": seed}


def distance(u: NDArray[Any], reference: NDArray[Any]) -> float:
    """The RMS difference as a share, at the best common scale."""
    return float(np.linalg.norm(u * np.vdot(u, reference) / np.vdot(u, u) - reference) / np.linalg.norm(reference))


def report_task(task: str) -> None:
    samples, start, count = sdpinn.benchmark(task, "validation"), time.process_time(), 0
    while time.process_time() < start + 2 and count < len(samples):
        count += samples[count].u.size > 0
    rate = count / (time.process_time() - start)
    scenes = [scene_of(task, seed) for seed in SEEDS[: 2 if task == "ring" else None]]
    gaps = [distance(sdpinn.simulate(scene).u, sdpinn.simulate({**scene, "solver": {}}).u) for scene in scenes]
    print(f"{task:8} {rate:5.1f} samples a CPU second; {np.median(gaps):.2%} from fine, and at most {max(gaps):.2%}")


def deepwave_field(scene: Scene, speed: NDArray[Any], substeps: int, layer: int, order: int) -> NDArray[Any]:
    import deepwave
    import torch

    grid, source = scene["grid"], scene["source"]
    before, after, step = 10, 2, grid["dt"] / substeps  # nodes round the region, as our own solver has them
    cycles = source["frequency"] * step * np.arange((grid["first_frame"] + grid["nt"]) * substeps)
    envelope = np.sin(np.pi / 2 * np.minimum(cycles, 1)) ** 2
    signal = np.gradient(envelope * np.sin(2 * np.pi * cycles), cycles)
    # Its sources stand on nodes, and so does the scene's.
    nodes = [[[round(source[axis] / grid["dx"]) + before for axis in "xy"]]]
    receivers = np.indices(speed.shape).reshape(2, -1).T[None] + before
    u = deepwave.scalar(
        torch.tensor(np.pad(speed, (before, after), "edge"), dtype=torch.float32),
        grid["dx"],
        step,
        source_amplitudes=torch.tensor(signal, dtype=torch.float32)[None, None],
        source_locations=torch.tensor(nodes),
        receiver_locations=torch.tensor(receivers),
        accuracy=order,
        pml_width=layer,
        pml_freq=source["frequency"],
    )[-1]
    return np.asarray(u[0, :, grid["first_frame"] * substeps :: substeps]).reshape(*speed.shape, -1)


def report_deepwave() -> None:
    """It has no damping, so both simulate the paper's task without any. Its quickest setting within 0.5% counts."""
    source = {"kind": "tone", "x": -0.6, "y": -0.4, "frequency": 1.1}
    scenes = [scene_of("paper", seed) | {"source": source} for seed in SEEDS]
    for scene in scenes:
        scene["medium"]["alpha"] = 0
    fine = [sdpinn.simulate({**scene, "solver": {}}) for scene in scenes]

    def measured(simulate: Any) -> tuple[float, float]:
        start = time.process_time()
        fields = [simulate(scene, np.sqrt(known.truth["c2"])) for scene, known in zip(scenes, fine)]
        rate = len(scenes) / (time.process_time() - start)
        return rate, max(distance(u, known.u) for u, known in zip(fields, fine))

    print(
        "sdpinn   {:5.1f} clean fields a CPU second, within {:.2%}".format(*measured(lambda s, _: sdpinn.simulate(s).u))
    )
    settings = itertools.product([1, 2], [6, 10, 20], [4, 8])
    trials = [(*measured(lambda s, speed, own=own: deepwave_field(s, speed, *own)), own) for own in settings]
    best = max(trials, key=lambda trial: (-max(trial[1], 0.005), trial[0]))
    print("Deepwave {:5.1f} clean fields a CPU second, within {:.2%}; substeps, layer and order {}".format(*best))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name in TASKS:
        report_task(name)
    if importlib.util.find_spec("deepwave"):
        report_deepwave()
