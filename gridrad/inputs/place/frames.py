"""From places to fractional rows and columns of a grid.

A frame numbers a grid's cells so that neighbours on the ground are neighbours in number. Cell ``i`` spans
positions ``i - 0.5`` to ``i + 0.5``.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gridrad.core.grid import Grid, drift, spread
from gridrad.core.memo import Memo
from gridrad.core.types import Array
from gridrad.inputs.place.crs import EARTH_RADIUS, distance, unit_vectors

EDGE = 1e-3
"""The share of a cell by which a place may lie past the last edge and still be inside."""
_GAP = 2.5
"""Neighbours are parted by a hole if they are this many times as far apart as the cells on both sides."""
_FAR_OFF = np.cos(np.radians(20))
_STRIPES = (0, np.s_[:, ::8]), (1, np.s_[::8])
_MAX_HOLE = 100_000
_FRAMES = Memo(512 * 2**20)


@dataclass(frozen=True, eq=False)
class Line:
    """One axis in ascending order."""

    index: Array
    """For each cell its index in the grid, or -1 in a hole."""
    knots: Array
    """The coordinates of positions -1 to ``len(self)``."""
    circular: bool = False
    """Whether coordinates are longitudes."""
    closed: bool = False
    """Whether the last cell borders the first."""

    def __len__(self) -> int:
        return len(self.index)

    @classmethod
    def counting(cls, length: int) -> "Line":
        return cls(np.arange(length), np.arange(-1.0, length + 1))

    @classmethod
    def of(cls, values: Array, size: float, circular: bool) -> "Line":
        """``size`` is the width of a lone cell."""
        index = np.argsort(values)
        centres = np.asarray(values, float)[index]
        if len(centres) == 1:
            return cls(index, centres[0] + abs(size) * np.array([-1.0, 0, 1]), circular)
        closed = False
        if circular and centres[1] - centres[0] <= 180:
            usual = float(np.median(np.diff(centres)))
            once = centres < centres[0] + 360 - usual / 2  # some files repeat the first meridian at the end
            index, centres = index[once], centres[once]
            gaps = np.diff(centres, append=centres[0] + 360)
            closed = bool(gaps.max() < 1.5 * usual or gaps[-1] < 1.5 * min(gaps[0], gaps[-2]))
            if gaps.max() > max(gaps[-1], _GAP * usual):  # both ends of the file's range: join them
                start, closed = int(gaps.argmax()) + 1, False
                index, centres = np.roll(index, -start), np.r_[centres[start:] - 360, centres[:start]]
        gaps = np.diff(centres)
        for at in np.flatnonzero(_holes(gaps))[::-1]:
            size = min(gaps[max(at - 1, 0) : at + 2])
            count = min(round(gaps[at] / size) - 1, _MAX_HOLE)
            centres = np.insert(centres, at + 1, np.linspace(centres[at], centres[at + 1], count + 2)[1:-1])
            index = np.insert(index, at + 1, np.full(count, -1))
        before, after = 2 * centres[0] - centres[1], 2 * centres[-1] - centres[-2]
        if closed:
            before, after = centres[-1] - 360, centres[0] + 360
        return cls(index, np.r_[before, centres, after], circular, closed)

    def position(self, values: Array, beside: Array | None = None) -> Array:
        """Positions of coordinates, carried on evenly past the ends.

        Longitudes take the turn of the globe that is nearest the line, or the turn that ``beside`` takes.
        """
        if self.circular:
            middle = (self.knots[:2].sum() + self.knots[-2:].sum()) / 4
            values = values - 360 * np.floor(((values if beside is None else beside) - middle + 180) / 360)
        return _carried_on(values, self.knots, np.arange(-1.0, len(self) + 1))

    def coordinate(self, positions: Array) -> Array:
        """The inverse of ``position``."""
        turns = np.floor((positions + 0.5) / len(self)) if self.closed else 0
        return (
            _carried_on(positions - turns * len(self), np.arange(-1.0, len(self) + 1), self.knots)
            + 360 * turns
        )

    def nearest(self, positions: Array) -> Array:
        """The grid's index of the cell that holds each position, or -1."""
        inside = (
            np.isfinite(positions)
            if self.closed
            else abs(positions - (len(self) - 1) / 2) <= len(self) / 2 + EDGE
        )
        cells = np.floor(np.where(inside, positions, 0) + 0.5).astype(np.intp)
        return np.where(inside, self.index[self.fold(cells)], -1)

    def fold(self, cells: Array) -> Array:
        """Cell numbers brought within the line: around it if it is closed, else to its ends."""
        return cells % len(self) if self.closed else cells.clip(0, len(self) - 1)


def _holes(gaps: Array) -> Array:
    beside = np.maximum(np.r_[0, gaps[:-1]], np.r_[gaps[1:], 0])
    return (gaps > _GAP * beside) & (beside > 0)


