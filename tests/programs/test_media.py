"""A medium's own quantity, from waves whose wavenumbers are worked out here."""

import csv
import re
import shlex
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import scipy.optimize
import xarray

from support import PROGRAMS, ROOT, Array, contents, read, run

Wavenumber = Callable[[float], Any]  # of the frequency
PLATE = ["--medium", "plate", "--material", "aluminium"]
DIRECT = ["--method", "direct"]


def a0(frequency: float, thickness: float = 3e-3, speeds: tuple[float, float] = (6320, 3130)) -> float:
    omega, (pressure, shear) = 2 * np.pi * frequency, speeds

    def miss(k: float) -> float:
        p, q = np.sqrt(k**2 - (omega / pressure) ** 2), np.sqrt(k**2 - (omega / shear) ** 2)
        return float((k**2 + q**2) ** 2 * np.tanh(p * thickness / 2) - 4 * k**2 * p * q * np.tanh(q * thickness / 2))

    return float(scipy.optimize.brentq(miss, 1.001 * omega / shear, 10 * omega / shear))


def in_water(frequency: float, depth: float) -> float:
    return float(
        scipy.optimize.brentq(lambda k: 9.81 * k * np.tanh(k * depth) - (2 * np.pi * frequency) ** 2, 1e-5, 50)
    )


def burst(wavenumber: Wavenumber, frequency: float, x: Array, y: Array, seed: int = 1) -> Array:
    """A dozen periods of waves from a few directions, with eight frames to each."""
    random, t = np.random.default_rng(seed), np.arange(96) / (8 * frequency)
    u = np.zeros((*np.broadcast(x, y).shape, t.size))
    for own in frequency * np.linspace(0.65, 1.4, 16):
        angle = random.uniform(-0.8, 1.5)
        phase = wavenumber(own) * (x * np.cos(angle) + y * np.sin(angle)) + random.uniform(0, 7)
        u += np.exp(1j * (2 * np.pi * own * t - phase[..., None])).real
    return np.asarray(u + 0.05 * u.std() * random.normal(size=u.shape))


def scan(wavenumber: Wavenumber, frequency: float, dx: float, seed: int = 1) -> str:
    x, y = dx * np.indices((26, 24))
    np.savez("scan.npz", u=burst(wavenumber, frequency, x, y, seed), dx=dx, dt=1 / (8 * frequency))
    return "scan.npz"


def recovered(*arguments: object, program: str = "recover") -> dict[str, Any]:
    summary = run(program, *arguments, "-o", "result.h5").stdout
    return {**contents(Path("result.h5")), "summary": summary}


@pytest.mark.parametrize("method", ["direct", "spectral", "refined"])
def test_a_sound_plate_has_its_thickness_and_no_feature(method: str) -> None:
    result = recovered(
        scan(a0, 2e5, 1.25e-3), *PLATE, "--method", method, "--frequency", 2e5, "--report", "report.html"
    )
    assert result["@status"] == "explained"
    np.testing.assert_allclose(result["thickness"], 3e-3, rtol=0.015)
    assert np.mean(np.abs(result["thickness"] - 3e-3) < 2 * result["sigma/thickness"]) > 0.9
    np.testing.assert_allclose(np.sqrt(result["c2"]), 2 * np.pi * 2e5 / a0(2e5), rtol=0.006)
    assert (result["findings@mode"], result["thickness@units"], result["features/value"].size) == ("A0", "m", 0)
    assert "thickness (mm)" in Path("report.html").read_text()


def test_the_local_baseline_and_scattered_sensors_take_a_law_too() -> None:
    local = recovered(scan(a0, 2e5, 1.25e-3), *PLATE, program="baseline-local")
    assert np.median(local["thickness"]) == pytest.approx(3e-3, rel=0.02)
    x, y = np.random.default_rng(2).uniform(0, 0.025, (2, 260))
    np.savez("points.npz", u=burst(a0, 2e5, x, y), x=x, y=y, dt=1 / 1.6e6)
    assert np.median(recovered("points.npz", *PLATE)["thickness"]) == pytest.approx(3e-3, rel=0.02)


def test_a_calibration_gives_the_sound_thickness_and_the_speeds() -> None:
    result = recovered(scan(a0, 2e5, 1.25e-3), "--medium", "plate", "--thickness", 3e-3, *DIRECT)
    assert np.median(result["thickness"]) == pytest.approx(3e-3, rel=2e-3)
    assert float(re.split("[:,]", result["findings@bulk speeds"])[1]) == pytest.approx(3130, rel=0.03)


