"""Volumes and components, from every array format, and back from a stored dataset."""

from pathlib import Path
from typing import Any

import h5py
import hdf5storage
import nibabel
import numpy as np
import pytest
import scipy.io
import xarray

from support import DT, DX, DY, Array, Reading, outside, read, refusal, run, waves

DZ = 0.2
SHAPE = (7, 6, 5)
SPACINGS: dict[str, Any] = {"dx": DX, "dy": DY, "dz": DZ}
FREQUENCIES = np.array([40.0, 60.0])
AFFINE = np.array([[0, -3.0, 0, 10], [1.6, 0, -2.4, -20], [1.2, 0, 3.2, 30], [0, 0, 0, 1]])


def frames() -> Array:
    """As a dataset holds them: [frequency, component, x, y, z]."""
    parts = np.random.default_rng(1).normal(size=(2, 2, 3, *SHAPE))
    return np.asarray(parts[0] + 1j * parts[1])


def phases(amplitudes: Array, count: int = 8) -> Array:
    return np.asarray((amplitudes[..., None] * np.exp(-2j * np.pi * np.arange(count) / count)).real)


def spacings(reading: Reading) -> list[float]:
    return [float(reading.stored["@" + name]) for name in SPACINGS]


def check_reads_back(reading: Reading) -> None:
    Path("as-read.h5").rename("stored.h5")
    np.testing.assert_equal(read("stored.h5").stored, reading.stored)


def save_as(kind: str, arrays: dict[str, Any]) -> str:
    name = f"a.{kind}"
    if kind == "h5":
        with h5py.File(name, "w") as file:
            file.update(arrays)
    elif kind == "npz":
        np.savez_compressed(name, **arrays)
    else:
        (scipy.io.savemat if kind == "mat" else hdf5storage.savemat)(name := "a.mat", arrays)
    return name


def save_nifti(name: str, values: Array, affine: Array = AFFINE) -> str:
    image = nibabel.Nifti1Image(values, affine)
    image.header.set_xyzt_units("mm")
    nibabel.save(image, name)
    return name


@pytest.mark.parametrize("kind", ["h5", "npz", "mat", "mat73"])
def test_complex_frames_with_their_mask_and_maps(kind: str) -> None:
    modulus = 1e3 + np.arange(np.prod(SHAPE)).reshape(SHAPE)
    inside = modulus % 7 > 0
    arrays = {"u": frames().transpose(4, 3, 2, 1, 0), "f": FREQUENCIES, "inside": inside.T, **SPACINGS}
    arrays["truth/storage_modulus" if kind == "h5" else "storage_modulus"] = modulus.T
    reading = read(save_as(kind, arrays), "--var", "u", "--axes", "zyxcf", "--mask", "inside")
    np.testing.assert_equal(np.isfinite(reading.u[0, 0]), inside)
    np.testing.assert_equal(reading.u[..., inside], frames()[..., inside])
    np.testing.assert_equal(reading.stored["truth/storage_modulus"], modulus)
    np.testing.assert_equal(reading.stored["f"], FREQUENCIES)
    assert (reading.stored["@format_version"], spacings(reading)) == (3, [DX, DY, DZ])
    assert "7 x 6 x 5 locations, 2 complex frames, 3 components" in reading.echo
    check_reads_back(reading)


