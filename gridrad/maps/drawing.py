"""Maps and series as matplotlib figures."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.errors import GridradError, suggest
from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.inputs.place.frames import cell_edges, has_cells
from gridrad.outputs.pictures import degrees, styled

_LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")  # Okabe and Ito
_MOST_NAMES = 30


@dataclass(frozen=True)
class Panels:
    """Maps that share a colour scale."""

    maps: Sequence[tuple[str, Array]]
    """Each map's title, and its values on (y, x)."""
    label: str
    colours: str = "inferno"
    limits: tuple[float, float] | None = None
    centred: bool = False
    """Zero takes the middle colour."""
    classes: Mapping[int, str] | None = None
    """The meaning of each value, if they are categories."""


@dataclass(frozen=True)
class Line:
    """Values that each hold from one edge to the next. Edges are dates or numbers."""

    label: str
    edges: Array
    values: Array


def colour_map(name: str) -> Any:
    """A matplotlib colour map by name."""
    from matplotlib import colormaps

    known = {key.lower(): key for key in colormaps}
    if name.lower() not in known:
        hint = suggest(name, ("inferno", "viridis", "cividis", "magma", "plasma", "RdBu_r"))
        raise GridradError(f"'{name}' is not one of matplotlib's colour maps. {hint}")
    return colormaps[name if name in colormaps else known[name.lower()]]


def map_figure(
    grid: Grid, groups: Sequence[Panels], title: str, note: str = "", outlines: Sequence[Array] = ()
) -> Any:
    """Groups of maps below each other, in true proportions, each with its colour bar."""
    frame = _Frame.of(grid)
    columns = _columns(max(len(group.maps) for group in groups), frame.tallness)
    rows = [math.ceil(len(group.maps) / columns) for group in groups]
    width = min(9.0 / columns, 6.0, (8.5 if sum(rows) > 1 else 5.5) / sum(rows) / frame.tallness)
    titled = sum(count for count, group in zip(rows, groups, strict=True) if group.maps[0][0])
    height = sum(rows) * (width * frame.tallness + 0.06) + 0.22 * titled
    size = (max(columns * (width + 0.08) + 1.4, 4.5), max(height, 1.8) + 0.85)
    with styled(size, title, note) as figure:
        axes = figure.subplots(sum(rows), columns, squeeze=False, sharex=True, sharey=True)
        for group, block in zip(groups, np.split(axes, np.cumsum(rows)[:-1]), strict=True):
            used = block.ravel()[: len(group.maps)]
            for spare in block.ravel()[len(group.maps) :]:
                spare.remove()
            scale = _Scale(group)
            for index, (ax, (name, values)) in enumerate(zip(used, group.maps, strict=True)):
                drawn = frame.draw(
                    ax, scale.shown(values), scale.style, outlines, ticks=6 if width > 4 else 4
                )
                # The middle of a diverging scale is itself a pale grey.
                ax.set(title=name, facecolor="0.72" if group.centred else "0.93")
                lowest = index + columns >= len(used) and group is groups[-1]
                ax.tick_params(labelbottom=lowest, length=2.5)
                ax.set(xlabel=frame.names[1] * lowest, ylabel=frame.names[0] * (index % columns == 0))
                if grid.kind == "points" and len(grid.y) <= _MOST_NAMES and width > 4:
                    for label, x, y in zip(grid.y, frame.x.flat, frame.y.flat, strict=True):
                        ax.annotate(label, (x, y), (0, 6), textcoords="offset points", ha="center", size=8)
            scale.add_bar(figure, drawn, list(used))
    return figure