@pytest.mark.parametrize(
    ("flags", "fix"),
    [(["--material", "acrylic"], "--material aluminium"), (["--material", "aluminium", "--dx", "1.25"], "millimetres")],
)
def test_a_law_that_the_data_contradict_gives_no_map_and_names_the_fix(flags: list[str], fix: str) -> None:
    result = recovered(scan(a0, 2e5, 1.25e-3), "--medium", "plate", *flags, *DIRECT)
    assert result["@status"] == "unexplained"
    assert fix in result["@warnings"][0]
    assert np.isnan(result["thickness"]).all() and np.isfinite(result["c2"]).all()


@pytest.mark.parametrize("method", ["direct", "spectral"])
def test_each_place_of_a_beach_has_its_own_curve(method: str) -> None:
    x, t = 3.0 * np.arange(120), np.arange(400.0)
    depth, random = 9 - x / 50, np.random.default_rng(1)
    u = 0.1 * random.normal(size=(x.size, t.size))
    for frequency in np.linspace(0.08, 0.2, 30):
        k = np.array([in_water(frequency, h) for h in depth])
        flux = (1 + 2 * k * depth / np.sinh(2 * k * depth)) / k
        phase = 3 * (np.cumsum(k) - k / 2) + random.uniform(0, 7)
        u += np.cos(2 * np.pi * frequency * t - phase[:, None]) / np.sqrt(flux / flux[0])[:, None]
    np.savez("beach.npz", u=u, x=x, t=t)
    result = recovered("beach.npz", "--medium", "water", "--method", method)
    np.testing.assert_allclose(result["depth"][8:-4], depth[8:-4], rtol=0.04)
    assert "bound" not in result
    for frequency, speeds, sigma in zip(
        *(result[f"dispersion/local/{name}"] for name in ["frequency", "speed", "sigma"])
    ):
        misses = speeds - [2 * np.pi * frequency / in_water(frequency, h) for h in depth]
        assert np.nanmedian(np.abs(misses / speeds)) < 0.01
        assert np.mean(np.abs(misses) > 2 * sigma) < 0.2


def test_deep_water_gives_a_lower_bound_and_says_so() -> None:
    result = recovered(scan(lambda f: in_water(f, 300), 0.2, 3), "--medium", "water", *DIRECT, "--picture", "deep.png")
    assert np.mean(result["bound"] == 1) > 0.9
    assert 8 < np.median(result["depth"]) < 300
    assert result["@status"] == "partly-explained"
    assert any("lower bound" in warning for warning in result["@warnings"])


def test_tissue_has_its_moduli_and_their_dependence_on_the_frequency() -> None:
    def wavenumber(frequency: float) -> complex:
        return complex(2 * np.pi * frequency * np.sqrt(1050 / (3000 + 2j * np.pi * frequency * 0.8)))

    result = recovered(scan(wavenumber, 100, 1.5e-3), "--medium", "tissue", "--density", 1050, "--frequency", 100)
    assert np.median(result["storage_modulus"]) == pytest.approx(3000, rel=0.02)
    assert np.median(result["loss_modulus"]) == pytest.approx(2 * np.pi * 80, rel=0.06)
    assert float(result["findings@loss modulus"].split("^")[1]) == pytest.approx(1, abs=0.25)
    assert float(result["findings@storage modulus"].split("^")[1]) == pytest.approx(0, abs=0.1)


def test_a_table_names_the_map_and_given_values_may_be_of_it() -> None:
    rows = [
        (f / 1e3, 2 * np.pi * f / a0(f, h), 1e3 * h)
        for h in np.linspace(1e-3, 5e-3, 7)
        for f in np.linspace(5e4, 4e5, 15)
    ]
    np.savetxt("law.csv", rows, delimiter=",", header="frequency (kHz),speed,=wall (mm)", comments="")
    result = recovered(scan(a0, 2e5, 1.25e-3), "--medium", "law.csv", *DIRECT, "--export", "maps.csv")
    assert np.median(result["=wall"]) == pytest.approx(3e-3, rel=0.015)
    assert Path("maps.csv").read_text().startswith("x (m),y (m),'=wall (m),")
    assert (
        "law.csv"
        in run("recover", "scan.npz", "--medium", "law.csv", "-o", "a.h5", "--export", "law.csv", status=2).stderr
    )
    Path("given.csv").write_text("ix,iy,thickness (mm)\n3,4,3.02\n")
    result = recovered("scan.npz", *PLATE, "--given-csv", "given.csv", "--method", "spectral")
    assert (result["thickness"][3, 4], result["sigma/thickness"][3, 4]) == (pytest.approx(3.02e-3), 0)
    assert not [key for key in result if key.startswith("findings@given")]


