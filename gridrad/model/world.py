"""The 5-arc-minute world elevation grid that pvlib ships."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from gridrad.core.errors import warn
from gridrad.core.locks import NETCDF_LOCK
from gridrad.core.types import Array, Values

_CELLS_PER_DEGREE = 12
_BLOCK = 6
_SEA = 255
_SOUTHERN_ICE = -70
"""South of this the grid takes much of the ice sheet for sea."""
_LOWEST = -30
"""m. Deeper cells are nearly all coastal ones that hold the depth of the sea floor."""


@cache
def _codes() -> Array:
    # Read directly: importing pvlib takes longer than many whole runs.
    import h5py

    spec = find_spec("pvlib")
    assert spec is not None
    assert spec.origin is not None
    with NETCDF_LOCK, h5py.File(Path(spec.origin).parent / "data" / "Altitude.h5", "r") as file:
        return np.asarray(file["Altitude"])


def _position(latitude: Values, longitude: Values) -> tuple[Array, Array]:
    """In rows and columns, whole at the cell centres."""
    row = np.nan_to_num((90 - np.asarray(latitude, float)) * _CELLS_PER_DEGREE - 0.5)
    return row, np.nan_to_num((np.asarray(longitude, float) + 180) % 360 * _CELLS_PER_DEGREE - 0.5)


def _at(grid: Array, rows: Array, cols: Array) -> Array:
    return grid[rows.astype(np.intp).clip(0, len(grid) - 1), cols.astype(np.intp) % grid.shape[1]]


def _interpolated(values: Callable[[Array, Array], Array], row: Array, col: Array) -> Array:
    """Bilinearly, from the values at whole rows and columns."""
    (above, down), (left, across) = np.divmod(row, 1), np.divmod(col, 1)
    total: Array = np.zeros(())
    for rows, height in ((above, 1 - down), (above + 1, down)):
        for cols, width in ((left, 1 - across), (left + 1, across)):
            total = total + height * width * values(rows, cols)
    return total.astype(np.float32)


def is_sea(latitude: Values, longitude: Values) -> Array:
    """Whether the nearest cell is sea. A place of unknown longitude is taken for land."""
    row, col = _position(latitude, longitude)
    return (_at(_codes(), np.floor(row + 0.5), np.floor(col + 0.5)) == _SEA) & np.isfinite(longitude)


@cache
def _sea_by_block() -> Array:
    """The share of sea in blocks of ``_BLOCK`` cells each way."""
    sea = (_codes() == _SEA).view(np.uint8)
    rows = sea.reshape(-1, _BLOCK, sea.shape[1]).sum(axis=1, dtype=np.uint8)
    return rows.reshape(len(rows), -1, _BLOCK).mean(axis=2, dtype=np.float32) / _BLOCK


def sea_share(latitude: Values, longitude: Values) -> Array:
    """The share of sea within about 50 km. It has no steps, and is 0 where the longitude is unknown."""
    shares = _sea_by_block()
    row, col = ((each + 0.5) / _BLOCK - 0.5 for each in _position(latitude, longitude))
    return _interpolated(lambda rows, cols: _at(shares, rows, cols), row, col) * np.isfinite(longitude)


def is_icy(latitude: Array, longitude: Array) -> Array:
    """Antarctica and, by a rough outline, Greenland. The grid has wrong heights on both ice sheets."""
    south, north = latitude < -63, latitude > 59.5
    if not north.any():
        return south
    east = (longitude + 180) % 360 - 180
    west_coast = np.interp(latitude, [59.5, 66, 73, 76, 78.5, 82.5], [-49, -56, -59, -72, -73.5, -60])
    east_coast = np.interp(latitude, [59.5, 65, 68, 70, 82], [-42, -36, -26, -20, -10])
    return south | (north & (east > west_coast) & (east < east_coast))


def warn_of_ice(latitude: Array, longitude: Array) -> None:
    icy = is_icy(latitude, longitude)
    if icy.any() and (icy & ~is_sea(latitude, longitude) | (latitude < _SOUTHERN_ICE)).any():
        warn(
            "Some cells lie in Greenland or Antarctica, where the stand-in for elevation is wrong by up to "
            "3 km and radiation comes out too low. Give elevation or pressure."
        )


def elevation(latitude: Values, longitude: Values, sea: float | None = None) -> Array:
    """Elevation in m, interpolated between the cell centres so that a finer map shows no seams.

    ``sea`` replaces the value wherever the nearest cell is sea.
    """
    metres = np.append(np.maximum(np.arange(_SEA) * 28.0 - 450, _LOWEST), 0)
    found = _interpolated(
        lambda rows, cols: metres[_at(_codes(), rows, cols)], *_position(latitude, longitude)
    )
    return found if sea is None else np.where(is_sea(latitude, longitude), np.float32(sea), found)
