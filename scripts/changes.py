"""Changes that make a station's weather look like what some users have."""

import zlib
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.ndimage import maximum_filter
from scipy.signal import lfilter

from gridrad.core.types import Array
from gridrad.model import world
from gridrad.physics.air import saturation_vapour_pressure
from scripts.stations import DATA, Station, Weather

Change = Callable[[Station, Weather], Weather]
COPIES = 8
_SEA_GAIN = 0.07
"""In NASA's SSE climatology, sea within 2 degrees of a coast is this much brighter than the land there."""
_SEA_PULL = 0.5
"""Half-way, so that a rainy climate still means a dull one."""
_LAKES = 0.15
_UNRELATED = 45
"""Days after which the weather has forgotten itself."""


def unchanged(station: Station, weather: Weather) -> Weather:
    return weather


def both(first: Change, second: Change) -> Change:
    return lambda station, weather: second(station, first(station, weather))


def _random(station: Station, purpose: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(f"{station.name} {purpose}".encode()))


def _earlier(values: Array, days: int) -> Array:
    """The day's own value where the other is missing."""
    moved = np.roll(values, days, axis=0)
    return np.where(np.isnan(moved), values, moved)


def pieces(length: int) -> Change:
    """Series of a few days, too far apart to see one another."""

    def change(station: Station, weather: Weather) -> Weather:
        period, starts = length + 16, np.arange(0, length + 16, max(length, 3))
        kept = (np.arange(len(station.table))[:, None] - starts) % period < length
        return {name: np.where(kept, values, np.float32(np.nan)) for name, values in weather.items()}

    return change


def monthly(*names: str, interpolated: bool = False) -> Change:
    """Some inputs, or else all, as monthly means: held, or joined by lines between the months' middles."""

    def means(dates: pd.DatetimeIndex, values: Array) -> Array:
        held = pd.DataFrame(values, dates).groupby(dates.to_period("M")).transform("mean")
        if interpolated:
            joined = held[dates.day == 15].reindex(dates).interpolate(limit_direction="both")
            held = joined.where(held.notna())
        return held.to_numpy(np.float32)

    return lambda station, weather: {
        **weather,
        **{
            name: means(station.table.index, weather[name])
            for name in names or weather.keys() - {"global_radiation", "sea_share"}
        },
    }


def shifted(name: str, days: int) -> Change:
    """An input booked some days late, or early if negative."""
    return lambda _, weather: {**weather, name: pd.DataFrame(weather[name]).shift(days).to_numpy(np.float32)}


def _with_temperatures(weather: Weather, mean: Array, span: Array) -> dict[str, Array]:
    """At the same relative humidity."""
    changed = {**weather, "tmax": mean + span / 2, "tmin": mean - span / 2}
    if "vapour_pressure" in weather:
        ratio = saturation_vapour_pressure(mean) / saturation_vapour_pressure(_mean(weather))
        changed["vapour_pressure"] = weather["vapour_pressure"] * ratio
    return changed


def _mean(weather: Weather) -> Array:
    return (weather["tmax"] + weather["tmin"]) / 2


def warmer(kelvin: float) -> Change:
    return lambda _, weather: _with_temperatures(
        weather, _mean(weather) + kelvin, weather["tmax"] - weather["tmin"]
    )


def unrelated_range(station: Station, weather: Weather) -> Weather:
    """Temperatures of other days, which say nothing of this day's sky."""
    return {**weather, **{name: _earlier(weather[name], _UNRELATED) for name in ("tmax", "tmin")}}


def _sea_air(rng: np.random.Generator, shape: tuple[int, int]) -> tuple[Array, Array, Array]:
    """Synthetic air over water, blind to the sun: its range, its mean's anomaly and its relative humidity."""

    def noise(memory: float) -> Array:
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=shape), axis=0)

    windy = 0.2 + 2.3 * rng.random(shape[1]) ** 1.5  # about the change from day to day, degC
    span = (
        rng.uniform(0.3, 1.3, shape[1])
        * (0.7 + windy)
        * np.exp(rng.uniform(0.25, 0.6, shape[1]) * noise(0.2))
    )
    return span, 1.6 * windy * noise(0.7), np.minimum(rng.uniform(0.75, 0.9, shape[1]) + 0.07 * noise(0.5), 1)


