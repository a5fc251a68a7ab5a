"""The ways in which a target's cells draw on a source's, and the weights of each."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.grid import DRIFT, Grid, spread
from gridrad.core.types import Array
from gridrad.inputs.place.crs import distance, unit_vectors
from gridrad.inputs.place.extent import POINT_REACH
from gridrad.inputs.place.frames import Frame, Line, cell_edges, corners, has_cells, places
from gridrad.inputs.regrid.overlap import polygon_area, runs_of, unit_square_overlap
from gridrad.inputs.regrid.stencils import COAST_RINGS, MAX_VALUES, Stencil, sparse_rows

MIN_SHARE = 0.1
"""An averaged cell needs this share of its area (or of a source smaller than itself) in the source."""
_COARSER = 1.05
"""A target is averaged if its cells are this many times as large as the source's."""
_MAX_OVERLAPS = 2**19
"""Pairs of a source and a target cell whose overlap is computed at once."""
_BLOCKS_ACROSS = 16
"""Much finer sources are first summed in blocks, with at least so many of these across a target cell."""
_SAME_STATION = 1000.0
"""Metres within which two lists of points mean the same place."""


class TooLarge:
    """In place of a stencil whose rectangle must be cut further."""


class Weights(ABC):
    """Makes tiles. Rows and columns are arrays of the target's indices."""

    method: str
    ratio: tuple[float, float] = (1.0, 1.0)
    """Source cells that a target cell spans along each axis."""
    max_cells = 2**16
    """Target cells in one stencil."""

    @abstractmethod
    def reached(self, rows: Array, cols: Array) -> Array:
        """Which of these target cells the source reaches."""

    @abstractmethod
    def stencil(self, rows: Array, cols: Array) -> Stencil | TooLarge | None:
        """None if the source reaches none of them."""


