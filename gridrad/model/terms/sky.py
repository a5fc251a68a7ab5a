"""The cloudless sky of the fitted models, and the diffuse share that follows from it."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from gridrad.core.types import Array, Values
from gridrad.model.slab import Slab
from gridrad.model.table import BY_SKY, MODELS
from gridrad.model.terms.atmosphere import first_of, of_input
from gridrad.model.terms.estimate import Estimate, by_model
from gridrad.physics import air, diffuse
from gridrad.physics.clear_sky import ClearSky, clear_sky, over_usual_ground


def seamless_ozone(slab: Slab) -> Array:
    """Van Heuklon's ozone stands in without its wave in longitude, which has a step at Greenwich."""
    return first_of(
        lambda: slab.given("ozone"), lambda: air.van_heuklon(slab["latitude"], 0, slab["day_of_year"])
    )


def seamless_water_vapour(slab: Slab) -> Array:
    """The column if it is given; else half-way between the day's surface air and the climatology.

    The surface overstates how much the column varies, and would leave a step where its record ends.
    """

    def estimated() -> Array:
        return np.sqrt(slab["water_vapour"] * slab.call(air.water_vapour_climatology))

    return first_of(of_input(slab, "water_vapour", lambda given: given), estimated)


def cloudless(
    slab: Slab,
    air_mass: Array,
    pressure_ratio: Array,
    seamless_water_vapour: Array,
    seamless_ozone: Array,
    turbidity: Values,
    albedo: Values,
) -> ClearSky:
    state = pressure_ratio, seamless_water_vapour, seamless_ozone, turbidity, albedo
    return clear_sky(slab.recipe.edition.coefficients.clear_sky, air_mass, *state)


def sky_parts(slab: Slab, model: str) -> tuple[Array, Array, Values]:
    """H over the model's clear-sky H, that clear sky's direct share, and the cloudy share of the day."""
    clear, direct = slab["cloudless"]
    if model == "choudhury":  # with a clear sky of its own, of which the same light is scattered
        scattered, clear = clear * (1 - direct), slab["clear_sky_clearness"]
        direct = np.maximum(1 - scattered / clear, 0)
    factor = slab["clearness"] / clear
    if "albedo" in slab.tile.feeds:
        factor = over_usual_ground(factor, slab["albedo"])
    driver = MODELS[model].requires[0][0]
    if driver == "sunshine":
        return factor, direct, 1 - slab["sunshine_fraction" if model == "angstrom" else "relative_sunshine"]
    return factor, direct, slab["cloud"] if driver == "cloud" else 1.0


def _by_sky(slab: Slab, model: str) -> Array:
    return diffuse.sky(*sky_parts(slab, model), *slab.recipe.edition.coefficients.beams[model])


def sky_fraction(slab: Slab, estimate: Estimate) -> Array:
    return by_model(estimate, partial(_by_sky, slab))


def auto_fraction(slab: Slab, estimate: Estimate) -> Array:
    return by_model(
        estimate,
        lambda model: _by_sky(slab, model) if model in BY_SKY else slab.call(diffuse.collares_pereira),
    )


TERMS: Mapping[str, Callable[..., Any]] = {
    term.__name__: term
    for term in (
        seamless_ozone,
        seamless_water_vapour,
        cloudless,
        sky_fraction,
        auto_fraction,
    )
}
