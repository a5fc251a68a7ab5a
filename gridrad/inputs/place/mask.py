"""The cells that polygons hold."""

import threading
import uuid
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from gridrad.core.errors import GridradError
from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.core.memo import Memo
from gridrad.core.types import Array
from gridrad.inputs.place.extent import Box, cut_to, nearest_cells
from gridrad.inputs.place.regions import bounding_box, read_regions

_BLOCKS = Memo(64 * 2**20)
_GEOS = threading.Lock()  # a prepared geometry builds its index on first use, unguarded


@dataclass(frozen=True, eq=False)
class Mask(Field):
    """1 where a cell's centre is in the geometry and in the ``extra`` cells (flat indices), NaN elsewhere."""

    grid: Grid
    geometry: Any
    extra: Array
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def static(self) -> bool:
        return True

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        block = range(*rows.indices(self.grid.shape[0])), range(*cols.indices(self.grid.shape[1]))
        inside = _BLOCKS.get((self.key, *block), lambda: self._inside(rows, cols))
        return np.where(inside, np.float32(1), np.float32(np.nan))[None]

    def _inside(self, rows: slice, cols: slice) -> Array:
        inside = _holds(self.geometry, *self.grid.latlon(rows, cols))
        if self.extra.size:
            height, width = self.grid.shape
            inside |= np.isin(np.arange(height)[rows, None] * width + np.arange(width)[cols], self.extra)
        return inside

    def is_empty(self) -> bool:
        height, width = self.grid.shape
        strip = max(1, 2**16 // width)
        starts = sorted(range(0, height, strip), key=lambda start: abs(start - height / 2))
        return not any(self._inside(slice(start, start + strip), slice(None)).any() for start in starts)


def masked(grid: Grid, path: str) -> tuple[Grid, Field]:
    """The part of a grid around a file's polygons, and their mask on it.

    A feature too small to hold a centre gets the cell that it lies in.
    """
    shapes = np.array([region.geometry for region in read_regions(path)])
    geometry = shapely.union_all(shapes)
    lat, lon = _cells_of_small(grid, shapes)
    box = bounding_box(shapely.geometrycollections([*shapely.get_parts(geometry), *shapely.points(lon, lat)]))
    cut = cut_to(grid, box)
    if cut is not None:
        rows, cols, inside = nearest_cells(cut, lat, lon) if lat.size else (lat, lon, np.zeros(0, bool))
        mask = Mask(cut, geometry, (rows * cut.shape[1] + cols)[inside])
        if not mask.is_empty():
            return cut, mask
    raise GridradError(
        f"{path}: its polygons ({_words(bounding_box(geometry))}) hold no cell of the grid "
        f"({grid.describe()}). Are longitude and latitude swapped, or is its CRS wrong?"
    )


def _words(box: Box) -> str:
    return f"latitude {box.south:.5g} to {box.north:.5g}, longitude {box.west:.5g} to {box.east:.5g}"


def _holds(geometry: Any, lat: Array, lon: Array) -> Array:
    lon = np.where(np.abs(lon) > 180, (lon + 180) % 360 - 180, lon)
    lat, lon = np.broadcast_arrays(lat, lon)
    with _GEOS, np.errstate(invalid="ignore"):
        shapely.prepare(geometry)
        inside = shapely.intersects_xy(geometry, lon, lat)
        if (np.abs(lon) == 180).any():
            inside |= shapely.intersects_xy(geometry, np.where(np.abs(lon) == 180, -lon, np.nan), lat)
    return inside


def _cells_of_small(grid: Grid, shapes: Array) -> tuple[Array, Array]:
    """The centres of the cells that hold a feature with no centre in it nearby."""
    if grid.kind == "points":
        return np.zeros(0), np.zeros(0)
    lon, lat = shapely.get_coordinates(shapely.point_on_surface(shapes)).T
    rows, cols, inside = nearest_cells(grid, lat, lon)
    down, across = np.mgrid[-3:4, -3:4].reshape(2, -1, 1)
    near = (rows + down).clip(0, grid.shape[0] - 1), (cols + across).clip(0, grid.shape[1] - 1)
    small = inside & ~_holds(shapes, *grid.centres(*near)).any(axis=0)
    lat, lon = grid.centres(rows[small], cols[small])
    return lat, (lon + 180) % 360 - 180
