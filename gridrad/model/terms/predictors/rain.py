"""The predictors of rain. Drizzle hardly counts, as it tells more about a data product than about the sky."""

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Series, Slab
from gridrad.model.terms.predictors.month import inner_mean, month_mean, of_three_days, ramp
from gridrad.physics import fitted

_SPREAD_OUT = 0.55
"""The mean wetness of a month's real days, over the wetness of its mean rain."""


def rain_known(precip: Array) -> Array:
    """1 where the day's rain is given."""
    return np.isfinite(precip)


def daily_rain(slab: Slab) -> Array:
    """1 where the rain has wet and dry days, and 0 where it is monthly means, held or interpolated."""
    return ramp(inner_mean(slab, "rain_roughness") / (month_mean(slab, "wet_share") + 1e-3), 0.03, 0.1)


def rain_weight(daily_rain: Array) -> Array:
    """A monthly mean makes every day wet, so it counts for less."""
    return _SPREAD_OUT + (1 - _SPREAD_OUT) * daily_rain


def wet_today(slab: Slab, rain_weight: Array) -> Array:
    """0 on a dry day, and near its limit from about 10 mm."""
    return 2 * slab.shifted("wet_share", 0) * rain_weight


def wet_yesterday(slab: Slab, rain_weight: Array) -> Array:
    """The same of yesterday."""
    return 2 * slab.shifted("wet_share", -1) * rain_weight


def wet_tomorrow(slab: Slab, rain_weight: Array) -> Array:
    """The same of tomorrow."""
    return 2 * slab.shifted("wet_share", 1) * rain_weight


def heavy_rain(precip: Array, rain_weight: Array) -> Array:
    """Tells a downpour from a shower: it is half-way to its limit at 12 mm."""
    return 2 * fitted.wetness(fitted.without_drizzle(precip), 12) * rain_weight


def wet_month(slab: Slab, rain_weight: Array) -> Array:
    """About the share of wet days in the month."""
    return 4 * month_mean(slab, "wet_share") * rain_weight


def monthly_rain(wet_month: Array, daily_rain: Array) -> Array:
    """The same where the rain is monthly means, so that the other predictors must tell the wet days."""
    return wet_month * (1 - daily_rain)


def drizzly_month(slab: Slab, daily_rain: Array) -> Array:
    """The share of days with a trace of rain. It marks a reanalysis, and serves the interval alone."""
    return 4 * month_mean(slab, "drizzle") * daily_rain


def _roughness(before: Array, today: Array, after: Array) -> Array:
    """It is 0 along steps and straight lines. The factor lifts it above the rounding of a window's mean."""
    least_step = np.minimum(np.abs(before - today), np.abs(after - today))
    return 8 * np.minimum(least_step, np.abs(before + after - 2 * today))


DAILY_SERIES: Series = {
    "wet_share": lambda precip: fitted.wetness(fitted.without_drizzle(precip), 1.5),
    "drizzle": lambda precip: fitted.wetness(precip, 0.02) - fitted.wetness(precip, 0.5),
    "rain_roughness": of_three_days(_roughness, "wet_share"),
}

TERMS = (
    *(rain_known, daily_rain, rain_weight, wet_today, wet_yesterday, wet_tomorrow),
    *(heavy_rain, wet_month, monthly_rain, drizzly_month),
)
