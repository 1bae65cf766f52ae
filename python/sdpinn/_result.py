"""What a method gives."""

import html
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _native
from ._dataset import Array, Dataset, affine, shaped
from ._messages import python_errors
from ._network import Network
from ._picture import picture_html

if TYPE_CHECKING:
    import matplotlib.figure
    import xarray


class Score(NamedTuple):
    """Of one map, over the locations without a given value."""

    rmse: float
    truth_sd: float
    scored: int
    not_given: int


class _FeatureFields(NamedTuple):
    x: float
    y: float
    area: float
    value: float
    sigma: float
    surroundings: float
    significance: float
    text: str


class Feature(_FeatureFields):
    """A region that stands out in a result's leading map: its centre, its area, and the value at its core.

    On a line `area` is a length, and in a volume a volume. If it is too small to resolve, `bound` is 1 where the
    value is only a lower bound, and -1 an upper one.
    """

    # No fields of the tuple, since programs unpack those eight.
    z: float = 0.0
    bound: int = 0


class Region(NamedTuple):
    """The mean of each map, and of "speed", over the share `supported` of a labelled region that the data fix."""

    label: int
    area: float
    supported: float
    values: dict[str, float]
    sigma: dict[str, float]
    text: str


def _feature(row: tuple[Any, ...]) -> Feature:
    feature = Feature(*row[:-2])
    feature.z, feature.bound = row[-2:]
    return feature


def _curve(columns: dict[str, list[float]]) -> dict[str, Array]:
    return {name: np.array(row) for name, row in columns.items() if row}


