"""Prints sdpinn/_option_types.py from the tables of the package that is built. A test checks that it is current."""

from sdpinn._options import TABLES

HEAD = '''"""The options' types, for editors and type checkers. python/option_types.py writes this file."""

import os
from collections.abc import Mapping, Sequence
from typing import TypedDict

from numpy.typing import ArrayLike
'''
PATH = "str | os.PathLike[str]"
# What Python takes beyond a flag's text.
WIDER = {
    **dict.fromkeys(["x", "y", "z", "t", "mask", "regions", "amplitude"], f"{PATH} | ArrayLike"),
    **dict.fromkeys(["equation", "given_csv", "medium", "sources", "start"], PATH),
    "phase_unit": "str | float",
    "bulk_speeds": "str | tuple[float, float]",
    "band": "str | tuple[float, float]",
    "frames": "str | tuple[int, int] | slice",
    "crop": "str | slice | tuple[slice, ...]",
    "rank": "str | int | Mapping[str, int]",
}


def source() -> str:
    text = HEAD
    for table in sorted(TABLES, key=lambda table: table != "Read"):
        text += f"\n\nclass {table}Options({'TypedDict' if table == 'Read' else 'ReadOptions'}, total=False):\n"
        text += "".join(f"    {name}: {WIDER.get(name, option.type)}\n" for name, option in TABLES[table].items())
        text += "    known: Mapping[str, ArrayLike]\n" * (table == "Read")
    return text + "\n\nclass LoadOptions(ReadOptions, total=False):\n    frequency: float | None\n"


if __name__ == "__main__":
    print(source(), end="")
