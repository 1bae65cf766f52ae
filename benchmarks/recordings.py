"""Runs sdpinn-recover on outside recordings, and prints a table of how well it does.

It needs NumPy, SciPy and h5py. docs/accuracy.md says where the files in FOLDER come from.
A recording that is not there is left out.
"""

import argparse
import re
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.optimize
from numpy.typing import NDArray

Array = NDArray[np.float64]
Judge = Callable[[Path, h5py.File], str]  # of the recording and its result
ROOT = Path(__file__).resolve().parent.parent
EQUATIONS = ROOT / "common" / "equations"


@dataclass
class Case:
    name: str
    path: Path
    flags: list[str]
    judge: Judge
    has_curl: bool = False  # whether direct inversion of the curl is its classical estimate


def array(values: object) -> Array:
    return np.asarray(values, dtype=np.float64)


def speed_of(result: h5py.File) -> Array:
    return np.sqrt(array(result["c2"]))


def true_speed(path: Path) -> Array:
    if path.suffix == ".h5":
        with h5py.File(path) as dataset:
            return np.sqrt(array(dataset["truth/c2"]))
    return array((np.load(path) if path.suffix == ".npz" else scipy.io.loadmat(path))["c"])


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def error_figures(result: h5py.File, truth: Array) -> str:
    figures = f"{100 * rms(speed_of(result) / truth - 1):.2f}% RMS"
    if "sigma/c2" not in result:
        return figures
    misses, sigma = array(result["c2"]) - truth**2, array(result["sigma/c2"])
    within = np.mean(np.abs(misses) <= 2 * sigma)
    return f"{figures}; {100 * within:.0f}% within 2σ; σ / RMSE {np.median(sigma) / rms(misses):.2f}"


def against_truth(path: Path, result: h5py.File) -> str:
    return error_figures(result, true_speed(path))


def also_off_the_rim(path: Path, result: h5py.File) -> str:
    errors = (speed_of(result) / true_speed(path) - 1)[3:-3, 3:-3]
    return f"{against_truth(path, result)}; {100 * rms(errors):.2f}% three nodes off the rim"


def against_uniform(speed: float) -> Judge:
    def judge(_: Path, result: h5py.File) -> str:
        low, middle, high = 100 * (np.nanpercentile(speed_of(result), [5, 50, 95]) / speed - 1)
        return f"median {middle:+.1f}% from {speed:g}; 5th to 95th percentile {low:+.1f}% to {high:+.1f}%"

    return judge


def range_of(name: str) -> Judge:
    def judge(_: Path, result: h5py.File) -> str:
        values = array(result[name])
        return f"{name} from {values.min():.4g} to {values.max():.4g}, median {np.median(values):.4g}"

    return judge


def uniform_plate(_: Path, result: h5py.File) -> str:
    speed, curve = speed_of(result), result["dispersion"]
    found = np.interp([0.054, 0.067, 0.079], array(curve["frequency"]), array(curve["speed"]))
    misses = ", ".join(f"{100 * miss:+.1f}%" for miss in found / [0.78, 0.84, 0.89] - 1)
    return f"spread {100 * speed.std() / speed.mean():.2f}%; the curve is {misses} from the f-k peaks"


def thinned_plate(path: Path, result: h5py.File) -> str:
    x = array(result["x"])
    middle = np.abs(x - x.mean()) <= 0.04
    errors = (speed_of(result) / true_speed(path) - 1)[np.ix_(middle, middle)]
    return f"{100 * rms(errors):.2f}% RMS over the middle 80 mm"


def disbonded_plate(path: Path, result: h5py.File) -> str:
    wavenumber = 2 * np.pi * scipy.io.loadmat(path)["f"].item() / speed_of(result)
    x, y = np.indices(wavenumber.shape)
    radius = np.hypot((x - 142) / 113, (y - 155) / 115)
    inside, outside = wavenumber[radius < 0.7], wavenumber[radius > 1.15]
    return f"{inside.mean():.0f} ± {inside.std():.0f} rad/m inside, {outside.mean():.0f} ± {outside.std():.0f} outside"


def median_error(path: Path, result: h5py.File) -> str:
    errors = speed_of(result) / true_speed(path) - 1
    return f"median error {100 * np.median(errors):+.2f}%, of its size {100 * np.median(np.abs(errors)):.2f}%"


