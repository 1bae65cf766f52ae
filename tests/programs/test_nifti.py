"""NIfTI in and out, against nibabel."""

import gzip
from pathlib import Path
from typing import Any

import h5py
import nibabel
import numpy as np
import pytest
import xarray
from nibabel.affines import from_matvec
from scipy.spatial.transform import Rotation

from support import Array, contents, read, refusal, run

SIZES = (2.0, 2.2, 3.0)
AFFINE = np.eye(4)
AFFINE[:3] = np.c_[Rotation.from_rotvec([0.2, -0.1, 0.5]).as_matrix() * SIZES * [-1, 1, 1], [40, -25, 12]]


def phases(count: int = 8) -> Array:
    """One period of a plane wave, as [x, y, z, t]."""
    x, y, z, t = np.indices((10, 9, 8, count))
    return np.asarray(np.sin(0.5 * x + 0.4 * y + 0.6 * z - 2 * np.pi * t / count))


def image_of(u: Array, step: float = 1, kind: Any = nibabel.Nifti1Image, order: str = "<") -> Any:
    image = kind(u, AFFINE, kind.header_class(endianness=order), dtype=u.dtype)
    image.header.set_xyzt_units("mm", "msec")
    image.header["pixdim"][4] = step
    return image


def world_of(stored: dict[str, Any], node: tuple[int, ...]) -> Array:
    """Where a node of a dataset lies in the scanner's frame."""
    place = [stored[name][k] if name in stored else k * stored[f"@d{name}"] for name, k in zip("xyz", node)]
    return np.asarray(stored["orientation"] @ [*place, 1])


def export_like(stored: dict[str, Any], name: str) -> Any:
    """Exports a result on a dataset's nodes, whose speed is 2 plus the first frame."""
    with h5py.File("result.h5", "w") as file:
        file["c2"] = file["sigma/c2"] = (2 + stored["u"][..., 0]) ** 2
        file.update({key: stored[key] for key in ["x", "y", "z", "orientation"] if key in stored})
        file.attrs.update({key[1:]: value for key, value in stored.items() if key.startswith("@d")}, method="mine")
        if "orientation" in stored:
            file["orientation"].attrs.update(role="orientation", space=stored["orientation@space"])
        file.create_group("options")
    run("inspect", "result.h5", "--export", name)
    return nibabel.load(name) if ".nii" in name else None


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("kind", "name", "dtype"),
    [
        (nibabel.Nifti1Image, "a.nii", "i2"),
        (nibabel.Nifti1Image, "a.nii.gz", "f4"),
        (nibabel.Nifti2Image, "a.nii", "f8"),
        (nibabel.Nifti2Image, "a.nii.gz", "u1"),
        (nibabel.Nifti1Pair, "a.hdr", "u2"),
        (nibabel.Nifti2Pair, "a.img.gz", "i4"),
    ],
)
def test_a_volume_as_nibabel_reads_it(kind: Any, name: str, dtype: str, order: str) -> None:
    image = image_of(3 + phases(40), 2.5, kind, order)
    image.set_data_dtype(dtype)  # integers get a slope and an intercept
    nibabel.save(image, name)
    image, stored = nibabel.load(name), read(name).stored
    assert image.header.endianness == order
    np.testing.assert_allclose(stored["u"], image.get_fdata(), rtol=1e-12)
    assert [stored[f"@d{letter}"] for letter in "xyzt"] == pytest.approx([*SIZES, 0.0025])
    assert stored["@dx_units"] == "mm"
    np.testing.assert_allclose(world_of(stored, (3, 5, 7)), (image.affine @ [3, 5, 7, 1])[:3], atol=1e-4)


def test_analyze_has_voxels_and_no_units() -> None:
    nibabel.save(nibabel.AnalyzeImage(phases().astype("f4"), np.diag([*SIZES, 1])), "a.img")
    reading = read("a.img", "--dt", 1)
    np.testing.assert_allclose(reading.u, phases(), atol=1e-6)
    assert "taken as mm" in reading.echo


