"""A DEM's heights at any coarseness, and the true size and direction of its cells."""

import uuid
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.core.memo import Memo
from gridrad.core.types import Array
from gridrad.model.feed import screen

TILE = 256
"""Whatever is kept of a DEM is cut on its own rows and columns, so no box or block changes a value."""

_SEMI_MAJOR, _ECCENTRICITY_SQUARED = 6_378_137.0, 0.00669438
# One for each level, since making a coarse tile runs through many finer ones.
_LEVELS: defaultdict[int, Memo] = defaultdict(lambda: Memo(12 * 2**20))


@dataclass(frozen=True, eq=False)
class Dem:
    """Elevation on evenly spaced rows and columns."""

    heights: Field
    grid: Grid
    origin: str
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def step(self) -> tuple[float, float]:
        step = self.grid.spacing()
        assert step is not None
        return step

    @property
    def closed(self) -> bool:
        """Whether the last column borders the first."""
        span = abs(self.step[1]) * self.grid.shape[1]
        return self.grid.kind == "geographic" and abs(span - 360) < abs(self.step[1]) / 2

    def shape(self, level: int) -> tuple[int, int]:
        rows, cols = (-(-size >> level) for size in self.grid.shape)
        return rows, cols

    def window(self, level: int, rows: range, cols: range) -> Array:
        """The highest point in each square of ``2**level`` cells; NaN where there is none."""
        height, width = self.shape(level)
        result = np.full((len(rows), len(cols)), np.nan, np.float32)
        for turn in (-width, 0, width) if self.closed else (0,):
            shifted = range(cols.start + turn, cols.stop + turn)
            for (row, to_rows, from_rows), (col, to_cols, from_cols) in product(
                _pieces(rows, height), _pieces(shifted, width)
            ):
                result[to_rows, to_cols] = self._tile(level, row, col)[from_rows, from_cols]
        return result

    def _tile(self, level: int, row: int, col: int) -> Array:
        def make() -> Array:
            rows, cols = (
                range(at * TILE, min((at + 1) * TILE, size))
                for at, size in zip((row, col), self.shape(level), strict=True)
            )
            if not level:
                values = self.heights.read(range(1), *(slice(r.start, r.stop) for r in (rows, cols)))
                values = screen("elevation", self.origin, values).values[0]
                return np.broadcast_to(values, (len(rows), len(cols))).copy()
            finer = self.window(level - 1, *(range(2 * r.start, 2 * r.stop) for r in (rows, cols)))
            finer = np.fmax(finer[::2], finer[1::2])
            return np.fmax(finer[:, ::2], finer[:, 1::2])

        return _LEVELS[level].get((self.key, row, col), make)

    def place(self, rows: Array, cols: Array) -> tuple[Array, Array]:
        """Latitude and longitude at fractional rows and columns."""
        (dy, dx), grid = self.step, self.grid
        return grid.to_degrees(float(grid.y[0]) + rows * dy, float(grid.x[0]) + cols * dx)

    def frame(self, rows: Array, cols: Array) -> Array:
        """Metres to the true (east, north) for one (row, column), in two last axes; NaN off the Earth."""
        if self.grid.kind == "geographic":  # a column has no width at the pole itself
            ends = (np.array([-89.99, 89.99]) - float(self.grid.y[0])) / self.step[0]
            rows = np.clip(rows, *np.sort(ends))
        lat, lon = np.radians(self.place(rows, cols))
        east = np.stack([-np.sin(lon), np.cos(lon), 0 * lon], axis=-1)
        north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], axis=-1)
        moves = [
            _in_space(*self.place(rows + down, cols + right))
            - _in_space(*self.place(rows - down, cols - right))
            for down, right in ((0.5, 0), (0, 0.5))
        ]
        return np.stack([np.stack([(m * axis).sum(-1) for m in moves], -1) for axis in (east, north)], -2)

    def cell_size(self) -> float:
        """Metres across a cell in the middle of the DEM."""
        rows, cols = (np.linspace(0, size - 1, 5)[1:4] for size in self.grid.shape)
        sizes = np.linalg.norm(self.frame(*np.meshgrid(rows, cols)), axis=-2).max(-1)
        return float(np.nanmedian(sizes)) if np.isfinite(sizes).any() else np.inf

    def middles(self, axis: int, starts: Array, length: int) -> Array:
        """The middle of runs of rows or columns, as far as they lie within the DEM."""
        return (starts + np.minimum(starts + length, self.grid.shape[axis]) - 1) / 2


def inverse(frame: Array) -> Array:
    """Rows and columns for one metre to the (east, north)."""
    (a, b), (c, d) = np.moveaxis(frame, (-2, -1), (0, 1))
    with np.errstate(all="ignore"):
        return np.moveaxis(np.array([[d, -b], [-c, a]]) / (a * d - b * c), (0, 1), (-2, -1))


def _pieces(wanted: range, size: int) -> list[tuple[int, slice, slice]]:
    """For each tile that holds some of a range: its number, where its part goes, and that part."""
    first, stop = max(wanted.start, 0), min(wanted.stop, size)
    found = []
    for tile in range(first // TILE, -(-stop // TILE)) if first < stop else ():
        low, high = max(first, tile * TILE), min(stop, (tile + 1) * TILE)
        to, source = (slice(low - at, high - at) for at in (wanted.start, tile * TILE))
        found.append((tile, to, source))
    return found


def _in_space(latitude: Array, longitude: Array) -> Array:
    """Places on the WGS 84 ellipsoid, in metres from the Earth's centre."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    radius = _SEMI_MAJOR / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(lat) ** 2)
    parts = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - _ECCENTRICITY_SQUARED) * np.sin(lat)
    return np.stack(parts, axis=-1) * radius[..., None]
