"""What a run prints when it is done."""

import re
import shlex
from pathlib import Path

import h5py
import numpy as np

from support import contents, run, waves


def summary(*flags: str, output: str = "result.h5") -> list[str]:
    with h5py.File("scan.h5", "w") as file:
        file["u"] = waves(24, 20, 96)
        file.attrs.update(dx=1e-3, dy=1.2e-3, dt=2e-7, dx_units="m", dt_units="s")
    printed = run("recover", "scan.h5", "--axes", "xyt", "--method", "direct", "-o", output, *flags).stdout
    lines = printed.splitlines()
    return lines[next(k for k, line in enumerate(lines) if line.startswith("speed")) :]


def test_the_answer_leads_and_the_findings_wait_for_their_flag() -> None:
    lines = summary()
    assert re.match(r"speed  median (149|150)\d m/s, from", lines[0])
    assert len(lines) <= 8
    assert not any("e+0" in line for line in lines)
    stopped = f"  stopped: {contents(Path('result.h5'))['findings@stopped']}"
    assert stopped not in lines
    assert stopped in summary("--findings")
    assert stopped in run("inspect", "result.h5").stdout.splitlines()


def test_the_last_line_says_how_to_see_the_maps() -> None:
    program, *arguments = shlex.split(summary(output="it's $HOME.h5")[-1].split("the maps: ")[1])
    run(program.removeprefix("sdpinn-"), *arguments)
    assert Path("maps.png").exists()
    assert summary("--report", "report.html")[-1].endswith("look at report.html")


def test_noise_gets_no_speed_and_no_slow_stage() -> None:
    np.save("noise.npy", np.random.default_rng(1).normal(size=(24, 20, 96)))
    printed = run("recover", "noise.npy", "--dx", 1, "--dt", 1, "-o", "result.h5").stdout
    assert "status: undetermined" in printed
    assert "median" not in printed
    assert contents(Path("result.h5"))["@source"] == "spectral"
