"""The daily values from which steps are made, one local day after another."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from gridrad.core.variables import AIR_TEMPERATURE, Quality
from gridrad.hours.course import SPLIT_PARAMETERS, Day
from gridrad.model.kernel import compute
from gridrad.model.needs import WITHOUT_WEATHER
from gridrad.model.recipe import Recipe
from gridrad.model.tile import Tile

_RATIOS = {"par": "par_fraction", "par_diffuse": "par_fraction", "par_photons": "photons_per_mj"}
_OF_THE_SKY = ("clearness", "diffuse_fraction", "quality", "model_used", *_RATIOS.values())


def split_parameters(recipe: Recipe) -> dict[str, str]:
    """The full name of each of ``SPLIT_PARAMETERS`` that has a value."""
    keys = {name: f"diffuse.{recipe.diffuse}.{name}" for name in SPLIT_PARAMETERS}
    return {name: key for name, key in keys.items() if recipe.params.get(key) is not None}


def local_days(tile: Tile, names: Collection[str], *, always: bool) -> Iterator[Day]:
    """The terms of each of the tile's days. Unless ``always``, nothing for a tile without any weather."""
    wanted = ["clearness", "diffuse_fraction", "quality", "model_used", "albedo"]
    wanted += [_RATIOS[name] for name in names if name in _RATIOS]
    wanted += ["clear_sky_clearness"] * ("clear_sky_radiation" in names)
    wanted += ["tmax", "tmin"] * (AIR_TEMPERATURE in names)
    if always or AIR_TEMPERATURE in names or WITHOUT_WEATHER.intersection(names):
        wanted.append("day_length")  # which has a value on every day, so that none is left out
    terms = {name: name for name in wanted} | split_parameters(tile.recipe)
    found = compute(tile, terms.values())
    return one_by_one(
        ((days, {k: v[term] for k, term in terms.items()}) for days, v in found), len(tile.days)
    )


def one_by_one(spans: Iterable[tuple[slice, Mapping[str, Any]]], count: int) -> Iterator[Day]:
    """Each of ``count`` days, from terms over some spans of them. The others are without weather."""
    reached, values = 0, dict[str, Any]()
    for days, found in spans:
        values = {name: np.array(v, ndmin=3, copy=None) for name, v in found.items()}
        values = {name: v.astype(np.float32) if v.dtype == np.float64 else v for name, v in values.items()}
        if "tmax" in values:  # a maximum below the minimum counts as a range of zero
            middle = (values["tmax"] + values["tmin"]) / 2
            values |= {"tmax": np.maximum(values["tmax"], middle), "tmin": np.minimum(values["tmin"], middle)}
        yield from [_blank(values)] * (days.start - reached)
        for day in range(days.stop - days.start):
            yield {name: v[day : day + 1] if len(v) > 1 else v for name, v in values.items()}
        reached = days.stop
    if values:
        yield from [_blank(values)] * (count - reached)


def _blank(like: Day) -> Day:
    flags = {"quality": Quality.INPUT_MISSING, "model_used": 0}
    return {
        **dict.fromkeys(like, np.full((1, 1, 1), np.nan, np.float32)),
        **{name: np.full((1, 1, 1), value, np.int8) for name, value in flags.items()},
    }


def held(day: Day, neighbour: Day) -> Day:
    """A day just outside the run, with its neighbour's values wherever it has none of its own."""
    gaps = np.isnan(day["clearness"])
    filled = {
        name: np.where(gaps if name in _OF_THE_SKY else np.isnan(values), neighbour[name], values)
        for name, values in day.items()
    }
    return {**filled, "held": gaps, "held_temperature": np.isnan(day.get("tmax", 0.0))}
