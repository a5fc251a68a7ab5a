"""Changes that add monthly climatologies, from the nearest cell, to a station's weather."""

from functools import cache

import numpy as np
import pvlib
import xarray as xr

from gridrad.physics import air
from scripts.changes import Change
from scripts.stations import DATA, Station, Weather

_SCALES = {"water_vapour": 10.0}
"""From cm."""


@cache
def _grid(file: str) -> xr.Dataset:
    return xr.load_dataset(DATA / "reference" / file)


def _months(station: Station, file: str, name: str) -> np.ndarray:
    values = _grid(file)[name].sel(lat=station.lat, lon=station.lon, method="nearest").to_numpy()
    return values[station.table.index.month - 1, None] * _SCALES.get(name, 1)


def sse(station: Station, weather: Weather) -> Weather:
    """NASA's SSE radiation as the climatology."""
    return {**weather, "climatology": _months(station, "sse6_radiation_1deg.nc", "global_radiation")}


def merra2(*names: str) -> Change:
    file = "merra2_atmosphere_1deg.nc"
    return lambda station, weather: {**weather, **{name: _months(station, file, name) for name in names}}


def linke(station: Station, weather: Weather) -> Weather:
    """The turbidity that pvlib's Linke turbidity implies, by Kasten's (1996) formula at an air mass of 2."""
    dates = station.table.index
    total = pvlib.clearsky.lookup_linke_turbidity(dates, station.lat, station.lon).to_numpy()
    water = air.water_vapour_climatology(station.lat, dates.dayofyear.to_numpy(), station.elevation) / 10
    clean, per_depth = (pvlib.atmosphere.kasten96_lt(2, water, depth) for depth in (0, 1))
    depth = np.clip((total - clean) / (per_depth - clean), 0.02, 2)  # near 700 nm
    return {**weather, "turbidity": depth[:, None] * 0.7**1.3}
