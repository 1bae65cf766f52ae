"""MR series as converters write them, against the shear waves that were put in."""

import json
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
import pytest
from nibabel.affines import from_matvec

from support import Array, contents, outside, read, refusal, run

STEP, FREQUENCY, SHAPE = 2.5, 60, (18, 16, 6)
TISSUE = ["--medium", "tissue", "--frequency", FREQUENCY]
PERIOD = ["--dt", 1 / (8 * FREQUENCY)]


def shear_waves(count: int = 5) -> Array:
    """[x, y, z, component], in a solid of 3000 + 600i Pa."""
    random, places = np.random.default_rng(3), 1e-3 * STEP * np.moveaxis(np.indices(SHAPE), 0, -1)
    u, k = np.zeros((*SHAPE, 3), complex), 2 * np.pi * FREQUENCY * np.sqrt(1000 / (3000 + 600j))
    for way, other in random.normal(size=(count, 2, 3)):
        way /= np.linalg.norm(way)
        u += np.exp(-1j * k * (places - places.mean((0, 1, 2))) @ way)[..., None] * np.cross(way, other)
    return np.asarray(2 * u / np.abs(u).max())


def phases_of(u: Array, count: int = 8) -> Array:
    return np.asarray((u[..., None] * np.exp(2j * np.pi * np.arange(count) / count)).real)


SERIES = phases_of(shear_waves())  # [x, y, z, component, phase]
STORED = np.moveaxis(SERIES, 3, 0)


def write(name: str, values: Array, z: float = 0, **sidecar: object) -> str:
    affine = from_matvec(STEP * np.eye(3), [0, 0, z])
    image = nibabel.Nifti1Image(values.astype("c8" if np.iscomplexobj(values) else "f4"), affine)
    image.header.set_xyzt_units("mm", "sec")
    image.header["pixdim"][4] = 1.2  # the repetition time
    image.to_filename(name)
    if sidecar:
        Path(name.split(".")[0] + ".json").write_text(json.dumps(sidecar))
    return name


def wrapped(radians: Array, turn: float) -> Array:
    static = 0.3 * np.add.outer(np.arange(SHAPE[0]), np.arange(SHAPE[1])).reshape(*SHAPE[:2], *[1] * (radians.ndim - 2))
    return np.asarray(((radians + static) / (2 * np.pi) + 0.5) % 1 * turn - turn / 2)


def fitted(*arguments: object, program: str = "recover") -> tuple[complex, str]:
    echo = run(program, *arguments, *TISSUE, "-o", "result.h5").stderr
    result = contents(Path("result.h5"))
    return complex(np.nanmedian(result["storage_modulus"]), np.nanmedian(result["loss_modulus"])), echo


def close_to(expected: Any) -> Any:
    return pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("shared", ["ct", "tc"])
def test_components_and_phases_share_one_axis(shared: str) -> None:
    joined = (SERIES if shared == "ct" else SERIES.swapaxes(3, 4)).reshape(*SHAPE, 24)
    np.testing.assert_allclose(read(write("u.nii", joined), "--axes", f"xyz({shared})", *PERIOD).u, STORED, atol=1e-6)
    for name in ["u.nii", write("phase.nii", wrapped(joined, 8192).round())]:
        modulus, echo = fitted(name)
        assert modulus == close_to(3000 + 600j)
        assert f"--axes 'xyz({shared})'" in echo


def test_the_lengths_in_a_bracket_come_from_a_number_or_from_the_file() -> None:
    frames = np.random.default_rng(1).normal(size=(2, 4, 5, 6)) + 1j
    np.savez("two.npz", u=frames.transpose(2, 3, 0, 1).reshape(5, 6, 8), f=[1, 2, 3, 4], dx=1)
    np.testing.assert_array_equal(read("two.npz", "--axes", "xy(cf)").u, frames.swapaxes(0, 1))
    np.save("plane.npy", SERIES[:, :, 0, :2].reshape(18, 16, 16))
    np.testing.assert_array_equal(read("plane.npy", "--axes", "xy(c2t)", "--dx", 1, *PERIOD).u, STORED[:2, :, :, 0])
    for axes, cause in [("xy(rt)", "several ways"), ("xy(c5t)", "cannot be shared"), ("xy(ct", "brackets")]:
        assert cause in refusal("plane.npy", "--axes", axes, "--dx", 1, *PERIOD)


