"""A field's own values, on a grid that shares its cells."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrad.core.fields import Field
from gridrad.core.types import Array


@dataclass(frozen=True, eq=False)
class Reindexed(Field):
    """A field's rows and columns picked by index. Index -1 gives NaN."""

    source: Field
    rows: Array
    cols: Array

    @property
    def static(self) -> bool:
        return self.source.static

    @property
    def footprint(self) -> tuple[int, int, int]:
        days, rows, cols = self.source.footprint
        return days, min(rows, len(self.rows)), min(cols, len(self.cols))

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        return gather(self.source, days, self.rows[rows], self.cols[cols])


def gather(field: Field, days: range, rows: Array, cols: Array) -> Array:
    """The values at these rows and columns (NaN for -1), for each day or once for all of them."""
    pieces = []
    for row_place, row_window, row_order in _runs(rows):
        for col_place, col_window, col_order in _runs(cols):
            values = field.read(days, row_window, col_window)
            shape = len(values), row_window.stop - row_window.start, col_window.stop - col_window.start
            pieces.append((row_place, col_place, np.broadcast_to(values, shape)[:, row_order, col_order]))
    if len(pieces) == 1 and pieces[0][2].shape[1:] == (len(rows), len(cols)):
        return pieces[0][2]
    length = max((len(values) for *_, values in pieces), default=1)
    result = np.full((length, len(rows), len(cols)), np.nan, np.float32)
    for row_place, col_place, values in pieces:
        result[:, row_place, col_place] = values
    return result


def _runs(index: Array) -> Iterator[tuple[slice, slice, slice]]:
    """Each run of consecutive indices: where it goes, the window that holds it, and its order in that."""
    steps = np.diff(index)
    direction = -1 if (steps == -1).sum() > (steps == 1).sum() else 1
    breaks = np.flatnonzero((steps != direction) | (index[1:] < 0) | (index[:-1] < 0)) + 1
    starts, stops = np.r_[0, breaks], np.r_[breaks, len(index)]
    real = index[starts] >= 0 if len(index) else np.zeros(1, bool)
    for start, stop in zip(starts[real].tolist(), stops[real].tolist(), strict=True):
        first = int(min(index[start], index[stop - 1]))
        yield slice(start, stop), slice(first, first + stop - start), slice(None, None, direction)
