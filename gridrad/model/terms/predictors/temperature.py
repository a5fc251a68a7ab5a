"""The predictors of Tmax and Tmin."""

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Around, Series, Slab
from gridrad.model.terms.predictors.month import (
    REACH,
    has_weather,
    inner_mean,
    month_mean,
    of_three_days,
    ramp,
)
from gridrad.physics import fitted


def days_range(temperature_range: Array) -> Array:
    """The day's range. Sunshine warms the day, and a clear sky cools the night."""
    return fitted.scaled_range(temperature_range)


def usual_range(range_mean_31: Array) -> Array:
    """The month's mean range."""
    return fitted.scaled_range(range_mean_31)


def range_excess(temperature_range: Array, range_mean_31: Array) -> Array:
    """The day's range in proportion to the month's."""
    return 3 * fitted.contrast(temperature_range, range_mean_31)


def change(name: str, days: int, slab: Slab) -> Array:
    """How much warmer Tmax or Tmin is on another day. It levels off beyond about 5 degC."""
    return np.tanh((slab.shifted(f"paired_{name}", days) - slab[name]) / 5)


def warmer_yesterday(slab: Slab) -> Array:
    """Yesterday's Tmax over today's."""
    return change("tmax", -1, slab)


def warmer_tomorrow(slab: Slab) -> Array:
    """Tomorrow's Tmax over today's."""
    return change("tmax", 1, slab)


def milder_night_before(slab: Slab) -> Array:
    """Yesterday's Tmin over today's."""
    return change("tmin", -1, slab)


def milder_night_after(slab: Slab) -> Array:
    """Tomorrow's Tmin over today's. A clear afternoon is often followed by a cold night."""
    return change("tmin", 1, slab)


def usual_tmin(slab: Slab) -> Array:
    """In degC."""
    return month_mean(slab, "paired_tmin")


def mild_night(tmin: Array, usual_tmin: Array) -> Array:
    """Tmin over the month's mean. It tells a range that a cold night made from one that a warm day made."""
    return np.tanh((tmin - usual_tmin) / 6)


def days_known(slab: Slab) -> Array:
    """How many of the 31 days have both temperatures."""
    return (2 * REACH + 1) * month_mean(slab, "known")


def short_series(days_known: Array) -> Array:
    """1 for three days or fewer, whose means say little of the climate, and 0 from 15 days."""
    return ((15 - days_known) / 12).clip(0, 1)


def monthly_means(slab: Slab) -> Array:
    """1 where the temperatures are monthly means, and 0 where they are days."""
    return 1 - has_weather(slab, "range_turns")


def variety_known(monthly_means: Array, short_series: Array) -> Array:
    """1 where there are enough days of weather to say how it varies."""
    return (1 - monthly_means) * (1 - short_series)


def restless_days(slab: Slab, variety_known: Array) -> Array:
    """How much Tmax changes from day to day in the month: little under a steady sky."""
    return (np.log(inner_mean(slab, "tmax_step") + 0.5) - 1) * variety_known


def restless_nights(slab: Slab, variety_known: Array) -> Array:
    """The same of Tmin. It is less in a cell of a reanalysis than at a station."""
    return (np.log(inner_mean(slab, "tmin_step") + 0.5) - 1) * variety_known


def uneven_range(slab: Slab, usual_range: Array, variety_known: Array) -> Array:
    """How much the range varies in the month, in proportion to itself: much where dull days occur."""
    spread = np.sqrt(np.maximum(usual_range - month_mean(slab, "scaled_range"), 0) + 0.01)
    return (8 * spread - 2.5) * variety_known


def _range_turns(before: Array, today: Array, after: Array) -> Array:
    """1 on a peak or in a trough, but not for what rounding leaves in the difference of two smooth series."""
    return ramp(fitted.zigzag(before, today, after), 0.1, 0.2) + 0 * today


def _step(source: str) -> Around:
    return Around(lambda before, today: np.abs(today - before), ((source, -1), (source, 0)))


DAILY_SERIES: Series = {
    "paired_tmax": lambda tmax, tmin: tmax + 0 * tmin,
    "paired_tmin": lambda tmax, tmin: tmin + 0 * tmax,
    "known": lambda temperature_range: np.isfinite(temperature_range),
    "scaled_range": fitted.scaled_range,
    "tmax_step": _step("paired_tmax"),
    "tmin_step": _step("paired_tmin"),
    "range_turns": of_three_days(_range_turns, "temperature_range"),
}

TERMS = (
    *(days_range, usual_range, range_excess, usual_tmin, mild_night),
    *(warmer_yesterday, warmer_tomorrow, milder_night_before, milder_night_after),
    *(days_known, short_series, monthly_means, variety_known, restless_days, restless_nights, uneven_range),
)
