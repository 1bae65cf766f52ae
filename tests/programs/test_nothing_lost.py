"""A run touches only what it wrote, and goes on only from its own problem."""

import os
import shutil
import signal
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

from support import QUICK, ROOT, command, contents, run, save, waves

TILED = [*QUICK, "--tile", "12"]
SLOW = [*TILED, "--steps", "400"]


def wait_for(pattern: str, process: subprocess.Popen[bytes]) -> None:
    while not list(Path().glob(pattern)):
        assert process.poll() is None, f"it ended before {pattern} appeared"
        time.sleep(0.002)


@contextmanager
def paused_run(*arguments: object, until: str) -> Iterator[subprocess.Popen[bytes]]:
    process = subprocess.Popen(command("recover", *arguments), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        wait_for(until, process)
        process.send_signal(signal.SIGSTOP)
        yield process
    finally:
        process.kill()
        process.wait()


def leave_checkpoint(*arguments: object) -> None:
    with paused_run(*arguments, "-o", "out.h5", until="out.h5.checkpoint/tile-0.h5"):
        pass


def files() -> dict[Path, bytes]:
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("resume", [[], ["--resume"]])
def test_files_named_like_a_checkpoint_are_neither_removed_nor_blended_in(resume: list[str]) -> None:
    save(Path("tile-1.h5"), waves(26, 26))
    run("recover", "tile-1.h5", "-o", "tile-0.h5", *QUICK)
    run("recover", "tile-1.h5", "-o", "apart.h5", *TILED)
    for name in ["training-0.h5", "spectral-0.h5", "run.h5", "run.lock"]:
        shutil.copy("tile-0.h5", name)
    before = files()
    run("recover", "tile-1.h5", "-o", "tile-7.h5", "--checkpoint", ".", *TILED, *resume)
    np.testing.assert_equal(contents(Path("tile-7.h5"))["c2"], contents(Path("apart.h5"))["c2"])
    Path("tile-7.h5").unlink()
    assert files() == before


def test_a_result_in_the_checkpoints_own_folder_stays() -> None:
    Path("kept").mkdir()
    run("recover", save(Path("in.h5"), waves(26, 26)), "-o", "kept/tile-7.h5", "--checkpoint", "kept", *TILED)
    assert contents(Path("kept/tile-7.h5"))["c2"].shape == (26, 26)
    assert os.listdir("kept") == ["tile-7.h5"]


def test_a_foreign_tile_in_a_real_checkpoint_is_named() -> None:
    leave_checkpoint(save(Path("in.h5"), waves(26, 26)), *SLOW)
    run("recover", "in.h5", "-o", "out.h5.checkpoint/tile-0.h5", *QUICK)
    foreign = Path("out.h5.checkpoint/tile-0.h5").read_bytes()
    assert "tile-0.h5" in run("recover", "in.h5", "-o", "out.h5", "--resume", *SLOW, status=2).stderr
    assert Path("out.h5.checkpoint/tile-0.h5").read_bytes() == foreign


@pytest.mark.parametrize("name", ["tile-0.h5", "run.h5"])
def test_a_checkpoint_with_a_zeroed_block_is_named_wherever_that_lies(name: str) -> None:
    leave_checkpoint(save(Path("in.h5"), waves(26, 26)), *SLOW)
    file = Path("out.h5.checkpoint") / name
    sound = file.read_bytes()
    for start in [0, len(sound) // 2, len(sound) - 4096]:
        file.write_bytes(sound[:start] + bytes(4096) + sound[start + 4096 :])
        before = files()
        message = run("recover", "in.h5", "-o", "out.h5", "--resume", *SLOW, status=2).stderr
        assert name in message
        assert "damaged" in message
        assert before.items() <= files().items()
    file.write_bytes(sound)
    assert "warning" not in run("recover", "in.h5", "-o", "out.h5", "--resume", *SLOW).stderr


def test_two_runs_that_share_a_checkpoint_keep_apart() -> None:
    save(Path("a.h5"), waves(26, 26))
    save(Path("b.h5"), waves(26, 26, 128)[..., ::2])
    with paused_run("a.h5", "-o", "a-shared.h5", "--checkpoint", "both", *SLOW, until="both/tile-0.h5") as first:
        run("recover", "b.h5", "-o", "b-shared.h5", "--checkpoint", "both", *SLOW)
        again = run("recover", "a.h5", "-o", "c.h5", "--checkpoint", "both", "--resume", *SLOW, status=2)
        assert "in use" in again.stderr
        first.send_signal(signal.SIGCONT)
        assert first.wait() == 0
    for name in "ab":
        run("recover", f"{name}.h5", "-o", "alone.h5", *SLOW)
        np.testing.assert_equal(contents(Path(f"{name}-shared.h5"))["c2"], contents(Path("alone.h5"))["c2"])
    assert not Path("both").exists()


@pytest.mark.parametrize("change", ["given", "sign", "rank", "band"])
def test_resume_refuses_another_problem(change: str) -> None:
    u, given = waves(26, 26), np.where(np.eye(26), 2.0, np.nan)
    equation = "left = 'u_tt'\n[[term]]\nname = 'c2'\nderivative = 'laplacian'\n"
    Path("e.toml").write_text(equation)
    flags = [save(Path("in.h5"), u, **{"given/c2": given}), "--equation", "e.toml", *SLOW]
    leave_checkpoint(*flags)
    if change == "given":
        save(Path("in.h5"), u, **{"given/alpha": given})
    Path("e.toml").write_text(equation + {"sign": "sign = 'non-negative'", "rank": "rank = 2"}.get(change, ""))
    before = files()
    band = ["--band", "0.5:5"] * (change == "band")
    assert "this checkpoint has" in run("recover", *flags, *band, "-o", "out.h5", "--resume", status=2).stderr
    assert files() == before


def test_an_earlier_checkpoint_is_mentioned_and_kept_until_the_new_run_has_ended() -> None:
    leave_checkpoint(save(Path("in.h5"), waves(26, 26)), *SLOW)
    earlier = Path("out.h5.checkpoint/tile-0.h5").read_bytes()
    with paused_run("in.h5", "-o", "out.h5", *SLOW, until="out.h5.checkpoint/run-2/tile-0.h5"):
        assert Path("out.h5.checkpoint/tile-0.h5").read_bytes() == earlier
    assert "earlier checkpoint" in run("recover", "in.h5", "-o", "out.h5", *SLOW).stderr
    assert not Path("out.h5.checkpoint").exists()


def test_a_spectral_scan_resumes_to_the_same_maps() -> None:
    u = waves(44, 44) + 0.02 * np.random.default_rng(1).normal(size=(44, 44, 64))
    flags = [save(Path("in.h5"), u), "--method", "spectral", "--tile", 14, "--threads", 1]
    run("recover", *flags, "-o", "unbroken.h5")
    with paused_run(*flags, "-o", "out.h5", until="out.h5.checkpoint/spectral-*.h5"):
        pass
    run("recover", *flags, "-o", "out.h5", "--resume")
    np.testing.assert_equal(contents(Path("out.h5"))["c2"], contents(Path("unbroken.h5"))["c2"])


@pytest.mark.parametrize("flag", ["-o", "--report", "--picture"])
@pytest.mark.parametrize("victim", ["in.svg", "given.svg", "config.svg", "equation.svg", "x.svg", "link.svg"])
def test_no_output_replaces_a_file_that_the_run_reads(flag: str, victim: str) -> None:
    save(Path("in.svg"), waves())
    Path("link.svg").symlink_to("in.svg")
    Path("given.svg").write_text("ix,iy,c2\n1,1,2.25\n")
    Path("config.svg").write_text("seed = 2\n")
    shutil.copy(ROOT / "common/equations/klein-gordon.toml", "equation.svg")
    np.savetxt("x.svg", 0.1 * np.arange(14))
    before = files()
    inputs = ["--given-csv", "given.svg", "--config", "config.svg", "--equation", "equation.svg", "--x", "x.svg"]
    outputs = [word for pair in {"-o": "out.h5", flag: victim}.items() for word in pair]
    assert victim in run("recover", "in.svg", *inputs, *outputs, *QUICK, status=2).stderr
    assert files() == before


def test_an_output_on_a_dangling_link_goes_where_the_link_points() -> None:
    Path("out.h5").symlink_to("elsewhere.h5")
    run("recover", save(Path("in.h5"), waves()), "-o", "out.h5", *QUICK)
    assert Path("out.h5").is_symlink()
    assert "c2" in contents(Path("elsewhere.h5"))


def is_running(pid: int) -> bool:
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("stop", [signal.SIGHUP, signal.SIGKILL])
def test_a_pipeline_takes_its_commands_children_along(stop: signal.Signals) -> None:
    shutil.copy(ROOT / "pipelines/studies/scenes/small.toml", ".")
    Path("mine.sh").write_text("sleep 100 & echo $! >pid; mv pid child; wait\n")
    Path("study.toml").write_text(
        "media.small.scene = 'small.toml'\nmethods.mine.command = ['sh', 'mine.sh', '{input}', '{output}']\n"
        "[[table]]\nname = 't'\nmedia = 'small'\n"
    )
    pipeline = subprocess.Popen(command("pipeline", "study.toml", "-o", "out"), stderr=subprocess.DEVNULL)
    wait_for("child", pipeline)
    pipeline.send_signal(stop)
    pipeline.wait()
    child, deadline = int(Path("child").read_text()), time.monotonic() + 30
    while is_running(child) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert not is_running(child)