def groundwater(path: Path, result: h5py.File) -> str:
    stored = scipy.io.loadmat(path)
    change = np.ptp(stored["u"], axis=2)
    moves = change > 0.05 * change.max()
    correlation = np.corrcoef(array(result["K"])[moves], stored["K"][moves])[0, 1]
    return f"correlation {correlation:.2f} with K, at the {100 * moves.mean():.0f}% of the nodes that move"


def supported(result: h5py.File) -> NDArray[np.bool_]:
    return array(result["support"]) >= 0.5 if "support" in result else np.full(result["c2"].shape, True)


def as_depth(truth_of: Callable[[Path], object]) -> Judge:
    def judge(path: Path, result: h5py.File) -> str:
        omega = 2 * np.pi * float(result["findings"].attrs["frequency"])
        wavenumber = omega / speed_of(result)
        depth = np.arctanh(np.minimum(omega**2 / (9.81 * wavenumber), 0.995)) / wavenumber
        return f"{rms(depth - array(truth_of(path))):.2f} m RMS in depth"

    return judge


def as_thickness(path: Path, result: h5py.File) -> str:
    """By the lowest antisymmetric Lamb wave of aluminium."""
    pressure, shear = 6320, 3130

    def miss(k: float, omega: float) -> float:
        p, q = np.sqrt(k**2 - (omega / pressure) ** 2), np.sqrt(k**2 - (omega / shear) ** 2)
        return float((k**2 + q**2) ** 2 * np.tanh(p / 2) - 4 * k**2 * p * q * np.tanh(q / 2))

    omegas = 2 * np.pi * np.geomspace(20, 4000, 200)  # of a plate 1 m thick
    speeds = [w / scipy.optimize.brentq(miss, 1.0001 * w / shear, 40 * w / shear, (w,)) for w in omegas]
    omega = 2 * np.pi * float(result["findings"].attrs["frequency"])
    thickness = np.interp(speed_of(result), speeds, omegas) / omega
    return f"{1e3 * rms(thickness - np.load(path)['thickness']):.3f} mm RMS in thickness"


def quantity(truth_of: Callable[[Path], object], factor: float, unit: str) -> Judge:
    def judge(path: Path, result: h5py.File) -> str:
        name, where = result.attrs["quantity"], supported(result)
        misses, sigma = array(result[name]) - array(truth_of(path)), array(result["sigma"][name])[where]
        within = np.mean(np.abs(misses[where]) <= 2 * sigma)
        figures = f"{100 * within:.0f}% within 2σ; σ / RMSE {np.median(sigma) / rms(misses):.2f}"
        features = ", ".join(f"{factor * value:.2f}" for value in array(result["features/value"]))
        return f"{factor * rms(misses):.3f} {unit} RMS; {figures}; features: {features or 'none'}"

    return judge


def under_a_current(along_x: float) -> Judge:
    def judge(path: Path, result: h5py.File) -> str:
        miss = np.hypot(rms(array(result["current_x"]) - along_x), rms(array(result["current_y"])))
        return f"{quantity(lambda own: np.load(own)['depth'], 1, 'm')(path, result)}; the current {miss:.3f} m/s RMS"

    return judge


def moduli(path: Path, result: h5py.File) -> str:
    organ = np.load(path.parent / "organ.npy")
    medians = [np.median(array(result[f"{kind}_modulus"])[organ]) for kind in ["storage", "loss"]]
    return "medians {:.0f} and {:.0f} Pa".format(*medians)


def body(path: Path, result: h5py.File) -> str:
    stored = np.load(path)
    inside = stored["mask"]
    truth, found = stored["storage_modulus"][inside], array(result["storage_modulus"])[inside]
    balls = [np.median(found[truth == value]) / value - 1 for value in [truth.max(), truth.min()]]
    true_loss = np.median(truth) * 2 * np.pi * 60 * stored["tau"]
    loss = np.median(array(result["loss_modulus"])[inside]) / true_loss - 1
    figures = f"{100 * rms(found / truth - 1):.1f}% RMS; balls {balls[0]:+.1%} and {balls[1]:+.1%}; loss {loss:+.1%}"
    if "sigma/storage_modulus" not in result:
        return figures
    sigma = array(result["sigma/storage_modulus"])[inside]
    within = np.mean(np.abs(found - truth) <= 2 * sigma)
    return f"{figures}; {within:.0%} within 2σ; σ / RMSE {np.median(sigma) / rms(found - truth):.2f}"


