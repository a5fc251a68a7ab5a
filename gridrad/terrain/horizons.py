"""The horizon around every cell of a DEM's tile.

Up to ``REACH`` cells away each cell is looked at. Then, with every doubling of the distance, the search goes
on over the highest points of squares twice as wide, so time and memory grow with its logarithm.
"""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrad.core.memo import Memo
from gridrad.core.types import Array
from gridrad.terrain.cache import HorizonCache
from gridrad.terrain.dem import TILE, Dem, inverse
from gridrad.terrain.equations import horn_gradient, sky_view, surface_normal

DIRECTIONS = 72
PER_DEGREE = 32
REACH = 128

_SKY_STEPS = 65535
_STRIP_ROWS = 8
_STRIP_METRES = 25_000  # over which true north is taken to keep its direction on the grid
_RELIEFS = Memo(128 * 2**20)


@dataclass(frozen=True)
class Relief:
    """A tile's cells. Where the DEM has no value the elevation is NaN, and the rest is of level ground."""

    elevation: Array
    normals: Array
    """(3, rows, cols)."""
    horizons: Array
    """(directions, rows, cols), in steps of ``1 / PER_DEGREE``, clockwise from true north."""
    sky: Array

    @property
    def nbytes(self) -> int:
        return sum(part.nbytes for part in vars(self).values())


@dataclass(frozen=True)
class _Ring:
    """What the search at one level takes in."""

    level: int
    heights: Array
    halo: int
    rays: Array
    strip: tuple[int, int]
    steps: tuple[int, int]


@dataclass(frozen=True)
class Horizons:
    dem: Dem
    distance: float
    """Metres."""
    cache: HorizonCache

    def relief(self, row: int, col: int) -> Relief:
        """The tile with these numbers."""
        return _RELIEFS.get((self.dem.key, self.distance, row, col), lambda: self._relief(row, col))

    def _relief(self, row: int, col: int) -> Relief:
        rows, cols = (
            range(at * TILE, min((at + 1) * TILE, size))
            for at, size in zip((row, col), self.dem.grid.shape, strict=True)
        )
        around = self.dem.window(0, *(range(r.start - 1, r.stop + 1) for r in (rows, cols)))
        frame = inverse(self.dem.frame(*np.meshgrid(rows, cols, indexing="ij")))
        per_row, per_col = horn_gradient(around)
        normals = surface_normal(*(per_row * frame[..., 0, i] + per_col * frame[..., 1, i] for i in (0, 1)))
        elevation = np.where(np.isfinite(normals[2]), around[1:-1, 1:-1], np.float32(np.nan))
        normals = np.where(np.isnan(elevation), np.array([0, 0, 1])[:, None, None], normals).astype(
            np.float32
        )
        shape = (DIRECTIONS + 1, *elevation.shape)
        if np.isnan(elevation).all():
            return Relief(elevation, normals, np.zeros(shape, np.uint16)[1:], normals[2])
        rings = list(self._rings(rows, cols))

        def make() -> Array:
            degrees = np.degrees(np.arctan(self._tangents(rings, rows, cols, elevation)))
            layers = np.empty(shape, np.uint16)
            layers[0], layers[1:] = (
                np.rint(sky_view(normals, degrees) * _SKY_STEPS),
                np.rint(degrees * PER_DEGREE),
            )
            return layers

        key = hashlib.sha256(repr((shape, PER_DEGREE, self.distance)).encode() + around.tobytes())
        key.update(np.rint(normals * 1e5).astype("<i4").tobytes())
        for ring in rings:
            key.update(repr((ring.strip, ring.steps)).encode() + ring.heights.tobytes())
            key.update((ring.rays + 0.0).tobytes())
        layers = self.cache.get(key.hexdigest()[:32], shape, make)
        return Relief(elevation, normals, layers[1:], layers[0] / np.float32(_SKY_STEPS))

    def _rings(self, rows: range, cols: range) -> Iterator[_Ring]:
        from gridrad.terrain.kernels import NO_GROUND

        dem, size = self.dem, self.dem.cell_size()
        for level in range(32):
            first, extent = REACH // 2 if level else 1, max(dem.shape(level))
            coarse = [range(r.start >> level, ((r.stop - 1) >> level) + 1) for r in (rows, cols)]
            wide = int(np.clip(_STRIP_METRES / (size * 2**level), 8, TILE))
            strip = min(_STRIP_ROWS, wide), TILE if dem.grid.kind == "geographic" else wide // 8 * 8
            middles = (
                dem.middles(axis, np.array(coarse[axis][:: strip[axis]]) << level, strip[axis] << level)
                for axis in (0, 1)
            )
            rays = _rays(dem.frame(*np.meshgrid(*middles, indexing="ij")) * 2**level, self.distance)
            last = min(REACH, extent, math.floor(self.distance / rays[..., 2].min()))
            if last < first:
                return
            halo = last + 1
            heights = dem.window(level, *(range(r.start - halo, r.stop + halo) for r in coarse))
            yield _Ring(level, np.nan_to_num(heights, nan=NO_GROUND), halo, rays, strip, (first, last))

    def _tangents(self, rings: list[_Ring], rows: range, cols: range, elevation: Array) -> Array:
        from gridrad.terrain.kernels import NO_GROUND, search

        def seen_from(ring: _Ring, eyes: Array) -> Array:
            found = np.zeros((DIRECTIONS, *eyes.shape), np.float32)
            eyes = np.nan_to_num(eyes, nan=-NO_GROUND)
            search(ring.heights, ring.halo, eyes, ring.rays, ring.strip, ring.steps, self.distance, found)
            return found

        if not rings:
            return np.zeros((DIRECTIONS, *elevation.shape), np.float32)
        best = seen_from(rings[0], elevation)
        for ring in rings[1:]:
            # Each square looks from its lowest and its highest cell, and the others lie in between.
            starts = [np.arange(0, len(r), 2**ring.level) for r in (rows, cols)]
            low, high = (
                pick.reduceat(pick.reduceat(elevation, starts[0], 0), starts[1], 1)
                for pick in (np.fmin, np.fmax)
            )
            square = (np.arange(len(rows)) >> ring.level)[:, None] * low.shape[1]
            square = square + (np.arange(len(cols)) >> ring.level)
            up = np.nan_to_num((elevation - low.take(square)) / np.maximum(high - low, 1e-6).take(square))
            for own, below, above in zip(best, seen_from(ring, low), seen_from(ring, high), strict=True):
                np.maximum(own, below.take(square) + up * (above - below).take(square), out=own)
        return best


def _rays(frame: Array, distance: float) -> Array:
    """The rows, columns and metres of one step in each direction."""
    azimuths = np.arange(DIRECTIONS) * (2 * np.pi / DIRECTIONS)
    per_metre = np.swapaxes(inverse(frame) @ np.array([np.sin(azimuths), np.cos(azimuths)]), -1, -2)
    metres = 1 / np.abs(per_metre).max(-1, keepdims=True)
    rays = np.concatenate([np.round(per_metre * metres, 6), np.round(metres, 3)], axis=-1)
    return np.where((metres > 1e-3) & np.isfinite(metres), rays, [0, 0, distance + 1])
