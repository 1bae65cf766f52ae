"""Within recover/, includes run downwards only, as docs/architecture.md lists the folders."""

import re
from pathlib import Path

from support import ROOT

METHODS = ["direct", "spectral", "pinn", "waveform"]
BELOW_METHODS = [["volume"], ["wavenumber_analysis"], ["slices", "scaled"], ["inverse"], ["numerics"]]
FLOORS = [["."], ["plan"], ["choice"], ["run"], ["verdict"], METHODS, *BELOW_METHODS]
DEPTHS = {part: depth for depth, floor in enumerate(FLOORS) for part in floor}


def part_of(path: Path) -> str:
    first = Path(path.parts[0]).stem
    return first if first in DEPTHS else "."


def test_no_file_includes_a_floor_above_it_or_a_folder_beside_it() -> None:
    includes = [
        (path.relative_to(ROOT / "recover"), Path(included))
        for path in (ROOT / "recover").rglob("*.[ch]pp")
        for included in re.findall(r'#include "recover/(.+)"', path.read_text())
    ]
    assert includes
    between_parts = [(own, other) for own, other in includes if part_of(own) != part_of(other)]
    assert [(own, other) for own, other in between_parts if DEPTHS[part_of(other)] <= DEPTHS[part_of(own)]] == []
