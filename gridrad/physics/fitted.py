"""gridrad's own models: a clear sky times a cloud factor that cannot leave its bounds.

The cloud factor's logit comes from a small network on bounded predictors. docs/models.md describes them.
"""

from typing import NamedTuple

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.physics.clear_sky import over_ground

DARKEST = 0.06
"""The cloud factor of the darkest sky."""


class Sky(NamedTuple):
    clear: Array
    """The clearness that a day approaches as its logit grows."""
    logit: Array
    cloudless: Array | None = None
    albedo: Values | None = None
    """With ``cloudless``, the clearness without cloud, where the ground is known."""


def clearness(sky: Sky, clear_scale: Values, cloud_offset: Values, cloud_gain: Values) -> Array:
    """Global over extraterrestrial radiation.

    ``K = clear_scale Kclear (0.06 + 0.94 / (1 + exp(-cloud_offset - cloud_gain z)))``

    Parameters
    ----------
    sky
        Kclear and the logit z.
    clear_scale, cloud_offset, cloud_gain
        For calibration; 1, 0 and 1 change nothing.
    """
    cloud_factor = DARKEST + (1 - DARKEST) * logistic(cloud_offset + cloud_gain * sky.logit)
    found = clear_scale * sky.clear * cloud_factor
    if sky.albedo is None or sky.cloudless is None:
        return found
    return sky.cloudless * over_ground(found / sky.cloudless, sky.albedo)


def headroom(mu: Array) -> Array:
    """The brightest day over the cloudless one. Clean air and snow add most under a low sun."""
    return 1.36 - 0.34 * mu


def snow_gain(usual_tmin: Array) -> Array:
    """From 1 at a 31-day mean Tmin of 0 degC, or none, to 1.08 at -25 degC.

    Real snow adds more, but over a few degrees, and a warmer climate would then be much too dark where the
    guess is wrong.
    """
    return 1 + 0.08 * np.minimum(np.fmax(usual_tmin / -25, 0), 1)


def logistic(logit: Array) -> Array:
    return 1 / (1 + np.exp(-logit))


def temperature(temperature_sky: Sky, clear_scale: Values, cloud_offset: Values, cloud_gain: Values) -> Array:
    """Clearness from Tmax and Tmin, and humidity where it is known."""
    return clearness(temperature_sky, clear_scale, cloud_offset, cloud_gain)


def rain(rain_sky: Sky, clear_scale: Values, cloud_offset: Values, cloud_gain: Values) -> Array:
    """Clearness from Tmax, Tmin and precipitation, and humidity where it is known."""
    return clearness(rain_sky, clear_scale, cloud_offset, cloud_gain)


def cloud(cloud_sky: Sky, clear_scale: Values, cloud_offset: Values, cloud_gain: Values) -> Array:
    """Clearness from cloud fraction, and whatever other weather is known."""
    return clearness(cloud_sky, clear_scale, cloud_offset, cloud_gain)


def sunshine(sunshine_sky: Sky, clear_scale: Values, cloud_offset: Values, cloud_gain: Values) -> Array:
    """Clearness from relative sunshine, and whatever other weather is known."""
    return clearness(sunshine_sky, clear_scale, cloud_offset, cloud_gain)


def lower_end(total: Array, share: Values) -> Array:
    """An interval's lower end, given as a share of the estimate."""
    return total * share


def upper_end(total: Array, extraterrestrial_radiation: Array, share: Values) -> Array:
    """An interval's upper end, given as a share of the way from the estimate to H0."""
    raised = total + (extraterrestrial_radiation - total) * share
    return np.minimum(raised, extraterrestrial_radiation)


def wetness(precip: Array, half: float) -> Array:
    """``P / (P + half)``: 0 on a dry day, and 1/2 at ``half`` mm."""
    return precip / (precip + half)


def without_drizzle(precip: Array) -> Array:
    """``P² / (P + 1)`` in mm: nearly 0 for a trace, and 1 mm less than P for heavy rain."""
    return precip * precip / (precip + 1)


def scaled_range(temperature_range: Array) -> Array:
    """``2.5 log((ΔT + 2) / 12)`` with ΔT in degC held to 28: from -4.5 to 2.3, and 0 at 10 degC."""
    return 2.5 * np.log((np.minimum(temperature_range, 28) + 2) / 12)


def contrast(one: Array, other: Array) -> Array:
    """The difference of two amounts over their sum: from -1 to 1, in any unit."""
    return (one - other) / (one + other + 1e-3)


def zigzag(before: Array, today: Array, after: Array) -> Array:
    """How far a day stands above or below both neighbours. It is 0 along steps and straight lines."""
    return np.maximum(np.maximum(today - np.maximum(before, after), np.minimum(before, after) - today), 0)
