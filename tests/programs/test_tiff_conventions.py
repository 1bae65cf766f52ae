"""What a TIFF file has recorded counts before what it only asked for, and each writer's habits are known."""

from pathlib import Path

import numpy as np
import pytest
import tifffile

from support import Array, read, refusal, run, waves

FILM = np.round(60 * waves(nt=40) + 127).astype("u1")
PAGES = FILM.T
SPACINGS = ["--dx", 1, "--dt", 1]


@pytest.mark.parametrize(
    ("times", "dt", "frames"),
    [
        (np.arange(40.0), 1e-3, 40),
        (0.5 * np.arange(40) + 0.04 * np.sin(np.arange(40) * np.pi * 13 / 39), 5e-4, 40),
        (0.5 * np.delete(np.arange(42), [7, 20]), 5e-4, 42),
        (np.zeros(40), 5e-4, 40),
    ],
    ids=["slower", "jittering", "dropped", "unset"],
)
def test_the_planes_own_times_count_before_the_interval_that_was_asked_for(
    times: Array, dt: float, frames: int
) -> None:
    plane = {"DeltaT": times.tolist(), "DeltaTUnit": ["ms"] * 40}
    metadata = {"axes": "TYX", "PhysicalSizeX": 2, "TimeIncrement": 0.5, "TimeIncrementUnit": "ms", "Plane": plane}
    tifffile.imwrite("film.ome.tif", PAGES, metadata=metadata)
    found = read("film.ome.tif")
    assert (found.stored["@dt"], found.u.shape[-1]) == (pytest.approx(dt), frames)
    assert ("TimeIncrement" in found.echo) == (dt == 1e-3)


def test_imagej_leaves_out_a_spacing_of_one() -> None:
    volume = np.stack([PAGES] * 5, axis=1)
    tifffile.imwrite("stack.tif", volume, imagej=True, resolution=(2, 2), metadata={"axes": "TZYX", "unit": "mm"})
    stored = read("stack.tif", "--dt", 1).stored
    assert (stored["@dx"], stored["@dz"]) == (0.5, 1)


@pytest.mark.parametrize("per_centimetre", [28.35, 28.34, 37.795, 118.11])
def test_a_screens_or_a_printers_resolution_is_no_scale(per_centimetre: float) -> None:
    tifffile.imwrite("film.tif", PAGES, resolution=(per_centimetre,) * 2, resolutionunit="centimeter")
    assert "--dx" in refusal("film.tif", "--dt", 1)
    tifffile.imwrite("film.tif", PAGES, imagej=True, resolution=(2.54 * per_centimetre,) * 2, metadata={"unit": "inch"})
    assert "--dx" in refusal("film.tif", "--dt", 1)
    tifffile.imwrite("film.tif", PAGES, resolution=(40, 40), resolutionunit="centimeter")
    assert read("film.tif", "--dt", 1).stored["@dx"] == 0.025


def test_a_palette_of_greys_is_applied_and_one_of_colours_is_named() -> None:
    greys = np.random.default_rng(1).permutation(256)
    palette = np.stack([257 * greys] * 3).astype("u2")
    tifffile.imwrite("greys.tif", np.argsort(greys).astype("u1")[PAGES], photometric="palette", colormap=palette)
    np.testing.assert_array_equal(read("greys.tif", *SPACINGS).u, FILM)
    palette[0] = 0
    tifffile.imwrite("colours.tif", PAGES, photometric="palette", colormap=palette)
    found = read("colours.tif", *SPACINGS)
    np.testing.assert_array_equal(found.u, FILM)
    assert "palette of colours" in found.echo


@pytest.mark.parametrize("photometric", ["miniswhite", "minisblack"])
def test_a_mask_whose_zero_is_white_gets_a_warning(photometric: str) -> None:
    np.save("film.npy", FILM)
    mask = np.add.outer(np.arange(14), np.arange(12)) > 4
    tifffile.imwrite("mask.tif", mask.T, photometric=photometric)
    found = read("film.npy", "--axes", "xyt", *SPACINGS, "--mask", "mask.tif")
    np.testing.assert_array_equal(found.stored["mask"], mask)
    assert ("writers disagree" in found.echo) == (photometric == "miniswhite")


def test_a_frame_beyond_the_limit_of_memory_is_named() -> None:
    Path("film").mkdir()
    tile = np.zeros((1024, 1024), "u1")
    for k in range(2):
        tiles = (tile for _ in range(225))
        tifffile.imwrite(f"film/{k}.tif", tiles, shape=(15360, 15360), dtype="u1", tile=tile.shape, compression="zlib")
    assert "too large" in run("observe", "film", *SPACINGS, "-o", "out.h5", status=2, gigabytes=4).stderr