@pytest.mark.parametrize("seed", range(6))
def test_any_order_of_axes_and_any_index_reads_as_numpy_has_it(seed: int) -> None:
    random = np.random.default_rng(seed)
    u, order = random.normal(size=(2, 3, 9, 8, 7, 12)), random.permutation(6)
    cuts = [":", ":", "1:", "::-1", ":6:2", "2:"]
    np.save("a.npy", np.asarray(u.transpose(order), order="CF"[seed % 2]))  # type: ignore[call-overload]
    index, axes = ", ".join(cuts[k] for k in order), "".join("rcxyzt"[k] for k in order)
    reading = read("a.npy", "--var", f"[{index}]", "--axes", axes, "--dx", DX, "--dz", DZ, "--dt", DT)
    np.testing.assert_equal(reading.u, u[:, :, 1:, ::-1, :6:2, 2:])
    assert spacings(reading) == [DX, DX, DZ]
    check_reads_back(reading)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_names_of_dimensions_need_no_flag_and_order_the_mask(kind: Any) -> None:
    u, inside = phases(frames()[0, :, :5, :5]), np.arange(125).reshape(5, 5, 5) % 9 > 0
    steps = {"x": DX, "y": DY, "slice": DZ}
    data = xarray.Dataset(
        {"w": (["component", *steps, "time"], u), "roi": (list(steps)[::-1], inside.T.astype("i1"))},
        {"time": DT * np.arange(8), **{name: 1 + step * np.arange(5) for name, step in steps.items()}},
    )
    data["w"] = data["w"].transpose("time", "slice", "x", "component", "y")
    data.to_netcdf("a.nc", format=kind)
    reading = read("a.nc", "--var", "w", "--mask", "roi")
    np.testing.assert_equal(reading.u, np.where(inside[..., None], u, np.nan))
    np.testing.assert_allclose(reading.stored["z"], 1 + DZ * np.arange(5))
    assert "warning" not in reading.echo


def test_a_plane_whose_axis_is_called_z_stays_a_plane() -> None:
    coordinates = {"x": DX * np.arange(14), "z": DY * np.arange(12), "time": DT * np.arange(64)}
    xarray.DataArray(waves(), coordinates, list(coordinates), name="w").to_netcdf("a.nc")
    reading = read("a.nc")
    reading.check(waves())
    assert reading.stored["@format_version"] == 1


def test_a_plane_of_a_stored_volume_takes_the_spacings_of_its_own_axes() -> None:
    u = phases(frames()[0, 0])
    run("observe", save_as("h5", {"u": u, "dt": DT, **SPACINGS}), "--axes", "xyzt", "-o", "volume.h5")
    read("volume.h5", "--var", "u[:, 2]").check(u[:, 2], (DX, DZ, DT))


def test_phases_of_several_frequencies_become_complex_frames() -> None:
    np.savez("a.npz", u=5 + phases(frames(), 4).transpose(2, 3, 4, 5, 1, 0), f=FREQUENCIES, **SPACINGS)
    reading = read("a.npz", "--axes", "xyztcf")
    np.testing.assert_allclose(reading.u, frames(), atol=1e-12)
    assert "warning" not in reading.echo


@pytest.mark.parametrize("count", [2, 3])
def test_components_of_a_plane_and_one_that_is_still(count: int) -> None:
    u = np.stack([0 * waves(), waves(), -waves()][:count])
    np.savez("a.npz", u=np.moveaxis(u, 0, 2), dx=DX, dy=DY, dt=DT)
    reading = read("a.npz", "--axes", "xyct")
    np.testing.assert_equal(reading.u, u)
    check_reads_back(reading)


def test_given_values_and_dead_voxels_of_a_volume() -> None:
    u = phases(frames()[0, 0], 12)
    u[3, 2, 1] = 0
    Path("given.csv").write_text(f"ix,iy,z,c2\n1,2,{3 * DZ},4\n")
    reading = read(save_as("npz", {"u": u, "dt": DT, **SPACINGS}), "--given-csv", "given.csv")
    assert np.argwhere(reading.stored["given/c2"] == 4).tolist() == [[1, 2, 3]]
    assert np.argwhere(np.isnan(reading.u[..., 0])).tolist() == [[3, 2, 1]]
    assert "(3, 2, 1)" in reading.echo


