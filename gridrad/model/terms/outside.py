"""Where the fitted models are used beyond the stations that they were fitted on."""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.model import world
from gridrad.model.slab import Slab
from gridrad.model.table import FITTED, MODELS
from gridrad.physics import air

HIGHEST = 3900
"""m; the highest station is just below."""
_SHORE = 5
"""m. Higher cells are land, whatever the world map says."""
_RANGE_OF_WATER, _RANGE_OF_LAND = 2, 6
"""degC, as 31-day means. Between them, the world map decides."""
_FEW_DAYS = 2.5


def sea_on_the_map(slab: Slab) -> Array:
    return world.is_sea(*slab.tile.latlon)


def high_or_icy(latitude: Array, longitude: Array, pressure_ratio: Array) -> Array:
    return (pressure_ratio < air.pressure_ratio(HIGHEST)) | world.is_icy(latitude, longitude)


def island_slope(sea_share: Array, pressure_ratio: Array, latitude: Array) -> Array:
    """1 on high ground beside a warm sea. The weather cannot tell its cloudy side from its sunny one."""
    warm = ((40 - np.abs(latitude)) / 10).clip(0, 1)
    return warm * (4 * sea_share - 0.4).clip(0, 1) * (25 * (1 - pressure_ratio) - 0.5).clip(0, 1)


def _outside(model: str, slab: Slab, sea_on_the_map: Array, elevation: Array, high_or_icy: Array) -> Array:
    at_sea = sea_on_the_map & (elevation < _SHORE)
    found = [high_or_icy, at_sea]
    if {"tmax", "tmin"} <= slab.tile.feeds.keys():
        found[1] = at_sea & ~(slab["range_mean_31"] > _RANGE_OF_LAND)
    if ("tmax",) in MODELS[model].requires:
        found += [
            slab["range_mean_31"] < _RANGE_OF_WATER,
            slab["days_known"] < _FEW_DAYS,
            slab["island_slope"] > 0.5,
        ]
    return reduce(np.logical_or, found)


TERMS: Mapping[str, Callable[..., Any]] = {
    **{term.__name__: term for term in (sea_on_the_map, high_or_icy, island_slope)},
    **{f"{model}.outside": partial(_outside, model) for model in FITTED},
}
