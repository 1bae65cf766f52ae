"""The benchmark suite: its samples, its shards, and the scores of predictions."""

import csv
import hashlib
import json
import multiprocessing
import pickle
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats
from skimage.metrics import structural_similarity

import sdpinn
from support import ROOT, Array, command, contents, run

TASKS = ["paper", "dense", "layers", "few", "ring", "plate", "tissue", "hostile"]
RECORD = ROOT / "tests/released/suite-1.json"


def signature(sample: sdpinn.Dataset) -> list[float]:
    """Sums under fixed weights, which any change moves by far more than another CPU's rounding does."""
    arrays = [np.nan_to_num(values).ravel() for values in (sample.u, sample.truth["c2"])]
    return [float(values @ np.sin(np.arange(values.size) ** 1.5) / np.linalg.norm(values)) for values in arrays]


def record_of(task: str) -> dict[str, object]:
    chosen = [("train", 99_999), ("validation", 1), ("test", 2), ("shifted", 0)]
    return {
        "file": hashlib.sha256((ROOT / f"simulate/suite/{task}.toml").read_bytes()).hexdigest()[:16],
        "samples": [round(value, 5) for split, k in chosen for value in signature(sdpinn.benchmark(task, split)[k])],
    }


@pytest.mark.parametrize("task", TASKS)
def test_the_suite_never_changes(task: str) -> None:
    found, released = record_of(task), json.loads(RECORD.read_text())[task]
    assert found["file"] == released["file"]
    assert found["samples"] == pytest.approx(released["samples"], abs=2e-4)


def test_splits_are_sequences_of_distinct_and_varied_datasets() -> None:
    train = sdpinn.benchmark("few", "train")
    assert [len(sdpinn.benchmark("few", split)) for split in ["train", "validation", "test"]] == [100_000, 100, 100]
    assert isinstance(train[0], sdpinn.Dataset) and train[2:][::3][1].index == 5 and train[-1].index == 99_999
    samples = [*train[:50], sdpinn.benchmark("few", "test")[0]]
    maps = np.array([sample.truth["c2"].ravel() for sample in samples])
    variances = np.linalg.svd(maps - maps.mean(0), compute_uv=False) ** 2
    assert variances[:16].sum() < 0.95 * variances.sum() and variances[-2] > 1e-4 * variances[0]
    assert len({tuple(sample.sources[0]) for sample in samples}) == len(samples)
    with pytest.raises(IndexError):
        train[100_000]
    with pytest.raises(ValueError, match="paper, dense"):
        sdpinn.benchmark("sparse", "train")


def test_forked_workers_give_the_same_samples_after_threads_have_run() -> None:
    samples = sdpinn.benchmark("paper", "train")[:3]
    sdpinn.baseline_local(samples[0])
    with multiprocessing.get_context("fork").Pool(2) as pool:
        made = pool.map_async(samples.__getitem__, range(3)).get(120)
    for ours, theirs in zip(pickle.loads(pickle.dumps(samples)), made):
        np.testing.assert_equal(dict(ours), dict(theirs))
        np.testing.assert_equal(ours.sources, theirs.sources)


def test_pytorch_makes_batches_of_them() -> None:
    data = pytest.importorskip("torch.utils.data")
    samples = sdpinn.benchmark("paper", "train")[:4]
    _, batch = data.DataLoader(samples, batch_size=2, num_workers=2)
    assert batch["index"].tolist() == [2, 3]
    np.testing.assert_equal(batch["u"][1].numpy(), samples[3].u)


def test_the_rivals_run_a_few_steps() -> None:
    pytest.importorskip("deepwave")
    sample, rivals = sdpinn.benchmark("few", "validation")[0], ROOT / "examples/rivals"
    sample.save("in.h5")
    np.savetxt("sources.csv", sample.sources, delimiter=",", header="recording,x,y")
    for arguments in [
        [rivals / "deepwave_fwi.py", "in.h5", "sources.csv", "fwi.h5", "--steps=3"],
        [rivals / "unet.py", "train", "few", "few.pt", "--minutes=0.05"],
        [rivals / "unet.py", "predict", "few.pt", "in.h5", "unet.h5"],
    ]:
        subprocess.run([sys.executable, *map(str, arguments)], check=True, timeout=300)
    assert np.std(contents(Path("fwi.h5"))["c2"] - sample.truth["c2"]) < sample.truth["c2"].std()
    assert np.isfinite(contents(Path("unet.h5"))["sigma/c2"]).all()


def rows_of(path: str) -> list[dict[str, str]]:
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.parametrize("task", ["paper", "few"])
def test_shards_hold_the_samples_in_single_precision(task: str) -> None:
    run("benchmark", "make", task, "test", "--count", 3, "--shard", 2, "-o", "data")
    run("benchmark", "make", task, "--split", "test", "--first", 3, "--count", 1, "-o", "data")
    rows = rows_of("data/manifest.csv")
    assert [row["index"] for row in rows] == ["0", "1", "2", "3"]
    for row, sample in zip(rows, sdpinn.benchmark(task, "test")):
        shard, k = contents(Path("data", row["file"])), int(row["row"])
        assert shard["u"].dtype == np.float32 and int(row["sensors"]) == np.isfinite(sample.u[..., 0]).sum()
        np.testing.assert_equal(shard["u"][k], sample.u)
        np.testing.assert_equal(shard["truth/c2"][k], sample.truth["c2"])
        np.testing.assert_equal(shard["sources/x"][shard["sources/row"] == k], sample.sources[:, 1])