def test_complex_components_and_frequencies() -> None:
    u = (phases(6) + 1j * phases(6)[::-1]).reshape(10, 9, 8, 2, 3).astype("c8")
    image = image_of(u, 20)
    image.header.set_xyzt_units("mm", "hz")
    image.header["toffset"] = 40
    nibabel.save(image, "a.nii.gz")
    stored = read("a.nii.gz").stored
    np.testing.assert_array_equal(stored["u"], u.transpose(3, 4, 0, 1, 2))
    np.testing.assert_array_equal(stored["f"], [40, 60])


@pytest.mark.parametrize("step", [1, 2000, 4.5])
def test_the_frequency_beats_a_default_step_and_a_repetition_time(step: float) -> None:
    nibabel.save(image_of(phases(), step), "a.nii")
    assert "dt = 0.0025 " in run("inspect", "a.nii", "--frequency", 50).stdout
    assert "--dt" in refusal("a.nii") if step == 1 else "repetition time" in read("a.nii").echo


def test_the_sform_leads_and_what_disagrees_with_it_is_named() -> None:
    image = image_of(phases(40), 2)
    image.set_qform(AFFINE, 1)
    nibabel.save(image, "agreed.nii")
    assert "warning" not in read("agreed.nii").echo
    moved = AFFINE + np.outer([0, 3, 4, 0], [0, 0, 0, 1])
    image.set_sform(moved, 4)
    nibabel.save(image, "moved.nii")
    reading = read("moved.nii")
    assert "disagree by up to 5 mm" in reading.echo
    np.testing.assert_allclose(world_of(reading.stored, (0, 0, 0)), moved[:3, 3], atol=1e-4)
    image.set_sform(None, 0)
    nibabel.save(image, "qform.nii")
    np.testing.assert_allclose(world_of(read("qform.nii").stored, (9, 8, 7)), (AFFINE @ [9, 8, 7, 1])[:3], atol=1e-4)


