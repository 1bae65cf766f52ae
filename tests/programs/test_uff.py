"""The Universal File Format: its nodes, and what tells its functions apart."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import pyuff

from support import DT, DX, DY, Array, outside, read, refusal, waves
from survey_files import write_uff

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
FIELD = waves(6, 5, 16)
SPECTRA = np.fft.rfft(FIELD)[..., 1:4]
PLACES = np.array([(DX * i, DY * j, 0) for i in range(6) for j in range(5)])


@pytest.mark.parametrize(("binary", "nodes"), [(0, 15), (1, 15), (0, 2411)])
def test_uff_traces_find_their_nodes(binary: int, nodes: int) -> None:
    read(write_uff(waves(), DT * np.arange(64), binary, nodes)).check(waves(), tolerance=1e-5)


@pytest.mark.parametrize("binary", [0, 1])
def test_uff_spectra_are_complex_frames(binary: int) -> None:
    spectra = np.fft.rfft(waves())[..., 1:4]
    reading = read(write_uff(spectra, np.array([10.0, 20.0, 30.0]), binary))
    assert "3 frequencies, from 10 to 30" in reading.echo
    np.testing.assert_allclose(np.moveaxis(reading.stored["u"], 0, -1), spectra, atol=1e-3)


def test_one_channel_is_too_few_but_is_read_as_pyuff_reads_it() -> None:
    path = outside("data/instruments/microphone.uff")
    assert "damaged" not in refusal(path)
    Path("a.uff").write_bytes(6 * path.read_bytes())
    np.testing.assert_allclose(read("a.uff", "--dx", 1).u[3], pyuff.UFF(str(path)).read_sets(0)["data"], rtol=1e-6)


def dataset(number: int, *lines: str) -> str:
    return "\n".join(["    -1", f"{number:6}", *lines, "    -1", ""])


def numbers(*values: float) -> str:
    return "".join(f"{value:10}" if isinstance(value, int) else f"{value:25.16E}" for value in values)


def nodes(places: Array = PLACES, system: int = 0, turned: int = 0) -> str:
    """Every second node has the displacement system `turned`."""
    return dataset(15, *(numbers(k + 1, system, turned * (k % 2), 8, *place) for k, place in enumerate(1.0 * places)))


def functions(field: Array, roving: str = "rsp_node", step: float = DT, **fields: Any) -> str:
    Path("part.uff").unlink(missing_ok=True)
    over_frequency = np.iscomplexobj(field)
    usual = {"type": 58, "binary": 0, "func_type": 4 if over_frequency else 1, "abscissa_spacing": 1}
    usual |= {"rsp_node": 1, "rsp_dir": 3, "ref_node": 1, "ref_dir": 3, "orddenom_spec_data_type": 0}
    usual |= {"abscissa_spec_data_type": 18 if over_frequency else 17, "ordinate_spec_data_type": 11}
    abscissa = step * (np.arange(field.shape[-1]) + over_frequency)
    for k, values in enumerate(field.reshape(-1, field.shape[-1])):
        pyuff.UFF("part.uff").write_sets([usual | fields | {roving: k + 1, "data": values, "x": abscissa}], mode="add")
    return Path("part.uff").read_text()


def saved(*datasets: str) -> str:
    Path("a.uff").write_text("".join(datasets))
    return "a.uff"


def frames(path: str, *options: object) -> Array:
    """As [recordings, x, y, frequencies]."""
    return np.moveaxis(read(path, *options).u.reshape(-1, 3, 6, 5), 1, -1)


def test_a_roving_hammer_gives_the_places_and_each_sensor_a_recording() -> None:
    hammered = [functions(k * SPECTRA, "ref_node", rsp_dir=k) for k in (1, 3)]
    np.testing.assert_allclose(frames(saved(nodes(), *hammered)), [SPECTRA, 3 * SPECTRA], atol=1e-3)


@pytest.mark.parametrize("other", [{"ref_node": 7}, {"ref_dir": 4}, {"load_case_id": 2}, {}])
def test_references_are_recordings(other: dict[str, Any]) -> None:
    path = saved(nodes(), functions(SPECTRA), functions(2 * SPECTRA, **other))
    np.testing.assert_allclose(frames(path), [SPECTRA, 2 * SPECTRA], atol=1e-3)


def test_directions_and_channels_are_arrays() -> None:
    parts = [functions(FIELD, id2="Vib  Velocity"), functions(2 * FIELD, id2="Ref1  Velocity")]
    path = saved(nodes(), *parts, functions(3 * FIELD, rsp_dir=-1))
    assert re.findall(r"--var (\w+)", refusal(path)) == ["traces_x", "traces_z_ref1_velocity", "traces_z_vib_velocity"]
    read(path, "--var", "traces_z_vib_velocity").check(FIELD, tolerance=1e-5)
    read(path, "--var", "traces_x").check(-3 * FIELD, tolerance=1e-5)


def test_a_lone_force_and_coherences_are_no_choice() -> None:
    force = functions(FIELD[:1, :1], ordinate_spec_data_type=13)
    coherence = functions(np.abs(SPECTRA), func_type=6, abscissa_spec_data_type=18)
    read(saved(nodes(), force, coherence, functions(FIELD))).check(FIELD, tolerance=1e-5)


def system_by_points(label: int, kind: int, parent: int, *points: float) -> str:
    values = [float(value) for value in points]
    return dataset(18, numbers(label, kind, parent, 8, 1), "NAME", numbers(*values[:6]), numbers(*values[6:]))


def system_by_matrix(label: int, kind: int, rows: list[list[int]]) -> str:
    return dataset(
        2420, numbers(1), "PART", numbers(label, kind, 8), "NAME", *(numbers(*row) for row in 1.0 * np.array(rows))
    )


def test_nodes_in_cylindrical_spherical_and_nested_systems() -> None:
    x, y, _ = (PLACES + np.array([1, 2, 0])).T
    radius, azimuth = np.hypot(x, y), np.degrees(np.arctan2(y, x))
    # System 2 is the global one turned by 90 degrees, and 3 is that turned back, and moved.
    nested = system_by_points(3, 1, 2, 0, -5, 0, 0, -6, 0, 0, -6, 1) + system_by_points(
        2, 0, 0, 0, 0, 0, 0, 1, 0, 0, 1, 1
    )
    reading = read(saved(nested, nodes(np.c_[radius, azimuth, 0 * x], 3), functions(FIELD)))
    reading.check(FIELD, tolerance=1e-5)
    assert [reading.stored["x"][0], reading.stored["y"][0]] == pytest.approx([6, 2])
    spherical = np.c_[np.hypot(radius, 3), np.degrees(np.arctan2(radius, 3)), azimuth - 90]
    turned = system_by_matrix(4, 2, [[0, 1, 0], [-1, 0, 0], [0, 0, 1], [7, 0, 0]])
    reading = read(saved(turned, nodes(spherical, 4), functions(FIELD)))
    reading.check(FIELD, tolerance=1e-5)
    assert reading.stored["x"][0] == pytest.approx(8)
    assert "does not define" in read(saved(nodes(system=5), functions(FIELD))).echo


def test_a_pipe_is_unrolled_across_its_zero() -> None:
    places = np.c_[np.full(30, 0.2), (np.degrees(PLACES[:, 0] / 0.2) - 60) % 360, PLACES[:, 1]]
    path = saved(system_by_points(1, 1, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1), nodes(places, 1), functions(FIELD))
    read(path).check(FIELD, tolerance=1e-5)


def test_a_sensor_that_is_mounted_upside_down() -> None:
    upside_down = system_by_matrix(2, 0, [[1, 0, 0], [0, -1, 0], [0, 0, -1], [0, 0, 0]])
    signs = (-1) ** np.arange(30).reshape(6, 5, 1)
    read(saved(upside_down, nodes(turned=2), functions(signs * FIELD))).check(FIELD, tolerance=1e-5)


@pytest.mark.parametrize(("factor", "unit", "scale"), [(1000.0, "mm", 1), (39.37007874, "inch", 1), (10.0, "m", 0.1)])
def test_units_of_the_nodes_and_of_the_abscissa(factor: float, unit: str, scale: float) -> None:
    units = dataset(164, f"{9:10}{'USER':20}{2:10}", numbers(factor, 1.0, 1.0), numbers(273.15))
    reading = read(saved(units, nodes(), functions(FIELD, step=1000 * DT, abscissa_axis_units_lab="ms")))
    reading.check(FIELD, (scale * DX, scale * DY, DT), tolerance=1e-5)
    assert reading.stored["@dx_units"] == unit


@pytest.mark.parametrize(("label", "step"), [("kHz", 0.01), ("rad/s", 20 * np.pi), ("[Hz]", 10)])
def test_units_of_frequency(label: str, step: float) -> None:
    reading = read(saved(nodes(), functions(SPECTRA, step=step, abscissa_axis_units_lab=label)))
    np.testing.assert_allclose(reading.stored["f"], [10, 20, 30], rtol=1e-5)


def test_exponents_of_three_digits_have_no_letter() -> None:
    text, count = re.subn(r"[eE](-1\d\d)", r"\1", functions(1e-110 * FIELD))
    assert count > 400
    read(saved(nodes(), text)).check(1e-110 * FIELD, tolerance=1e-5)


def test_the_cases_that_were_misread() -> None:
    def case(name: str) -> Path:
        return outside(f"cases/misread/{name}.uff")

    plain = read(case("abscissa_ms"))
    assert plain.u.shape == (6, 5, 96)
    assert plain.spacings[2] == pytest.approx(1e-3)
    assert read(case("roving_hammer")).u.shape == (11, 6, 5)
    np.testing.assert_equal(read(case("two_channels"), "--var", "traces_z_vib_velocity").u, plain.u)
    assert len(re.findall("--var frf_z_vib_ref", refusal(case("two_references")))) == 2
    small = read(case("fortran_exponent")).u
    assert small.shape == plain.u.shape
    assert 0 < np.abs(small[small != 0]).min() < 1e-100
    polar = read(case("cylindrical")).stored
    angles = np.degrees(np.arctan2(polar["y"], polar["x"]))
    np.testing.assert_allclose(angles, np.tile([0, 10, 20, 30, 40], 6), atol=1e-6)


def write_frames(values: Array, abscissa: list[float], analysis: int) -> str:
    """A dataset 55 for each frequency, which pyuff writes with all three directions."""
    Path("a.uff").write_text(nodes())
    for k, frequency in enumerate(abscissa):
        moving = values[..., k].ravel()
        frame = {"type": 55, "analysis_type": analysis, "data_ch": 2, "spec_data_type": 8, "load_case": 1}
        frame |= {"data_type": 5 if np.iscomplexobj(values) else 2, "n_data_per_node": 3}
        places = {"node_nums": 1 + np.arange(30), "r1": 0 * moving, "r2": 0 * moving, "r3": moving}
        step = {"freq": frequency, "mode_n": k + 1, "freq_step_n": k + 1, "modal_m": 0, "id2": f"step {k}"}
        pyuff.UFF("a.uff").write_sets([{**frame, **places, **step}], mode="add")
    return "a.uff"


@pytest.mark.parametrize("frequencies", [[20.0], [30.0, 10.0, 20.0]])
@pytest.mark.parametrize(("analysis", "values"), [(5, SPECTRA), (2, SPECTRA.real)])
def test_data_at_nodes_are_frames(frequencies: list[float], analysis: int, values: Array) -> None:
    found = read(write_frames(values, frequencies, analysis))
    assert list(found.stored["f"]) == sorted(frequencies)
    np.testing.assert_allclose(np.moveaxis(found.u, 0, -1), values[..., np.argsort(frequencies)], atol=1e-3)


def test_data_at_nodes_that_are_cut_short_are_refused() -> None:
    lines = Path(write_frames(SPECTRA, [20.0], 5)).read_text().splitlines(keepends=True)
    Path("a.uff").write_text("".join(lines[:-2] + lines[-1:]))
    assert "damaged" in refusal("a.uff")


def test_a_vibrometers_one_frequency_is_its_response_to_the_reference() -> None:
    path = outside("data/measured/polytec_55.uff")
    found = read(path)
    response = next(one for one in pyuff.UFF(str(path)).read_sets() if "H1" in one.get("id2", ""))
    assert list(found.stored["f"]) == [2270]
    np.testing.assert_allclose(np.sort(abs(found.u[np.isfinite(found.u)])), np.sort(abs(response["r3"])), rtol=1e-6)
