"""Phases: wrapped images of MR elastography, and the amplitude and phase of a steady wave."""

from pathlib import Path
from typing import Any

import nibabel
import numpy as np
import pytest
import scipy.ndimage

from support import DX, Array, Reading, read, refusal

SHAPE = (30, 28, 4)
X, Y, Z = np.indices(SHAPE)
INSIDE = np.hypot(X - 14, Y - 14) < 11.5 - 0.5 * Z
FILE: dict[str, Any] = {"dx": DX, "frequency": 60}


def motion(count: int, size: float) -> Array:
    """In radians, as [x, y, z, t]."""
    wave = np.exp(0.4j * X + 0.2j * Y + 0.3j * Z) + 0.4 * np.exp(-0.45j * Y + 0.2j * Z)
    return np.asarray(size * (wave[..., None] * np.exp(-2j * np.pi * np.arange(count) / count)).real)


def images(u: Array, noise: float = 0.05, offsets: float = np.pi, inside: Array = INSIDE) -> Array:
    random = np.random.default_rng(1)
    static = 0.02 * (X - 9) ** 2 + 0.7 * Y + 2.5 * Z**2
    phase = u + static[..., None] + random.uniform(-offsets, offsets, u.shape[2:])
    parts = noise * random.normal(size=(2, *u.shape))
    return np.asarray((inside * (1 + X / 60))[..., None] * np.exp(1j * phase) + parts[0] + 1j * parts[1])


def worst_error(reading: Reading, u: Array) -> float:
    """Within the object, and but for a constant in each slice and frame."""
    error = np.where(INSIDE[..., None], reading.u - u, np.nan)
    assert np.isfinite(error[scipy.ndimage.binary_erosion(INSIDE, np.ones((3, 3, 1)))]).all()
    return float(np.nanmax(np.abs(error - np.nanmean(error, (0, 1)))))


@pytest.mark.parametrize(("count", "size"), [(4, 1), (4, 4), (8, 8)])
@pytest.mark.parametrize("unit", ["radians", "degrees", "signed", "unsigned"])
def test_wrapped_images_are_recognised_and_unwrapped(unit: str, count: int, size: float) -> None:
    u = motion(count, size)
    turns = np.angle(images(u)) / (2 * np.pi)
    stored = {
        "radians": 2 * np.pi * turns,
        "degrees": 360 * (turns % 1),
        "signed": np.floor(8192 * turns).astype("i2"),
        "unsigned": np.floor(4096 * (turns % 1)).astype("u2"),
    }
    np.savez("a.npz", u=stored[unit], **FILE)
    reading = read("a.npz", "--axes", "xyzt")
    assert "wrapped phase images" in reading.echo
    assert worst_error(reading, u) < 0.25
    assert np.mean(reading.stored["mask"] == INSIDE) > 0.93


@pytest.mark.parametrize("how", ["named", "option", "mean", "nifti", "complex"])
def test_the_magnitude_gives_the_mask(how: str) -> None:
    u = motion(4, 3)
    z = images(u, noise=0.1)
    np.savez("named.npz", phase=np.angle(z), magnitude=np.abs(z), **FILE)
    np.savez("option.npz", p=np.angle(z), m=np.abs(z), **FILE)
    np.savez("mean.npz", p=np.angle(z), **FILE)
    np.save("m.npy", np.abs(z).mean(-1))
    np.savez("complex.npz", z=z, **FILE)
    for name, values in [("p.nii", np.angle(z)), ("m.nii", np.abs(z))]:
        image = nibabel.Nifti1Image(values, np.eye(4))
        image.header.set_zooms((1, 1, 1, 1.5))
        nibabel.save(image, name)
    arguments = {
        "option": "option.npz --amplitude m",
        "mean": "mean.npz --amplitude m.npy",
        "nifti": "p.nii --amplitude m.nii --frequency 60",
    }
    reading = read(*arguments.get(how, how + ".npz").split(), "--axes", "xyzt")
    np.testing.assert_equal(reading.stored["mask"], INSIDE)
    assert worst_error(reading, u) < 0.45
    assert reading.stored["@dt"] == pytest.approx(1 / 240)


def test_without_offsets_the_slices_come_out_continuous() -> None:
    u = np.stack([motion(8, 4), motion(8, 2)[::-1], motion(8, 0.3)])
    apart = INSIDE & (np.abs(X - 14) > 1)
    np.savez("a.npz", u=np.angle([images(part, 0.02, 0, apart) for part in u]), roi=apart, **FILE)
    reading = read("a.npz", "--var", "u", "--axes", "cxyzt", "--mask", "roi")
    np.testing.assert_allclose(reading.u[:, apart], u[:, apart], atol=0.1)


