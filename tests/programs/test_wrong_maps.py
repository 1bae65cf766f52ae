"""Recordings that invite a wrong map. Each has to give the right one, or to name its cause and not be explained."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest

from support import Array, contents, outside, run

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
