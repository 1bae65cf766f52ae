"""The package gives what the programs give, from whatever users hold."""

import re
import runpy
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import xarray

import sdpinn
from support import DT, DX, DY, QUICK, ROOT, SPEED, contents, run, save, waves

SPACINGS: dict[str, Any] = {"dx": DX, "dy": DY, "dt": DT}
NOISY = waves() + 0.02 * np.random.default_rng(0).normal(size=(14, 12, 64))


def dataset(data: Any, **options: Any) -> sdpinn.Dataset:
    loaded = sdpinn.load(data, **options)
    assert isinstance(loaded, sdpinn.Dataset)
    return loaded


@pytest.fixture(scope="module")
def result() -> sdpinn.Result:
    return sdpinn.recover(NOISY, method="spectral", **SPACINGS)


@pytest.mark.parametrize("method", ["refined", "spectral"])
def test_recover_gives_the_commands_result_to_the_bit(method: str) -> None:
    options: dict[str, Any] = {"method": method, "threads": 2} | ({"steps": 100} if method == "refined" else {})
    run("recover", save(Path("in.h5"), NOISY), "-o", "command.h5", *(f"--{key}={options[key]}" for key in options))
    sdpinn.recover(NOISY, **options, **SPACINGS).save("python.h5")
    ours, theirs = contents(Path("python.h5")), contents(Path("command.h5"))
    assert ours.keys() == theirs.keys()
    for name in ours:
        if "@input." not in name:
            np.testing.assert_equal(ours[name], theirs[name], name)


@pytest.mark.parametrize("name", ["local", "spline", "svt"])
def test_a_baseline_gives_the_commands_maps(name: str) -> None:
    run(f"baseline-{name}", save(Path("in.h5"), NOISY), "-o", "command.h5")
    np.testing.assert_equal(getattr(sdpinn, f"baseline_{name}")("in.h5").c2, contents(Path("command.h5"))["c2"])


def test_simulate_observe_and_score() -> None:
    scene = ROOT / "pipelines/studies/scenes/small.toml"
    run("simulate", scene, "--seed", 4, "-o", "field.h5")
    run("observe", "field.h5", "--noise", 0.1, "--gains", 0.1, "--hole", "1:3,1:3", "--hole", "5:6,5:6", "-o", "a.h5")
    observed = sdpinn.observe(sdpinn.simulate(scene, seed=4), noise=0.1, gains=0.1, hole=["1:3,1:3", "5:6,5:6"])
    observed.save("b.h5")
    assert Path("a.h5").read_bytes() == Path("b.h5").read_bytes()
    local = sdpinn.baseline_local(observed)
    assert sdpinn.score(local, observed)["c2"].rmse == pytest.approx(
        np.sqrt(np.mean((local.c2 - observed.truth["c2"]) ** 2))
    )


@pytest.mark.parametrize("dtype", [">f8", "f4", "f2", "i2", "u1"])
def test_any_type_and_any_strides(dtype: str) -> None:
    u = np.asfortranarray((100 + 50 * waves(28)).astype(dtype))[::-2]
    np.testing.assert_equal(dataset(u, **SPACINGS).u, u)


def test_masked_values_were_not_measured() -> None:
    u = np.ma.masked_greater((1000 * waves()).astype(int), 1500)
    np.testing.assert_equal(np.isnan(dataset(u, **SPACINGS).u), u.mask)


def test_a_complex_frame() -> None:
    frame = np.exp(2j * np.pi * 2 / SPEED * np.add.outer(0.6 * DX * np.arange(14), 0.8 * DX * np.arange(12)))
    speed = sdpinn.recover(frame.astype("c8").T, dx=DX, frequency=2).speed
    assert speed == pytest.approx(np.full((12, 14), SPEED), rel=0.003)


def test_xarray_names_and_times() -> None:
    stamps = np.datetime64("2024-05-01", "ns") + np.arange(64) * np.timedelta64(20, "ms")
    coordinates = {"x": 3 + DX * np.arange(14), "y": DY * np.arange(12), "time": stamps}
    loaded = dataset(xarray.DataArray(NOISY, coordinates, list(coordinates)).transpose("time", "y", "x"))
    np.testing.assert_equal(loaded.u, NOISY)
    assert (loaded.dx, loaded.dy, loaded.dt, loaded.x[0]) == pytest.approx((DX, DY, DT, 3))