def test_a_magnitude_shares_its_axis_as_the_phase_does() -> None:
    inside = np.broadcast_to((np.arange(18) > 3)[:, None, None, None], (*SHAPE, 24))
    phase = np.where(
        inside, wrapped(SERIES.reshape(*SHAPE, 24), 360), np.random.default_rng(1).uniform(-180, 180, inside.shape)
    )
    found = read(
        write("phase.nii", phase), "--amplitude", write("size.nii", 0.01 + inside), "--axes", "xyz(ct)", *PERIOD
    )
    np.testing.assert_array_equal(found.stored["mask"], inside[..., 0])


@pytest.mark.parametrize(("axes", "counted"), [("xyzct", "t"), ("xyzct", "c"), ("xyz(ct)", "(ct)"), ("xyztc", "z")])
def test_several_files_count_the_letter_that_their_arrays_lack(axes: str, counted: str) -> None:
    parts = {
        "t": list(np.moveaxis(SERIES, 4, 0)),
        "c": list(STORED),
        "(ct)": list(np.moveaxis(SERIES.reshape(*SHAPE, 24), 3, 0)),
        "z": np.split(SERIES.swapaxes(3, 4), SHAPE[2], axis=2),
    }[counted]
    names = [write(f"u{2 * k}.nii", part, 4.0 * k * (counted == "z")) for k, part in enumerate(parts)]
    found = read(*sorted(names), "--axes", axes, *PERIOD)
    np.testing.assert_allclose(found.u, STORED, atol=1e-6)
    assert found.stored["@dz"] == pytest.approx(4 if counted == "z" else STEP)


def test_files_may_count_times_frequencies_or_recordings_and_bring_their_own_coordinates() -> None:
    plane = STORED[0, :, :, 0]
    for k in range(8):
        np.savez(f"frame{k}.npz", u=plane[..., k], t=0.25 * k, dx=1)
        np.savez(f"steady{k}.npz", u=plane[..., k] + 1j, f=10.0 + k, dx=1)
        np.savez(f"shot{k}.npz", u=plane + k, dx=1, dt=1)
    frames, steady, shots = (sorted(Path().glob(f"{name}?.npz")) for name in ["frame", "steady", "shot"])
    read(*frames, "--axes", "xyt").check(plane, (1, 1, 0.25))
    read(*frames, "--axes", "xyt", "--var", "u[2:]").check(plane[2:], (1, 1, 0.25))
    np.testing.assert_array_equal(read(*steady, "--axes", "xyf").stored["f"], 10 + np.arange(8))
    assert read(*shots, "--axes", "rxyt").u.shape == (8, *plane.shape)
    np.savez("frame5.npz", u=plane[1:, :, 5], t=1.25, dx=1)
    assert "frame5.npz has no array like" in refusal(*frames, "--axes", "xyt")


def test_a_file_for_each_phase_needs_no_flag_and_other_frames_stay_apart() -> None:
    names = sorted(write(f"u{2 * k}.nii", SERIES[..., 0, k]) for k in range(8))
    modulus, echo = fitted(*names)
    assert modulus == close_to(3000 + 600j)
    assert "the files count t" in echo
    assert "the files count" not in fitted(*(write(f"v{k}.nii", SERIES[..., k % 3, k]) for k in range(4)))[1]


@pytest.mark.parametrize("order", [[0, 2, 1, 3], [0, 4, 1, 5, 2, 6, 3, 7], [0, 2, 4, 6, 1, 3, 5, 7]])
def test_phases_are_put_in_their_order(order: list[int]) -> None:
    modulus, echo = fitted(write("u.nii", phases_of(shear_waves(), len(order))[..., order].swapaxes(3, 4)))
    assert modulus == close_to(3000 + 600j)
    assert "only in the order" in echo


def test_frames_that_are_no_period_are_refused_for_that() -> None:
    noise = np.random.default_rng(1).normal(size=(*SHAPE, 20))
    for frames, cause in [(SERIES[..., 0, :4], "not the phases of one"), (noise, "whole number of periods")]:
        assert cause in run("recover", write("u.nii", frames), *TISSUE, "-o", "result.h5", status=2).stderr


