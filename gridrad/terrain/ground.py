"""What the terrain does to the light in one block."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.physics.air import pressure_ratio
from gridrad.terrain.dem import TILE
from gridrad.terrain.equations import beam_transmittance
from gridrad.terrain.horizons import DIRECTIONS, PER_DEGREE, Horizons

DECLINATION_STEP = 0.5
"""Degrees, about the sun's width, between the declinations for which its path is followed."""

CELL_BYTES = 1400
"""A block's horizons, its ratios for a year of declinations, and the search in one tile."""


@dataclass(frozen=True, eq=False)
class Terrain:
    """A DEM under a run's grid."""

    horizons: Horizons
    rows: Array
    cols: Array
    """The DEM's row and column for each of the grid's, or -1."""
    per_map_area: bool

    @cached_property
    def patch(self) -> int:
        """The side of the squares of cells that share a sun. Wide ones are wide where slopes are gentle."""
        size = self.horizons.dem.cell_size()
        return 32 if size < 150 else 16 if size < 2000 else 4

    def ground(self, rows: slice, cols: slice) -> "Ground | None":
        """None if the DEM has no value there."""
        if max(self.rows[rows]) < 0 or max(self.cols[cols]) < 0:
            return None
        ground = Ground(self, self.rows[rows], self.cols[cols])
        return None if np.isnan(ground.mask).all() else ground


class Ground:
    """Ratios to open level ground, per sloping or map area, shaped as the block and NaN off the DEM."""

    def __init__(self, terrain: Terrain, rows: Array, cols: Array) -> None:
        side, dem = terrain.patch, terrain.horizons.dem
        corners = [np.unique(at[at >= 0] // side) * side for at in (rows, cols)]
        count = len(corners[0]) * len(corners[1])
        self._horizons: Array = np.zeros((count, DIRECTIONS, side, side), np.uint16)
        self._normals: Array = np.zeros((count, 3, side, side), np.float32)
        elevation, sky = np.full((2, count, side, side), np.nan, np.float32)
        for patch, (top, left) in enumerate(product(*(corner.tolist() for corner in corners))):
            relief = terrain.horizons.relief(top // TILE, left // TILE)
            window = ..., slice(top % TILE, top % TILE + side), slice(left % TILE, left % TILE + side)
            height, width = relief.sky[window].shape
            for whole, part in (
                (self._horizons, relief.horizons),
                (self._normals, relief.normals),
                (elevation, relief.elevation),
                (sky, relief.sky),
            ):
                whole[patch, ..., :height, :width] = part[window]
        self._horizons = self._horizons.reshape(count, DIRECTIONS, -1)
        self._normals = self._normals.reshape(count, 3, -1)
        self._open = (sky > 0.99).reshape(count, -1).astype(np.float32)

        middles = (dem.middles(axis, corners[axis], side) for axis in (0, 1))
        latitude, longitude = (
            np.nan_to_num(at).ravel() for at in dem.place(*np.meshgrid(*middles, indexing="ij"))
        )
        self._latitude, self._longitude = np.radians(latitude), longitude
        known = np.isfinite(elevation).sum((1, 2))
        pressure = pressure_ratio(np.nansum(elevation, (1, 2), float) / np.maximum(known, 1))
        self._weights = beam_transmittance(np.linspace(0, 1, 101), pressure[:, None])

        down, across = (
            np.searchsorted(corner, at - at % side).clip(0, len(corner) - 1)
            for corner, at in zip(corners, (rows, cols), strict=True)
        )
        patches = down[:, None] * len(corners[1]) + across
        self._cells = (patches * side + rows[:, None] % side) * side + cols % side
        inside = (rows[:, None] >= 0) & (cols >= 0) & np.isfinite(elevation.take(self._cells))
        self.mask = np.where(inside, np.float32(1), np.float32(np.nan))
        up = np.maximum(self._normals[:, 2], 1e-6).take(self._cells)
        self._area = self.mask / up if terrain.per_map_area else self.mask
        self.sky = sky.take(self._cells) * self._area
        self._surroundings = self._area - self.sky
        self._days: dict[int, Array] = {}

    def reflected(self, albedo: Values) -> Array:
        return self._surroundings * albedo

    def daily_beam(self, declination: float) -> Array:
        """The ratio of a day's direct radiation, of which a low sun gives less than its share."""
        below, share = _between(declination)
        for node in (below, below + 1):
            if node not in self._days:
                edges = np.tile([-np.pi, np.pi], (len(self._latitude), 1))
                self._days[node] = self._gathered(self._ratios(node, edges, self._weights))[0]
        return self._days[below] + share * (self._days[below + 1] - self._days[below])

    def step_beams(self, declination: float, hours: Array) -> Array:
        """The ratio of direct radiation between times, given as apparent solar hours at Greenwich."""
        below, share = _between(declination)
        edges = np.radians(15 * (hours - 12) + self._longitude[:, None])
        even = np.ones((len(edges), 2))
        low, high = (self._ratios(node, edges, even) for node in (below, below + 1))
        return self._gathered(low + share * (high - low))

    def _ratios(self, node: int, edges: Array, weights: Array) -> Array:
        from gridrad.terrain.kernels import follow_sun

        found = np.empty((edges.shape[1] - 1, *self._open.shape), np.float32)
        declination = math.radians(node * DECLINATION_STEP)
        sun = self._latitude, declination, edges, weights
        follow_sun(self._horizons, math.degrees(PER_DEGREE), self._normals, *sun, self._open, found)
        return found

    def _gathered(self, values: Array) -> Array:
        return values.reshape(len(values), -1).take(self._cells, axis=1) * self._area


def _between(declination: float) -> tuple[int, float]:
    below, share = divmod(declination / DECLINATION_STEP, 1)
    return int(below), share
