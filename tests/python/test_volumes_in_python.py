"""Volumes, vector fields and films, in and out of the package."""

from pathlib import Path

import nibabel
import numpy as np
import pytest
import xarray
from PIL import Image

import sdpinn
from support import Array, waves

NODES = {"x": 2.0 * np.arange(20), "y": 2.0 * np.arange(18), "z": 5 + 2.5 * np.arange(14)}
SPEED, FREQUENCY = 1500.0, 60.0  # in mm/s and Hz


def dataset(loaded: object) -> sdpinn.Dataset:
    assert isinstance(loaded, sdpinn.Dataset)
    return loaded


def shear_waves() -> Array:
    """As [x, y, z, component]."""
    places = np.stack(np.meshgrid(*NODES.values(), indexing="ij"), -1)
    directions, sides = np.random.default_rng(0).normal(size=(2, 6, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return np.asarray(np.exp(2j * np.pi * FREQUENCY / SPEED * places @ directions.T) @ np.cross(directions, sides))


def test_a_labelled_volume_of_components() -> None:
    u = xarray.DataArray(shear_waves(), {**NODES, "component": list("xyz")}, attrs={"frequency": FREQUENCY})
    inside = (u.x + u.y > u.z).transpose("z", "x", "y")
    loaded = dataset(sdpinn.load(u[..., ::-1].transpose("component", "z", "y", "x"), mask=inside))
    assert (loaded.shape, loaded.components, loaded.dz, list(loaded.frequencies)) == ((20, 18, 14), 3, 2.5, [FREQUENCY])
    np.testing.assert_equal(loaded.z, NODES["z"])
    np.testing.assert_equal(loaded.mask, inside.transpose("x", "y", "z").values)
    np.testing.assert_equal(loaded.u[0][:, loaded.mask], u.values[loaded.mask].T)
    loaded.save("volume.h5")
    np.testing.assert_equal(dataset(sdpinn.load("volume.h5")).u, loaded.u)


def test_components_in_time_come_after_the_recordings() -> None:
    u = np.array([waves(), -waves()])
    np.testing.assert_equal(dataset(sdpinn.load(u, axes="cxyt", dx=1, dt=1)).u, u)
    np.testing.assert_equal(dataset(sdpinn.load([u, 2 * u], axes="cxyt", dx=1, dt=1)).u, [u, 2 * u])


def test_a_list_of_pictures_is_a_film() -> None:
    frames = (120 + 50 * waves(nt=12).T).astype("u1")
    for k, frame in enumerate(frames):
        Image.fromarray(frame).save(f"{k}.png")
    np.testing.assert_equal(dataset(sdpinn.load(sorted(Path().glob("*.png")), dx=1, dt=1)).u, frames.T)


def test_a_nifti_volume_is_fitted_drawn_converted_and_exported() -> None:
    affine = np.array([[0, 2, 0, 7], [2, 0, 0, -9], [0, 0, 2.5, 30], [0, 0, 0, 1]])
    image = nibabel.Nifti1Image(shear_waves()[:, :, :, None], affine)
    image.header.set_xyzt_units("mm")
    nibabel.save(image, "wave.nii")
    result = sdpinn.baseline_local("wave.nii", frequency=FREQUENCY, medium="tissue", mask=np.ones((20, 18, 14)))
    assert np.nanmedian(result.storage_modulus) == pytest.approx(1000 * (SPEED / 1000) ** 2, rel=0.05)
    assert result.orientation is not None
    np.testing.assert_allclose(result.orientation @ np.diag([2, 2, 2.5, 1]), affine)
    maps = result.to_xarray()
    assert (maps.storage_modulus.dims, maps.z.units) == (("x", "y", "z"), "mm")
    assert [panel.get_ylabel() for panel in result.plot().axes[:3]] == ["y (mm)", "z (mm)", "z (mm)"]
    result.report("report.html")
    assert "20 × 18 × 14 voxels" in Path("report.html").read_text()
    result.save("result.h5")
    loaded = sdpinn.load("result.h5")
    assert isinstance(loaded, sdpinn.Result)
    xarray.testing.assert_identical(loaded.to_xarray(), maps)
    loaded.export("stiffness.nii")
    exported = nibabel.load("stiffness.nii")
    np.testing.assert_allclose(exported.affine, affine)
    np.testing.assert_allclose(exported.get_fdata(), result.storage_modulus, rtol=1e-6)
