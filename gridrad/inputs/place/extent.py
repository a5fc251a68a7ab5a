"""Cutting a grid to a box, and finding the cells at places."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.grid import Grid, drift, even_step, spread
from gridrad.core.types import Array
from gridrad.inputs.place.crs import unit_vectors, wgs84
from gridrad.inputs.place.frames import Frame, cell_edges, has_cells, places

POINT_REACH = 25_000.0
"""Metres around a point, or a lone cell of unknown size, for which its values stand."""


@dataclass(frozen=True)
class Box:
    """Degrees, with ``west <= east <= west + 360``."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def of(cls, bbox: Sequence[float]) -> "Box":
        """From a user's W,S,E,N, in which a west beyond east crosses 0 or 180."""
        west, south, east, north = map(float, bbox)
        if not (-90 <= south <= north <= 90 and abs(west) <= 360 and abs(east) <= 360):
            raise GridradError(
                f"--bbox {west:g},{south:g},{east:g},{north:g} is not west,south,east,north in degrees, "
                "with -90 <= south <= north <= 90 and longitudes from -180 to 360."
            )
        return cls(
            west, south, west + (min(east - west, 360) if east >= west else (east - west) % 360), north
        )

    def holds(self, lat: Array, lon: Array, slack: float = 1e-5) -> Array:
        return (
            (lat >= self.south - slack)
            & (lat <= self.north + slack)
            & ((lon - self.west + slack) % 360 <= self.east - self.west + 2 * slack)
        )

    def outline(self) -> tuple[Array, Array]:
        """Places along the sides, along lines across the box, and at its middle."""
        fine, coarse = np.meshgrid(np.linspace(0, 1, 513), np.linspace(0, 1, 3))
        up, across = np.r_[fine.ravel(), coarse.ravel()], np.r_[coarse.ravel(), fine.ravel()]
        return self.south + up * (self.north - self.south), self.west + across * (self.east - self.west)


def cut_to(grid: Grid, box: Box) -> Grid | None:
    """The least window with every centre in the box; failing any, the cells under the box; else None."""
    if grid.kind == "points":
        return pick(grid, np.flatnonzero(box.holds(*grid.latlon())[:, 0]), np.arange(1))
    if grid.kind == "geographic":
        return _cut_geographic(grid, box)
    window = window_of(grid, box)
    return None if window is None else grid.window(*window)


def pick(grid: Grid, rows: Array, cols: Array) -> Grid | None:
    """The grid of these rows and columns; None if that leaves nothing."""
    if not rows.size or not cols.size:
        return None
    lat, lon = (None if values is None else values[np.ix_(rows, cols)] for values in (grid.lat, grid.lon))
    return replace(grid, y=grid.y[rows], x=grid.x[cols], lat=lat, lon=lon, step=grid.spacing())


def _cut_geographic(grid: Grid, box: Box) -> Grid | None:
    rows = _within(grid, 0, box.south, box.north)
    cols = _within(grid, 1, box.west, box.east)
    cut = pick(grid, rows, cols)
    if cut is None:
        return None
    lon = np.sort(cut.x.astype(float))
    if (np.diff(cols) > 1).any() or (np.diff(lon) > 180).any():  # both ends of the file's range: join them
        seam = int(np.diff(lon).argmax()) + 1
        before, after = lon[seam:], lon[:seam] + 360
        lon = np.r_[before, after[after > before[-1] + 1e-4]]  # without a repeated meridian
        lon = (lon - 360 * (lon[0] >= 180))[:: 1 if grid.x[-1] > grid.x[0] else -1]
        cut = replace(cut, x=lon)
        if cut.step is None or (np.abs(np.diff(lon) / cut.step[1] - 1) > 0.5).any():
            cut = replace(cut, step=None)
    if cut.step is None and 1 in cut.shape:  # an uneven axis cut to one cell keeps that cell's size
        sizes = [np.subtract(*cell_edges(grid, axis)[::-1])[at[0]] for axis, at in enumerate((rows, cols))]
        dy, dx = (even_step(v) if len(v) > 1 else size for v, size in zip((cut.y, cut.x), sizes, strict=True))
        cut = replace(cut, step=(float(dy), float(dx)) if dy and dx else None)
    return cut


def _within(grid: Grid, axis: int, low: float, high: float) -> Array:
    """The rows or columns with their centre in a range, or else those that the range touches."""
    values = np.asarray((grid.y, grid.x)[axis], float)
    below, above = cell_edges(grid, axis)
    slack = drift(values, float((above - below).max()) / 10 or 0.01)
    past = values - low + slack
    inside = (past % 360 if axis else past) <= high - low + 2 * slack
    inside &= (past >= 0) | bool(axis)
    if not inside.any():
        past = above - low
        inside = (past % 360 if axis else past) < high - low + above - below
        inside &= (past % 360 if axis else past) > 0
        if low == high and not inside.any():  # a line exactly on an edge
            inside = np.isclose((below - low + 180) % 360, 180)
    return np.flatnonzero(inside)