def test_coordinates_known_maps_ranges_and_several_recordings() -> None:
    known = np.where(np.eye(14, 12), 2.25, np.nan)
    loaded = dataset([NOISY, -NOISY], x=DX * np.arange(14), dy=DY, dt=DT, known={"c2": known}, frames=(4, 60))
    np.testing.assert_equal(loaded.u, [NOISY[..., 4:60], -NOISY[..., 4:60]])
    np.testing.assert_equal(loaded.given["c2"], known)
    assert loaded.dx == pytest.approx(DX)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (NOISY, {"dt": DT}, "give dx="),
        (NOISY, {**SPACINGS, "method": "magic"}, "magic"),
        (NOISY, {**SPACINGS, "axes": "xt"}, "axes='xt' does not fit"),
        (NOISY[..., :3], SPACINGS, "too few frames"),
        (NOISY[0, 0], SPACINGS, "no field"),
        (NOISY.astype(str), SPACINGS, "real or complex numbers"),
        ("absent.h5", {}, "absent.h5: no such file"),
    ],
)
def test_bad_input_is_a_value_error_without_flags(data: Any, options: dict[str, Any], words: str) -> None:
    with pytest.raises(ValueError, match=re.escape(words)) as caught:
        sdpinn.recover(data, **options)
    assert "--" not in str(caught.value)


def test_a_misspelt_option_is_named() -> None:
    with pytest.raises(TypeError, match="did you mean frequency"):
        sdpinn.recover(NOISY, frequnecy=1)  # type: ignore[call-arg]


def test_the_verdicts_warnings_are_pythons_and_point_at_the_caller() -> None:
    with pytest.warns(sdpinn.DataWarning, match="not determined") as caught:
        assert sdpinn.recover(NOISY - waves(), method="spectral", **SPACINGS).status == "undetermined"
    assert caught[0].filename == __file__


def test_every_flag_is_an_option_with_a_type_and_a_meaning() -> None:
    flags = set(re.findall(r"^  (?:-\w,)?--([\w-]+)", run("recover", "--help").stdout, re.MULTILINE))
    for flag in flags - {"help", "version", "output", "config", "report", "picture", "export", "findings", "mpi"}:
        assert f" {flag.replace('-', '_')}: " in str(sdpinn.recover.__doc__)
    written = runpy.run_path(str(ROOT / "python/option_types.py"))["source"]()
    assert (ROOT / "python/sdpinn/_option_types.py").read_text() == written


def test_a_result_is_drawn_shown_converted_and_loaded(result: sdpinn.Result) -> None:
    assert [panel.get_title() for panel in result.plot().axes][:4] == ["speed", "alpha", "σ of speed", "σ of alpha"]
    result.report("report.html")
    assert "explains the data" in Path("report.html").read_text()
    result.save("result.h5")
    loaded = sdpinn.load("result.h5")
    assert isinstance(loaded, sdpinn.Result)
    xarray.testing.assert_identical(loaded.to_xarray(), result.to_xarray())
    assert float(loaded.to_xarray().speed.sel(x=0.5, y=0.6, method="nearest")) == pytest.approx(SPEED, rel=0.01)
    assert "explains the data" in loaded._repr_html_()
    assert "image/png" in result._repr_html_()


def test_arrays_outlive_their_result() -> None:
    run("recover", save(Path("in.h5"), NOISY), "-o", "out.h5", *QUICK)
    loaded = sdpinn.load("out.h5")
    assert isinstance(loaded, sdpinn.Result)
    c2 = loaded.c2
    del loaded
    dataset("in.h5")
    np.testing.assert_equal(c2, contents(Path("out.h5"))["c2"])


def test_a_function_is_a_method_in_a_study_and_sees_no_truth() -> None:
    seen: list[sdpinn.Dataset] = []

    def flat(observation: sdpinn.Dataset) -> dict[str, float]:
        seen.append(observation)
        return {"c2": 2.0}

    methods: dict[str, Any] = {"flat": flat, "ours": sdpinn.baseline_spline, "broken": lambda _: 1 / 0}
    with pytest.warns(sdpinn.DataWarning, match="cells failed"):
        table = sdpinn.run_study("tiny", "out", methods=methods, method=[*methods, "spline"], seeds=1)
    rmse = {name: [row["rmse"] for row in table if row["method"] == name] for name in ["ours", "spline"]}
    assert rmse["ours"] == rmse["spline"] != []
    assert len(seen) == 2
    assert not seen[0].truth
    assert "ZeroDivisionError" in Path("out/report.html").read_text()
    with pytest.raises(ValueError, match="method="):
        sdpinn.run_study("tiny", "out", method="absent")