def in_organ(path: Path, result: h5py.File) -> str:
    speeds = speed_of(result)[np.load(path.parent / "organ.npy")]
    mapped = np.isfinite(speeds)
    return f"{100 * rms(speeds[mapped] / 1.6 - 1):.2f}% RMS in the {mapped.mean():.0%} of the organ that has a map"


def uniform_where_supported(speed: float | None = None) -> Judge:
    def judge(_: Path, result: h5py.File) -> str:
        where = supported(result)
        speeds = speed_of(result)[where]
        truth = speed or float(np.median(speeds))
        low, high = 100 * (np.percentile(speeds, [5, 95]) / truth - 1)
        worst = np.max(np.abs(speeds**2 - truth**2) / array(result["sigma/c2"])[where])
        figures = f"{100 * rms(speeds / truth - 1):.2f}% RMS from {truth:.4g}; {low:+.1f}% to {high:+.1f}%"
        return f"{100 * where.mean():.0f}% supported; {figures}; at most {worst:.1f}σ"

    return judge


def made(program: Path, source: Path, flags: str, output: Path) -> Path:
    subprocess.run([str(program), str(source), *flags.split(), "-o", str(output)], check=True, capture_output=True)
    return output


def from_three_sides(scratch: Path, programs: Path) -> Iterator[Case]:
    field = made(programs / "sdpinn-simulate", ROOT / "benchmarks/three-sides.toml", "", scratch / "field.h5")
    parts = {**{f"side {k + 1}": f"--var u[{k}]" for k in range(3)}, "three sides": ""}
    for name, part in parts.items():
        flags = f"--noise 0.05 --scatter 450 {part}"
        path = made(programs / "sdpinn-observe", field, flags, scratch / f"{name}.h5")
        yield Case(f"450 scattered, {name}", path, [], also_off_the_rim)


def simulated(cases: Path, scratch: Path, programs: Path) -> Iterator[Case]:
    for path in sorted((cases / "recordings").glob("*.h5")):
        flags = ["--frequency", "0.0625"] if path.stem.startswith("plate") else []
        yield Case(path.stem, path, flags + ["--anisotropic"] * (path.stem == "anisotropic"), against_truth)
    if (gains := cases / "recordings/gains.h5").exists():
        sparse = made(programs / "sdpinn-observe", gains, "--measured 0.3", scratch / "sparse.h5")
        yield Case("gains, 30% measured", sparse, [], against_truth)
    yield Case("seam", cases / "files/seam.npz", [], lambda _, result: error_figures(result, array(2)))
    for name in ["source", "div"]:
        yield Case(name, cases / f"files/{name}.npz", [], against_truth)


def lamb_lines(path: Path, scratch: Path) -> Iterator[Case]:
    if not path.exists():
        return
    positions = scratch / "positions.txt"
    np.savetxt(positions, np.r_[2.5e-3 * np.arange(15), 35.5e-3 + 0.5e-3 * np.arange(20)])
    names = sorted(name for name in scipy.io.loadmat(path) if name.startswith("fss_"))
    for name, speed in zip(names, [1652, 1832, 2074, 2214]):
        flags = ["--t", "[:,0]", "--axes", "tx", "--frequency", f"{name[4:8]}e3", "--var"]
        judge = against_uniform(speed)
        yield Case(f"lamb_line {name[4:]}", path, [*flags, f"{name}[:,15:]", "--dx", "0.5e-3"], judge)
        yield Case(f"lamb_line {name[4:]}, all 35", path, [*flags, f"{name}[:,1:]", "--x", str(positions)], judge)


