"""Recordings that invite a wrong map. Each has to give the right one, or to name its cause and not be explained."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest

from support import ROOT, Array, contents, outside, run

TISSUE = ["--medium", "tissue", "--frequency", 60]
MODULUS, VOXEL = 3000 + 300j, 2.5e-3


def recover(*arguments: object, program: str = "recover") -> tuple[dict[str, Any], str]:
    finished = run(program, *arguments, "--threads", 1, "-o", "out.h5")
    return contents(Path("out.h5")), finished.stdout + finished.stderr


def with_noise(u: Any, share: float, seed: int = 0) -> Any:
    return u + share * u.std() * np.random.default_rng(seed).standard_normal((*u.shape, 2)) @ [1, 1j] / np.sqrt(2)


def shear_waves(slices: Array, seed: int = 1) -> Any:
    """[x, y, z, component] in a uniform solid, with the slices at these multiples of the voxel."""
    random, wavenumber = np.random.default_rng(seed), 2 * np.pi * 60 * np.sqrt(1000 / MODULUS)
    places = VOXEL * np.stack(np.meshgrid(np.arange(22) - 11, np.arange(20) - 10, slices - 7, indexing="ij"), -1)
    u = np.zeros(places.shape, complex)
    for direction, other in random.standard_normal((8, 2, 3)):
        along = direction / np.linalg.norm(direction)
        u += np.exp(-1j * wavenumber * places @ along + 6j * random.random())[..., None] * np.cross(along, other)
    return with_noise(u, 0.01)


def recover_volume(u: Any) -> tuple[dict[str, Any], str]:
    np.save("in.npy", u)
    return recover("in.npy", "--axes", "xyzc", "--dx", VOXEL, *TISSUE)


@pytest.mark.parametrize("flaw", ["none", "hot voxel", "fill value", "zero slice", "half missing"])
def test_no_lesion_comes_of_values_that_are_no_readings(flaw: str) -> None:
    u = shear_waves(np.arange(14.0))
    if flaw == "hot voxel":
        u[9, 12, 6, 1] += 2 * u.std()
    elif flaw == "fill value":
        u[0, 7, 3] = -9999
    elif flaw == "zero slice":
        u[:, :, 8] = 0
    elif flaw == "half missing":
        u[np.random.default_rng(2).random(u.shape[:3]) < 0.5] = np.nan
    result, said = recover_volume(u)
    assert result["@status"] == "explained"
    assert len(result["features/value"]) == 0
    assert np.nanmedian(result["storage_modulus"]) == pytest.approx(MODULUS.real, rel=0.04)
    assert np.nanmedian(result["absolute_modulus"]) == pytest.approx(abs(MODULUS), rel=0.04)
    assert ("at z = 8" in said) == (flaw == "zero slice")


@pytest.mark.parametrize(
    ("slices", "cause"),
    [
        (1.25 * np.arange(14.0), "the slices lie 1.2"),
        (0.8 * np.arange(14.0), "the slices lie 0.8"),
        (np.delete(np.arange(15.0), 5), "the neighbours of the slices 4, 5 lie"),
        (np.r_[0:14:2, 1:14:2] * 1.0, "every second one first"),
        (np.r_[1:13:2, 0:13:2] * 1.0, "every second one first"),
    ],
)
def test_slices_that_are_not_where_they_are_said_to_be_are_named(slices: Array, cause: str) -> None:
    result, said = recover_volume(shear_waves(slices))
    assert cause in said
    assert result["@status"] != "explained"


def plane_waves(speed: float, seed: int, loss: float = 0.02) -> Any:
    """One complex frame at a frequency of 0.1, on 44 x 40 nodes."""
    random, (x, y) = np.random.default_rng(seed), np.indices((44, 40)) - 20
    wavenumber = 2 * np.pi * 0.1 / speed * (1 - 1j * loss)
    waves = (np.exp(-1j * wavenumber * (x * np.cos(angle) + y * np.sin(angle))) for angle in random.uniform(0, 6, 3))
    return with_noise(sum(waves), 0.02, seed)


@pytest.mark.parametrize(("axes", "named"), [("rxy", "The recordings 0 and 1"), ("cxy", "The components x and y")])
@pytest.mark.parametrize("other_speed", [1.0, 1.15])
def test_parts_of_the_data_have_to_agree(axes: str, named: str, other_speed: float) -> None:
    np.save("in.npy", [plane_waves(1, 1), plane_waves(other_speed, 2)])
    result, said = recover("in.npy", "--axes", axes, "--dx", 1, "--frequency", 0.1, "--method", "direct")
    assert (named in said) == (other_speed != 1) == (result["@status"] != "explained")
    for speed in (1, other_speed):
        assert np.mean(abs(result["c2"] - speed**2) < 2 * result["sigma/c2"]) > 0.8


def test_a_fill_value_in_a_frame_is_left_out_and_only_noise_is_called_noise() -> None:
    flags = ["--axes", "xy", "--dx", 1, "--frequency", 0.1, "--method", "direct"]
    u = plane_waves(1, 3)
    u[17, 30] = 9999
    np.save("in.npy", u)
    assert np.sqrt(recover("in.npy", *flags)[0]["c2"]) == pytest.approx(1, rel=0.02)
    noise = np.random.default_rng(4).standard_normal((44, 40, 2)) @ [1, 1j]
    for frame, cause in [(noise, "nothing to explain but noise"), (noise.cumsum(0).cumsum(1), "more than noise")]:
        np.save("in.npy", frame)
        assert cause in recover("in.npy", *flags)[1]


def test_phases_that_run_backwards_give_the_same_loss() -> None:
    u, losses = plane_waves(1, 5, loss=0.08), []
    for sign in (1, -1):
        np.save("in.npy", (u[..., None] * np.exp(sign * 2j * np.pi * np.arange(8) / 8)).real)
        losses.append(np.median(recover("in.npy", "--axes", "xyt", "--dx", 1, "--frequency", 0.1)[0]["alpha"]))
    assert losses == pytest.approx([2 * 0.08 * 2 * np.pi * 0.1] * 2, rel=0.1)


def test_diffusion_is_not_called_a_wave() -> None:
    result, said = recover(outside("cases/wrong/plane_blob.npy"), "--axes", "xyt", "--dx", 1e-3, "--dt", 1e-6)
    assert "--equation heat" in said
    assert result["@status"] != "explained"


@pytest.mark.parametrize(("name", "least_correlation"), [("liver51", 0.6), ("liver59", 0.4)])
def test_measured_livers_as_a_clinic_stores_them(name: str, least_correlation: float) -> None:
    pixel = 1.40625e-3
    result, _ = recover(outside(f"data/measured/{name}.nii.gz"), "--axes", "xyt", "--dx", pixel, "--dy", pixel, *TISSUE)
    reference = 1e3 * np.load(outside(f"data/measured/{name}_mmdi.npz"))["kPa"]
    judged = (reference > 0) & (result["support"] >= 0.5)
    found = result["absolute_modulus"][judged]
    assert np.median(found) == pytest.approx(np.median(reference[judged]), rel=0.12)
    assert np.corrcoef(found, reference[judged])[0, 1] > least_correlation


@pytest.mark.parametrize("estimator", ["helmholtz", "wavenumber", "phase-gradient"])
def test_the_local_estimates_take_off_a_frames_offset(estimator: str) -> None:
    speeds = []
    for offset in (0, 4 - 3j):
        np.save("in.npy", plane_waves(1.2, 6) + offset)
        flags = ["--axes", "xy", "--dx", 1, "--frequency", 0.1, "--estimator", estimator]
        speeds.append(np.sqrt(recover("in.npy", *flags, program="baseline-local")[0]["c2"]))
    assert np.median(speeds[0]) == pytest.approx(1.2, rel=0.03)
    assert np.median(abs(speeds[1] / speeds[0] - 1)) < 0.005


def test_the_phase_gradient_follows_a_speed_that_changes_under_waves_from_both_sides() -> None:
    speed = np.linspace(0.9, 1.3, 120)
    phase = np.cumsum(2 * np.pi * 0.1 / speed)
    np.save("in.npy", with_noise(np.outer(np.exp(-1j * phase) + 0.7 * np.exp(1j * phase), np.ones(48)), 0.05))
    flags = ["--axes", "xy", "--dx", 1, "--frequency", 0.1, "--estimator", "phase-gradient"]
    found = np.sqrt(recover("in.npy", *flags, program="baseline-local")[0]["c2"])
    assert found[15:-15, 24] == pytest.approx(speed[15:-15], rel=0.03)


def test_waves_that_cross_a_line_are_said_to_have_an_apparent_speed() -> None:
    random, x, t = np.random.default_rng(7), np.arange(120.0), np.arange(600.0)
    u = np.zeros((x.size, t.size))
    for frequency, cosine, phase in random.uniform([0.06, -1, 0], [0.2, 1, 7], (1500, 3)):
        u += np.cos(2 * np.pi * frequency * (t - cosine * x[:, None]) + phase)
    np.save("in.npy", u + 0.02 * u.std() * random.standard_normal(u.shape))
    result, said = recover("in.npy", "--axes", "xt", "--dx", 1, "--dt", 1, "--method", "spectral")
    least = re.search(r"every speed along it from ([.\d]+) up.*apparent speed", said)
    assert least and float(least[1]) == pytest.approx(1, rel=0.06)
    assert result["@status"] != "explained"


def test_the_direct_fit_names_a_place_where_the_wave_gains_energy() -> None:
    result, said = recover(outside("cases/recordings/source-inside.h5"), "--method", "direct")
    assert "gains energy near (9, 21)" in said
    assert result["@status"] != "explained"


@pytest.mark.parametrize(("angles", "is_doubted"), [([0.2, 0.9, -0.6], True), ([0.2, 1.4, 2.5, 3.6, 5], False)])
def test_an_ellipse_of_speeds_needs_waves_from_both_sides(angles: list[float], is_doubted: bool) -> None:
    x, y = np.indices((44, 40))
    np.save("in.npy", with_noise(sum(np.exp(-0.6j * (x * np.cos(a) + 0.8 * y * np.sin(a))) for a in angles), 0.01))
    result, said = recover(
        "in.npy", "--axes", "xy", "--dx", 1, "--frequency", 0.1, "--anisotropic", "--method", "direct"
    )
    assert ("rolling shutter" in said) == is_doubted == (result["@status"] != "explained")


def test_glints_that_reach_most_traces_are_taken_out() -> None:
    random, (x, y, t) = np.random.default_rng(8), np.indices((30, 30, 160))
    u = np.zeros(t.shape)
    for angle, delay in [(0.3, 50), (2, 90)]:
        late = t - delay - (x * np.cos(angle) + y * np.sin(angle)) / 0.7
        u += np.sin(0.4 * late) * np.exp(-((late / 25) ** 2))
    size = u.std()
    for i, j, k in random.random((150, 3)) * u.shape:
        u += 30 * size * np.exp(-((x - i) ** 2 + (y - j) ** 2 + (t - k) ** 2) / 2)
    np.save("in.npy", u + 0.05 * size * random.standard_normal(u.shape))
    result, _ = recover("in.npy", "--axes", "xyt", "--dx", 1, "--dt", 1, "--method", "direct")
    assert np.sqrt(np.mean((np.sqrt(result["c2"]) / 0.7 - 1) ** 2)) < 0.035


def test_a_frequency_response_is_used_across_its_band() -> None:
    x, frequencies = np.sort(np.random.default_rng(9).uniform(0, 2, 60)), np.linspace(300, 2000, 1500)
    wavenumbers = 2 * np.pi * frequencies / (500 * np.sqrt(frequencies / 1000))
    phases = np.outer(x, wavenumbers)
    np.savez("in.npz", u=with_noise(np.exp(-1j * phases) + 0.5 * np.exp(1j * phases), 0.03), x=x, f=frequencies)
    result, _ = recover("in.npz", "--var", "u", "--axes", "xf", "--frequency", 1000)
    fitted = result["dispersion/frequency"]
    assert fitted.min() < 700 and fitted.max() > 1400
    assert result["dispersion/speed"] == pytest.approx(500 * np.sqrt(fitted / 1000), rel=0.01)


def test_a_strong_inclusion_gets_its_value() -> None:
    run("simulate", outside("cases/wrong/stiff_cylinder.toml"), "-o", "body.h5")
    result, _ = recover("body.h5", "--medium", "tissue")
    assert result["features/value"][0] == pytest.approx(9000, rel=0.06)
    assert result["features/bound"][0] == 0


def test_gaps_make_no_feature() -> None:
    flags = ["--axes", "xyt", "--dx", 1e-3, "--dt", 1e-6, "--method", "direct"]
    assert len(recover(outside("cases/wrong/plane_gaps.npy"), *flags)[0]["features/value"]) == 0


def test_a_steady_source_in_a_flow_is_found() -> None:
    equation = ROOT / "common/equations/advection-diffusion.toml"
    result, said = recover(outside("cases/wrong/plume_steady.npz"), "--equation", equation, "--method", "spectral")
    assert re.search(r"source inside the region, near \([789], 1[56]\)", said)
    assert np.sqrt(np.mean((result["kappa"] - 0.02) ** 2)) < 0.005


def test_tiles_that_follow_different_modes_are_named() -> None:
    result, printed = recover(
        outside("cases/wrong/elastic.npz"), "--var", "u", "--axes", "xyct", "--method", "spectral"
    )
    assert result["@status"] != "explained"
    assert "disagrees with the neighbouring tiles" in printed
