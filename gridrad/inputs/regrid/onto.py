"""A field on another grid, computed a block at a time.

odc-geo, which is GDAL's warper, works out its weights anew for every read, and takes no curvilinear grids or
lists of points. docs/architecture.md gives the gain on a whole job.
"""

import dataclasses
import uuid
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.fields import Field
from gridrad.core.grid import Grid, spread
from gridrad.core.memo import Memo
from gridrad.core.types import Array
from gridrad.inputs.place.crs import plane_scale
from gridrad.inputs.place.extent import nearest_cells
from gridrad.inputs.place.frames import has_cells
from gridrad.inputs.place.matching import same_grid, shared_cells
from gridrad.inputs.regrid.reindex import Reindexed
from gridrad.inputs.regrid.stencils import Stencil
from gridrad.inputs.regrid.weights import Aligned, Nearest, TooLarge, Warped, Weights

_PLANS = Memo(128 * 2**10)
_STENCILS = Memo(160 * 2**20)
_STATIC = Memo(64 * 2**20)
_SAMPLE = 101
"""Rows and columns on which the cover of a large target is measured."""


@dataclass(frozen=True)
class Moved:
    """A field on the target grid."""

    field: Field
    method: str
    """How the values were moved, in a few words; empty if each cell keeps its own value."""
    cover: float
    """The share of the target's cells that the source's cells reach, whether or not those hold values."""


def onto(field: Field, source: Grid, target: Grid, *, origin: str) -> Moved:
    """A field of the ``source`` grid on the ``target`` grid. Nothing is read.

    Shared cells are re-indexed, finer ones averaged by area, and coarser ones interpolated bilinearly.
    """
    if same_grid(source, target):
        return Moved(field, "", 1.0)
    if shared := shared_cells(source, target):
        rows, cols = shared
        moved = Moved(Reindexed(field, rows, cols), "", float((rows >= 0).mean() * (cols >= 0).mean()))
    else:
        plan = _plan(source, target)
        moved = Moved(Regridded(field, source, target), plan.weights.method, plan.cover)
    if not moved.cover:
        raise GridradError(
            f"{origin} ({source.describe()}) does not overlap the grid to compute ({target.describe()}). "
            "Use a file that covers this area, or check its CRS."
        )
    return moved


@dataclass(frozen=True, eq=False)
class Regridded(Field):
    """Reads the window of a source that a block needs, and applies weights that the process keeps."""

    field: Field
    source: Grid
    target: Grid
    key: str = dataclasses.field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def static(self) -> bool:
        return self.field.static

    @property
    def footprint(self) -> tuple[int, int, int]:
        days, *chunk = self.field.footprint
        ratio = _plan(self.source, self.target).weights.ratio if has_cells(self.target) else (0.0, 0.0)
        rows, cols = (
            min(max(round(cells / per_cell), 1), size) if per_cell > 0 else 1
            for cells, per_cell, size in zip(chunk, ratio, self.target.shape, strict=True)
        )
        return days, rows, cols

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        block = range(*rows.indices(self.target.shape[0])), range(*cols.indices(self.target.shape[1]))
        if not self.static:
            return self._read(days, *block)
        return _STATIC.get((self.key, *block), lambda: self._read(days[:1], *block))

    def _read(self, days: range, rows: range, cols: range) -> Array:
        result = None
        for own_rows, own_cols, stencil in self._stencils(_plan(self.source, self.target), rows, cols):
            place = _within(own_rows, rows), _within(own_cols, cols)
            batch = len(days) if self._once(stencil, days) else stencil.days_at_once
            for start in range(0, len(days), batch):
                values = stencil.read(self.field, days[start : start + batch])
                if batch >= len(days) and stencil.shape == (len(rows), len(cols)):
                    return values
                length = 1 if batch >= len(days) and len(values) == 1 else len(days)
                if result is None:
                    result = np.full((length, len(rows), len(cols)), np.nan, np.float32)
                elif len(result) < length:
                    result = result.repeat(length, axis=0)
                result[start : start + batch, *place] = values
        return np.full((1, 1, 1), np.nan, np.float32) if result is None else result

    def _once(self, stencil: Stencil, days: range) -> bool:
        """Whether one read serves all the days: they are few, or the source gives one map for them all."""
        if len(days) <= stencil.days_at_once:
            return True
        row, col = int(stencil.rows.max()), int(stencil.cols.max())
        return min(row, col) < 0 or len(self.field.read(days, slice(row, row + 1), slice(col, col + 1))) == 1

    def _stencils(self, plan: "_Plan", rows: range, cols: range) -> Iterator[tuple[range, range, Stencil]]:
        """A block halved until each part is small enough, without the parts out of the source's reach."""
        if not rows or not cols:
            return
        stencil: Stencil | TooLarge | None = TooLarge()
        if len(rows) * len(cols) <= plan.weights.max_cells:
            stencil = _STENCILS.get(
                (plan.key, rows, cols), lambda: plan.weights.stencil(np.array(rows), np.array(cols))
            )
        if isinstance(stencil, Stencil):
            yield rows, cols, stencil
        elif stencil is not None and len(rows) >= len(cols):
            for half in _halves(rows):
                yield from self._stencils(plan, half, cols)
        elif stencil is not None:
            for half in _halves(cols):
                yield from self._stencils(plan, rows, half)


