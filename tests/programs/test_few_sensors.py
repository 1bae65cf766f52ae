"""Maps from few sensors, which the default fits with an open boundary."""

import csv
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import segyio
from scipy import special

from support import DT, ROOT, Array, command, contents, outside, run
from survey_files import write_seg2, write_segy
from test_ranks import ON_THIS_MACHINE

SCENE = """
grid = {{ nx = 32, ny = 32, nt = {frames}, dx = 1, dt = 1 }}
solver = {{ band_limited = true, layer = 10, steps_per_period = 60 }}
source = [{{ kind = "ricker", x = {x}, y = {y}, frequency = 0.07 }}]
medium.alpha = 0.004
medium.c2 = {{ kind = "random", median = 1, deviation = 0.14, length = 7, spectrum = "gaussian" }}
"""

PLATE = """
grid = { nx = 32, ny = 32, nt = 140, dx = 1e-3, dt = 1e-6, first_frame = 5, length_unit = "m", time_unit = "s" }
solver = { refine = 1 }
physics = { model = "plate", plate_speed = 5400 }
source = [{ kind = "tone", x = -6e-3, y = 12e-3, width = 1e-3, frequency = 60e3, duration = 40e-6 }]
medium.thickness = [
  { kind = "constant", value = 1e-3 },
  { kind = "pit", x = 16e-3, y = 16e-3, radius = 9e-3, value = 0.8e-3 },
]
"""


def observe(*options: object, x: float = -5.2, y: float = 11.4, frames: int = 110) -> Array:
    Path("scene.toml").write_text(SCENE.format(x=x, y=y, frames=frames))
    run("simulate", "scene.toml", "--seed", 4, "-o", "field.h5")
    run("observe", "field.h5", "--noise", 0.05, "--sensors", "random:50", *options, "-o", "in.h5")
    return np.asarray(np.sqrt(contents(Path("in.h5"))["truth/c2"]))


def recover(*arguments: object) -> dict[str, Any]:
    run("recover", *arguments, "--threads", 1, "-o", "out.h5")
    return contents(Path("out.h5"))


def inner_error(result: dict[str, Any], speed: Array) -> float:
    return float(np.sqrt(np.mean((np.sqrt(result["c2"]) - speed)[4:-4, 4:-4] ** 2)) / speed.mean())


def coverage(result: dict[str, Any], speed: Array) -> float:
    return float(np.mean(abs(result["c2"] - speed**2) < 2 * result["sigma/c2"]))


@pytest.mark.parametrize(("x", "y"), [(-5.2, 11.4), (0.3, 20.0), (14.4, 17.7)])
def test_fifty_sensors_give_the_map_and_the_source_outside_on_the_rim_or_inside(x: float, y: float) -> None:
    speed = observe("--gains", 0.05, x=x, y=y)
    result = recover("in.h5", "--report", "report.html")
    assert inner_error(result, speed) < 0.01 < speed.std() / 3
    assert coverage(result, speed) > 0.85
    assert np.hypot(result["sources/x"][0] - x, result["sources/y"][0] - y) < 1
    assert "Where the waves came from" in Path("report.html").read_text()


def test_sensors_that_the_burst_has_not_reached_do_not_shape_the_map() -> None:
    speed = observe(frames=64)
    assert coverage(recover("in.h5"), speed) > 0.85


def test_a_rim_under_two_tones_from_opposite_sides_gives_the_map() -> None:
    run("simulate", ROOT / "simulate/scenes/smooth.toml", "-o", "field.h5")
    run("observe", "field.h5", "--noise", 0.05, "--hole", "1:29,1:29", "-o", "in.h5")
    finished = run("recover", "in.h5", "-o", "out.h5")
    assert "quite another map may suit" in finished.stdout + finished.stderr
    result, speed = contents(Path("out.h5")), np.sqrt(contents(Path("in.h5"))["truth/c2"])
    assert np.corrcoef(result["c2"].ravel(), speed.ravel() ** 2)[0, 1] > 0.7
    assert inner_error(result, speed) < 0.05 < speed.std() / speed.mean() / 2
    assert coverage(result, speed) > 0.75
    assert result["@status"] == "partly-explained"