@pytest.mark.parametrize(
    ("index", "flags"),
    [
        (":", []),
        ("1:, ::-1, ::2", []),
        (":, 3", ["--axes", "xyt"]),
        ("2, :, 1:", []),
        (":, :, 4", ["--axes", "yxt"]),
        ("2:", ["--dx", 0.002, "--dy", 0.003, "--dz", 0.004]),
        (":", ["--axes", "zxyt", "--crop", "1:,2:,1:"]),
    ],
)
def test_each_voxel_keeps_its_place_in_the_scanner(index: str, flags: list[object]) -> None:
    numbers = np.arange(np.prod(SHAPE)).reshape(SHAPE)
    save_nifti("a.nii", numbers[..., None] + np.cos(np.arange(8)))
    stored = read("a.nii", "--var", f"u[{index}]", "--dt", DT, *flags).stored
    found = np.rint(stored["u"][..., 0] - 1).astype(int)
    nodes = [stored.get(name, stored[f"@d{name}"] * np.arange(length)) for name, length in zip("xyz", found.shape)]
    places = np.stack([*np.meshgrid(*nodes, indexing="ij"), *[0 * found] * (3 - found.ndim), 0 * found + 1], -1)
    voxels = np.stack([*np.unravel_index(found, SHAPE), 0 * found + 1], -1)
    np.testing.assert_allclose(places @ stored["orientation"].T, voxels @ AFFINE[:3].T, atol=1e-4)


def test_a_nifti_mask_must_lie_on_the_same_voxels() -> None:
    inside = (np.arange(np.prod(SHAPE)).reshape(SHAPE) % 7 > 0).astype("u1")
    flags = [save_nifti("a.nii", phases(frames()[0, 0])), "--dt", DT, "--mask"]
    reading = read(*flags, save_nifti("mask.nii.gz", inside), "--axes", "yxzt", "--var", "[1:]")
    np.testing.assert_equal(reading.stored["mask"], inside[1:].transpose(1, 0, 2))
    check_reads_back(reading)
    assert "field's voxels" in refusal(*flags, save_nifti("mirrored.nii", inside, AFFINE * [-1, 1, 1, 1]))


@pytest.mark.parametrize(
    ("shape", "axes", "advice"),
    [
        ((7, 6, 5, 3, 8), "", "--axes xyzct"),
        ((7, 6, 5, 4, 8), "xyzct", "components are 2 or 3"),
        ((7, 6, 2, 8), "xyzt", "2 along z"),
        ((20_001, 4, 8), "rxt", "limit of 20000"),
    ],
)
def test_what_is_no_volume_gets_advice(shape: tuple[int, ...], axes: str, advice: str) -> None:
    np.save("a.npy", np.zeros(shape, "u1"))
    assert advice in refusal("a.npy", "--axes", axes, "--dx", DX, "--dt", DT)


def test_slices_are_not_taken_to_be_like_pixels_that_differ() -> None:
    np.savez("a.npz", u=phases(frames()[0, 0]), dx=DX, dy=DY, dt=DT)
    assert "--dz" in refusal("a.npz", "--axes", "xyzt")


def test_a_huge_volume_is_refused_unread_and_a_part_of_it_is_read() -> None:
    with h5py.File("a.h5", "w") as file:
        huge = file.create_dataset("u", (2048, 2048, 2048, 3), "c8", chunks=(4, 4, 4, 3))
        huge[:7, :6, :5] = np.moveaxis(frames()[0], 0, -1)
        file.attrs.update(SPACINGS, f=60)
    assert "2048 x 2048 x 2048 x 3" in refusal("a.h5", "--axes", "xyzc")
    np.testing.assert_allclose(read("a.h5", "--axes", "xyzc", "--var", "[:7, :6, :5]").u[0], frames()[0], rtol=1e-6)


def test_the_shaken_body() -> None:
    body = np.load(path := outside("cases/nature/body.npz"))
    stored = read(path, "--var", "u", "--axes", "xyzcf", "--mask", "mask").stored
    np.testing.assert_equal(stored["u"][..., body["mask"]], body["u"][body["mask"]].T)
    loss = body["storage_modulus"] * 2 * np.pi * stored["@truth_frequency"] * body["tau"]
    np.testing.assert_allclose(stored["truth/loss_modulus"], loss)
