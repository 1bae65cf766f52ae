"""Labelled regions, and the maps' values in them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from PIL import Image

from support import Array, contents, run

FLAGS = ["--axes", "xy", "--dx", "1e-3", "--frequency", "100", "--medium", "tissue"]


def labels() -> Array:
    """Two patches in the wave, and one where nothing was measured."""
    found = np.zeros((80, 30), np.uint8)
    found[8:28, 5:25], found[45:60, 8:20], found[76:, :10] = 3, 7, 9
    return found


@pytest.fixture(autouse=True)
def frame() -> None:
    """The speed is 1 up to x = 36, and 1.3 beyond."""
    phase = np.cumsum(2 * np.pi * 0.1 / np.where(np.arange(80) < 36, 1, 1.3))
    noise = np.random.default_rng(1).standard_normal((80, 30, 2)) @ [0.01, 0.01j]
    u = np.exp(-1j * phase)[:, None] + noise
    u[68:] = np.nan
    np.savez("in.npz", u=u, rois=labels())


def recovered(*flags: object, program: str = "recover") -> tuple[dict[str, Any], str]:
    finished = run(program, *flags, *["--method", "direct"] * (program == "recover"), "-o", "out.h5")
    return contents(Path("out.h5")), finished.stdout + finished.stderr


def test_each_region_has_its_area_and_each_maps_value() -> None:
    result, said = recovered("in.npz", "--var", "u", *FLAGS, "--regions", "rois", "--report", "report.html")
    assert result["regions/label"].tolist() == [3, 7, 9]
    assert result["regions/area"] == pytest.approx([400e-6, 180e-6, 40e-6])
    assert result["regions/supported"].tolist() == [1, 1, 0]
    assert result["regions/value/speed"] == pytest.approx([1, 1.3, np.nan], rel=0.01, nan_ok=True)
    for group, maps in [("value", ""), ("sigma", "sigma/")]:
        mean = result[f"{maps}absolute_modulus"][labels() == 7].mean()
        assert result[f"regions/{group}/absolute_modulus"][1] == pytest.approx(mean)
    assert re.search(r"region 7, of 180 mm²: storage modulus 1\.\d+ ± [.\d]+ kPa, absolute modulus", said)
    assert "region 9, of 40 mm²: the data fix no value" in said
    assert "fixed by the data" in Path("report.html").read_text()


def test_labels_follow_a_crop_and_stay_in_a_dataset_and_a_baseline_takes_them() -> None:
    run("observe", "in.npz", "--var", "u", *FLAGS[:4], "--regions", "rois", "--crop", "18:66,0:30", "-o", "seen.h5")
    result, _ = recovered("seen.h5", *FLAGS[4:], program="baseline-local")
    assert result["regions/area"] == pytest.approx([200e-6, 180e-6])
    assert result["regions/value/speed"][1] == pytest.approx(1.3, rel=0.03)


def test_an_images_greys_are_labels_and_its_colours_are_numbered() -> None:
    Image.fromarray(labels().T).save("grey.png")
    assert recovered("in.npz", "--var", "u", *FLAGS, "--regions", "grey.png")[0]["regions/label"].tolist() == [3, 7, 9]
    red, green = labels().T == 3, labels().T == 7
    Image.fromarray(255 * np.stack([red, green, 0 * red], -1).astype(np.uint8)).save("colours.png")
    result, said = recovered("in.npz", "--var", "u", *FLAGS, "--regions", "colours.png")
    assert "1 is #00ff00, 2 is #ff0000" in said
    assert result["regions/area"] == pytest.approx([180e-6, 400e-6])


@pytest.mark.parametrize(
    ("name", "cause"),
    [("halves.npy", "whole number"), ("zeros.npy", "are empty"), ("small.npy", "does not fit"), ("soft.png", "hard")],
)
def test_what_is_no_labels_is_refused(name: str, cause: str) -> None:
    np.save("halves.npy", labels() / 2)
    np.save("zeros.npy", 0 * labels())
    np.save("small.npy", labels()[:50])
    y, x = np.indices((30, 80))
    Image.fromarray((255 * np.clip(9 - np.hypot(x - 20.3, y - 15.1), 0, 1)).astype(np.uint8)).save("soft.png")
    assert cause in run("recover", "in.npz", "--var", "u", *FLAGS, "--regions", name, "-o", "out.h5", status=2).stderr


def test_labels_do_not_go_with_sensors_that_are_scattered() -> None:
    np.savez("whole.npz", u=np.sin(np.indices((80, 30, 16)).sum(0) / 3), rois=labels(), dx=1, dt=1)
    refused = run(
        "observe", "whole.npz", "--axes", "xyt", "--regions", "rois", "--scatter", 50, "-o", "seen.h5", status=2
    )
    assert "leave --regions out" in refused.stderr