def test_a_mask_and_given_values_count_with_few_sensors() -> None:
    speed, mask = observe("--given", "diagonal"), np.ones((32, 32), bool)
    mask[:3], mask[24:, 24:] = False, False
    np.save("mask.npy", mask)
    result, given = recover("in.h5", "--mask", "mask.npy"), contents(Path("in.h5"))["given/c2"]
    np.testing.assert_equal(np.isfinite(result["c2"]), mask)
    assert np.nanmedian(abs(np.sqrt(result["c2"]) - speed)) < 0.01
    assert np.nanmax(abs(result["c2"] / given - 1)) < 0.005
    assert (result["sources/x"][0], result["sources/y"][0]) == pytest.approx((-5.2, 11.4), abs=1)


def test_a_plates_thickness_from_few_sensors() -> None:
    Path("scene.toml").write_text(PLATE)
    run("simulate", "scene.toml", "-o", "field.h5")
    run("observe", "field.h5", "--noise", 0.05, "--sensors", "random:70", "-o", "in.h5")
    result = recover("in.h5", "--medium", "plate", "--material", "aluminium", "--frequency", 60e3)
    assert len(result["sources/x"]) > 0
    assert inner_error(result, np.sqrt(contents(Path("in.h5"))["truth/c2"])) < 0.03
    assert np.median(result["thickness"]) == pytest.approx(1e-3, rel=0.05)
    assert result["thickness"][16, 16] < 0.87e-3


def test_known_sources_stay_where_they_are_said_to_be() -> None:
    speed = observe()
    Path("sources.csv").write_text("X (m);Y (m)\n-5.2;11.4\n")
    for table in ["sources.csv", "field.h5"]:
        result = recover("in.h5", "--sources", table)
        assert (result["sources/x"][0], result["sources/y"][0]) == pytest.approx((-5.2, 11.4))
        assert inner_error(result, speed) < 0.01
    for text, said in [("a,b\n1,2\n", "recording,x,y"), ("recording,x,y\n1,2,3\n", "counted from 0 to 0")]:
        Path("sources.csv").write_text(text)
        assert said in run("recover", "in.h5", "--sources", "sources.csv", "-o", "bad.h5", status=2).stderr


def exact_spectra(places: Array, source: Array, frequencies: Array, speed: float) -> Array:
    """[sensor, frequency] in a uniform medium."""
    distances = np.hypot(*(places - source).T).clip(0.05)
    return np.asarray(special.hankel2(0, 2 * np.pi * np.outer(distances, frequencies) / speed))


@pytest.mark.parametrize("is_conjugate", [False, True])
def test_complex_frames_at_scattered_sensors_in_either_convention(is_conjugate: bool) -> None:
    random = np.random.default_rng(1)
    places, frequencies = random.uniform(100, 130, (30, 2)), np.array([0.08, 0.11, 0.15])
    u = exact_spectra(places, np.array([95, 120]), frequencies, 1.3)
    u += 0.003 * random.standard_normal((*u.shape, 2)) @ [1, 1j]
    np.savez("in.npz", u=u.conj() if is_conjugate else u, x=places[:, 0], y=places[:, 1], f=frequencies)
    result = recover("in.npz", "--axes", "pf")
    assert np.sqrt(result["c2"]) == pytest.approx(1.3, rel=0.01)
    assert (result["sources/x"][0], result["sources/y"][0]) == pytest.approx((95, 120), abs=0.5)


def shots_at_sensors(step: float) -> tuple[Array, Array]:
    """The places, and the traces of a shot at each of the first three. The speed is 0.9 a step of time."""
    random = np.random.default_rng(2)
    places, frequencies = np.round(random.uniform(500, 530, (24, 2)), 2), np.fft.rfftfreq(128)[1:]
    wavelet = (frequencies / 0.08) ** 2 * np.exp(-((frequencies / 0.08) ** 2) - 40j * np.pi * frequencies)
    spectra = [exact_spectra(places, source, frequencies / step, 0.9 / step) * wavelet for source in places[:3]]
    traces = np.fft.irfft(np.pad(spectra, [(0, 0), (0, 0), (1, 0)]))
    return places, traces + 2e-4 * random.standard_normal(traces.shape)