@pytest.mark.parametrize("name", ["a.nii", "a.nii.gz", "a.img"])
def test_a_damaged_file_gets_one_line(name: str) -> None:
    nibabel.save(image_of(phases(40), 2), name)
    whole = Path(name).read_bytes()
    spoilt = [whole[:200], whole[:-3], whole[: len(whole) // 2]]
    if name == "a.nii.gz":
        spoilt += [whole[:-8] + bytes(4) + whole[-4:], gzip.compress(gzip.decompress(whole)[:-1])]
    if name == "a.nii":
        spoilt += [whole[:42] + b"\xff\x7f" * 4 + whole[50:], whole[:40] + b"\x09" + whole[41:]]
    for data in spoilt[name == "a.nii.gz" :]:
        Path(name).write_bytes(data)
        assert refusal(name) == f"sdpinn-observe: {name}: is truncated or damaged; copy or save it again\n"


def test_a_header_without_its_voxels() -> None:
    nibabel.save(image_of(phases()), "a.hdr")
    Path("a.img").unlink()
    assert "'a.img'" in refusal("a.hdr")


@pytest.mark.parametrize(
    "part",
    [
        [],
        ["--crop", "2:9,1:,3:8"],
        ["--var", "u[1::2, ::-1, 2:]"],
        ["--var", "u[:, :, 5]"],
        ["--var", "u[:, 3, 1:]"],
        ["--axes", "zxyt"],
        ["--dx", 0.002, "--dy", 0.0022, "--dz", 0.003],
    ],
)
def test_an_export_lies_over_its_input(part: list[object]) -> None:
    nibabel.save(image_of(phases()), "a.nii")
    exported = export_like(read("a.nii", "--dt", 1, *part).stored, "maps.nii.gz")
    voxels = np.indices(exported.shape).reshape(3, -1).T
    for affine in [exported.get_sform(coded=True)[0], exported.get_qform(coded=True)[0]]:
        sources = np.c_[voxels, np.ones(len(voxels))] @ (np.linalg.inv(AFFINE) @ affine)[:3].T
        np.testing.assert_allclose(sources, np.round(sources), atol=1e-3)
        under = phases()[..., 0][tuple(np.round(sources).astype(int).T)]
        np.testing.assert_allclose(exported.get_fdata().ravel(), 2 + under, rtol=1e-6)


def test_the_other_maps_go_beside_it_and_replace_only_their_like() -> None:
    np.savez("a.npz", u=phases(), dx=0.002, dz=0.003, dt=0.01)
    stored = read("a.npz", "--axes", "xyzt").stored | {"@dx_units": "m"}
    for _ in range(2):
        exported = export_like(stored, "maps.nii")
    assert (exported.header.get_zooms(), exported.header.get_xyzt_units()[0]) == ((2, 2, 3), "mm")
    assert {path.stem for path in Path().glob("*.nii")} == {"maps", "maps_sigma", "maps_c2", "maps_sigma_c2"}
    np.testing.assert_allclose(nibabel.load("maps_c2.nii").get_fdata(), contents(Path("result.h5"))["c2"], rtol=1e-6)
    Path("scan_c2.nii").write_text("mine")
    assert "scan_c2.nii" in run("inspect", "result.h5", "--export", "scan.nii", status=2).stderr
    assert (Path("scan_c2.nii").read_text(), Path("scan.nii").exists()) == ("mine", False)
    assert "two outputs" in run("inspect", "result.h5", "--export", "b.nii", "--export", "b_c2.nii", status=2).stderr


def test_a_volume_as_a_table_and_as_netcdf() -> None:
    nibabel.save(image_of(phases()), "a.nii")
    stored = read("a.nii", "--dt", 1, "--crop", ":,:,2:").stored
    for name in ["maps.csv", "maps.nc"]:
        export_like(stored, name)
    maps, table = xarray.load_dataset("maps.nc"), np.loadtxt("maps.csv", delimiter=",", skiprows=1)
    np.testing.assert_allclose(maps.speed.transpose("x", "y", "z"), 2 + phases()[:, :, 2:, 0])
    assert (float(maps.z[0]), maps.z.units) == (6, "mm")
    places = {name: xarray.DataArray(table[:, k]) for k, name in enumerate("xyz")}
    np.testing.assert_allclose(table[:, 3], maps.speed.sel(places, method="nearest"), rtol=1e-7)
    assert len(table) == maps.speed.size


@pytest.mark.parametrize(("intent", "is_turned"), [("displacement vector", True), ("vector", False)])
def test_a_displacement_lies_along_the_worlds_axes(intent: str, is_turned: bool) -> None:
    axes = Rotation.from_euler("xz", [12, 100], degrees=True).as_matrix() * [1, -1, 1]
    along_voxels = np.random.default_rng(1).normal(size=(6, 5, 4, 1, 3, 2)).astype("f4").view("c8")[..., 0]
    stored = (along_voxels @ axes.T).astype("c8") if is_turned else along_voxels
    image = nibabel.Nifti1Image(stored, from_matvec(axes * [2, 2, 3]))
    image.header.set_intent(intent)
    image.to_filename("vectors.nii")
    found = read("vectors.nii")
    np.testing.assert_allclose(found.u[0], np.moveaxis(along_voxels[..., 0, :], -1, 0), atol=1e-5)
    assert "its intent" in found.echo
    np.testing.assert_allclose(read("vectors.nii", "--var", "u[..., 1]").u[0], along_voxels[..., 0, 1], atol=1e-5)


@pytest.mark.parametrize(
    ("flags", "spacings", "unit"),
    [
        ("--dz 0.004", [0.002, 0.002, 0.004], "m"),
        ("--dx 0.001", [0.001, 0.002, 0.003], "m"),
        ("--dy 0.001 --dz 0.004", [0.002, 0.001, 0.004], "m"),
        ("--dz 4", [2, 2, 4], "mm"),
        ("--dx 5 --dy 6 --dz 7", [5, 6, 7], None),
    ],
)
def test_a_flag_for_one_spacing_leaves_the_others_their_size(flags: str, spacings: list[float], unit: str) -> None:
    image = nibabel.Nifti1Image(np.random.default_rng(1).normal(size=(6, 5, 4)).astype("c8"), np.diag([2, 2, 3, 1]))
    image.header.set_xyzt_units("mm")
    image.to_filename("volume.nii")
    stored = read("volume.nii", *flags.split()).stored
    assert [stored[f"@d{axis}"] for axis in "xyz"] == pytest.approx(spacings)
    assert stored.get("@dx_units") == unit