def _carried_on(values: Array, known: Array, results: Array) -> Array:
    below = np.minimum(values - known[0], 0) * (results[1] - results[0]) / (known[1] - known[0])
    above = np.maximum(values - known[-1], 0) * (results[-1] - results[-2]) / (known[-1] - known[-2])
    return np.interp(values, known, results) + below + above


def cell_edges(grid: Grid, axis: int) -> tuple[Array, Array]:
    """The lower and upper coordinate of each row (axis 0) or column of a rectilinear grid."""
    values = np.asarray((grid.y, grid.x)[axis], float)
    if len(values) == 1:
        half = abs((grid.spacing() or (0.0, 0.0))[axis]) / 2
        low, high = values - half, values + half
    else:
        order = np.argsort(values)
        centres = values[order]
        between = np.where(_holes(np.diff(centres)), np.nan, (centres[:-1] + centres[1:]) / 2)
        below, above = np.r_[np.nan, between], np.r_[between, np.nan]
        low, high = np.empty((2, len(values)))
        lone = np.isnan(below) & np.isnan(above)
        above[lone] = centres[lone] + np.diff(centres).min() / 2
        low[order] = np.where(np.isnan(below), 2 * centres - above, below)
        high[order] = np.where(np.isnan(above), 2 * centres - below, above)
    if axis == 0 and grid.kind == "geographic":
        return low.clip(-90, 90), high.clip(-90, 90)
    return low, high


def has_cells(grid: Grid) -> bool:
    """Whether the grid's values stand for areas of known size rather than for points."""
    if grid.rectilinear:
        return grid.spacing() is not None or min(grid.shape) > 1
    return grid.kind == "curvilinear" and min(grid.shape) > 1


def corners(
    grid: Grid, rows: Array, cols: Array, convert: Callable[[Array, Array], tuple[Array, Array]] | None = None
) -> tuple[Array, Array]:
    """Latitude and longitude of the corners of the cells in these rows and columns, or ``convert`` of them.

    Each is shaped (4, rows, cols), the corners in turn around their cell.
    """
    (y, up), (x, right) = (
        np.unique(
            np.array(cell_edges(grid, axis))[:, at] if grid.rectilinear else np.array([at - 0.5, at + 0.5]),
            return_inverse=True,
        )
        for axis, at in enumerate((rows, cols))
    )
    if grid.rectilinear:
        lat, lon = grid.to_degrees(y[:, None], x)
    else:
        a, b, c = np.moveaxis(_patch(grid, *np.meshgrid(y, x, indexing="ij"))[0], -1, 0)
        lat, lon = np.degrees(np.arctan2(c, np.hypot(a, b))), np.degrees(np.arctan2(b, a))
    first, second = convert(lat, lon) if convert else (lat, lon)
    around = up.reshape(2, -1)[[0, 0, 1, 1], :, None], right.reshape(2, -1)[[0, 1, 1, 0], None, :]
    return first[around], second[around]


def _patch(grid: Grid, rows: Array, cols: Array, vectors: Array | None = None) -> tuple[Array, Array, Array]:
    """The bilinear surface through a curvilinear grid's centres, and its slope along each axis."""
    top, left = (
        np.floor(at).clip(0, size - 2).astype(np.intp)
        for at, size in zip((rows, cols), grid.shape, strict=True)
    )
    a, b, c, d = (
        unit_vectors(*grid.centres(top + i, left + j)) if vectors is None else vectors[top + i, left + j]
        for i in (0, 1)
        for j in (0, 1)
    )
    down, across = (rows - top)[..., None], (cols - left)[..., None]
    upper, lower = a + (b - a) * across, c + (d - c) * across
    return upper + (lower - upper) * down, lower - upper, (b - a) * (1 - down) + (d - c) * down


