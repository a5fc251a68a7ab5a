"""The 31 days around a day, and whether an input has weather in them."""

from collections.abc import Callable

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Around, Slab
from gridrad.physics import fitted

REACH = 15
"""Days on either side."""


def month_mean(slab: Slab, series: str) -> Array:
    return slab.window_mean(series, REACH, REACH)


def inner_mean(slab: Slab, series: str) -> Array:
    """The month's mean of a series that itself looks a day either way."""
    return slab.window_mean(series, REACH - 1, REACH - 1)


def ramp(values: Array, low: float, high: float) -> Array:
    """0 up to ``low``, and 1 from ``high`` and for NaN."""
    return np.fmin(np.maximum((values - low) / (high - low), 0), 1)


def of_three_days(function: Callable[[Array, Array, Array], Array], source: str) -> Around:
    """A series that is a function of another one yesterday, today and tomorrow."""
    return Around(function, ((source, -1), (source, 0), (source, 1)))


def turns(before: Array, today: Array, after: Array) -> Array:
    """1 on a peak or in a trough. A day of none at all, as of no sunshine, says nothing and is NaN."""
    return np.where(today > 0, ~(fitted.zigzag(before, today, after) <= 1e-4 * today), np.float32(np.nan))


def has_weather(slab: Slab, turning: str) -> Array:
    """1 for daily values, which turn on most days, and 0 for monthly means, held or interpolated."""
    return ramp(inner_mean(slab, turning), 0.2, 0.32)
