"""The programs and files that come with the package."""

import os
import sys
from pathlib import Path

PROGRAMS = Path(__file__).parent / "bin"
SHARED = Path(__file__).parent / "share" / "sdpinn"


def shipped(name: str | os.PathLike[str], folder: str) -> Path:
    """The file of that name, or failing that the one of ours in this folder."""
    own = SHARED / folder / f"{name}.toml"
    return own if not Path(name).is_file() and own.is_file() else Path(name)


def main() -> None:
    """Becomes the program by whose name it was called."""
    program = PROGRAMS / Path(sys.argv[0]).name
    os.execv(program, [str(program), *sys.argv[1:]])