def window_of(grid: Grid, box: Box) -> tuple[slice, slice] | None:
    """Like ``cut_to``, as rows and columns, for a projected or curvilinear grid."""
    if grid.lat is not None and grid.lon is not None:
        rows, cols = np.nonzero(box.holds(grid.lat, grid.lon))
        if rows.size:
            return _around(rows), _around(cols)
    rows, cols, inside = nearest_cells(grid, *box.outline())
    under = rows[inside], cols[inside]
    # The part within the box is bounded by the box's sides and the grid's own border.
    height, width = grid.shape
    found = [under]
    for sample in (
        (np.arange(height)[:, None], spread(width, 2)),
        (spread(height, 2)[:, None], np.arange(width)),
        (spread(height, 65)[:, None], spread(width, 65)),
    ):
        rows, cols = np.broadcast_arrays(*sample)
        inside = box.holds(*grid.centres(rows, cols))
        found.append((rows[inside], cols[inside]))
    rows, cols = (np.concatenate(part) for part in zip(*found, strict=True))
    if not rows.size:
        return None
    return _fitted(grid, box, _around(rows), _around(cols)) or (_around(under[0]), _around(under[1]))


def _around(index: Array) -> slice:
    return slice(int(index.min()), int(index.max()) + 1)


def _fitted(grid: Grid, box: Box, rows: slice, cols: slice) -> tuple[slice, slice] | None:
    """A window moved, side by side, until it just holds the centres that are in the box."""
    ends = [[rows.start, rows.stop - 1], [cols.start, cols.stop - 1]]

    def occupied(axis: int, at: int) -> bool:
        along = np.arange(ends[1 - axis][0], ends[1 - axis][1] + 1)
        cells = (np.array([at]), along) if axis == 0 else (along, np.array([at]))
        return 0 <= at < grid.shape[axis] and bool(box.holds(*grid.centres(*cells)).any())

    sides = [(axis, end, outward) for axis in (0, 1) for end, outward in ((0, -1), (1, 1))]
    for axis, end, outward in sides:
        while occupied(axis, ends[axis][end] + outward):
            ends[axis][end] += outward
    for axis, end, outward in sides:
        while not occupied(axis, ends[axis][end]):
            if ends[axis][0] == ends[axis][1]:
                return None
            ends[axis][end] -= outward
    return slice(ends[0][0], ends[0][1] + 1), slice(ends[1][0], ends[1][1] + 1)


def points_grid(
    lat: Array | Sequence[float], lon: Array | Sequence[float], labels: Array | Sequence[str] | None = None
) -> Grid:
    """A list of places as a grid of one column."""
    lats, lons = (np.array(values, float).reshape(-1, 1) for values in (lat, lon))
    lost = ~(np.isfinite(lats) & np.isfinite(lons))
    lats[lost] = lons[lost] = np.nan
    if (wrong := np.flatnonzero((np.abs(lats) > 90) | (np.abs(lons) > 360))).size:
        raise GridradError(
            f"{lats[wrong[0], 0]:g}, {lons[wrong[0], 0]:g} is not a latitude (-90 to 90) and a longitude "
            "(-180 to 360). Are they swapped, or in metres?"
        )
    names = np.arange(len(lats)) if labels is None else np.asarray(labels)
    return Grid("points", ("point", "x"), names, np.zeros(1), wgs84(), lats, lons)


def nearest_cells(
    grid: Grid, lat: Array | Sequence[float] | float, lon: Array | Sequence[float] | float
) -> tuple[Array, Array, Array]:
    """The row and column of the cell that holds each place, and whether one does (if not, they are 0).

    Points, and a lone cell of unknown size, hold what is nearest to them within ``POINT_REACH``.
    """
    lats, lons = np.broadcast_arrays(*(np.atleast_1d(np.asarray(values, float)) for values in (lat, lon)))
    lats, lons = (np.where(np.isfinite(values), values, np.nan) for values in (lats, lons))
    if has_cells(grid):
        frame = Frame(grid)
        at = frame.locate(lats, lons)
        rows, cols = frame.rows.nearest(at[0]), frame.cols.nearest(at[1])
    else:
        rows, cols = np.divmod(places(grid).nearest(unit_vectors(lats, lons), POINT_REACH)[0], grid.shape[1])
    inside = (rows >= 0) & (cols >= 0)
    return np.where(inside, rows, 0), np.where(inside, cols, 0), inside
