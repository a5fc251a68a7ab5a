"""Series at chosen cells of a grid, on the real calendar."""

import math
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from gridrad.core.days import GREGORIAN, Days, year_month_day
from gridrad.core.fields import Field
from gridrad.core.grid import Grid, spread
from gridrad.core.types import Array
from gridrad.inputs.place.crs import distance, unit_vectors

MOST_AREAS = 200
_WINDOW = (128, 512)
_DAYS_AT_ONCE = 64


def real_dates(days: Days) -> tuple[Array, Array]:
    """The day numbers whose dates are real, and the Gregorian numbers of those dates."""
    numbers = np.array(days.numbers)
    if days.calendar == GREGORIAN:
        return numbers, numbers
    year, month, day = year_month_day(numbers, days.calendar)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    real = dates.astype("datetime64[M]") == months
    return numbers[real], dates[real].astype(np.int64)


def windows(shape: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    height = _WINDOW[0] * (_WINDOW[1] // min(shape[1], _WINDOW[1]))
    for row, col in product(range(0, shape[0], height), range(0, shape[1], _WINDOW[1])):
        yield slice(row, min(row + height, shape[0])), slice(col, min(col + _WINDOW[1], shape[1]))


def batches(days: Array, length: int = _DAYS_AT_ONCE) -> list[Array]:
    """The positions of ascending days, in groups that span at most ``length`` days."""
    return np.split(np.arange(len(days)), np.flatnonzero(np.diff(days // length)) + 1) if len(days) else []


def read_days(field: Field, days: Array, rows: slice, cols: slice) -> Array:
    """A window on ascending days that lie close together, in its full shape."""
    span = range(int(days[0]), int(days[-1]) + 1)
    values = np.broadcast_to(
        field.read(span, rows, cols), (len(span), rows.stop - rows.start, cols.stop - cols.start)
    )
    return values if len(span) == len(days) else values[days - span.start]


def sample(field: Field, days: Array, rows: Array, cols: Array) -> Array:
    """Values shaped (days, cells). Only the windows that hold the cells are read."""
    found = np.full((len(days), len(rows)), np.nan, np.float32)
    window = rows // _WINDOW[0] * 2**20 + cols // _WINDOW[1]
    for key in np.unique(window):
        cells = np.flatnonzero(window == key)
        r, c = rows[cells], cols[cells]
        box = slice(int(r.min()), int(r.max()) + 1), slice(int(c.min()), int(c.max()) + 1)
        area = (box[0].stop - box[0].start) * (box[1].stop - box[1].start)
        for batch in batches(days, _DAYS_AT_ONCE if area > 4096 else 1024):
            found[batch[:, None], cells] = read_days(field, days[batch], *box)[:, r - r.min(), c - c.min()]
    return found


def has_data(fields: Sequence[tuple[Field, Array]], shape: tuple[int, int]) -> Array:
    """The cells in which each field has a value on one of a dozen of its days."""
    found = np.ones(shape, bool)
    for (field, days), window in product(fields, windows(shape)):
        tried = (np.isfinite(read_days(field, days[i : i + 1], *window)[0]) for i in spread(len(days), 12))
        found[window] &= np.any(list(tried), axis=0)
    return found


def area_size(cells: Array) -> int:
    """The side of the smallest squares of which at most ``MOST_AREAS`` hold one of these cells."""
    side = max(1, math.isqrt(int(cells.sum()) // MOST_AREAS))
    while occupied(cells, side).sum() > MOST_AREAS:
        side = math.ceil(side * 1.1)
    return side


def occupied(cells: Array, side: int) -> Array:
    """Which squares of a side hold one of the cells."""
    for axis in (0, 1):
        cells = np.logical_or.reduceat(cells, np.arange(0, cells.shape[axis], side), axis)
    return cells


def centre(lat: Array, lon: Array) -> tuple[float, float]:
    """The middle of some places, across 180 degrees too."""
    x, y, z = np.nansum(unit_vectors(lat, lon).reshape(-1, 3), axis=0)
    return math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


def place_name(lat: float, lon: float) -> str:
    return f"{abs(lat):.3f}{'NS'[lat < 0]} {abs(lon):.3f}{'EW'[lon < 0]}"


def cell_km(grid: Grid) -> float:
    """The usual distance between neighbouring cells; 0 for points and for a lone cell."""
    sizes = []
    for down, right in ((1, 0), (0, 1)):
        if grid.kind != "points" and grid.shape[right] > 1:
            rows, cols = spread(grid.shape[0] - down, 9)[:, None], spread(grid.shape[1] - right, 9)
            steps = distance(*grid.centres(rows, cols), *grid.centres(rows + down, cols + right))
            sizes += [float(np.nanmedian(steps)) / 1000] if np.isfinite(steps).any() else []
    return float(np.prod(sizes) ** (1 / len(sizes))) if sizes else 0.0