@cache
def _coastal_clearness() -> xr.DataArray:
    """By month and latitude, that of the sea within 2 degrees of land in NASA's SSE climatology."""
    clearness = xr.load_dataset(DATA / "reference" / "sse6_radiation_1deg.nc")["clearness"]
    sea = world.is_sea(clearness["lat"].to_numpy()[:, None], clearness["lon"].to_numpy())
    coastal = clearness.where(sea & maximum_filter(~sea, 5))
    return coastal.mean("lon").rolling(lat=9, center=True, min_periods=1).mean().fillna(0.4)


def _sea_light(station: Station, measured: Array, sea: Array) -> Array:
    """The station's days as over a share of sea: brighter, and drawn to the coastal seas of its latitude."""
    top = station.slab("observed", {"global_radiation": measured})["extraterrestrial_radiation"][:, 0]
    ceiling, months = np.maximum(0.85 * top, 1e-3), station.table.index.month
    share = np.clip(measured * (1 + _SEA_GAIN * sea) / ceiling, 0.01, 1)
    own = pd.DataFrame(share).groupby(months).transform("mean").to_numpy().clip(0.1, 0.9)
    at_sea = _coastal_clearness().sel(lat=station.lat, method="nearest").to_numpy()[months - 1, None] / 0.85
    return ceiling * share ** (np.log(at_sea) / np.log(own)) ** (_SEA_PULL * sea)


def partly_sea(least: float, most: float) -> Change:
    """Cells whose air is a share of the station's, between these bounds, and the rest the sea's."""

    def change(station: Station, weather: Weather) -> Weather:
        rng = _random(station, f"sea {least}")
        land = rng.uniform(least, most, COPIES)
        mean = _mean(weather)
        usual = pd.DataFrame(mean).rolling(31, min_periods=1, center=True).mean().to_numpy()
        span, anomaly, humidity = _sea_air(rng, (len(mean), COPIES))
        mixed = land * mean + (1 - land) * (usual + anomaly)
        changed = _with_temperatures(
            weather, mixed, land * (weather["tmax"] - weather["tmin"]) + (1 - land) * span
        )
        if "vapour_pressure" in weather:
            at_sea = humidity * saturation_vapour_pressure(mixed)
            changed["vapour_pressure"] = land * changed["vapour_pressure"] + (1 - land) * at_sea
        if "global_radiation" in weather:
            changed["global_radiation"] = _sea_light(station, weather["global_radiation"], 1 - land)
        # The map is only a rough guide to a cell's air, and knows no lakes.
        mapped = (1 - land + rng.normal(0, 0.8 * land * (1 - land))).clip(0, 1) * (
            rng.random(COPIES) > _LAKES
        )
        return changed | {"sea_share": mapped[None]}

    return change


def _altered(name: str, function: Callable[[Array], Array]) -> Change:
    return lambda _, weather: {**weather, name: function(weather[name])}


def _narrower(station: Station, weather: Weather) -> Weather:
    return _with_temperatures(weather, _mean(weather), 0.9 * (weather["tmax"] - weather["tmin"]))


class Response(NamedTuple):
    """A change of the weather, and the limits in per cent within which it may move a long-term mean."""

    input: str
    change: Change
    least: float
    most: float


RESPONSES = {
    "0.1 mm more rain a day": Response("precip", _altered("precip", lambda rain: rain + 0.1), -2, 0.3),
    "rain under 1 mm set to 0": Response(
        "precip", _altered("precip", lambda rain: rain * (rain >= 1)), -100, 2
    ),
    "a fifth more rain": Response("precip", _altered("precip", lambda rain: 1.2 * rain), -100, 0.3),
    "a range a tenth narrower": Response("tmin", _narrower, -100, 0.3),
    "Tmin 1 K higher": Response("tmin", _altered("tmin", lambda tmin: tmin + 1), -100, 0.3),
    "4 K warmer": Response("tmin", warmer(4), -2, 0.5),
}
