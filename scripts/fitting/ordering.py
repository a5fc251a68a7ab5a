"""Pairs of days of which the second is finer in one input, and so must be brighter.

Stations hold few extreme days, and a network left to itself turns the wrong way among them.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from gridrad.core.types import Array
from gridrad.model.terms.fitted import predictors
from scripts.changes import unchanged
from scripts.fitting.forms import Form
from scripts.stations import Station, Weather

_APART = 17
"""Days between two that are altered, so that neither sees the other."""
_STEP = 0.1


def _value(name: str, weather: Weather, day_length: Array, fineness: Array) -> Array:
    """An input from its dullest, at 0, to its finest, at 1."""
    if name == "tmax":
        return weather["tmin"] + 25 * fineness
    if name == "precip":
        return 100 ** (1.3 - 2 * fineness) / 4 - 100**-0.7 / 4
    if name == "vapour_pressure":
        return weather[name] * (1.6 - 1.3 * fineness)
    return 1 - fineness if name == "cloud" else day_length * fineness


def _calmed(weather: Weather, rng: np.random.Generator) -> Weather:
    """Synthetic weather with far less change than the station's, on which an altered day stands alone."""
    calm = rng.uniform(0.05, 0.5)
    found = {
        name: np.nanmean(values) + calm * (values - np.nanmean(values)) for name, values in weather.items()
    }
    return found | ({"precip": 0 * weather["precip"]} if "precip" in weather else {})


def _pairs(
    model: str, form: Form, station: Station, weather: Weather, rng: np.random.Generator
) -> Iterator[Array]:
    length = station.slab(model, weather)["day_length"][:, 0]
    for name in sorted(weather.keys() - {"tmin"}):
        altered = np.arange(len(length)) % _APART == rng.integers(_APART)
        fineness = rng.uniform(0, 1 - _STEP, length.shape) + np.array([0, _STEP])
        values = np.where(
            altered[:, None], np.maximum(_value(name, weather, length, fineness), 0), weather[name]
        )
        yield _rows(model, form, station, {**weather, name: values}, altered)
    if model in ("fitted_temperature", "fitted_rain"):
        yield _rows(model, form, station, _wider(weather, rng), rng.random(len(length)) < 1 / _APART)


def _rows(model: str, form: Form, station: Station, weather: Weather, days: Array) -> Array:
    slab = station.slab(model, weather)
    found = predictors(slab, form.predictors)
    table = np.array(
        [np.broadcast_to(found.get(key, 0), slab.shape)[:, 0] for key in form.predictors], np.float32
    )
    return np.nan_to_num(table[:, days & station.known(weather)].transpose(1, 2, 0))[:40]


def _wider(weather: Weather, rng: np.random.Generator) -> Weather:
    """Two climates with large ranges, of which the second's is a tenth larger on every day."""
    span = weather["tmax"] - weather["tmin"]
    span = span / np.nanmean(span) * rng.uniform(10, 18) * np.array([1, 1.1])
    return {**weather, "tmax": weather["tmin"] + span}


def pairs(model: str, form: Form, stations: Sequence[Station]) -> Array:
    """Their predictors, shaped (pairs, 2, predictors). No measured radiation enters them."""
    rng, found = np.random.default_rng(0), list[Array]()
    for case in (case for case in form.cases if case.change is unchanged):
        for station in (station for station in stations if station.has(case.inputs)):
            weather = station.weather(case.inputs)
            with np.errstate(all="ignore"):
                for each in (weather, _calmed(weather, rng)):
                    found += _pairs(case.model(model), form, station, each, rng)
    return np.concatenate(found)