def test_segy_headers_give_the_sources_and_a_sensor_may_be_one() -> None:
    places, traces = shots_at_sensors(DT)
    keys = [segyio.su.gx, segyio.su.gy, segyio.su.sx, segyio.su.sy]
    headers = [
        {segyio.su.fldr: shot + 1, **{key: round(100 * value) for key, value in zip(keys, [*place, *source])}}
        for shot, source in enumerate(places[:3])
        for place in places
    ]
    result = recover(write_segy(np.concatenate(traces), headers))
    assert np.c_[result["sources/x"], result["sources/y"]] == pytest.approx(places[:3], abs=1e-6)
    assert np.median(np.sqrt(result["c2"])) == pytest.approx(0.9 / DT, rel=0.005)
    assert "faulty sensors" not in str(result)


def test_seg2_files_of_one_shot_each_give_their_sources() -> None:
    places, traces = shots_at_sensors(DT)
    for shot, (x, y) in enumerate(places[:3]):
        keywords = [[f"RECEIVER_LOCATION {own[0]} {own[1]} 0", f"SOURCE_LOCATION {x} {y} 0"] for own in places]
        Path(write_seg2(traces[shot], keywords)).rename(f"{shot}.dat")
    finished = run("recover", "0.dat", "1.dat", "2.dat", "--cell", 5, "--threads", 1, "-o", "out.h5")
    result = contents(Path("out.h5"))
    assert np.c_[result["sources/x"], result["sources/y"]] == pytest.approx(places[:3], abs=1e-6)
    assert "finer details than the maps' grid" in finished.stdout + finished.stderr
    assert result["@status"] == "explained"


def test_ranks_share_the_frequencies_and_give_the_same_map() -> None:
    if not shutil.which("mpirun"):
        pytest.skip("there is no mpirun")
    observe()
    line = ["mpirun", "-n", "2", *command("recover", "in.h5", "--threads", 1, "-o", "shared.h5")]
    subprocess.run(line, env=os.environ | ON_THIS_MACHINE, capture_output=True, check=True, timeout=600)
    np.testing.assert_equal(contents(Path("shared.h5"))["c2"], recover("in.h5")["c2"])


def test_a_table_of_places_and_traces_as_the_manual_has_it() -> None:
    speed, u = observe(), contents(Path("in.h5"))["u"]
    with open("traces.csv", "w", newline="") as file:
        rows = [[x, y, t, u[x, y, t]] for x, y, t in np.argwhere(np.isfinite(u))]
        csv.writer(file).writerows([["x", "y", "t", "u"], *rows])
    assert np.median(np.sqrt(recover("traces.csv")["c2"])) == pytest.approx(np.median(speed), rel=0.02)


@pytest.mark.parametrize(("name", "axes", "most"), [("burst-29", "xyt", 0.02), ("ring", "rxyt", 0.0035)])
def test_recordings_of_another_solver(name: str, axes: str, most: float) -> None:
    path = outside(f"cases/few/{name}.npz")
    result, speed = recover(path, "--axes", axes), np.load(path)["speed"]
    assert inner_error(result, speed) < most
    assert coverage(result, speed) > 0.85


def test_a_defect_in_a_measured_plate_is_the_strongest_departure() -> None:
    speed = np.sqrt(recover(outside("data/measured/plate_115.npz"), "--axes", "xyt")["c2"])
    x, y = np.unravel_index(np.argmax(abs(speed - np.median(speed))), speed.shape)
    assert np.hypot(x - 28, y - 19.5) < 2
    assert speed[x, y] < np.median(speed)


def test_a_map_beside_several_recordings_is_not_the_field() -> None:
    np.savez("in.npz", shots=np.random.default_rng(0).standard_normal((3, 12, 14, 40)), speed=np.ones((12, 14)))
    assert "'shots'" in run("observe", "in.npz", "--axes", "rxyt", "--dx", 1, "--dt", 1, "-o", "out.h5").stderr
