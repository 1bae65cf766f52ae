"""The direct fit's picture, while a large scan's slower stages run."""

import signal
import subprocess
from pathlib import Path

import pytest
from PIL import Image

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
    with Image.open(LOOK) as picture:
        picture.verify()
    run("recover", *arguments, "--resume")
    assert not LOOK.exists()


@pytest.mark.parametrize("owner", ["user", "input", "link", "dangling link", "folder"])
def test_it_takes_another_name_where_its_own_is_taken(owner: str) -> None:
    scan = save(LOOK if owner == "input" else Path("in.h5"), waves(46, 46))
    if owner == "user":
        LOOK.write_bytes(b"\x89PNG of mine")
    if owner.endswith("link"):
        LOOK.symlink_to(scan if owner == "link" else "nowhere.png")
    if owner == "folder":
        LOOK.mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in Path().iterdir()}
    assert "first-look-2.png" in run("recover", scan, "-o", "out.h5", "--method", "spectral", "--tile", 14).stderr
    Path("out.h5").unlink()
    assert {path: path.is_file() and path.read_bytes() for path in Path().iterdir()} == before


def test_a_run_goes_on_if_it_cannot_be_drawn() -> None:
    for name in [LOOK, *(f"out.h5.first-look-{number}.png" for number in range(2, 10))]:
        Path(str(name)).mkdir()
    finished = run("recover", save(Path("in.h5"), waves(46, 46)), "-o", "out.h5", "--method", "spectral", "--tile", 14)
    assert "no first look" in finished.stderr
