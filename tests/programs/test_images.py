"""TIFF stacks and films of frames, against what tifffile and Pillow make of them."""

import shlex
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import tifffile
from PIL import Image

from support import DT, DX, DY, Array, outside, read, refusal, run, waves

SPACINGS = ["--dx", DX, "--dy", DY, "--dt", DT]


def film(nx: int = 20, ny: int = 18, nt: int = 12) -> Array:
    """As [t, y, x], in 8 bits."""
    return (120 + 50 * waves(nx, ny, nt).T).astype("u1")


def write_frames(frames: Array, name: str = "film/f{}.png", **how: Any) -> list[Path]:
    paths = [Path(name.format(k)) for k in range(len(frames))]
    paths[0].parent.mkdir(exist_ok=True)
    for path, frame in zip(paths, frames):
        Image.fromarray(frame).save(path, **how)
    return paths


def decoded(paths: list[Path]) -> Array:
    return np.array([np.asarray(Image.open(path)) for path in paths], float)


@pytest.mark.parametrize(
    ("name", "var", "index", "spacings"),
    [
        ("imagej_channels", "stack[:, 1]", np.s_[:, 1], (1, 1, 0.004)),
        ("ome_ctyx", "stack[1]", np.s_[1], (2, 2, 0.004)),
        ("imagej_fps", "stack", np.s_[:], (1, 1, 0.1)),
    ],
)
def test_the_stacks_that_were_misread(name: str, var: str, index: Any, spacings: tuple[float, ...]) -> None:
    path = outside(f"cases/misread/{name}.tif")
    reading = read(path, "--var", var)
    reading.check(tifffile.imread(path)[index].T, spacings)
    assert ("playback" in reading.echo) == (name == "imagej_fps")
    assert name == "imagej_fps" or "--var" in refusal(path)


def test_a_stack_in_jpeg_has_its_colours() -> None:
    pages = [Image.fromarray(np.dstack([frame, frame[::-1], 255 - frame])).convert("YCbCr") for frame in film()]
    pages[0].save("a.tif", save_all=True, append_images=pages[1:], compression="jpeg", quality=98)
    read("a.tif", "--var", "stack[..., 1]", *SPACINGS).check(film()[:, ::-1].T, tolerance=0.04)
    path = outside("cases/misread/jpeg_rgb.tif")
    with Image.open(path) as stack:
        stack.seek(5)
        red = np.asarray(stack.convert("RGB"))[..., 0]
    np.testing.assert_allclose(read(path, "--var", "stack[..., 0]", *SPACINGS).u[..., 5], red.T, atol=1)


@pytest.mark.parametrize(
    ("kind", "axes"),
    [("imagej", "TZCYX"), *(("ome", axes) for axes in ["CTZYX", "ZCTYX", "TCZYX"]), ("shaped", "CZTYX")],
)
def test_frames_slices_and_channels_are_told_apart(kind: str, axes: str) -> None:
    stack = np.array([[np.roll(film(), z + 5 * c, 1) for z in range(3)] for c in range(2)])
    stored = stack.transpose(["CZTYX".index(letter) for letter in axes])
    how: dict[str, Any] = {kind: True, "metadata": {"axes": axes}, "photometric": "minisblack"}
    tifffile.imwrite("a.tif", stored, **how)
    index = ", ".join({"C": "1", "Z": "2"}.get(letter, ":") for letter in axes)
    read("a.tif", "--var", f"stack[{index}]", *SPACINGS).check(stack[1, 2].T)
    assert "--var" in refusal("a.tif", *SPACINGS)


