"""The predictors of humidity. It is taken at Tmax, so that a warm night does not make the air seem dry."""

import numpy as np

from gridrad.core.types import Array
from gridrad.model.slab import Series, Slab
from gridrad.model.terms.predictors.month import has_weather, month_mean, of_three_days, turns
from gridrad.physics import air, fitted


def humidity_known(slab: Slab) -> Array:
    """1 where the day's humidity is given. A monthly mean says nothing of the day, and counts as unknown."""
    return has_weather(slab, "vapour_turns") + 0 * slab.shifted("humidity_at_tmax", 0)


def humid_afternoon(slab: Slab, humidity_known: Array) -> Array:
    """Relative humidity at Tmax, over the month's mean."""
    return 5 * (slab.shifted("humidity_at_tmax", 0) - month_mean(slab, "humidity_at_tmax")) * humidity_known


def humid_month(slab: Slab, humidity_known: Array) -> Array:
    """That mean."""
    return 4 * (month_mean(slab, "humidity_at_tmax") - 0.5) * humidity_known


def vapour_change(days: int, slab: Slab) -> Array:
    """How much more vapour the air holds on another day, in proportion."""
    return np.tanh(4 * fitted.contrast(slab.shifted("vapour_pressure", days), slab["vapour_pressure"]))


def moister_yesterday(slab: Slab, humidity_known: Array) -> Array:
    """Yesterday's vapour pressure over today's."""
    return vapour_change(-1, slab) * humidity_known


def moister_tomorrow(slab: Slab, humidity_known: Array) -> Array:
    """Tomorrow's vapour pressure over today's."""
    return vapour_change(1, slab) * humidity_known


def _at_tmax(vapour_pressure: Array, paired_tmax: Array) -> Array:
    return np.minimum(vapour_pressure / air.saturation_vapour_pressure(paired_tmax), 1)


DAILY_SERIES: Series = {"humidity_at_tmax": _at_tmax, "vapour_turns": of_three_days(turns, "vapour_pressure")}

TERMS = (humidity_known, humid_afternoon, humid_month, moister_yesterday, moister_tomorrow)