def from_files(shared: Path) -> Iterator[Case]:
    heat = "--axes tx --dx 0.17 --dt 0.111 --crop 0:25 --equation lossy-heat"
    table: list[tuple[str, str, Judge]] = [
        ("data/plate_scan.npy", "--dx 1 --dt 1", uniform_plate),
        ("data/instruments/thinned_plate.mat", "", thinned_plate),
        ("data/instruments/disbonded_plate.mat", "", disbonded_plate),
        ("data/instruments/helmholtz.mat", "", median_error),
        ("data/instruments/wave_sln_100.csv", "--axes xt --dx 0.01 --dt 0.01", range_of("c2")),
        ("data/instruments/KG_IC2.mat", "--axes xt --equation klein-gordon.toml", range_of("c2")),
        ("data/instruments/infrared_line.csv", heat, range_of("kappa")),
        ("data/instruments/GW2D_case1.mat", "--var u --axes xyt --equation groundwater.toml", groundwater),
        ("data/instruments/geophones.dat", "--frequency 20", against_uniform(199)),
        ("data/instruments/gather.su", "--frequency 15", against_uniform(172.8)),
        ("data/instruments/gather_uneven.su", "--frequency 15", against_uniform(172.8)),
        ("cases/files/roll.npy", "--axes rxt --dx 1 --dt 1e-3", against_uniform(200)),
        ("cases/files/kwave.h5", "", against_uniform(2)),
        ("cases/files/comsol.txt", "", against_uniform(2)),
        ("cases/files/paraview.csv", "", against_uniform(2)),
        ("cases/files/cbathy.mat", "", against_uniform(2)),
    ]
    for name, flags, judge in table:
        words = [str(EQUATIONS / word) if word.endswith(".toml") else word for word in flags.split()]
        yield Case(Path(name).stem, shared / name, words, judge)


def unforeseen(shared: Path) -> Iterator[Case]:
    phases, uniform = "--axes xyt --frequency 50", uniform_where_supported
    table: list[tuple[str, str, Judge]] = [
        ("data/field/surf.npz", "", as_depth(lambda path: np.load(path.parent / "surf_depth.npy"))),
        ("cases/hard/beach_far.npz", "", as_depth(lambda path: np.load(path)["true_depth"])),
        ("cases/nature/beach.npz", "", as_depth(lambda path: np.load(path)["depth"])),
        ("cases/nature/plate.npz", "", as_thickness),
        ("cases/hard/mre_bulk3.npz", phases, in_organ),
        ("cases/hard/mre_air.npz", phases, in_organ),
        ("cases/hard/deep_real.npz", "", against_truth),
        ("cases/hard/arfi.mat", "", uniform(2)),
        ("cases/hard/ir_freeze_only.npz", "--equation heat", range_of("kappa")),
        ("cases/misread/ir_uneven.npz", "--equation heat", range_of("kappa")),
        ("cases/misread/strobe.npz", "--frequency 150", against_uniform(0.411)),
        ("cases/misread/serpentine.npz", "--serpentine x", against_uniform(1734)),
        ("cases/misread/topography.sg2", "", against_uniform(200)),
        ("data/field/lit8_line.npz", "--equation heat", range_of("kappa")),
        ("data/field/beam_0209.npy", "--dx 1e-3 --dt 1e-6", uniform()),
        ("cases/hard/beam_frf.npz", "", uniform()),
        ("data/field/Uz_file_single.su", "--dx 50", uniform(4979)),
        ("data/field/Dingemans.csv", "--x gauges.txt", range_of("c2")),
        ("data/field/wghs_c50.npz", "--frequency 4", against_uniform(300)),
        ("cases/hard/coarse_line.csv", "--dx 9e-3", against_uniform(2442)),
        ("cases/hard/ten_points.csv", "--dx 1e-3", against_uniform(2336)),
    ]
    for name, flags, judge in table:
        path = shared / name
        words = [str(path.parent / word) if word.endswith(".txt") else word for word in flags.split()]
        yield Case(f"{path.parent.name}/{path.stem}", path, words, judge)


def with_a_medium(shared: Path) -> Iterator[Case]:
    thickness = quantity(lambda path: np.load(path)["thickness"], 1e3, "mm")
    surveyed = quantity(lambda path: np.load(path.parent / "surf_depth.npy"), 1, "m")
    table: list[tuple[str, str, Judge]] = [
        ("cases/nature/plate.npz", "plate --material aluminium", thickness),
        ("cases/nature/plate.npz", "plate --thickness 3e-3", thickness),
        ("cases/nature/beach.npz", "water", quantity(lambda path: np.load(path)["depth"], 1, "m")),
        ("data/field/surf.npz", "water", surveyed),
        ("cases/hard/beach_far.npz", "water", quantity(lambda path: np.load(path)["true_depth"], 1, "m")),
        ("cases/wrong/current_weak.npz", "water", under_a_current(0.4)),
        ("cases/wrong/current.npz", "water", under_a_current(-0.8)),
        ("cases/hard/mre_bulk3.npz", "tissue --axes xyt --frequency 50", moduli),
    ]
    for name, flags, judge in table:
        yield Case(f"{Path(name).stem} --medium {flags}", shared / name, ["--medium", *flags.split()], judge)