def test_a_file_in_millimetres_with_a_falling_axis_is_exported_as_it_came() -> None:
    x, y = 100 + 1.25 * np.arange(26), 80 - 1.25 * np.arange(24)
    u = burst(a0, 2e5, 1e-3 * x[:, None], 1e-3 * y[None])
    axes = {
        "x": ("x", x, {"units": "mm"}),
        "y": ("y", y, {"units": "mm"}),
        "t": ("t", np.arange(96) / 1.6, {"units": "us"}),
    }
    xarray.Dataset({"u": (["x", "y", "t"], u)}, axes).to_netcdf("scan.nc")
    result = recovered(
        "scan.nc", *PLATE, *DIRECT, "--export", "maps.nc", "--export", "maps.csv", "--picture", "maps.svg"
    )
    assert np.median(result["thickness"]) == pytest.approx(3e-3, rel=0.01)
    with xarray.open_dataset("maps.nc") as maps:
        np.testing.assert_array_equal(maps["thickness"].transpose("x", "y"), result["thickness"])
        np.testing.assert_allclose(maps["y"], y)
        assert [maps[name].attrs["units"] for name in ["x", "sigma_thickness", "speed"]] == ["mm", "m", "mm/s"]
    with open("maps.csv", newline="") as file:
        line = list(csv.DictReader(file))[26 + 2]
    assert [float(line[name]) for name in ["x (mm)", "y (mm)", "thickness (m)"]] == pytest.approx(
        [x[2], y[1], result["thickness"][2, 1]]
    )


@pytest.mark.parametrize("method", ["direct", "spectral"])
def test_every_mode_has_its_curve_and_its_group_speed(method: str) -> None:
    x, y = np.indices((40, 36)) * 1.0
    slow, fast = burst(lambda f: 1.3 * np.sqrt(f / 0.1), 0.1, x, y), burst(lambda f: 2 * np.pi * f / 1.5, 0.1, x, y, 2)
    np.savez("two.npz", u=slow + 0.5 * fast, dx=1, dt=1.25)
    result = recovered("two.npz", "--method", method)
    assert np.median(result["dispersion/group_speed"] / result["dispersion/speed"]) == pytest.approx(2, rel=0.05)
    assert np.median(result["dispersion/modes/1/speed"]) == pytest.approx(1.5, rel=0.05)
    assert np.median(result["dispersion/modes/1/group_speed"]) == pytest.approx(1.5, rel=0.3)


def test_noise_has_no_thickness() -> None:
    np.savez("noise.npz", u=np.random.default_rng(1).normal(size=(20, 20, 64)), dx=1e-3, dt=1e-6)
    for method in ["direct", "spectral"]:
        result = recovered("noise.npz", *PLATE, "--method", method, "--picture", "noise.png", "--export", "noise.nc")
        assert result["@status"] == "undetermined"
        assert result["thickness"].shape == (20, 20)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--medium plate", "--material or --bulk-speeds"),
        ("--medium plate --material aluminim", "did you mean 'aluminium'"),
        ("--medium plate --bulk-speeds 3130:6320", "CL:CS"),
        ("--material steel", "--medium plate"),
        ("--medium wood", "plate, water, tissue"),
        ("--medium missing.csv", "missing.csv"),
        ("--medium water --method paper", "no dispersion"),
        ("--medium tissue --equation heat", "wave equation"),
        ("--export maps.xlsx", ".csv"),
    ],
)
def test_bad_options_are_refused_before_any_work(flags: str, cause: str) -> None:
    assert cause in run("recover", scan(a0, 2e5, 1.25e-3), *flags.split(), "-o", "result.h5", status=2).stderr
    assert not Path("result.h5").exists()