def test_regions_may_be_an_array_and_are_saved_with_the_result(tmp_path: Path) -> None:
    x, y, t = np.indices((30, 24, 60))
    labels = np.where(x[..., 0] < 12, 2, 0)
    result = sdpinn.recover(np.sin(0.4 * x + 0.3 * y - 0.4 * t), dx=1, dt=1, regions=labels, method="direct")
    region = result.regions[2]
    assert (region.area, region.values["speed"]) == pytest.approx((12 * 24, 0.8), rel=0.01)
    result.save(tmp_path / "result.h5")
    assert sdpinn.load(tmp_path / "result.h5").regions == result.regions


def test_a_plot_is_cropped_to_the_object() -> None:
    x, y, t = np.indices((60, 24, 60))
    inside = (x[..., 0] >= 20) & (x[..., 0] < 45)
    result = sdpinn.recover(np.sin(0.4 * x + 0.3 * y - 0.4 * t), dx=1, dt=1, mask=inside, method="direct")
    assert result.plot().axes[0].get_xlim() == pytest.approx((16.5, 47.5), abs=1)


def test_a_mask_may_be_an_array_and_the_direct_fit_gives_its_support() -> None:
    x, y, t = np.indices((30, 24, 100))
    inside = np.hypot(x - 15, y - 12)[..., 0] < 11
    result = sdpinn.recover(np.sin(0.5 * x + 0.3 * y - 0.4 * t), dx=1, dt=1, mask=inside, method="direct")
    np.testing.assert_array_equal(np.isfinite(result.speed), inside)
    assert np.nanmedian(result.speed) == pytest.approx(0.4 / np.hypot(0.5, 0.3), rel=0.01)
    assert result.support is not None and result.support[15, 12] > 0.9 and result.support[0, 0] == 0
    assert "support" in result.to_xarray()
    assert result.plot().axes


def test_a_mediums_quantity_leads_and_survives_saving() -> None:
    result = sdpinn.recover(waves(26, 24), method="direct", medium="tissue", density=1100, **SPACINGS)
    assert np.median(result.storage_modulus) == pytest.approx(1100 * SPEED**2, rel=0.02)
    assert (result.quantity, result.units["storage_modulus"], result.features, result.bound) == (
        "storage_modulus",
        "Pa",
        [],
        None,
    )
    assert result.local_dispersion["speed"].shape[1:] == (26, 24)
    panels = result.plot().axes
    assert (panels[0].get_title(), panels[0].get_xlabel()) == ("storage_modulus", "x (m)")
    assert "storage modulus (kPa)" in [panel.get_ylabel() for panel in panels]
    result.save("result.h5")
    result.export("maps.nc")
    loaded = sdpinn.load("result.h5")
    assert isinstance(loaded, sdpinn.Result)
    xarray.testing.assert_identical(loaded.to_xarray(), result.to_xarray())
    assert loaded.to_xarray().loss_modulus.units == xarray.load_dataset("maps.nc").loss_modulus.units == "Pa"


@pytest.mark.parametrize("form", ["labelled", "plain", "file"])
def test_a_square_map_follows_its_dimensions(form: str) -> None:
    nodes = {"x": DX * np.arange(12), "y": DY * np.arange(12)}
    field = xarray.DataArray(waves(12, 12), nodes, ["x", "y", "t"], attrs={"dt": DT})
    known = xarray.DataArray(2 + np.tri(12), nodes)
    data = {"labelled": field.transpose("t", "y", "x"), "plain": field.values, "file": save(Path("a.h5"), field.values)}
    for order in [("x", "y"), ("y", "x")]:
        maps: dict[str, Any] = {"known": {"c2": known.transpose(*order)}, "mask": known.transpose(*order) > 2}
        loaded = dataset(data[form], **maps, **SPACINGS)
        np.testing.assert_equal(loaded.mask, known.values > 2)
        np.testing.assert_equal(loaded.given["c2"][loaded.mask], known.values[loaded.mask])


def test_a_map_follows_the_fields_coordinates() -> None:
    nodes = {"x": DX * np.arange(12), "y": DY * np.arange(12)}
    field = xarray.DataArray(waves(12, 12), nodes, ["x", "y", "t"], attrs={"dt": DT})
    known = xarray.DataArray(2 + np.tri(12), nodes)
    loaded = dataset(field, known={"c2": known[3:, ::-1]})
    np.testing.assert_equal(loaded.given["c2"], np.where(np.arange(12)[:, None] < 3, np.nan, known))