def volumes(path: Path, scratch: Path, programs: Path) -> Iterator[Case]:
    if not path.exists():
        return
    reading, medium = "--var u --axes xyzcf", ["--medium", "tissue", "--frequency", "60"]

    def judge(_: Path, result: h5py.File) -> str:
        return body(path, result)

    yield Case("body", path, [*reading.split(), "--mask", "mask", *medium], judge, has_curl=True)
    yield Case("body, no mask", path, [*reading.split(), *medium], judge)
    troubles = {"5% more noise": "--noise 0.05", "jumps": "--slice-jumps 0.5 --slice-offsets 0.5"}
    for name, flags in troubles.items():
        seen = made(programs / "sdpinn-observe", path, f"{reading} --mask mask {flags}", scratch / f"{name}.h5")
        yield Case(f"body, {name}", seen, medium, judge, has_curl=True)


def against_the_clinic(path: Path, result: h5py.File) -> str:
    reference = np.load(path.with_name(path.name.replace(".nii.gz", "_mmdi.npz")))["kPa"]
    judged = (reference > 0) & supported(result)
    found, theirs = array(result["absolute_modulus"])[judged] / 1e3, reference[judged]
    return (
        f"{judged.sum() / (reference > 0).sum():.0%} supported; {np.median(found):.2f} kPa, "
        f"for {np.median(theirs):.2f}; correlation {np.corrcoef(found, theirs)[0, 1]:.2f}"
    )


def livers(folder: Path) -> Iterator[Case]:
    flags = "--axes xyt --dx 1.40625e-3 --dy 1.40625e-3 --frequency 60 --medium tissue"
    for name in ["liver51", "liver59"]:
        yield Case(name, folder / f"{name}.nii.gz", flags.split(), against_the_clinic)


def classical(case: Case, programs: Path, output: Path) -> str:
    """The error of each local estimate, where there is a true map and a grid."""
    if case.judge is not against_truth and not case.has_curl:
        return ""
    errors = []
    for estimator in ["curl"] if case.has_curl else ["helmholtz", "wavenumber"]:
        flags = " ".join(["--estimator", estimator, *(flag for flag in case.flags if flag != "--anisotropic")])
        with h5py.File(made(programs / "sdpinn-baseline-local", case.path, flags, output)) as result:
            errors.append(case.judge(case.path, result).removesuffix(" RMS"))
    return ", ".join(errors)


def run(case: Case, programs: Path, method: str, output: Path) -> str:
    local = classical(case, programs, output)
    started = time.monotonic()
    command = [str(programs / "sdpinn-recover"), str(case.path), "-o", str(output), "--method", method, *case.flags]
    finished = subprocess.run(command, check=False, capture_output=True, text=True)
    seconds = time.monotonic() - started
    if finished.returncode != 0:
        return f"| {case.name} | failed: {finished.stderr.strip().splitlines()[-1]} | | | | |"
    with h5py.File(output) as result:
        fit = result.attrs["source"]
        cells = [case.name, case.judge(case.path, result), result.attrs["status"], fit, f"{seconds:.0f}", local]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=Path(), metavar="FOLDER")
    parser.add_argument("--programs", type=Path, default=ROOT / "build" / "bin")
    parser.add_argument("--method", default="refined", choices=["refined", "spectral", "direct"])
    parser.add_argument("--only", default="", help="a regular expression for the names")
    parser.add_argument("--keep", type=Path, help="a folder for the results")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch, shared = Path(folder), arguments.folder
        cases = [
            *simulated(shared / "cases", scratch, arguments.programs),
            *from_three_sides(scratch, arguments.programs),
            *lamb_lines(shared / "data/instruments/lamb_line.mat", scratch),
            *from_files(shared),
            *unforeseen(shared),
            *with_a_medium(shared),
            *livers(shared / "data/measured"),
            *volumes(shared / "cases/nature/body.npz", scratch, arguments.programs),
        ]
        print("| recording | result | status | maps from | seconds | classical |\n" + "|---" * 6 + "|")
        for case in filter(lambda case: case.path.exists() and re.search(arguments.only, case.name), cases):
            output = (arguments.keep or scratch) / (re.sub(r"\W+", "-", case.name) + "-result.h5")
            print(run(case, arguments.programs, arguments.method, output), flush=True)


if __name__ == "__main__":
    main()
