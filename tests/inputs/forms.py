"""Synthetic weather, and short ways to save it and read it back."""

import numpy as np
import pandas as pd
import rasterio
import xarray as xr

from gridrad.inputs.settings import WeatherSettings
from gridrad.inputs.weather import open_weather

LAT, LON = np.array([51.0, 50.5, 50.0]), np.array([1.0, 1.5, 2.0, 2.5])


def cube(values, times, name="tasmax", units="degC", lat=LAT, lon=LON, **attrs):
    """One variable; values of one axis run along time."""
    values = np.asarray(values, "float32")
    values = values[:, None, None] if values.ndim == 1 else values
    data = np.broadcast_to(values, (len(times), len(lat), len(lon))).copy()
    attrs = attrs if units is None else {"units": units, **attrs}
    return xr.Dataset({name: (("time", "lat", "lon"), data, attrs)}, {"time": times, "lat": lat, "lon": lon})


def days(start="2021-06-01", count=10, freq="D"):
    return pd.date_range(start, periods=count, freq=freq)


def warm(count=10, seed=0):
    return np.random.default_rng(seed).uniform(15, 30, (count, len(LAT), len(LON))).astype("float32")


def save(ds, path, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    ds.to_netcdf(path, **options)
    return str(path)


def tiff(path, values, descriptions=(), tags=(), crs="EPSG:4326", **own):
    values = np.asarray(values, "float32").reshape(-1, len(LAT), len(LON))
    path.parent.mkdir(parents=True, exist_ok=True)
    transform = rasterio.Affine(0.5, 0, 0.75, 0, -0.5, 51.25)
    with rasterio.open(path, "w", "GTiff", 4, 3, len(values), crs, transform, "float32") as file:
        file.write(values)
        file.update_tags(**own)
        for band, text in enumerate(descriptions, 1):
            file.set_band_description(band, text)
        for band, each in enumerate(tags, 1):
            file.update_tags(band, **each)
    return str(path)


def weather(main=(), params=None, **settings):
    return open_weather(WeatherSettings(**settings), main=main, params=params or {})


def values(opened, name, days=None):
    """All of an input, or of a parameter, as (days, rows, columns)."""
    days = opened.days.numbers if days is None else days
    rows, cols = opened.grid.shape
    field = opened.fields.get(name) or opened.params[name]
    read = field.read(days, slice(0, rows), slice(0, cols))
    assert read.dtype == np.float32
    return np.broadcast_to(read, (len(days), rows, cols))


def read(name, source, **settings):
    return values(weather(**{name: source}, **settings), name)