def test_ome_places_each_page_and_keeps_its_series_apart() -> None:
    frames = film()
    runs = "".join(f'<TiffData IFD="{11 - t}" FirstT="{t}"><UUID>here</UUID></TiffData>' for t in range(12))
    runs += '<TiffData IFD="0" FirstC="1" PlaneCount="12"><UUID FileName="b.tif">there</UUID></TiffData>'
    runs += "".join(f"<Plane TheT='{t}' DeltaT='{20 * t}' DeltaTUnit='ms'/>" for t in range(12))
    pixels = f'<Pixels DimensionOrder="XYTCZ" SizeC="2" SizeT="12" SizeZ="1">{runs}</Pixels>'
    text = f'<OME UUID="here"><Image>{pixels}</Image></OME>'
    tifffile.imwrite("a.tif", frames[::-1], description=text, metadata=None)
    read("a.tif", "--dx", DX, "--dy", DY).check(frames.T)
    with tifffile.TiffWriter("two.tif", ome=True) as file:
        for series in [frames, 255 - frames]:
            file.write(series, metadata={"axes": "TYX"})
    read("two.tif", "--var", "stack[1]", *SPACINGS).check(255 - frames.T)
    assert "--var" in refusal("two.tif", *SPACINGS)


def test_a_plain_stack_is_a_film_whatever_its_pages_are_called() -> None:
    tifffile.imwrite("slices.tif", film(), imagej=True, metadata={"axes": "ZYX"})
    tifffile.imwrite("channels.tif", film(), imagej=True)
    tifffile.imwrite("one_directory.tif", film(), imagej=True, truncate=True, metadata={"axes": "TYX"})
    for frame in film():
        tifffile.imwrite("appended.tif", frame, append=True)
    for name in ["slices", "channels", "one_directory", "appended"]:
        reading = read(f"{name}.tif", *SPACINGS)
        reading.check(film().T)
        assert ("warning" in reading.echo) == (name == "channels")


def test_pixels_of_one_bit() -> None:
    tifffile.imwrite("a.tif", film(nt=40) > 120)
    read("a.tif", *SPACINGS).check((film(nt=40) > 120).T.astype(float))


@pytest.mark.parametrize(
    ("ending", "dtype"), [("png", "u1"), ("PNG", "u2"), ("jpg", "u1"), ("tif", "u2"), ("tiff", "f4")]
)
def test_a_folder_of_frames_in_natural_order(ending: str, dtype: str) -> None:
    paths = write_frames(film().astype(dtype) * (1 if dtype == "u1" else 251), "film/f{}." + ending)
    Path("film/notes.txt").write_text("of the day")
    Path(f"film/._f1.{ending}").write_text("what a Mac leaves")
    reading = read("film", *SPACINGS)
    reading.check(decoded(paths).T)
    assert "warning" not in reading.echo


def test_a_list_of_frames_is_one_film() -> None:
    for ending in ["png", "tif"]:
        read(*sorted(write_frames(film(), "f{}." + ending)), *SPACINGS).check(film().T)
    assert read(*write_frames(film(), "line{}.tif"), "--axes", "tx", "--dx", 1, "--dt", 1).u.shape == (12, 20, 18)


def test_a_film_that_is_too_large_can_be_thinned() -> None:
    Path("film").mkdir()
    x, y = np.indices((2000, 2000))
    Image.fromarray((10 + x % 100 + y % 7).astype("u1")).save("even.jpg")
    Image.fromarray((130 + x % 100).astype("u1")).save("odd.jpg")
    for k in range(400):
        Path(f"film/{k}.jpg").hardlink_to("odd.jpg" if k % 2 else "even.jpg")
    assert "too large" in refusal("film", *SPACINGS)
    frames = decoded([Path(f"film/{k}.jpg") for k in range(2)])[:, ::-190, 5::170]
    read("film", "--var", "frames[::51, ::-190, 5::170]", *SPACINGS).check(frames[np.arange(8) % 2].T)


