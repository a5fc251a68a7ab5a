"""Whether two grids have the same cells, or share some."""

import numpy as np

from gridrad.core.grid import DRIFT, Grid, drift, spread
from gridrad.core.types import Array
from gridrad.inputs.place.crs import distance, plane_scale
from gridrad.inputs.place.extent import pick
from gridrad.inputs.place.frames import Frame, cell_edges, has_cells

_SAME_PLACE = 15.0
"""Metres between points that count as one: what four decimals of a degree leave open."""


def same_grid(a: Grid, b: Grid) -> bool:
    """Whether the same cells come in the same order, up to float drift, axis names, units and 0..360."""
    if a is b:
        return True
    if a.shape != b.shape:
        return False
    if (scale := plane_scale(a, b)) is not None:
        return all(_same_axis(a, b, axis, scale) for axis in (0, 1))
    # A sample will do for a smooth projection, but a list of places can differ anywhere.
    count = max(a.shape) if "points" in (a.kind, b.kind) else 65
    rows, cols = spread(a.shape[0], count)[:, None], spread(a.shape[1], count)
    here, there = a.centres(rows, cols), b.centres(rows, cols)
    apart, allowed = distance(*here, *there), np.array(_SAME_PLACE)
    if has_cells(a) and max(a.shape) > 1:
        beside = (rows, abs(cols - 1)) if a.shape[1] > 1 else (abs(rows - 1), cols)
        size = np.nan_to_num(distance(*here, *a.centres(*beside)))
        allowed = DRIFT * size + np.minimum(2.0, 0.2 * size) + 1e-6  # float32 degrees are good to about 2 m
    unplaced = np.isnan(here[0]) & np.isnan(there[0])
    return bool(((apart <= allowed) | unplaced).all())


def _same_axis(a: Grid, b: Grid, axis: int, scale: float) -> bool:
    ours, theirs = np.asarray((a.y, a.x)[axis], float) * scale, np.asarray((b.y, b.x)[axis], float)
    apart = ours - theirs
    if axis == 1 and b.crs.is_geographic:
        apart = (apart + 180) % 360 - 180
    if len(theirs) > 1:
        size = float(np.abs(np.diff(theirs)).min())
    else:
        sizes = [abs(grid.step[axis]) * unit for grid, unit in ((a, scale), (b, 1.0)) if grid.step]
        if len(sizes) == 2 and max(a.shape) == 1 and not np.isclose(sizes[0], sizes[1], rtol=DRIFT):
            return False
        size = min(sizes, default=0.01 if b.crs.is_geographic else 1.0)
    return bool(np.abs(apart).max() <= drift(np.r_[ours, theirs], size))


def shared_cells(source: Grid, target: Grid) -> tuple[Array, Array] | None:
    """The source's row and column (-1 for none) for each of the target's, if its cells are the source's."""
    if source.kind == target.kind and not source.rectilinear and (labelled := _by_labels(source, target)):
        return labelled
    if not has_cells(source) or target.kind == "points":
        return None
    frame = Frame(source)
    if (scale := plane_scale(target, source)) is not None:
        rows, cols = (_shared_axis(frame, target, axis, scale) for axis in (0, 1))
        return None if rows is None or cols is None else (rows, cols)
    if source.rectilinear and target.rectilinear:
        return None
    sample = np.meshgrid(*(spread(size, 33) for size in target.shape), indexing="ij")
    positions = frame.locate(*target.centres(*sample))
    inside = (frame.rows.nearest(positions[0]) >= 0) & (frame.cols.nearest(positions[1]) >= 0)
    if inside.sum() < min(inside.size, 4):
        return None
    found = []
    for line, ours, theirs, size in zip(
        (frame.rows, frame.cols), sample, positions, target.shape, strict=True
    ):
        for direction in (1, -1):
            offsets = (theirs - direction * ours)[inside]
            if np.abs(offsets - np.rint(offsets[0])).max() <= 2 * DRIFT:
                found.append(line.nearest(np.rint(offsets[0]) + direction * np.arange(size)))
                break
        else:
            return None
    return found[0], found[1]


def _by_labels(source: Grid, target: Grid) -> tuple[Array, Array] | None:
    """A cut of the source, found without a search. Labels also tell apart stations at one place."""
    found = []
    for theirs, ours in ((source.y, target.y), (source.x, target.x)):
        index = {label: at for at, label in enumerate(theirs.tolist())}
        found.append(np.array([index.get(label, -1) for label in ours.tolist()]))
    cut = pick(source, *(at[at >= 0] for at in found))
    return (found[0], found[1]) if cut is not None and same_grid(cut, target) else None


def _shared_axis(frame: Frame, target: Grid, axis: int, scale: float) -> Array | None:
    line = (frame.rows, frame.cols)[axis]
    values = np.asarray((target.y, target.x)[axis], float) * scale
    positions = np.rint(line.position(values))
    index = line.nearest(positions)
    cells, values = positions[index >= 0], values[index >= 0]
    if not cells.size:
        return None
    edges = np.array([line.coordinate(cells - 0.5), line.coordinate(cells + 0.5)])
    sizes = np.ptp(edges.clip(-90, 90) if axis == 0 and target.kind == "geographic" else edges, axis=0)
    apart = line.coordinate(cells) - values
    if line.circular:
        apart = (apart + 180) % 360 - 180
    if np.abs(apart).max() > drift(np.r_[values, line.knots], sizes.min()):
        return None
    low, high = cell_edges(target, axis)
    ratio = np.median((high - low)[index >= 0] * scale / sizes)
    neighbours = len(cells) > 1 and np.median(np.abs(np.diff(cells))) == 1
    return index if neighbours or not has_cells(target) or 0.75 < ratio < 1.25 else None
