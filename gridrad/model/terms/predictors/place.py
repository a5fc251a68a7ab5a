"""The predictors of place and season."""

import numpy as np

from gridrad.core.types import Array
from gridrad.model import world
from gridrad.model.slab import Slab

_MIDSUMMER = 172
"""The day of the northern solstice."""


def sun_height(mu: Array) -> Array:
    """The day's effective sine of solar height."""
    return 5 * (mu.clip(0.1, 1) - 0.55)


def high_latitude(latitude: Array) -> Array:
    """The distance from the equator, which counts up to 70 degrees."""
    return 3 * (np.sin(np.radians(latitude.clip(-70, 70))) ** 2 - 0.35)


def summer(latitude: Array, day_of_year: Array) -> Array:
    """1 at midsummer and -1 at midwinter. It fades towards the equator."""
    return np.tanh(latitude / 20) * np.cos((day_of_year - _MIDSUMMER) * (2 * np.pi / 365.25))


def autumn(latitude: Array, day_of_year: Array) -> Array:
    """1 in autumn and -1 in spring, whose sun is the same but whose weather is not."""
    return np.tanh(latitude / 20) * np.sin((day_of_year - _MIDSUMMER) * (2 * np.pi / 365.25))


def thin_air(pressure_ratio: Array) -> Array:
    """Height, from 0 at sea level to 1 from about 1,850 m."""
    return (5 * (1 - pressure_ratio)).clip(0, 1)


def mountain_air(pressure_ratio: Array) -> Array:
    """Height above 700 m, which counts up to about 3,600 m."""
    return (5 * (1 - pressure_ratio) - 0.4).clip(0, 1.4)


def sea_share(slab: Slab) -> Array:
    """The share of sea within about 50 km, from 0 to 1."""
    return world.sea_share(*slab.tile.latlon)[None]


def sea_nearby(sea_share: Array) -> Array:
    """Sea air narrows the daily range, whatever the sky."""
    return 2 * sea_share


TERMS = (sun_height, high_latitude, summer, autumn, thin_air, mountain_air, sea_share, sea_nearby)