@dataclass(frozen=True)
class _Window:
    """Consecutive cells of a line, or consecutive blocks of ``factor`` cells."""

    line: Line
    start: int
    size: int
    factor: int = 1

    @classmethod
    def around(cls, line: Line, first: Array, last: Array, pad: int = 0, factor: int = 1) -> "_Window":
        """The least window that holds every range from ``first`` to ``last``."""
        count = -(-len(line) // factor)
        if not line.closed:
            start, stop = max(int(first.min()) - pad, 0), min(int(last.max()) + pad + 1, count)
            return cls(line, start, stop - start, factor)
        starts = np.unique(first % count)
        start = int(starts[np.diff(starts, prepend=starts[-1] - count).argmax()])
        size = int(((first - start) % count + last - first).max()) + 1
        return cls(line, start - pad, size + 2 * pad, factor)

    def offset(self, cells: Array, pad: int = 0) -> Array:
        """Where cells are in the window; on a closed line, at least ``pad`` from its start."""
        if not self.line.closed:
            return cells - self.start
        return (cells - self.start - pad) % (len(self.line) // self.factor) + pad

    @property
    def index(self) -> Array:
        cells = np.arange(self.start * self.factor, (self.start + self.size) * self.factor)
        return self.line.index[self.line.fold(cells) if self.line.closed else cells[cells < len(self.line)]]

    def areas(self, spherical: bool) -> Array:
        """A measure of each cell's size along the line."""
        cells = self.line.fold(self.start * self.factor + np.arange(len(self.index)))
        return _measure(self.line, cells - 0.5, cells + 0.5, spherical)


def _measure(line: Line, low: Array, high: Array, spherical: bool) -> Array:
    """Length between positions or, for latitudes, the area between them."""
    low, high = line.coordinate(low), line.coordinate(high)
    if spherical:
        low, high = (np.sin(np.radians(edge.clip(-90, 90))) for edge in (low, high))
    return high - low


def _too_large(rows: _Window, cols: _Window, targets: int, ratio: tuple[float, float]) -> bool:
    """Whether a window is too much to read at once, or mostly unused, as between scattered points."""
    cells = rows.size * rows.factor * cols.size * cols.factor
    return targets > 1 and cells > min(MAX_VALUES, 4096 + 64 * targets * max(ratio[0], 1) * max(ratio[1], 1))


def _bracket(line: Line, positions: Array) -> tuple[Array, Array, Array]:
    """The cell before each position, the one after, and the weight of the latter."""
    positions = np.where(np.abs(positions - np.rint(positions)) < 1e-6, np.rint(positions), positions)
    if not line.closed:
        positions = positions.clip(0, len(line) - 1)
    before = np.floor(positions).astype(np.intp)
    weight = positions - before
    return before, before + (weight > 0), weight


class Aligned(Weights):
    """Between grids whose axes run along each other, with weights for rows and columns apart."""

    max_cells = 2**18

    def __init__(self, source: Grid, target: Grid, scale: float) -> None:
        frame = Frame(source)
        self.lines, self.spherical = (frame.rows, frame.cols), (source.crs.is_geographic, False)
        self.centres, self.spans, self.shares = [], [], []
        ratios = []
        for axis, line in enumerate(self.lines):
            values = np.asarray((target.y, target.x)[axis], float) * scale
            centre = line.position(values)
            low, high = (line.position(edge * scale, values) for edge in cell_edges(target, axis))
            near = (high > -0.5) & (low < len(line) - 0.5)
            ratios.append(float(np.median((high - low)[near])) if near.any() else 1.0)
            # A box one source cell wide weighs its two cells as linear interpolation does.
            narrow = high - low < 1
            low, high = np.where(narrow, centre - 0.5, low), np.where(narrow, centre + 0.5, high)
            low, high = (np.where(abs(e % 1 - 0.5) < DRIFT, np.floor(e) + 0.5, e) for e in (low, high))
            width = high - low
            if not line.closed:
                low, high = (edge.clip(-0.5, len(line) - 0.5) for edge in (low, high))
            self.centres.append(centre)
            self.spans.append((low, high))
            self.shares.append(
                np.where(narrow, line.nearest(centre) >= 0, (high - low) / np.minimum(width, len(line)))
            )
        self.ratio = ratios[0], ratios[1]
        self.averages = max(ratios) > _COARSER
        self.method = "averaged" if self.averages else "interpolated"
        if not self.averages:
            self.shares = [line.nearest(at) >= 0 for line, at in zip(self.lines, self.centres, strict=True)]

    def reached(self, rows: Array, cols: Array) -> Array:
        return self.shares[0][rows, None] * self.shares[1][cols] >= MIN_SHARE

    def stencil(self, rows: Array, cols: Array) -> Stencil | TooLarge | None:
        reached = self.reached(rows, cols)
        if not reached.any():
            return None
        along = self._averaging if self.averages else self._interpolating
        (high, down, home_row), (wide, across, home_col) = (
            along(axis, at, np.flatnonzero(reached.any(axis=1 - axis)))
            for axis, at in enumerate((rows, cols))
        )
        if _too_large(high, wide, reached.size, self.ratio):
            return TooLarge()
        home = None if self.averages else (home_row[:, None] * wide.size + home_col).astype(np.int32)
        return Stencil((len(rows), len(cols)), high.index, wide.index, reached, down, across, home=home)

    def _interpolating(self, axis: int, at: Array, used: Array) -> tuple[_Window, Any, Array]:
        before, after, weight = _bracket(self.lines[axis], self.centres[axis][at[used]])
        window = _Window.around(self.lines[axis], before, after, COAST_RINGS)
        first = window.offset(before, COAST_RINGS)
        index, weights = np.c_[first, first + after - before].ravel(), np.c_[1 - weight, weight].ravel()
        home = np.zeros(len(at), np.intp)
        home[used] = first + (weight >= 0.5)
        return window, sparse_rows(used.repeat(2), index, weights, (len(at), window.size)), home

    def _averaging(self, axis: int, at: Array, used: Array) -> tuple[_Window, Any, Array]:
        line = self.lines[axis]
        low, high = (edge[at[used]] for edge in self.spans[axis])
        first, last = np.floor(low + 0.5).astype(np.intp), np.ceil(high - 0.5).astype(np.intp)
        window = _Window.around(line, first, last)
        owner, place = runs_of(last - first + 1)
        cells = first[owner] + place
        part = np.maximum(low[owner], cells - 0.5), np.minimum(high[owner], cells + 0.5)
        weight = _measure(line, *part, self.spherical[axis])
        return window, sparse_rows(used[owner], window.offset(cells), weight, (len(at), window.size)), at


class Warped(Weights):
    """Between any grids whose source has cells, by where the target's centres or corners fall in it."""

    def __init__(self, source: Grid, target: Grid, sample: tuple[Array, Array]) -> None:
        """``sample`` is rows and columns of the target that include some near the source."""
        self.frame, self.target = Frame(source), target
        self.lines = self.frame.rows, self.frame.cols
        self.averages, self.factors = False, (1, 1)
        if has_cells(target):
            self._measure_cells(*sample)
        self.method = "averaged" if self.averages else "interpolated"

    def _measure_cells(self, rows: Array, cols: Array) -> None:
        y, x, whole = self._quadrilaterals(rows, cols)
        near = whole & (self._inside_area(y, x) > 0)
        if not near.any():
            return
        y, x = y[:, near], x[:, near]
        high, wide = (float(np.median(np.hypot(y[corner] - y[0], x[corner] - x[0]))) for corner in (3, 1))
        self.ratio = high, wide
        area = polygon_area(y, x)
        self.averages = bool(np.median(area) > _COARSER**2)
        if self.averages:
            # The area over the extent along one axis is the thickness along the other.
            high, wide = (float(np.median(area / np.ptp(other, axis=0))) for other in (x, y))
            self.factors = _block_size(self.frame.rows, high), _block_size(self.frame.cols, wide)

    def _centres(self, rows: Array, cols: Array) -> tuple[Array, Array]:
        return self.frame.locate(*self.target.centres(rows[:, None], cols))

    def _quadrilaterals(self, rows: Array, cols: Array) -> tuple[Array, Array, Array]:
        """Target cells in the source's positions plus a half, and which of them are whole.

        One that is torn by a seam or a pole gives way to a box of one source cell about its centre.
        """
        centre = self._centres(rows, cols)
        y, x = corners(self.target, rows, cols, self.frame.locate)
        if self.frame.cols.closed:
            x = x - len(self.frame.cols) * np.rint((x - centre[1]) / len(self.frame.cols))
        whole = np.ones(centre[0].shape, bool)
        for edges, middle in zip((y, x), centre, strict=True):
            whole &= np.abs(edges.mean(axis=0) - middle) <= 0.15 * np.ptp(edges, axis=0) + DRIFT
        y = np.where(whole, y, centre[0] + np.array([-0.5, -0.5, 0.5, 0.5])[:, None, None])
        x = np.where(whole, x, centre[1] + np.array([-0.5, 0.5, 0.5, -0.5])[:, None, None])
        return np.nan_to_num(y + 0.5, nan=-9.0), np.nan_to_num(x + 0.5, nan=-9.0), whole

    def _inside_area(self, y: Array, x: Array) -> Array:
        height, width = map(len, self.lines)
        if self.frame.cols.closed:
            x, width = x + width, 3 * width
        return unit_square_overlap(y / height, x / width) * height * width

    def _enough(self, y: Array, x: Array) -> Array:
        needed = MIN_SHARE * np.minimum(polygon_area(y, x), len(self.frame.rows) * len(self.frame.cols))
        return (self._inside_area(y, x) >= needed) & (needed > 0)

    def _holds(self, y: Array, x: Array) -> Array:
        return (self.frame.rows.nearest(y) >= 0) & (self.frame.cols.nearest(x) >= 0)

    def reached(self, rows: Array, cols: Array) -> Array:
        if self.averages:
            return self._enough(*self._quadrilaterals(rows, cols)[:2])
        return self._holds(*self._centres(rows, cols))

    def stencil(self, rows: Array, cols: Array) -> Stencil | TooLarge | None:
        if not self.averages:
            return self._interpolating(*self._centres(rows, cols))
        spanned = (self.ratio[0] / self.factors[0] + 1) * (self.ratio[1] / self.factors[1] + 1)
        if len(rows) * len(cols) > max(1, _MAX_OVERLAPS / spanned):
            return TooLarge()
        return self._averaging(*self._quadrilaterals(rows, cols)[:2])

    def _interpolating(self, y: Array, x: Array) -> Stencil | TooLarge | None:
        reached = self._holds(y, x)
        if not reached.any():
            return None
        (top, bottom, down), (left, right, across) = map(_bracket, self.lines, (y[reached], x[reached]))
        high = _Window.around(self.frame.rows, top, bottom, COAST_RINGS)
        wide = _Window.around(self.frame.cols, left, right, COAST_RINGS)
        if _too_large(high, wide, reached.size, self.ratio):
            return TooLarge()
        first = high.offset(top) * wide.size + wide.offset(left, COAST_RINGS)
        below, beside = (bottom - top) * wide.size, right - left
        index = np.c_[first, first + beside, first + below, first + below + beside]
        weight = np.c_[(1 - down) * (1 - across), (1 - down) * across, down * (1 - across), down * across]
        owner = np.flatnonzero(reached).repeat(4)
        mix = sparse_rows(owner, index.ravel(), weight.ravel(), (reached.size, high.size * wide.size))
        home = np.zeros(reached.shape, np.int32)
        home[reached] = first + below * (down >= 0.5) + beside * (across >= 0.5)
        return Stencil((len(y), y.shape[1]), high.index, wide.index, reached, mix=mix, home=home)

    def _averaging(self, y: Array, x: Array) -> Stencil | TooLarge | None:
        reached = self._enough(y, x)
        if not reached.any():
            return None
        y, x = y[:, reached] / self.factors[0], x[:, reached] / self.factors[1]
        windows, firsts, counts = [], [], []
        for line, edges, factor in zip(self.lines, (y, x), self.factors, strict=True):
            first, last = np.floor(edges.min(axis=0)), np.ceil(edges.max(axis=0)) - 1
            if not line.closed:
                first, last = (end.clip(0, (len(line) - 1) // factor) for end in (first, last))
            first, last = first.astype(np.intp), last.astype(np.intp)
            windows.append(_Window.around(line, first, last, factor=factor))
            firsts.append(first)
            counts.append(last - first + 1)
        (high, wide), pairs = windows, counts[0] * counts[1]
        if _too_large(high, wide, reached.size, self.ratio) or (
            len(pairs) > 1 and pairs.sum() > _MAX_OVERLAPS
        ):
            return TooLarge()
        owner, place = runs_of(pairs)
        row, col = np.divmod(place, counts[1][owner])
        row, col = row + firsts[0][owner], col + firsts[1][owner]
        weight = np.empty(len(owner))
        for start in range(0, len(owner), 2**13):  # pieces that stay in the processor's cache
            part = slice(start, start + 2**13)
            weight[part] = unit_square_overlap(y[:, owner[part]] - row[part], x[:, owner[part]] - col[part])
        real = weight > 1e-4
        row, col, weight = high.offset(row[real]), wide.offset(col[real]), weight[real]
        spherical = self.frame.grid.rectilinear and self.frame.grid.crs.is_geographic
        down = across = None
        if self.factors == (1, 1):
            weight *= high.areas(spherical)[row] * wide.areas(False)[col]
        else:
            down, across = _block_sums(high, spherical), _block_sums(wide, False)
        owner, shape = np.flatnonzero(reached)[owner[real]], (reached.size, high.size * wide.size)
        mix = sparse_rows(owner, row * wide.size + col, weight, shape)
        return Stencil((len(reached), reached.shape[1]), high.index, wide.index, reached, down, across, mix)


def _block_size(line: Line, cells_across: float) -> int:
    size = 2 ** int(np.log2(max(cells_across / _BLOCKS_ACROSS, 1)))
    while line.closed and len(line) % size:
        size -= 1
    return size


def _block_sums(window: _Window, spherical: bool) -> Any:
    areas = window.areas(spherical)
    cells = np.arange(len(areas))
    return sparse_rows(cells // window.factor, cells, areas, (window.size, len(cells)))


class Nearest(Weights):
    """From points, or a lone cell of unknown size: each target takes the nearest one within reach."""

    def __init__(self, source: Grid, target: Grid) -> None:
        self.source, self.target = source, target
        count = source.shape[0] * source.shape[1]
        self.reach = _SAME_STATION if target.kind == "points" and count > 1 else POINT_REACH
        if count >= 200:
            close, far = np.percentile(places(source).spacings(), [10, 90])
            if far < 2 * close:  # as evenly spread as a model's mesh
                self.reach = far
        if has_cells(target):
            lat, lon = corners(target, spread(target.shape[0], 5), spread(target.shape[1], 5))
            diagonals = distance(lat[0], lon[0], lat[2], lon[2])
            self.reach = max(self.reach, np.nan_to_num(diagonals).max() / 2)
        self.method = f"from the nearest point within {self.reach / 1000:.0f} km"

    def _nearest(self, rows: Array, cols: Array) -> Array:
        return places(self.source).nearest(
            unit_vectors(*self.target.centres(rows[:, None], cols)), self.reach
        )[0]

    def reached(self, rows: Array, cols: Array) -> Array:
        return self._nearest(rows, cols) >= 0

    def stencil(self, rows: Array, cols: Array) -> Stencil | TooLarge | None:
        nearest = self._nearest(rows, cols)
        reached = nearest >= 0
        if not reached.any():
            return None
        row, col = np.divmod(nearest[reached], self.source.shape[1])
        high, wide = (np.arange(at.min(), at.max() + 1) for at in (row, col))
        if len(high) * len(wide) > MAX_VALUES:
            return TooLarge()
        index, shape = (row - high[0]) * len(wide) + col - wide[0], (reached.size, len(high) * len(wide))
        mix = sparse_rows(np.flatnonzero(reached), index, np.ones(len(index)), shape)
        return Stencil((len(rows), len(cols)), high, wide, reached, mix=mix)
