"""A volume from its file to its maps, pictures and NIfTI, against a body from another solver."""

from pathlib import Path

import h5py
import nibabel
import numpy as np
import pytest

from support import contents, outside, run

READING = ["--var", "u", "--axes", "xyzcf", "--medium", "tissue", "--frequency", 60]


@pytest.mark.parametrize(("mask", "bound"), [(["--mask", "mask"], 0.045), ([], 0.06)])
def test_a_body_has_its_moduli_and_its_two_balls(mask: list[str], bound: float) -> None:
    path = outside("cases/nature/body.npz")
    summary = run("recover", path, *READING, *mask, "-o", "body.h5", "--report", "body.html", "--export", "body.nii")
    stored, result = np.load(path), contents(Path("body.h5"))
    inside = stored["mask"]
    truth, found = stored["storage_modulus"][inside], result["storage_modulus"][inside]
    assert np.sqrt(np.mean((found / truth - 1) ** 2)) < bound
    for ball in [truth.min(), truth.max()]:
        assert np.median(found[truth == ball]) == pytest.approx(ball, rel=0.1)
    true_loss = np.median(truth) * 2 * np.pi * 60 * stored["tau"]
    assert np.median(result["loss_modulus"][inside]) == pytest.approx(true_loss, rel=0.15)
    assert np.mean(np.abs(found - truth) < 2 * result["sigma/storage_modulus"][inside]) > 0.8
    assert summary.stdout.count("stiffens to") == summary.stdout.count("softens to") == 1
    exported = nibabel.Nifti1Image.from_filename("body.nii").get_fdata()
    np.testing.assert_allclose(exported[inside], found, rtol=1e-5)


def test_a_volume_that_cannot_be_fitted_here_is_refused_before_it_is_read() -> None:
    # Nothing is written, so to read it would end in another message.
    with h5py.File("huge.h5", "w") as file:
        file.create_dataset("u", (1000, 500, 100, 3), np.complex64, chunks=(50, 50, 50, 3))
    flags = ["--axes", "xyzc", "--dx", 1e-3, "--frequency", 60, "-o", "huge-result.h5"]
    message = run("recover", "huge.h5", *flags, status=2).stderr
    if "never written" in message:
        pytest.skip("this machine has the memory for it")
    assert "too large" in message
    assert "1000 x 500 x 100" in message
    assert "GB" in message


@pytest.mark.parametrize(("width", "dx", "cause"), [(3, 1, "3 nodes along x"), (8, 1e38, "more than a millionfold")])
def test_a_volume_that_cannot_be_fitted_is_refused_with_its_cause(width: int, dx: float, cause: str) -> None:
    np.savez("volume.npz", u=np.exp(1j * np.arange(width * 64)).reshape(width, 8, 8), dx=dx, dy=1, dz=1, f=60)
    assert cause in run("recover", "volume.npz", "--axes", "xyz", "-o", "result.h5", status=2).stderr
