"""A run that uses less than it was given says so."""

from pathlib import Path

import numpy as np
import pytest

from support import DT, DX, DY, QUICK, contents, run, save, waves


def outcome(*arguments: object) -> tuple[str, str]:
    run("recover", *arguments, "-o", "out.h5")
    result = contents(Path("out.h5"))
    return result["@status"], " ".join(result["@warnings"])


@pytest.mark.parametrize(
    ("recordings", "flags", "said"),
    [(1, [], ""), (3, [], "first of the 3 recordings"), (1, ["--anisotropic"], "--anisotropic is not used")],
)
def test_the_fit_that_stands_in_says_what_it_cannot_take(recordings: int, flags: list[str], said: str) -> None:
    u = np.stack([waves()] * recordings)
    u[:, np.random.default_rng(0).random(u.shape[1:]) < 0.96] = np.nan  # too few samples in a trace for a spectrum
    np.savez("in.npz", u=u, dx=DX, dy=DY, dt=DT)
    status, warnings = outcome("in.npz", "--axes", "rxyt", *flags)
    assert "no run of eight frames" in contents(Path("out.h5"))["findings@refinement"]
    assert said in warnings
    assert status == ("partly-explained" if said else "explained")


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--method direct --device torch-cpu", "--device is not used, since no network was trained"),
        ("--method spectral --steps 5 --width 8", "--width and --steps are not used"),
        ("--method spectral --stencil 4", "--stencil is not used, since the waveform fit did not run"),
        ("--method spectral --noise-sd 0.01", ""),
        (" ".join(QUICK) + " --device torch-cpu --rank 2", ""),
    ],
)
def test_an_option_of_a_stage_that_did_not_run_is_named(flags: str, said: str) -> None:
    warnings = outcome(save(Path("in.h5"), waves()), *flags.split())[1]
    assert said in warnings
    assert ("not used" in warnings) == bool(said)
