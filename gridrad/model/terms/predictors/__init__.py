"""What the fitted models' networks are given. A file of coefficients names these terms.

Each predictor is bounded, and is scaled to vary by about 1. One that is NaN counts as 0. None uses the level
of temperature, so a warmer climate does not pass for a sunnier or a duller one.
"""

from collections.abc import Callable, Mapping
from typing import Any

from gridrad.model.slab import Series
from gridrad.model.terms.predictors import humidity, place, rain, sky, temperature

_MODULES = (place, temperature, rain, humidity, sky)

TERMS: Mapping[str, Callable[..., Any]] = {term.__name__: term for each in _MODULES for term in each.TERMS}
DAILY_SERIES: Series = {
    **temperature.DAILY_SERIES,
    **rain.DAILY_SERIES,
    **humidity.DAILY_SERIES,
    **sky.DAILY_SERIES,
}

NEEDS: Mapping[str, frozenset[str]] = {
    term.__name__: frozenset(inputs)
    for terms, inputs in (
        ((*temperature.TERMS, *sky.BESIDE), ("tmax", "tmin")),
        (rain.TERMS, ("precip",)),
        (humidity.TERMS, ("vapour_pressure", "tmax", "tmin")),
    )
    for term in terms
}
"""The inputs without which a predictor is left out."""
