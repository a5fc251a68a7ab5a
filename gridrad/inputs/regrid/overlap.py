"""Exact overlaps of intervals and quadrilaterals with unit cells."""

import numpy as np

from gridrad.core.types import Array


def runs_of(counts: Array) -> tuple[Array, Array]:
    """For runs of these lengths laid end to end: the run that each item is in, and its place in that run."""
    owner = np.repeat(np.arange(len(counts)), counts)
    return owner, np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]


def polygon_area(y: Array, x: Array) -> Array:
    """The areas of polygons whose corners run along the first axis."""
    y, x = y - y[0], x - x[0]
    return np.abs((x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0)).sum(axis=0)) / 2


def unit_square_overlap(y: Array, x: Array) -> Array:
    """The area that polygons, with corners along the first axis, share with the square from 0 to 1.

    By Green's theorem it is the integral of ``clip(x, 0, 1) d clip(y, 0, 1)`` around the polygon.
    """
    total = np.zeros(y.shape[1:])
    clipped = y.clip(0, 1)
    for start, end in zip(range(len(y)), np.roll(range(len(y)), -1), strict=True):
        rise = clipped[end] - clipped[start]
        slope = np.divide(x[end] - x[start], y[end] - y[start], out=np.zeros_like(total), where=rise != 0)
        first, last = (x[start] + slope * (clipped[corner] - y[start]) for corner in (start, end))
        total += rise * _mean_clipped(np.minimum(first, last), np.maximum(first, last))
    return np.abs(total)


def _mean_clipped(low: Array, high: Array) -> Array:
    """The mean of ``clip(x, 0, 1)`` for x from ``low`` to ``high``."""
    a, b = low.clip(0, 1), high.clip(0, 1)
    integral = (b - a) * (a + b) / 2 + (np.maximum(high, 1) - np.maximum(low, 1))
    return np.divide(integral, high - low, out=a, where=high > low)