@pytest.mark.parametrize(("turn", "is_whole"), [(1000, False), (1000, True), (2, False), (256, True), (4000, True)])
def test_a_makers_own_range_is_a_turn_where_the_phase_wraps(turn: int, is_whole: bool) -> None:
    phase = wrapped(SERIES[..., 0, :], turn)
    found = read(write("phase.nii", np.floor(phase) if is_whole else phase), *PERIOD)
    assert f"with {turn} to the turn" in found.echo
    np.testing.assert_allclose(found.u, STORED[0], atol=0.03)
    plain = SERIES[..., 0, :] * turn / 2 / SERIES[..., 0, :].max()
    np.testing.assert_allclose(read(write("u.nii", plain), *PERIOD).u, plain, rtol=1e-5)


@pytest.mark.parametrize("lag", [0, 0.5, 1.257, -2.6])
def test_a_lag_from_slice_to_slice_is_undone_for_the_baseline_too(lag: float) -> None:
    late = shear_waves() * np.exp(1j * lag * np.arange(SHAPE[2]))[:, None]
    on_time = fitted(write("u.nii", phases_of(shear_waves()).swapaxes(3, 4)), program="baseline-local")[0]
    for values in [phases_of(late).swapaxes(3, 4), late[:, :, :, None]]:
        modulus, echo = fitted(write("u.nii", values), program="baseline-local")
        assert modulus == pytest.approx(on_time, rel=0.05)
        assert ("its slices lag" in echo) == (lag != 0)


@pytest.mark.parametrize("polarisation", [[1, 0, 0], [0, 0, 1], [0.3, 0.2, 0.9]])
def test_a_wave_that_runs_along_z_is_no_lag(polarisation: list[float]) -> None:
    x, y, z = np.indices(SHAPE)
    u = np.exp(1j * (0.2 * x + 0.1 * y + 0.6 * z))[..., None, None] * polarisation
    np.testing.assert_allclose(read(write("u.nii", u)).u[0], np.moveaxis(u[..., 0, :], 3, 0), atol=1e-6)


def test_a_sidecar_gives_the_slices_times_the_makers_turn_and_the_slices_distance() -> None:
    times = np.array([0, 3, 1, 4, 2, 5]) * 0.2035
    late = phases_of(0.3 * shear_waves()[..., 0] * np.exp(2j * np.pi * FREQUENCY * times))
    notes = {"ImageType": ["ORIGINAL", "PRIMARY", "P", "ND"], "Manufacturer": "Siemens", "SliceTiming": times.tolist()}
    name = write("series_ph.nii.gz", np.round(late * 4096 / np.pi), 0, **notes)
    modulus, echo = fitted(name)
    assert modulus == close_to(3000 + 600j)
    assert "with 8192 to the turn" in echo
    run("recover", name, *TISSUE, "-o", "result.h5", "--report", "series_ph.json", status=2)
    found = read(write("gap.nii", late, SliceThickness=STEP, SpacingBetweenSlices=3, ImageType=["M"]), *PERIOD)
    assert found.stored["@dz"] == pytest.approx(3)
    assert "holds magnitudes" in found.echo
    Path("gap.json").write_text("{ cut short")
    assert "no JSON object" in read("gap.nii", *PERIOD).echo


def test_a_folder_of_dicom_files_gets_the_line_that_converts_it() -> None:
    Path("my scan/SE1").mkdir(parents=True)
    Path("my scan/SE1/IM1").write_bytes(bytes(128) + b"DICM" + bytes(100))
    assert "dcm2niix -z y -b y -o nifti './my scan'" in refusal("my scan")
    assert "dcm2niix" in refusal("my scan/SE1/IM1")


def test_a_measured_brain_unwraps_as_well_as_by_its_gradients_with_its_lag_undone() -> None:
    scan = [outside("data/measured/brain_phase.nii.gz"), "--mask", outside("data/measured/brain_mask.nii.gz")]
    flags = [*scan, "--frequency", 20, "--medium", "tissue", "-o", "result.h5"]
    run("recover", *flags)
    assert int(contents(Path("result.h5"))["findings@divergence"].split("%")[0]) <= 16
    # As in the reference, each slice's mean is taken off, since the baseline would take it for a wave.
    u = np.fft.fft(read(*scan, "--frequency", 20).u)[..., 1]
    np.save("u.npy", u - np.nanmean(u, axis=(1, 2), keepdims=True))
    run("baseline-local", "u.npy", "--axes", "cxyz", "--dx", 2, "--dz", 4, "--frequency", 20, "-o", "result.h5")
    assert 1000 < np.sqrt(np.nanmedian(contents(Path("result.h5"))["c2"])) < 1400