@pytest.mark.skipif(not shutil.which("mpirun"), reason="there is no mpirun")
def test_ranks_write_the_shards_of_one_process() -> None:
    job = ["make", "paper", "train", "--count", 5, "--shard", 2, "-o"]
    run("benchmark", *job, "alone")
    launcher = ["mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]
    subprocess.run(launcher + command("benchmark", *job, "shared"), check=True, capture_output=True)
    alone, shared = ({path.name: path.read_bytes() for path in Path(name).iterdir()} for name in ["alone", "shared"])
    assert len(alone) == 4 and alone == shared


def test_a_users_file_in_the_folder_of_shards_is_kept() -> None:
    Path("manifest.csv").write_text("mine\n")
    assert "move it" in run("benchmark", "make", "paper", "--count", 1, "-o", ".", status=2).stderr
    assert Path("manifest.csv").read_text() == "mine\n"


def save_prediction(name: str, **arrays: Array) -> None:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    np.savez(name, allow_pickle=False, **arrays)


def test_scores_agree_with_their_definitions() -> None:
    random, errors = np.random.default_rng(0), np.zeros((2, 5))
    for k, sample in enumerate(sdpinn.benchmark("layers", "validation")[:5]):
        truth = np.sqrt(sample.truth["c2"])
        for method, size in enumerate([0.01, 0.02 + 0.01 * k]):
            speed = truth + size * random.standard_normal(truth.shape)
            errors[method, k] = np.sqrt(np.mean((speed / truth - 1) ** 2))
            save_prediction(f"m_{method}/layers/validation/{k:03}.npz", speed=speed, sigma_speed=0 * speed + 0.04)
    board = run("benchmark", "score", "m_1", "m_0", "-o", "scores").stdout
    ratios = np.log(errors[1] / errors[0])
    low, high = np.exp(stats.ttest_1samp(ratios, 0).confidence_interval())
    assert f"{np.exp(ratios.mean()):.2f} ({low:.2f}–{high:.2f})" in board and board.index("m_0") < board.index("m_1")
    assert "m\\_0 &" in Path("scores/leaderboard.tex").read_text()

    last = {name: float(text) for name, text in rows_of("scores/samples.csv")[4].items() if "_" in name and text}
    usual = np.sort(truth, axis=None)[truth.size // 2]
    miss, steps = (speed - truth) / usual, np.linspace(-0.5, 0.5, 4001)
    crps = integrate.trapezoid((stats.norm.cdf(steps, miss[..., None], 0.04 / usual) - (steps > 0)) ** 2, steps)
    assert last["speed_error"] == pytest.approx(errors[1, 4], rel=1e-5)
    assert last["speed_mae"] == pytest.approx(abs(miss).mean(), rel=1e-5)
    assert last["speed_inner"] == pytest.approx(np.sqrt(np.mean(miss[4:-4, 4:-4] ** 2)), rel=1e-5)
    assert last["speed_crps"] == pytest.approx(crps.mean(), rel=1e-2)
    assert last["within_2_sigma"] == pytest.approx(np.mean(abs(speed - truth) <= 0.08), rel=1e-5)
    assert last["speed_ssim"] == pytest.approx(structural_similarity(speed, truth, data_range=np.ptp(truth)), rel=1e-4)


def test_an_error_that_lies_only_on_edges_is_none_off_them() -> None:
    truth = sdpinn.benchmark("layers", "validation")[0].truth["c2"]
    jumps = abs(np.diff(truth, axis=0, append=truth[-1:])) > 0.2 * np.ptp(truth)
    save_prediction("blurred/0.npz", c2=truth + 0.2 * jumps)
    run("benchmark", "score", "blurred", "--task", "layers", "--split", "validation", "-o", "scores")
    (row,) = rows_of("scores/samples.csv")
    assert float(row["speed_off_edges"]) < 0.1 * float(row["speed_error"])


def test_leaving_out_nodes_or_samples_gains_nothing() -> None:
    truth = sdpinn.benchmark("dense", "test")[1].truth["c2"]
    save_prediction("mine/sample_1.npz", c2=np.where(np.indices(truth.shape)[0] < 10, truth, np.nan))
    flags = ["--task", "dense", "--split", "test", "-o", "scores"]
    assert "2, 1 with no map" in run("benchmark", "score", "mine", *flags).stdout
    missing, partial = (float(row["speed_error"]) for row in rows_of("scores/samples.csv"))
    assert missing == 1 and partial > 0.02
    np.save("mine/0.npy", np.ones((4, 4)))
    assert "0.npy" in (message := run("benchmark", "score", "mine", *flags, status=2).stderr) and "48 x 48" in message
    assert "--task" in run("benchmark", "score", "mine", status=2).stderr
