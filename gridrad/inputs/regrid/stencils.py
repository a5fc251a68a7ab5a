"""Applying the weights that take a window of a source to a rectangle of target cells.

Each target value is summed from the same terms in the same order whatever rectangle it is in, so results do
not depend on how a grid is cut into blocks. Sums are in float64, so a constant field stays exactly constant.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.inputs.regrid.reindex import gather

MAX_VALUES = 2**21
"""Source values that are read at once."""
COAST_RINGS = 2
"""Source cells around a window that interpolation needs in order to fill the coast."""
_CACHED_VALUES = 2**16


def sparse_rows(owner: Array, index: Array, weight: Array, shape: tuple[int, int]) -> Any:
    """A sparse matrix from entries in the order of their rows (``owner``), which it keeps."""
    from scipy.sparse import csr_array

    starts = np.r_[0, np.cumsum(np.bincount(owner, minlength=shape[0]))]
    return csr_array(
        (np.asarray(weight, float), index.astype(np.int32), starts.astype(np.int32)), shape=shape
    )


@dataclass(frozen=True, eq=False)
class Stencil:
    """Weights along rows (``down``) and columns (``across``), over all cells (``mix``), or both in turn."""

    shape: tuple[int, int]
    rows: Array
    """The source's rows and columns that are read; -1 reads as missing."""
    cols: Array
    reached: Array
    """The target cells that get a value."""
    down: Any = None
    across: Any = None
    mix: Any = None
    home: Array | None = None
    """When interpolating: for each target cell, the flat index in the window of the cell that holds it."""

    @property
    def nbytes(self) -> int:
        entries = sum(16 * matrix.nnz for matrix in (self.down, self.across, self.mix) if matrix is not None)
        return entries + sum(
            a.nbytes for a in (self.rows, self.cols, self.reached, self.home) if a is not None
        )

    @property
    def days_at_once(self) -> int:
        return max(1, MAX_VALUES // (len(self.rows) * len(self.cols)))

    def read(self, field: Field, days: range) -> Array:
        """The target's values, for each day or once for all of them."""
        if self.home is None:
            return self._average(field, days)
        return self._interpolate(gather(field, days, self.rows, self.cols), self.home)

    def _average(self, field: Field, days: range) -> Array:
        width = max(1, MAX_VALUES // len(self.rows))
        sums, weights = [], []
        for start in range(0, len(self.cols), width):
            values = gather(field, days, self.rows, self.cols[start : start + width])
            known = _once_if_alike(np.isfinite(values))
            sums.append(_along_rows(self.down, values if known.all() else np.where(known, values, 0)))
            weights.append(_along_rows(self.down, known))
        total, weight = (
            self._mixed(_along_cols(self.across, _side_by_side(part))) for part in (sums, weights)
        )
        weight = np.where(self.reached & (weight > 0), weight, np.nan)
        return np.ascontiguousarray(total / weight, np.float32)

    def _interpolate(self, values: Array, home: Array) -> Array:
        known = _once_if_alike(np.isfinite(values))
        if not known.any():
            return np.full((len(values), 1, 1), np.nan, np.float32)
        lost = ~self.reached[None]
        if not known.all():
            values, known = fill_coast(values, known)
            lost = lost | ~known.reshape(len(known), -1).take(home, axis=1)
        result = np.empty((len(values), *self.shape), np.float32)
        blank = np.where(lost, np.float32(np.nan), np.float32(0)) if lost.any() else None
        batch = max(1, _CACHED_VALUES // home.size)
        for start in range(0, len(values), batch):
            part = slice(start, start + batch)
            result[part] = self._mixed(_along_rows(self.down, _along_cols(self.across, values[part])))
            if blank is not None:
                result[part] += blank if len(blank) == 1 else blank[part]
        return result

    def _mixed(self, values: Array) -> Array:
        if self.mix is None:
            return values
        # One day at a time is twice as quick as a matrix product, which needs the days innermost.
        days = [self.mix @ np.asarray(day, float).ravel() for day in values]
        return (days[0] if len(days) == 1 else np.stack(days)).reshape(len(values), *self.shape)


def _along_rows(matrix: Any, values: Array) -> Array:
    if matrix is None:
        return values
    days, rows, cols = values.shape
    flat = np.ascontiguousarray(values.transpose(1, 0, 2), float).reshape(rows, -1)
    return (matrix @ flat).reshape(-1, days, cols).transpose(1, 0, 2)


def _along_cols(matrix: Any, values: Array) -> Array:
    return _along_rows(matrix, values.transpose(0, 2, 1)).transpose(0, 2, 1)


def _side_by_side(parts: list[Array]) -> Array:
    days = max(map(len, parts))
    whole = [np.broadcast_to(part, (days, *part.shape[1:])) for part in parts]
    return whole[0] if len(whole) == 1 else np.concatenate(whole, axis=2)


def _once_if_alike(known: Array) -> Array:
    return known[:1] if (known == known[:1]).all() else known


def fill_coast(values: Array, known: Array) -> tuple[Array, Array]:
    """Values carried into the missing cells beside them, and the cells in which a target may lie.

    A missing cell next to known ones takes their mean, and targets in it get a value. The next ring is filled
    too, but only so that those targets have four values to interpolate between. The rest become 0.
    """
    days, rows, cols = values.shape
    filled = np.zeros((days, rows + 2, cols + 2))
    np.copyto(filled[:, 1:-1, 1:-1], values, where=known)
    have = np.pad(known, ((0, 0), (1, 1), (1, 1)))
    offsets = [i * (cols + 2) + j for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
    # With one mask for all days, the same cells are filled on each.
    flat, flags = filled.reshape(days if len(known) == 1 else 1, -1), have.reshape(-1)
    usable = []
    for _ in range(COAST_RINGS):
        near = have[:, :-2] | have[:, 1:-1] | have[:, 2:]
        usable.append(near[:, :, :-2] | near[:, :, 1:-1] | near[:, :, 2:])
        ring = np.flatnonzero(np.pad(usable[-1], ((0, 0), (1, 1), (1, 1))) & ~have)
        count = sum(flags[ring + offset].astype(int) for offset in offsets)
        flat[:, ring] = sum(flat[:, ring + offset] for offset in offsets) / count
        flags[ring] = True
    return filled[:, 1:-1, 1:-1], usable[0]