def _halves(cells: range) -> tuple[range, range]:
    return cells[: len(cells) // 2], cells[len(cells) // 2 :]


def _within(part: range, whole: range) -> slice:
    return slice(part.start - whole.start, part.stop - whole.start)


@dataclass(frozen=True)
class _Plan:
    key: tuple[object, ...]
    weights: Weights
    cover: float


def _plan(source: Grid, target: Grid) -> _Plan:
    key = tuple((grid.kind, grid.digest(), grid.crs.srs, grid.step) for grid in (source, target))

    def make() -> _Plan:
        under = _cells_under(source, target)

        def sample(count: int) -> tuple[Array, Array]:
            return _sample(target.shape[0], under[0], count), _sample(target.shape[1], under[1], count)

        weights: Weights
        if not has_cells(source):
            weights = Nearest(source, target)
        elif (scale := plane_scale(target, source)) is not None:
            weights = Aligned(source, target, scale)
        else:
            weights = Warped(source, target, sample(9))
        rows, cols = sample(_SAMPLE if has_cells(target) else max(target.shape))
        reached = weights.reached(rows, cols)
        # Each sampled row and column stands for those nearest to it.
        high, wide = (
            np.diff(np.r_[-0.5, (at[1:] + at[:-1]) / 2, size - 0.5])
            for at, size in zip((rows, cols), target.shape, strict=True)
        )
        return _Plan(key, weights, float((high[:, None] * wide)[reached].sum() / np.prod(target.shape)))

    return _PLANS.get(key, make)


def _cells_under(source: Grid, target: Grid) -> tuple[Array, Array]:
    """Rows and columns of the target that hold some of the source; a plain sample could miss them."""
    if not has_cells(target):
        return np.arange(target.shape[0]), np.arange(target.shape[1])
    lattice = spread(source.shape[0], 33)[:, None], spread(source.shape[1], 33)
    rows, cols, inside = nearest_cells(target, *source.centres(*lattice))
    return np.unique(rows[inside]), np.unique(cols[inside])


def _sample(size: int, under: Array, count: int) -> Array:
    """Indices spread over an axis of the target, and more over the part that the source is in."""
    found = spread(size, count)
    if under.size:
        first, last = max(under[0] - 1, 0), min(under[-1] + 1, size - 1)
        found = np.r_[found, under[spread(len(under), count)], first + spread(last - first + 1, count)]
    return np.unique(found)
