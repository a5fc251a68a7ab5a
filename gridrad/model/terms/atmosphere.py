"""The state of the air, with a stand-in for whatever is missing."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gridrad.core.fused import Lazy, seldom
from gridrad.core.types import Array, Values
from gridrad.model import world
from gridrad.model.needs import ALBEDO, CLOUD_OPTICAL_DEPTH, TURBIDITY
from gridrad.model.slab import Slab
from gridrad.physics import air, choudhury


def first_of(*choices: Callable[[], Values | None]) -> Any:
    """The first choice, with its gaps filled by the next; a choice is only computed if it is needed."""
    best = None
    for choice in choices:
        if best is not None and not isinstance(best, Lazy) and not np.isnan(np.min(best)):
            break
        other = choice()
        if other is not None:
            best = other if best is None else seldom(np.isnan(best), other, best)
    return best


def of_input(slab: Slab, name: str, function: Callable[[Array], Values]) -> Callable[[], Values | None]:
    """A choice that is a function of an input, if that input was given."""
    return lambda: None if (values := slab.given(name)) is None else function(values)


def latitude(slab: Slab) -> Array:
    return slab.tile.latlon[0][None].astype(np.float32)


def longitude(slab: Slab) -> Array:
    """0 where it is unknown, as for a station of which only the latitude was given."""
    return np.nan_to_num(slab.tile.latlon[1][None]).astype(np.float32)


def day_of_year(slab: Slab) -> Array:
    """From 1 January = 1, in the real year that a model calendar maps to."""
    dates = np.floor(slab.daily(slab.tile.sunlight.noon)).astype("datetime64[D]")
    return slab.varying((dates - dates.astype("datetime64[Y]")).astype(np.float32) + 1)


def elevation(slab: Slab) -> Array:
    return first_of(lambda: slab.given("elevation"), lambda: world.elevation(*slab.tile.latlon)[None])


def pressure_ratio(slab: Slab) -> Array:
    return first_of(
        of_input(slab, "pressure", lambda pressure: pressure / air.SEA_LEVEL_PRESSURE),
        lambda: air.pressure_ratio(slab["elevation"]),
    )


def water_vapour(slab: Slab) -> Array:
    def column(vapour_pressure: Array) -> Values:
        return air.precipitable_water(vapour_pressure, slab["pressure_ratio"])

    return first_of(
        lambda: slab.given("water_vapour"),
        of_input(slab, "vapour_pressure", column),
        of_input(slab, "tmin", lambda tmin: column(air.saturation_vapour_pressure(tmin))),
        lambda: slab.call(air.water_vapour_climatology),
    )


def ozone(slab: Slab) -> Array:
    return first_of(lambda: slab.given("ozone"), lambda: slab.call(air.van_heuklon))


def turbidity(slab: Slab) -> Values:
    return first_of(
        lambda: slab.given("turbidity"), of_input(slab, "aod550", air.angstrom_turbidity), lambda: TURBIDITY
    )


def albedo(slab: Slab) -> Values:
    return first_of(lambda: slab.given("albedo"), lambda: ALBEDO)


def cloud_optical_depth(slab: Slab) -> Values:
    return first_of(lambda: slab.given("cloud_optical_depth"), lambda: CLOUD_OPTICAL_DEPTH)


TERMS: Mapping[str, Callable[..., Any]] = {
    "latitude": latitude,
    "longitude": longitude,
    "day_of_year": day_of_year,
    "elevation": elevation,
    "pressure_ratio": pressure_ratio,
    "water_vapour": water_vapour,
    "ozone": ozone,
    "turbidity": turbidity,
    "albedo": albedo,
    "cloud_optical_depth": cloud_optical_depth,
    "clear_sky_clearness": choudhury.clear_sky,
}
