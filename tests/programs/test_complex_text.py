"""Complex numbers in text, as NumPy, MATLAB, C++ and spreadsheets write them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

from support import DX, DY, read, run, waves

SPECTRA = np.fft.rfft(waves())[..., 1:4]
FRAME = SPECTRA[..., 1]
FREQUENCIES = [10, 20, 30]
Spelling = Callable[[complex], str]
SPELLINGS: dict[str, tuple[Spelling, str]] = {
    "python": (str, ","),
    "savetxt": (lambda z: f" ({z.real:.9e}{z.imag:+.9e}j)", " "),
    "writematrix": (lambda z: f"{z.real:.9g}{z.imag:+.9g}i", ","),
    "disp": (lambda z: f"{z.real:12.7f} {'-' if z.imag < 0 else '+'} {abs(z.imag):.7f}i", " "),
    "iostream": (lambda z: f"({z.real:.9g},{z.imag:.9g})", " "),
    "decimal commas": (lambda z: f"{z.real:.9g}{z.imag:+.9g}i".replace(".", ","), ";"),
}


def write(rows: list[list[object]], separator: str = ",") -> str:
    Path("a.csv").write_text("".join(separator.join(map(str, row)) + "\n" for row in rows))
    return "a.csv"


@pytest.mark.parametrize("writer", SPELLINGS)
def test_a_matrix_is_a_complex_frame(writer: str) -> None:
    spell, separator = SPELLINGS[writer]
    name = write([[spell(complex(z)) for z in row] for row in FRAME], separator)
    np.testing.assert_allclose(read(name, "--axes", "xy", "--dx", DX, "--frequency", 20).u[0], FRAME, atol=1e-6)


def test_real_and_empty_cells_stand_among_complex_ones() -> None:
    rows: list[list[object]] = [list(row) for row in FRAME]
    expected = FRAME.copy()
    rows[0][0], rows[3][4], rows[5][5] = 2.5, "", "-3i"
    expected[0, 0], expected[3, 4], expected[5, 5] = 2.5, np.nan, -3j
    np.testing.assert_allclose(read(write(rows), "--axes", "xy", "--dx", DX).u[0], expected)


@pytest.mark.parametrize("headings", [["u"], ["re", "im"], ["Re(w)", "Im(w)"], ["p_real", "p_imaginary"]])
@pytest.mark.parametrize("count", [1, 3])
def test_a_row_for_each_place_and_frequency(headings: list[str], count: int) -> None:
    rows: list[list[object]] = [["x", "y", "Frequency (kHz)", *headings]]
    for (i, j, k), z in np.ndenumerate(SPECTRA[..., :count]):
        values: list[object] = [z] if len(headings) == 1 else [z.real, z.imag]
        rows.append([DX * i, DY * j, FREQUENCIES[k], *values])
    found = read(write(rows))
    np.testing.assert_allclose(np.moveaxis(found.u, 0, -1), SPECTRA[..., :count])
    assert list(found.stored["f"]) == [1000 * f for f in FREQUENCIES[:count]]
    assert [found.stored["@dx"], found.stored["@dy"]] == pytest.approx([DX, DY])


def test_a_line_at_one_frequency() -> None:
    found = read(write([["x", "real", "imag"], *([DX * i, z.real, z.imag] for i, z in enumerate(FRAME[:, 0]))]))
    np.testing.assert_allclose(found.u[0], FRAME[:, 0])


def test_an_analysers_responses_have_a_row_for_each_frequency() -> None:
    rows: list[list[object]] = [["f (Hz)", *(f"{part} H{i}" for i in range(14) for part in ("Re", "Im"))]]
    rows += [[f, *np.ascontiguousarray(SPECTRA[:, 0, k]).view(float)] for k, f in enumerate(FREQUENCIES)]
    found = read(write(rows), "--dx", DX)
    np.testing.assert_allclose(found.u, SPECTRA[:, 0].T)
    assert list(found.stored["f"]) == FREQUENCIES


def test_given_values_cannot_be_complex() -> None:
    np.save("u.npy", waves())
    flags = ["--axes", "xyt", "--dx", 1, "--dt", 1, "--given-csv", write([["ix", "iy", "c2"], [1, 2, "2+1i"]])]
    assert "a.csv: holds complex numbers" in run("recover", "u.npy", *flags, "-o", "a.h5", status=2).stderr