class Places:
    """A search tree over the centres of any grid."""

    def __init__(self, grid: Grid) -> None:
        from scipy.spatial import KDTree

        self.vectors = unit_vectors(*grid.latlon())
        flat = self.vectors.reshape(-1, 3)
        self._known = np.flatnonzero(np.isfinite(flat).all(axis=1))
        self._tree: Any = KDTree(
            flat if len(self._known) == len(flat) else flat[self._known], balanced_tree=False
        )
        self.nbytes = min(2 * self.vectors.nbytes, _FRAMES.limit // 2)  # too slow to build for each block

    @cached_property
    def _landmarks(self) -> tuple[Array, Array, float]:
        """A few centres (flat indices and vectors), and metres within which any place inside has one."""
        index = np.unique(self._known[spread(len(self._known), 97)])
        steps = (np.linalg.norm(np.diff(self.vectors[every], axis=axis), axis=-1) for axis, every in _STRIPES)
        longest = max(float(np.nan_to_num(step).max(initial=0)) for step in steps)
        return index, self.vectors.reshape(-1, 3)[index], 2 * longest * EARTH_RADIUS

    def start(self, vectors: Array) -> tuple[Array, Array]:
        """Like ``nearest``, but rough for places outside, where a tree is slow, and -1 if far off."""
        marks, mark_vectors, reach = self._landmarks
        index, metres = self.nearest(vectors, reach)
        outside = (index < 0) & np.isfinite(vectors).all(axis=-1)
        closeness = np.einsum("ij,kj->ik", vectors[outside], mark_vectors)
        index[outside] = np.where(closeness.max(axis=1) > _FAR_OFF, marks[closeness.argmax(axis=1)], -1)
        return index, metres

    def spacings(self) -> Array:
        """Metres from each of a sample of the centres to its nearest neighbour."""
        sample = self._tree.data[spread(self._tree.n, 500)]
        return self._tree.query(sample, k=2)[0][:, 1] * EARTH_RADIUS

    def nearest(self, vectors: Array, within: float = np.inf) -> tuple[Array, Array]:
        """The flat index of the nearest centre (-1 if none is within so many metres), and its distance."""
        index, metres = np.full(vectors.shape[:-1], -1), np.full(vectors.shape[:-1], np.inf)
        asked = np.isfinite(vectors).all(axis=-1)
        chord, found = self._tree.query(vectors[asked], distance_upper_bound=within / EARTH_RADIUS)
        index[asked], metres[asked] = np.r_[self._known, -1][found], chord * EARTH_RADIUS
        return index, metres


def places(grid: Grid) -> Places:
    return _FRAMES.get(grid.digest(), lambda: Places(grid))


class Frame:
    """Finds places on a grid whose cells have a size."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        if not grid.rectilinear:
            self.rows, self.cols = (Line.counting(size) for size in grid.shape)
            return
        dy, dx = grid.spacing() or (0.0, 0.0)
        self.rows, self.cols = Line.of(grid.y, dy, False), Line.of(grid.x, dx, grid.crs.is_geographic)
        if self.cols.closed:  # a global grid reaches the poles, though Gaussian rows stop short of them
            knots = self.rows.knots
            if knots[0] <= -90 + drift(knots, knots[1] - knots[0]):
                knots[0] = min(knots[0], -180 - knots[1])
            if knots[-1] >= 90 - drift(knots, knots[-1] - knots[-2]):
                knots[-1] = max(knots[-1], 180 - knots[-2])

    def locate(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The positions of places, which may be outside the grid; NaN where they have none."""
        if self.grid.rectilinear:
            y, x = self._project(*np.broadcast_arrays(lat, lon))
            return self.rows.position(y), self.cols.position(x)
        return self._on_mesh(unit_vectors(lat, lon))

    def _project(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """Some projections, the Swiss one among them, fold the far side of the globe onto the near side."""
        y, x = self.grid.from_degrees(lat, lon)
        if self.grid.crs.is_geographic:
            return y, x
        middle = self.grid.centres(*(np.array([size // 2]) for size in self.grid.shape))
        far = ~((abs(lat - middle[0]) < 30) & (abs((lon - middle[1] + 180) % 360 - 180) < 45))
        if far.any():
            far[far] = ~(distance(lat[far], lon[far], *self.grid.to_degrees(y[far], x[far])) < 1000)
            y[far] = x[far] = np.nan
        return y, x

    def _on_mesh(self, wanted: Array) -> tuple[Array, Array]:
        """Newton's method on the bilinear surface, from the nearest centre."""
        tree, (height, width) = places(self.grid), self.grid.shape
        nearest, metres = tree.start(wanted)
        start = np.array(np.divmod(np.maximum(nearest, 0), width), float)
        found = np.full(start.shape, np.nan)
        # Beside a cell without coordinates only some of the four patches around a centre exist.
        for nudge in ((0, 0), (-1e-9, 0), (0, -1e-9), (-1e-9, -1e-9)):
            todo = np.isnan(found[0]) & (nearest >= 0)
            rows, cols = start[0][todo] + nudge[0], start[1][todo] + nudge[1]
            best = np.full((2, len(rows)), np.nan)
            for _ in range(4):
                rows, cols = np.nan_to_num(rows).clip(0, height - 1), np.nan_to_num(cols).clip(0, width - 1)
                here, down, across = _patch(self.grid, rows, cols, tree.vectors)
                miss = wanted[todo] - here
                dd, da, aa, dm, am = (
                    (u * v).sum(axis=-1)
                    for u, v in ((down, down), (down, across), (across, across), (down, miss), (across, miss))
                )
                with np.errstate(divide="ignore", invalid="ignore"):
                    moved = np.array([dm * aa - am * da, am * dd - dm * da]) / (dd * aa - da * da) + (
                        rows,
                        cols,
                    )
                sound = np.isfinite(moved).all(axis=0)
                best = np.where(sound, moved, best)
                rows, cols = np.where(sound, moved, (rows, cols))
            found[:, todo] = best
        on_centre = metres < 1e-3
        found[:, on_centre] = start[:, on_centre]
        # A place that seems inside, yet is far from its nearest centre, is in a part without coordinates.
        inside = (self.rows.nearest(found[0]) >= 0) & (self.cols.nearest(found[1]) >= 0)
        found[:, inside & (np.isinf(metres) | (np.abs(found - start).max(axis=0) > 2))] = np.nan
        return found[0], found[1]
