"""The headings of COMSOL's spreadsheet export, whose columns may be any expression."""

from pathlib import Path

import numpy as np
import pytest

from support import DT, DX, DY, read, refusal, waves

FIELD = waves(6, 5, 12)
EXPRESSIONS = [
    "d(w,t)",
    "d(d(w, t), t)",
    "u + v",
    "2 * (u - v)",
    "(u+v)/2",
    "-w",
    "w*(x>=0)",
    "if(x == 0, w, 2[mm])",
    "w*1[1/m]",
    "Displacement field Z component",
]


def export(headings: list[str], columns: list[np.ndarray], delimiter: str) -> str:
    x, y = np.meshgrid(DX * np.arange(6), DY * np.arange(5), indexing="ij")
    header = f"Model: a.mph\nDimension: 2\nNodes: 30\n{delimiter.join(['x', 'y', *headings])}"
    table = np.stack([values.ravel() for values in (x, y, *columns)], axis=1)
    np.savetxt("a.txt", table, delimiter=delimiter, header=header, comments="% ")
    return "a.txt"


def export_beside_w(expression: str, unit: str, delimiter: str, quote: str = "") -> str:
    headings = [f"{quote}{name} @ t={DT * k:g}{quote}" for k in range(12) for name in ("w (m)", expression + unit)]
    return export(headings, [scale * FIELD[..., k] for k in range(12) for scale in (1, -3)], delimiter)


@pytest.mark.parametrize("expression", EXPRESSIONS)
@pytest.mark.parametrize(("unit", "delimiter", "quote"), [(" (m/s)", " ", ""), ("", ",", ""), (" (N m)", ",", '"')])
def test_an_expression_is_a_name(expression: str, unit: str, delimiter: str, quote: str) -> None:
    path = export_beside_w(expression, unit, delimiter, quote)
    read(path, f"--var={expression}").check(-3 * FIELD)
    read(path, "--var", "w").check(FIELD)


def test_expressions_without_units_or_parameters_are_told_apart_by_their_operators() -> None:
    path = export(["u + v", "-w", "d(w,t)", "p"], [FIELD[..., k] for k in range(4)], "  ")
    message = refusal(path, "--var", "missing")
    assert all(f"'{name}'" in message for name in ("u + v", "-w", "d(w,t)", "p"))


def test_a_row_that_is_cut_short_is_refused() -> None:
    path = Path(export_beside_w("d(w,t)", " (m/s)", " "))
    path.write_text(path.read_text().rsplit(maxsplit=1)[0])
    assert "node 30 has 25 values" in refusal(path)