def series_figure(
    lines: Sequence[Line],
    label: str,
    title: str,
    note: str = "",
    ticks: Any = None,
    limits: tuple[float, float] | None = None,
) -> Any:
    """Lines against time. ``ticks`` are (position, text) pairs for an axis that is not of real dates."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

    with styled((8.0, 3.8), title, note) as figure:
        ax = figure.subplots()
        for index, line in enumerate(lines):
            style = {"color": _LINE_COLOURS[index % len(_LINE_COLOURS)], "label": line.label}
            if len(line.values) <= 120:
                ax.stairs(line.values, line.edges, baseline=None, linewidth=1.6, **style)
                continue
            middles = line.edges[:-1] + np.diff(line.edges) / 2
            present = np.r_[False, np.isfinite(line.values), False]
            alone = present[1:-1] & ~present[:-2] & ~present[2:]
            ax.plot(middles, line.values, linewidth=0.8, marker=".", markersize=3, markevery=alone, **style)
        if ticks is None:
            ax.xaxis.set_major_locator(locator := AutoDateLocator(minticks=3, maxticks=13))
            ax.xaxis.set_major_formatter(ConciseDateFormatter(locator, show_offset=False))
        else:
            ax.set_xticks([place for place, _ in ticks], [text for _, text in ticks])
        ax.set(xlim=(lines[0].edges[0], lines[0].edges[-1]), ylabel=label)
        if min(np.nanmin(line.values) for line in lines) >= 0:
            ax.set_ylim(bottom=0)
        else:
            ax.axhline(0, color="0.35", linewidth=0.6)
        if limits:
            ax.set_ylim(limits)
        ax.grid(color="0.9", linewidth=0.6)
        ax.set_axisbelow(True)
        ax.spines[["top", "right"]].set_visible(False)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, borderaxespad=0.2)
    return figure


def _columns(count: int, tallness: float) -> int:
    """How many columns make the page about 4 wide by 3 high, with few places left empty."""

    def cost(columns: int) -> float:
        rows = math.ceil(count / columns)
        return abs(math.log(rows * tallness / columns / 0.7)) + 4 * (rows * columns - count) / count

    return count if count <= 3 and tallness > 0.5 else min(range(1, count + 1), key=cost)


class _Scale:
    """The colours of a group of maps."""

    def __init__(self, group: Panels) -> None:
        from matplotlib import colormaps, colors

        self.group = group
        if group.classes is not None:
            self.codes = np.array(sorted(group.classes))
            palette = [colormaps["tab20"]((2 * i + i // 10) % 20) for i in range(len(self.codes))]
            self.style = {"cmap": colors.ListedColormap(palette), "vmin": -0.5, "vmax": len(palette) - 0.5}
            return
        values = np.concatenate([layer[np.isfinite(layer)] for _, layer in group.maps])
        low, high = group.limits or np.percentile(values, (0.1, 99.9), method="nearest")
        if group.centred and not group.limits:
            low, high = -max(-low, high), max(-low, high)
        if low == high:
            low, high = low - 0.5, high + 0.5
        self.style = {"cmap": colour_map(group.colours), "vmin": low, "vmax": high}
        self.beyond = ("neither", "min", "max", "both")[
            int(values.min() < low) + 2 * int(values.max() > high)
        ]

    def shown(self, values: Array) -> Array:
        if self.group.classes is None:
            return values
        return np.where(np.isfinite(values), np.searchsorted(self.codes, values), np.nan)

    def add_bar(self, figure: Any, drawn: Any, axes: list[Any]) -> None:
        if self.group.classes is None:
            bar = figure.colorbar(
                drawn, ax=axes, extend=self.beyond, pad=0.02, aspect=28, label=self.group.label
            )
            bar.formatter.set_useOffset(False)
        else:
            count = len(self.codes)
            bar = figure.colorbar(drawn, ax=axes, pad=0.02, aspect=3 * count, shrink=min(1, 0.12 * count))
            bar.set_ticks(range(len(self.codes)), labels=[self.group.classes[code] for code in self.codes])
        bar.outline.set_linewidth(0.4)


@dataclass(frozen=True)
class _Frame:
    """Where a grid's cells lie on the page."""

    y: Array
    x: Array
    """Cell edges of a rectilinear grid; otherwise the latitude and longitude of each centre."""
    dots: bool
    limits: tuple[tuple[float, float], tuple[float, float]]
    aspect: float
    names: tuple[str, str]
    tick_scale: float | None
    """Axis units per labelled unit; None for latitude and longitude."""

    @classmethod
    def of(cls, grid: Grid) -> "_Frame":
        dots = not has_cells(grid)
        if grid.rectilinear and not dots:
            y, x = (_edges(grid, axis) for axis in (0, 1))
        elif grid.rectilinear:
            x, y = np.meshgrid(grid.x, grid.y)
        else:
            y, x = grid.latlon()
            middle = (np.nanmin(x) + np.nanmax(x)) / 2
            if np.nanmax(x % 360) - np.nanmin(x % 360) < np.nanmax(x) - np.nanmin(x) - 1:
                middle = (np.nanmin(x % 360) + np.nanmax(x % 360)) / 2
            x = middle + (x - middle + 180) % 360 - 180
            dots = (
                dots
                or not np.isfinite(y + x).all()
                or max(np.abs(np.diff(x, axis=k)).max() for k in (0, 1)) > 180
            )
        (south, north), (west, east) = ((float(np.nanmin(v)), float(np.nanmax(v))) for v in (y, x))
        if y.ndim == 2:
            margin = 0.06 * max(north - south, east - west) or 1.0
            south, north, west, east = south - margin, north + margin, west - margin, east + margin
        aspect, names, tick_scale = 1.0, ("", ""), None
        if grid.kind == "projected" and not grid.crs.is_geographic:
            names, tick_scale = (
                ("Northing (km)", "Easting (km)"),
                1000 / grid.crs.axis_info[0].unit_conversion_factor,
            )
        else:
            aspect = 1 / max(math.cos(math.radians((south + north) / 2)), 0.05)
            if grid.kind == "projected":
                names, tick_scale = ("Rotated latitude (°)", "Rotated longitude (°)"), 1.0
        return cls(y, x, bool(dots), ((south, north), (west, east)), aspect, names, tick_scale)

    @property
    def tallness(self) -> float:
        (south, north), (west, east) = self.limits
        return min(max(self.aspect * (north - south) / (east - west), 0.15), 5)

    def draw(
        self, ax: Any, values: Array, style: dict[str, Any], outlines: Sequence[Array], ticks: int
    ) -> Any:
        from matplotlib.collections import LineCollection
        from matplotlib.ticker import MaxNLocator

        if self.dots:
            area = min(max(12000 / values.size, 1), 45)
            drawn = ax.scatter(
                self.x, self.y, area, values, edgecolors="0.3", linewidths=0.4 * (area > 20), **style
            )
        else:
            shading = "flat" if self.y.ndim == 1 else "nearest"
            drawn = ax.pcolormesh(self.x, self.y, values, shading=shading, rasterized=True, **style)
        if outlines:
            lines = outlines
            if self.tick_scale is None:  # outlines may be a turn away from the longitudes drawn
                middle = sum(self.limits[1]) / 2
                lines = [
                    line + np.array([360 * np.round((middle - np.nanmean(line[:, 0])) / 360), 0])
                    for line in lines
                ]
            for colour, width in (("white", 1.5), ("0.05", 0.8)):  # readable on light and dark alike
                ax.add_collection(LineCollection(lines, colors=colour, linewidths=width), autolim=False)
        ax.set(ylim=self.limits[0], xlim=self.limits[1], aspect=self.aspect)
        for axis, sides, share in ((ax.yaxis, "NS", self.tallness), (ax.xaxis, "EW", 1 / self.tallness)):
            axis.set_major_locator(MaxNLocator(max(2, round(ticks * min(share, 1))), steps=(1, 2, 3, 5, 10)))
            axis.set_major_formatter(lambda value, _, sides=sides: self._tick(value, sides))
        return drawn

    def _tick(self, value: float, sides: str) -> str:
        return degrees(value, sides) if self.tick_scale is None else f"{value / self.tick_scale:.8g}"


def _edges(grid: Grid, axis: int) -> Array:
    lower, upper = cell_edges(grid, axis)
    return np.r_[lower, upper[-1]] if lower[0] <= lower[-1] else np.r_[upper, lower[-1]]