class Result:
    """Maps as [x], [x, y] or [x, y, z], in the input's units. Each is an attribute too, such as `c2` or `thickness`.

    Attributes:
        maps, sigma: Each coefficient's map and one standard deviation of it, by its name.
        x, y, z: The nodes' coordinates; empty for an axis that there is not.
        orientation: The 4 x 4 matrix that takes a node's (x, y, z, 1) to the scanner's frame, or None.
        status: "explained", "partly-explained", "unexplained", "undetermined", or "unknown" for a baseline.
        verdict, warnings, findings: What the method found, in words.
        quantity: The name of the map that `medium` has added, or "".
        bound: 1 where that map is only a lower bound, and -1 an upper one; None if it is nowhere.
        units: Those that are known, by the name of a map, or of "x" or "t".
        features: What stands out in that map, or else in the speed.
        regions: The maps' values in each region that `regions` has labelled, by its label.
        dispersion: "frequency", "speed", "sigma" and "group_speed" of the medium's median.
        other_modes: The same for each other mode that was found, without a sigma.
        local_dispersion: "frequency", and the "speed" and its "sigma" in each band, as [band, x, ...].
        sensors: Maps of their "gain", their "delay", and which are "faulty".
        sources: [n, 3], with the columns recording, x and y: those that a fit from few sensors has found or was told.
        slack: Where the equation fails, as a share of its largest term.
        support: From 0 to 1, how far the data at a place fix the maps; None without the wavenumber analysis.
        stages: The maps that earlier stages gave.
        network: The trained `Network`, if the maps are a network's and the scan was one tile; else None.
        history: The "steps" of a network's training, and each loss at those, by its name.
        u: The reconstructed field, if the method gives one.
        options: Every option, as resolved.
    """

    def __init__(self, native: _native.Recovery, dataset: Dataset | None = None) -> None:
        self._native, self._dataset = native, dataset
        parts = native.parts()
        shape = parts["shape"]
        self.maps = shaped(parts["maps"], shape)
        self.sigma = shaped(parts["sigma"], shape)
        self.sensors = shaped(parts["sensors"], shape)
        self.stages = {stage: shaped(maps, shape) for stage, maps in parts["stages"].items()}
        self.x: Array = np.array(parts["x"])
        self.y: Array = np.array(parts["y"])
        self.z: Array = np.array(parts["z"])
        self.orientation = affine(parts["orientation"])
        self.u: Array | None = parts["u"].reshape(*shape, -1) if parts["u"].size else None
        self.slack: Array | None = parts["slack"].reshape(shape) if parts["slack"].size else None
        self._support: Array | None = parts["support"].reshape(shape) if parts["support"].size else None
        self._bound: Array | None = parts["bound"].reshape(shape) if parts["bound"].size else None
        self.dispersion = _curve(parts["dispersion"])
        self.other_modes = [_curve(mode) for mode in parts["other_modes"]]
        bands = _curve(parts["local_dispersion"])
        self.local_dispersion = {
            name: row if name == "frequency" else row.reshape(-1, *shape) for name, row in bands.items()
        }
        self._shown: list[tuple[str, str, float]] = parts["shown"]
        self._shown_axes: tuple[list[str], float] = parts["shown_axes"]
        self._crossing: tuple[int, int, int] = parts["crossing"]
        self.quantity: str = parts["quantity"]
        self.units: dict[str, str] = parts["units"]
        self.features: list[Feature] = [_feature(row) for row in parts["features"]]
        self._regions = {row[0]: Region(*row) for row in parts["regions"]}
        self._shown_part = tuple(slice(*ends) for ends in parts["shown_part"][: len(shape)])
        self._network = Network(parts["network"], shape) if parts["network"] else None
        self._history = _curve({"steps": parts["steps"], **parts["losses"]})
        self.sources: Array = np.array(parts["sources"], float).reshape(-1, 3)
        self.method: str = parts["method"]
        self.status: str = parts["status"]
        self.verdict: str = parts["verdict"]
        self.warnings: list[str] = parts["warnings"]
        self.findings: dict[str, str] = parts["findings"]
        self.options: dict[str, str] = parts["options"]

    def __getattr__(self, name: str) -> Array:
        maps: dict[str, Array] = self.__dict__.get("maps", {})
        if name not in maps:
            raise AttributeError(f"this result has no {name}; its maps are {', '.join(maps)}")
        return maps[name]

    @property
    def support(self) -> Array | None:
        # An equation may have a coefficient of this name.
        return self.maps.get("support", self._support)

    @property
    def bound(self) -> Array | None:
        return self.maps.get("bound", self._bound)

    @property
    def regions(self) -> Any:
        """A dict of `Region`s, unless an equation has a coefficient of this name."""
        return self.maps.get("regions", self._regions)

    @property
    def network(self) -> Any:
        return self.maps.get("network", self._network)

    @property
    def history(self) -> Any:
        return self.maps.get("history", self._history)

    @property
    def speed(self) -> Array:
        """The root of c2; NaN where that is negative, as a baseline's may be."""
        return np.sqrt(np.where(self.c2 >= 0, self.c2, np.nan))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the HDF5 file that sdpinn-recover would."""
        with python_errors():
            _native.write_result(path, self._native)

    def export(self, path: str | os.PathLike[str]) -> None:
        """Writes the maps with their coordinates and units, as .csv, .nc, .nii or .nii.gz.

        NIfTI has the leading map in the named file, and each other one beside it: body_sigma.nii for body.nii.
        """
        with python_errors():
            _native.export_maps(path, self._native)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Writes the self-contained HTML page that sdpinn-recover would."""
        if self._dataset is None:
            raise ValueError("a report shows the recording too, and a result that was loaded has none")
        with python_errors():
            _native.write_report(path, Path(path).stem, self._native, self._dataset._native)

    def plot(self) -> "matplotlib.figure.Figure":
        """Draws the medium's own quantity, the speed and the other maps with their uncertainty. It needs Matplotlib.

        A volume is cut three ways, through its strongest feature or else through its middle.
        """
        from ._plotting import Column, draw, draw_cuts

        def cropped(values: Array | None, factor: float = 1) -> Array | None:
            return None if values is None else factor * values[self._shown_part]

        columns = []
        for name, label, factor in self._shown:
            values, sigma = self.maps.get(name), self.sigma.get(name)
            if values is None:
                values, sigma = self.speed, self.sigma["c2"] / (2 * self.speed) if self.sigma else None
            bound = cropped(self._bound) if name == self.quantity else None
            columns.append(Column(name, label, factor * values[self._shown_part], cropped(sigma, factor), bound))
        labels, factor = self._shown_axes
        parts = [*self._shown_part, slice(0), slice(0)]
        coordinates = {key: factor * nodes[part] for key, nodes, part in zip(labels, [self.x, self.y, self.z], parts)}
        if self.z.size:
            x, y, z = (min(max(at, part.start), part.stop - 1) - part.start for at, part in zip(self._crossing, parts))
            return draw_cuts(columns, coordinates, cropped(self._support), (x, y, z))
        return draw(columns, coordinates, cropped(self._support))

    def to_xarray(self) -> "xarray.Dataset":
        """The maps, their uncertainty and the diagnostics, with coordinates. It needs xarray."""
        import xarray

        coordinates = {name: nodes for name, nodes in zip("xyz", [self.x, self.y, self.z]) if nodes.size}
        maps = {**self.maps, **{f"sigma_{name}": values for name, values in self.sigma.items()}}
        maps |= {f"sensor_{name}": values for name, values in self.sensors.items()}
        maps |= {"speed": self.speed} if "c2" in self.maps else {}
        maps |= {"slack": self.slack} if self.slack is not None else {}
        maps |= {"support": self.support} if self.support is not None else {}
        maps |= {"bound": self.bound} if self.bound is not None else {}
        attributes = {"method": self.method, "status": self.status, "verdict": self.verdict}
        data = xarray.Dataset({name: (list(coordinates), maps[name].copy()) for name in maps}, coordinates, attributes)
        units = self.units | {f"sigma_{name}": unit for name, unit in self.units.items()}
        if "x" in units:
            units |= dict.fromkeys(coordinates, units["x"]) | (
                {"speed": f"{units['x']}/{units['t']}"} if "t" in units else {}
            )
        for name in units.keys() & data.variables.keys():
            data[name].attrs["units"] = units[name]
        if local := self.local_dispersion:
            bands = {f"local_{name}": (["band", *coordinates], local[name]) for name in ["speed", "sigma"]}
            data = data.assign_coords(band=local["frequency"]).assign(bands)
        if not self.dispersion:
            return data
        curve = {
            f"dispersion_{name}": ("frequency", row) for name, row in self.dispersion.items() if name != "frequency"
        }
        return data.assign_coords(frequency=self.dispersion["frequency"]).assign(curve)

    def __repr__(self) -> str:
        return f"<sdpinn.Result of {self.method}: {', '.join(self.maps)}. {self.verdict}>"

    def _repr_html_(self) -> str:
        texts = [self.verdict or self.method, *(f"Warning: {warning}" for warning in self.warnings)]
        texts += [feature.text for feature in self.features] + [region.text for region in self._regions.values()]
        paragraphs = "".join(f"<p>{html.escape(text)}</p>" for text in texts)
        return paragraphs + picture_html(self._native, self._dataset._native if self._dataset else None)