@pytest.mark.parametrize(
    ("page", "name", "error", "feature"),
    [
        ("plates", "thickness", 0.15e-3, "thinned to"),
        ("water", "depth", 0.2, "shoals to"),
        ("tissue", "storage_modulus", None, "stiffens to"),
    ],
)
def test_the_first_commands_of_a_page_give_its_answer(page: str, name: str, error: float | None, feature: str) -> None:
    commands = (ROOT / f"docs/{page}.md").read_text().split("```sh\n")[1].split("```")[0].replace("\\\n", "")
    Path("simulate").symlink_to(ROOT / "simulate")
    for line in commands.splitlines():
        program, *arguments = shlex.split(line, comments=True)
        summary = subprocess.run([PROGRAMS / program, *arguments], capture_output=True, text=True, check=True).stdout
    assert feature in summary
    result = contents(Path("result.h5"))
    if error:
        assert np.sqrt(np.mean((result[name] - contents(Path("scan.h5"))[f"truth/{name}"]) ** 2)) < error
    else:
        assert np.median(result[name]) == pytest.approx(4000, rel=0.06)


def test_without_a_medium_a_coefficient_called_depth_is_the_users_own() -> None:
    Path("given.csv").write_text("ix,iy,Depth (mm),thickness (mm)\n3,4,-2,0.5\n")
    stored = read(scan(a0, 2e5, 1.25e-3), "--given-csv", "given.csv").stored
    assert (stored["given/Depth"][3, 4], stored["given/thickness"][3, 4]) == (-2, 0.5)


@pytest.mark.parametrize(
    ("material", "speeds", "spread"),
    [("titanium", (6100, 3120), 0.05), ("acrylic", (2750, 1400), 0.16), ("steel", (5900, 3240), 0.01)],
)
def test_sigma_holds_the_spread_of_a_materials_grades(material: str, speeds: tuple[int, int], spread: float) -> None:
    frequency = 50 * speeds[1]
    name = scan(lambda own: a0(own, 3e-3, speeds), frequency, 0.7 / a0(frequency, 3e-3, speeds))
    plate = [name, *DIRECT, "--medium", "plate", "--material", material]
    result = recovered(*plate)
    thickness, sigma = np.median(result["thickness"]), np.median(result["sigma/thickness"])
    assert abs(thickness - 3e-3) < 1.2 * sigma
    assert 0.8 * spread < sigma / thickness < 1.3 * spread + 0.02
    assert np.median(recovered(*plate, "--thickness", 3e-3)["sigma/thickness"]) < 0.03 * 3e-3


def test_a_materials_spread_hides_no_defect() -> None:
    run("simulate", ROOT / "pipelines/studies/scenes/defect-18mm.toml", "-o", "field.h5")
    plate = ["field.h5", *DIRECT, "--medium", "plate"]
    known, named = recovered(*plate, "--bulk-speeds", "6320:3130"), recovered(*plate, "--material", "aluminium")
    assert named["features/significance"][0] == pytest.approx(known["features/significance"][0], rel=0.1)
    assert named["features/sigma"][0] > known["features/sigma"][0]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("frequency,speed,thickness\nkHz,m/s,mm", "thickness"),
        ("frequency (kHz),speed (m/s),thickness (mm)\n-,-,mm", "thickness"),
        ("f,c,wall\n[kHz],[m/s],[mm]", "wall"),
        ("FREQUENCY (KHZ),SPEED (M/S),THICKNESS (MM)", "thickness"),
        ("frequency (kHz),speed (m/s),=1+1 (mm)", "=1+1"),
    ],
)
def test_a_law_is_read_as_spreadsheets_head_it_and_any_name_is_exported(header: str, name: str) -> None:
    rows = [f"{f},{2e3 * np.pi * f / a0(1e3 * f, 1e-3 * h)},{h}" for h in [2, 2.5, 3.5, 4] for f in range(100, 330, 25)]
    Path("law.csv").write_text("\n".join([header, *rows]))
    result = recovered(scan(a0, 2e5, 1.25e-3), "--medium", "law.csv", *DIRECT, "--export", "maps.nc")
    assert np.median(result[name]) == pytest.approx(3e-3, rel=0.02)
    with xarray.open_dataset("maps.nc") as exported:
        maps = {layer.attrs.get("long_name", key): layer for key, layer in exported.items()}
        np.testing.assert_allclose(maps[name].T, result[name])
