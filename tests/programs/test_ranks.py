"""Under a launcher, only ranks with the same job are joined."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import QUICK, ROOT, command, contents, run, save, waves

ON_THIS_MACHINE = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
}


def launch(ranks: int, *runs: str, options: list[str] = QUICK) -> subprocess.CompletedProcess[str]:
    if not shutil.which("mpirun"):
        pytest.skip("there is no mpirun")
    for rank in range(ranks):
        save(Path(f"in-{rank}.h5"), waves(14 + rank))
    program = shlex.join(command("recover", *options))
    script = " && ".join(["r=$OMPI_COMM_WORLD_RANK", *(f"{program} {arguments}" for arguments in runs)])
    line = ["mpirun", "-n", str(ranks), "sh", "-c", script]
    return subprocess.run(line, env=os.environ | ON_THIS_MACHINE, capture_output=True, text=True, check=False)


def test_ranks_with_different_jobs_are_told_so() -> None:
    finished = launch(2, "in-$r.h5 -o out-$r.h5")
    assert finished.returncode == 2
    assert "--no-mpi" in finished.stderr
    assert not list(Path().glob("out-*"))


@pytest.mark.parametrize(("ranks", "flag"), [(1, ""), (2, "--no-mpi")])
def test_lone_ranks_run_apart_and_more_than_once(ranks: int, flag: str) -> None:
    finished = launch(ranks, f"in-$r.h5 -o out-$r.h5 {flag}", f"in-$r.h5 -o out-again-$r.h5 {flag}")
    assert finished.returncode == 0, finished.stderr
    assert len(list(Path().glob("out-*.h5"))) == 2 * ranks


def test_a_second_shared_run_in_one_launch_gets_a_message() -> None:
    finished = launch(2, "in-0.h5 -o first.h5", "in-0.h5 -o second.h5")
    assert "only once in a launch" in finished.stderr
    assert Path("first.h5").exists()


@pytest.mark.parametrize("components", ["xyzcf", "xyzf"])
def test_two_ranks_fit_a_volume_as_one_process_does(components: str) -> None:
    x, y, z = np.meshgrid(np.arange(18), np.arange(16), np.arange(14), indexing="ij")
    # Each is polarised along an axis, and runs across it.
    ways = np.stack([0.8 * y + 0.6 * z, 0.6 * z - 0.8 * x, 0.8 * x + 0.6 * y], axis=-1)
    u = np.exp(1j * ways[..., None] * np.array([0.5, 0.65, 0.8])) + 0.02 * np.random.default_rng(1).normal(
        size=(*ways.shape, 3)
    )
    np.savez("volume.npz", u=u if "c" in components else u[..., 0, :], f=[50.0, 65.0, 80.0], dx=1e-3)
    reading = ["volume.npz", "--axes", components, "--threads", "1"]
    finished = launch(2, shlex.join([*reading, "--method", "direct", "-o", "shared.h5"]), options=[])
    assert finished.returncode == 0, finished.stderr
    run("recover", *reading, "--method", "direct", "-o", "alone.h5")
    assert np.isfinite(contents(Path("alone.h5"))["c2"]).all()
    assert Path("shared.h5").read_bytes() == Path("alone.h5").read_bytes()


def in_a_step_of_four(variables: str, *, on_terminal: bool) -> subprocess.CompletedProcess[str]:
    """Runs a fit as Slurm runs a task: in a session of its own, which has a terminal only under --pty."""
    save(Path("in.h5"), waves())
    fit = shlex.join(command("recover", "in.h5", "-o", "out.h5", *QUICK))
    near, far = os.openpty()
    # A session's leader takes the first terminal that it opens. The fit's own input is not that terminal.
    take_terminal = f"exec 3<>{os.ttyname(far)}; " if on_terminal else ""
    script = f"{take_terminal}export SLURM_STEP_NUM_TASKS=4 {variables}; exec {fit} </dev/null"
    try:
        return subprocess.run(["sh", "-c", script], start_new_session=True, capture_output=True, text=True, check=False)
    finally:
        os.close(near)
        os.close(far)


@pytest.mark.parametrize(
    ("variables", "on_terminal"),
    [("SLURM_STEP_ID=4294967290", False), ("SLURM_PTY_PORT=40000 SLURM_PROCID=0 SLURM_TASK_PID=$PPID", True)],
)
def test_what_a_shell_in_a_slurm_step_starts_is_alone(variables: str, on_terminal: bool) -> None:
    finished = in_a_step_of_four(variables, on_terminal=on_terminal)
    assert finished.returncode == 0, finished.stderr


@pytest.mark.parametrize(
    ("variables", "on_terminal"),
    [
        ("", False),
        ("SLURM_PTY_PORT=40000 SLURM_PROCID=0 SLURM_TASK_PID=$PPID", False),
        ("SLURM_PTY_PORT=40000 SLURM_PROCID=2", True),
        ("SLURM_PTY_PORT=40000 SLURM_PROCID=0 SLURM_TASK_PID=$$", True),
    ],
)
def test_a_task_of_a_slurm_step_never_runs_alone(variables: str, on_terminal: bool) -> None:
    finished = in_a_step_of_four(variables, on_terminal=on_terminal)
    assert finished.returncode == 2
    assert "--no-mpi" in finished.stderr
    assert not Path("out.h5").exists()


@pytest.mark.parametrize("variables", [{"PMI_SIZE": "2", "PMI_RANK": "1"}, {"MPI_LOCALNRANKS": "2"}])
def test_a_rank_of_another_mpis_launcher_does_not_run_the_whole_job(variables: dict[str, str]) -> None:
    fit = command("recover", save(Path("in.h5"), waves()), "-o", "out.h5", *QUICK)
    environment = os.environ | ON_THIS_MACHINE | variables
    finished = subprocess.run(fit, env=environment, capture_output=True, text=True, check=False)
    assert finished.returncode == 2
    assert "--no-mpi" in finished.stderr
    assert not Path("out.h5").exists()
    subprocess.run([*fit, "--no-mpi"], env=environment, capture_output=True, check=True)


def test_a_shared_study_leaves_a_users_folder_of_claims() -> None:
    if not shutil.which("mpirun"):
        pytest.skip("there is no mpirun")
    Path("claims").mkdir()
    Path("claims/mine.txt").write_text("mine")
    study = command("pipeline", ROOT / "pipelines/studies/tiny.toml", "-o", ".", "--method", "spline")
    subprocess.run(["mpirun", "-n", "2", *study], env=os.environ | ON_THIS_MACHINE, capture_output=True, check=True)
    assert os.listdir("claims") == ["mine.txt"]
