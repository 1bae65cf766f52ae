"""The direct fit's picture, while a large scan's slower stages run."""

import signal
import subprocess
from pathlib import Path

from support import command, run, save, waves

LOOK = Path("out.h5.first-look.png")


def test_it_is_there_during_the_run_and_gone_once_the_result_is() -> None:
    arguments = [save(Path("in.h5"), waves(46, 46)), "-o", "out.h5", "--method", "spectral", "--tile", 14]
    with subprocess.Popen(command("recover", *arguments), stderr=subprocess.PIPE, text=True) as process:
        assert process.stderr
        announcement = next(line for line in process.stderr if line.startswith("first look"))
        process.send_signal(signal.SIGTERM)
        assert "--resume" in process.stderr.read()
    assert LOOK.name in announcement
    assert LOOK.read_bytes().startswith(b"\x89PNG")
    run("recover", *arguments, "--resume")
    assert not LOOK.exists()


def test_a_run_goes_on_if_it_cannot_be_drawn() -> None:
    LOOK.mkdir()
    finished = run("recover", save(Path("in.h5"), waves(46, 46)), "-o", "out.h5", "--method", "spectral", "--tile", 14)
    assert "no first look" in finished.stderr
    assert LOOK.is_dir()
