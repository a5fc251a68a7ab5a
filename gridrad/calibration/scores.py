"""Bias, MAE, RMSE, r and slope, from sums that add up over any grouping."""

import math
from dataclasses import dataclass

import numpy as np

from gridrad.core.types import Array

SUMS = 8


def terms(estimate: Array, measured: Array) -> Array:
    """What each pair adds to the sums, along a new first axis; zeros where either is missing."""
    both = np.isfinite(estimate) & np.isfinite(measured)
    y, x = (np.where(both, values, 0).astype(float) for values in (estimate, measured))
    return np.stack([both, x, y, x * x, y * y, x * y, np.abs(y - x), (y - x) ** 2])


def sums(estimate: Array, measured: Array) -> Array:
    return terms(estimate, measured).reshape(SUMS, -1).sum(axis=1)


@dataclass(frozen=True)
class Scores:
    """Errors are estimate minus measurement. ``slope`` is of the estimate regressed on the measurement."""

    n: int
    measured_mean: float
    estimated_mean: float
    bias: float
    mae: float
    rmse: float
    r: float
    slope: float

    @classmethod
    def of(cls, totals: Array) -> "Scores":
        n = int(totals[0])
        x, y, xx, yy, xy, absolute, squared = (float(total) / n if n else math.nan for total in totals[1:])
        spread_x, spread_y, joint = xx - x * x, yy - y * y, xy - x * y
        varies_x, varies_y = spread_x > 1e-10 * xx, spread_y > 1e-10 * yy
        r = max(-1.0, min(1.0, joint / math.sqrt(spread_x * spread_y))) if varies_x and varies_y else math.nan
        return cls(
            n, x, y, y - x, absolute, math.sqrt(squared), r, joint / spread_x if varies_x else math.nan
        )
