"""The kernel on arrays in memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from gridrad.core.days import year_month_day
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.core.variables import OUTPUTS, Variable
from gridrad.model.kernel import Values, compute
from gridrad.model.tile import TILE_CELLS, BoundRecipe, Tile


def _window(values: Array, rows: slice, cols: slice) -> Array:
    """A window of the last two axes, either of which may have length 1 to broadcast."""
    height, width = values.shape[-2:]
    return values[..., rows if height > 1 else slice(None), cols if width > 1 else slice(None)]


@dataclass(frozen=True, eq=False)
class StaticArray(Field):
    """Values shaped (1, y, x)."""

    values: Array

    @property
    def static(self) -> bool:
        return True

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        return _window(self.values, rows, cols).astype(np.float32, copy=False)


@dataclass(frozen=True, eq=False)
class MonthlyArray(Field):
    """Values shaped (12, y, x), from January."""

    values: Array
    calendar: str

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        months = year_month_day(np.array(days), self.calendar)[1] - 1
        return _window(self.values, rows, cols).astype(np.float32, copy=False)[months]


@dataclass(frozen=True, eq=False)
class DailyArray(Field):
    """Values shaped (time, y, x) on ascending day numbers, which may have gaps."""

    values: Array
    numbers: Array

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        first, stop = np.searchsorted(self.numbers, [days.start, days.stop])
        found = _window(self.values, rows, cols)[first:stop].astype(np.float32, copy=False)
        if len(found) == len(days):
            return found
        every = np.full((len(days), *found.shape[1:]), np.nan, np.float32)
        every[self.numbers[first:stop] - days.start] = found
        return every


def described(name: str) -> Variable:
    """An output's description. Any other term is held as radiation is."""
    return OUTPUTS.get(name, OUTPUTS["global_radiation"])


def compute_arrays(
    bound: BoundRecipe,
    days: Array,
    shape: tuple[int, int],
    latitude: Array,
    longitude: Array,
    *,
    by_row: bool,
) -> dict[str, Array]:
    """Every output as a (time, y, x) array, on ascending day numbers that may have gaps."""

    def locate(rows: slice, cols: slice) -> tuple[Array, Array]:
        return _window(latitude, rows, cols), _window(longitude, rows, cols)

    specs = {name: described(name) for name in bound.recipe.settings.variables}
    results = {name: np.empty((len(days), *shape), spec.dtype) for name, spec in specs.items()}
    missing = {name: np.full((1, 1, 1), np.nan if v.fill is None else v.fill) for name, v in specs.items()}
    for span, (rows, cols) in product(_spans(days), _tiles(shape)):
        tile = Tile(bound, (span, rows, cols), partial(locate, rows, cols), by_row=by_row)
        for part, values in _every_day(compute(tile, specs), len(span), missing):
            first, stop = np.searchsorted(days, [span.start + part.start, span.start + part.stop])
            wanted = days[first:stop] - (span.start + part.start)
            for name, array in values.items():
                whole = len(array) in (1, len(wanted))
                results[name][first:stop, rows, cols] = array if whole else array[wanted]
    return results


def _every_day(
    found: Iterable[tuple[slice, Values]], count: int, missing: Values
) -> Iterator[tuple[slice, Values]]:
    reached = 0
    for days, values in found:
        yield from ((slice(reached, days.start), missing), (days, values))
        reached = days.stop
    yield slice(reached, count), missing


def _spans(days: Array) -> Iterator[range]:
    """Runs of days, cut at long gaps so that those cost nothing."""
    for run in np.split(days, np.flatnonzero(np.diff(days) > 16) + 1):
        if len(run):
            yield range(int(run[0]), int(run[-1]) + 1)


def _tiles(shape: tuple[int, int]) -> Iterator[tuple[slice, slice]]:
    width = max(1, min(shape[1], 1024))
    height = TILE_CELLS // width if width > 1 else 1024  # a list of places has a sun of its own in each row
    for row, col in product(range(0, shape[0], height), range(0, shape[1], width)):
        yield slice(row, min(row + height, shape[0])), slice(col, min(col + width, shape[1]))