def test_a_wave_that_turns_by_more_than_half_between_pixels_is_followed() -> None:
    x, y, t = np.indices((60, 12, 8))
    u = 0.22 * (x + 1) * np.cos(0.4 * x + 0.1 * y - 2 * np.pi * t / 8)
    assert np.abs(np.diff(np.diff(u, axis=0), axis=2)).max() > 1.2 * np.pi
    np.savez("a.npz", u=np.angle(np.exp(1j * u)), **FILE)
    np.testing.assert_allclose(read("a.npz", "--axes", "xyt", "--phase-unit", "radians").u, u, atol=1e-9)


def test_a_plane_is_stored_and_read_back_and_its_grid_may_be_uneven() -> None:
    u = motion(4, 3)
    phase = np.angle(images(u))[:, :, 0]
    np.savez("a.npz", u=phase, **FILE)
    plane = read("a.npz", "--axes", "xyt").u
    np.testing.assert_equal(read(Path("as-read.h5").rename("stored.h5")).u, plane)
    np.savez("b.npz", u=phase, x=np.arange(30) ** 1.1, y=np.arange(28), frequency=60)
    np.testing.assert_equal(read("b.npz", "--axes", "xyt").u, plane.reshape(-1, 4))


def test_noise_within_a_given_mask_is_named() -> None:
    np.savez("a.npz", u=np.angle(images(motion(8, 2))), roi=np.ones(SHAPE, bool), **FILE)
    reading = read("a.npz", "--axes", "xyzt", "--mask", "roi")
    assert "could not be unwrapped" in reading.echo
    assert worst_error(reading, motion(8, 2)) < 0.25


def test_a_flag_keeps_the_values_as_they_are() -> None:
    phase = np.angle(images(motion(8, 2)))
    np.savez("a.npz", u=phase, dx=DX, dt=1)
    np.testing.assert_equal(read("a.npz", "--axes", "xyzt", "--phase-unit", "none").u, phase)


def test_a_wave_that_is_complex_itself_is_no_mr_image() -> None:
    x, _, t = np.indices((12, 10, 16))
    for envelope in [1, np.exp(-((x - t) ** 2) / 9)]:
        np.savez("a.npz", u=envelope * np.exp(0.5j * (x - t)), dx=DX, dt=1)
        assert "save its real part" in refusal("a.npz", "--axes", "xyt")


def steady() -> Array:
    return np.asarray(np.exp(0.5j * X + 0.2j * Y) + 0.4 * np.exp(-0.5j * Y))[..., 0]


@pytest.mark.parametrize("scale", [1, 180 / np.pi])
def test_amplitude_and_phase_are_one_complex_frame(scale: float) -> None:
    np.savez("a.npz", amp=np.abs(steady()), phase=scale * np.angle(steady()), **FILE)
    np.testing.assert_allclose(read("a.npz").u[0], steady(), atol=1e-12)
    np.savetxt("amplitude.csv", np.abs(steady()).T, delimiter=",")
    np.savetxt("phase.csv", scale * (np.angle(steady()).T % (2 * np.pi)), delimiter=";")
    reading = read("phase.csv", "--amplitude", "amplitude.csv", "--axes", "yx", "--dx", DX)
    np.testing.assert_allclose(reading.u[0], steady(), atol=1e-12)


def test_a_phase_whose_unit_is_open_needs_the_flag() -> None:
    np.savez("a.npz", amp=np.ones(SHAPE[:2]), phase=0.5 * X[..., 0], **FILE)
    assert "--phase-unit" in refusal("a.npz")
    np.testing.assert_allclose(read("a.npz", "--phase-unit", "radians").u[0], np.exp(0.5j * X[..., 0]), atol=1e-12)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--amplitude p", "negative"),
        ("--amplitude short", "does not fit"),
        ("--amplitude absent", "neither"),
        ("--phase-unit turns", "must be radians"),
        ("--amplitude p --phase-unit none", "leave it out"),
    ],
)
def test_a_bad_amplitude_or_unit_is_named(flags: str, cause: str) -> None:
    np.savez("a.npz", p=np.angle(steady()), short=np.abs(steady())[1:], **FILE)
    assert cause in refusal(Path("a.npz"), "--var", "p", *flags.split())


def test_one_real_frame_needs_its_axes_and_its_frequency() -> None:
    np.savez("a.npz", u=steady().real, dx=DX)
    assert "--frequency" in refusal("a.npz", "--axes", "xy")
    reading = read("a.npz", "--axes", "xy", "--frequency", 60)
    np.testing.assert_equal(reading.u[0], steady().real)
    assert reading.stored["f"] == 60
    np.savez("b.npz", u=np.abs(steady()), **FILE)
    assert "nowhere negative" in read("b.npz", "--axes", "xy").echo