def test_colour_is_read_as_brightness_or_one_by_one() -> None:
    colours = np.stack([film(), film()[::-1], 255 - film(), np.full_like(film(), 255)], -1)
    colours[:, :2, :3, 3] = 0
    write_frames(colours)
    seen = np.where(colours[..., 3] > 0, 1, np.nan)
    reading = read("film", *SPACINGS)
    reading.check((seen * (colours[..., :3] @ [0.299, 0.587, 0.114])).T)
    assert "--var red" in reading.echo
    read("film", "--var", "green", *SPACINGS).check((seen * colours[..., 1]).T)


@pytest.mark.parametrize(("ending", "how"), [("png", {}), ("jpg", {"quality": 75}), ("jpg", {"quality": 50})])
@pytest.mark.parametrize("is_colour", [False, True])
def test_black_beyond_the_view_is_not_measured(ending: str, how: dict[str, Any], is_colour: bool) -> None:
    y, x = np.mgrid[:60, :70]
    view = (y > 0.6 * x - 12) & (np.hypot(x - 20, y - 30) < 45)
    frames = film(70, 60, 24) * view
    write_frames((frames[..., None] * [0.6, 0.9, 1]).astype("u1") if is_colour else frames, "film/{}." + ending, **how)
    reading = read("film", *SPACINGS)
    kept = np.isfinite(reading.u[..., 0]).T
    assert kept[view].all()
    assert kept[~view].mean() <= (0.01 if how == {"quality": 50} else 0)
    assert "black" in reading.echo


def test_numbers_that_skip_are_dropped_frames() -> None:
    paths = write_frames(film())
    for k, path in enumerate(paths):
        path.rename(f"film/t{k * 0.5333:.3f}".rstrip("0").rstrip(".") + "s.png") if k != 4 else path.unlink()
    reading = read("film", *SPACINGS)
    reading.check(np.where(np.arange(12) == 4, np.nan, film().T))
    assert "skip 1 frame" in reading.echo
    read("film", "--var", "files", *SPACINGS).check(np.delete(film(), 4, 0).T)


def test_what_else_a_folder_holds() -> None:
    write_frames(film())
    Image.fromarray(film(9, 9)[0]).save("film/mask.png")
    assert "mask.png" in read("film", *SPACINGS).echo
    assert "is the input" in run("inspect", "film", *SPACINGS, "--picture", "film/f7.png", status=2).stderr
    Image.fromarray(film(9, 9)[0]).save("film/f12.png")
    assert "'f12.png' has 9 x 9 pixels" in refusal("film", *SPACINGS)
    write_frames(film(), "film/dark{}.png")
    assert "'dark*.png' (12 files)" in refusal("film", *SPACINGS)


def test_a_tag_that_turns_the_picture_is_named() -> None:
    tags = Image.Exif()
    tags[274] = 6
    write_frames(film(), "film/{}.jpg", exif=tags)
    assert "turn" in read("film", *SPACINGS).echo


@pytest.mark.parametrize("ending", ["png", "jpg", "tif"])
def test_a_damaged_frame_is_named_in_one_line(ending: str) -> None:
    path = write_frames(film(40, 40), "film/{}." + ending)[7]
    path.write_bytes(path.read_bytes()[:-60])
    message = refusal("film", *SPACINGS)
    assert f"'7.{ending}' is truncated" in message
    assert message.count("\n") == 1


def test_a_video_gets_the_line_that_unpacks_it() -> None:
    pictures = [Image.fromarray(frame) for frame in film()]
    for name in ["a.gif", "a.png"]:
        pictures[0].save(name, save_all=True, append_images=pictures[1:])
    Path("a.avi").write_bytes(b"RIFF" + bytes(4) + b"AVI LIST")
    Path("it's a: $HOME.mp4").write_bytes(struct.pack(">i", 24) + b"ftypisom" + bytes(12))
    for name in ["a.gif", "a.png", "a.avi", "it's a: $HOME.mp4"]:
        words = shlex.split(refusal(name).splitlines()[-1])
        assert words[words.index("ffmpeg") :] == ["ffmpeg", "-i", f"./{name}", "frames/%06d.png"]
