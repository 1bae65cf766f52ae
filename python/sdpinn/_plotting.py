"""A result's maps in Matplotlib."""

from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from ._dataset import Array


class Column(NamedTuple):
    name: str
    label: str  # with the unit
    values: Array
    sigma: Array | None
    bound: Array | None


def _opacity(column: Column, support: Array | None) -> Array | None:
    """Low without support, and where 2σ exceeds both the value and the whole map's spread."""
    if support is None or column.sigma is None or not np.any(firm := (support >= 0.5) & np.isfinite(column.values)):
        return None
    spread = np.ptp(np.percentile(column.values[firm], [5, 95]))
    is_known = 2 * column.sigma <= np.maximum(np.abs(column.values), spread)
    return np.where(firm & (is_known if column.bound is None else is_known | (column.bound != 0)), 1.0, 0.25)


def _draw_line(panel: Axes, x: Array, column: Column, opacity: Array | None) -> None:
    firm = column.values if opacity is None else np.where(opacity < 1, np.nan, column.values)
    is_bound = np.zeros(x.shape, bool) if column.bound is None else column.bound != 0
    panel.plot(x, np.where(is_bound, np.nan, firm))
    panel.set(ylabel=column.label)
    if column.sigma is not None:
        reach = np.where(is_bound, np.nan, 2 * column.sigma)
        panel.fill_between(x, column.values - reach, column.values + reach, alpha=0.3)
    if is_bound.any():
        panel.plot(x, np.where(is_bound, firm, np.nan), "--", label="only a bound")
        panel.legend()


def draw(columns: list[Column], coordinates: dict[str, Array], support: Array | None) -> Figure:
    """`coordinates` are by their labels, and those of axes that there are not are empty."""
    (x_label, x), (y_label, y), _ = coordinates.items()
    rows = 2 if y.size and columns[0].sigma is not None else 1
    size = (4.2 * len(columns), 3.3 * rows)
    figure, axes = plt.subplots(rows, len(columns), figsize=size, squeeze=False, layout="constrained")
    for panels, column in zip(axes.T, columns):
        opacity = _opacity(column, support)
        for panel, prefix, shown in zip(panels, ["", "σ of "], [column.values, column.sigma]):
            panel.set(title=prefix + column.name, xlabel=x_label)
            if not y.size:
                _draw_line(panel, x, column, opacity)
            elif shown is not None:
                panel.set(ylabel=y_label, aspect="equal")
                figure.colorbar(
                    panel.pcolormesh(x, y, shown.T, alpha=None if opacity is None else opacity.T),
                    label=prefix + column.label,
                )
        if y.size and column.bound is not None:
            panels[0].contourf(x, y, np.abs(column.bound).T, [0.5, 1.5], colors="none", hatches=["//"])
            panels[0].set(title=f"{column.name}; hatched: only a bound")
    return figure


def draw_cuts(
    columns: list[Column], coordinates: dict[str, Array], support: Array | None, crossing: tuple[int, int, int]
) -> Figure:
    """A row for each map: its three cuts through the voxel `crossing`, and then those of its σ."""
    labels, nodes = list(coordinates), list(coordinates.values())
    halves = 1 if columns[0].sigma is None else 2
    size = (9.5 * halves, 2.9 * len(columns))
    figure, axes = plt.subplots(len(columns), 3 * halves, figsize=size, squeeze=False, layout="constrained")
    for row, column in zip(axes, columns):
        opacity = _opacity(column, support)
        for panels, prefix, shown in zip(np.split(row, halves), ["", "σ of "], [column.values, column.sigma]):
            if shown is None:
                continue
            firm = shown[np.isfinite(shown) & (True if opacity is None else opacity == 1)]
            scale = Normalize(*np.percentile(firm, [0.1, 99.9])) if firm.size else Normalize(0, 1)
            for panel, (right, up, fixed) in zip(panels, [(0, 1, 2), (0, 2, 1), (1, 2, 0)]):
                at = crossing[fixed]
                alpha = None if opacity is None else opacity.take(at, fixed).T
                mesh = panel.pcolormesh(nodes[right], nodes[up], shown.take(at, fixed).T, alpha=alpha, norm=scale)
                title = f"{prefix}{column.name}, {'xyz'[fixed]} = {nodes[fixed][at]:.4g}"
                panel.set(title=title, xlabel=labels[right], ylabel=labels[up], aspect="equal")
            figure.colorbar(mesh, ax=panels, label=prefix + column.label)
    return figure
