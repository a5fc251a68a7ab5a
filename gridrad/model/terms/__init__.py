"""The named quantities that models and outputs are made of.

A term is a function whose arguments are other terms, inputs, shared parameters, or ``slab``. Every output is
a term of the same name. To add a family of terms, write a module and merge its tables here.
"""

from collections.abc import Callable, Mapping
from typing import Any

from gridrad.model.terms import atmosphere, balance, bands, fitted, predictors, radiation, weather

TERMS: Mapping[str, Callable[..., Any]] = {
    **atmosphere.TERMS,
    **weather.TERMS,
    **predictors.TERMS,
    **fitted.TERMS,
    **radiation.TERMS,
    **balance.TERMS,
    **bands.TERMS,
}

DAILY_SERIES: Mapping[str, Callable[..., Any]] = {**weather.DAILY_SERIES, **predictors.DAILY_SERIES}
"""Functions of inputs alone, which a slab can also give on other days and in window means."""
