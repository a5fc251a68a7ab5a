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


def sea_on_the_map(slab: Slab, elevation: Array) -> Array:
    low = elevation < _SHORE
    return low & world.is_sea(*slab.tile.latlon) if low.any() else low


def high_or_icy(latitude: Array, longitude: Array, pressure_ratio: Array) -> Array:
    return (pressure_ratio < air.pressure_ratio(HIGHEST)) | world.is_icy(latitude, longitude)


def _outside(model: str, slab: Slab, sea_on_the_map: Array, high_or_icy: Array) -> Array | None:
    found = [high_or_icy, sea_on_the_map]
    if {"tmax", "tmin"} <= slab.tile.feeds.keys():
        found[1] = sea_on_the_map & ~(slab["range_mean_31"] > _RANGE_OF_LAND)
    if ("tmax",) in MODELS[model].requires:
        found += [slab["range_mean_31"] < _RANGE_OF_WATER, slab["days_known"] < _FEW_DAYS]
    found = [where for where in found if where.any()]
    return reduce(np.logical_or, found) if found else None


TERMS: Mapping[str, Callable[..., Any]] = {
    **{term.__name__: term for term in (sea_on_the_map, high_or_icy)},
    **{f"{model}.outside": partial(_outside, model) for model in FITTED},
}
