"""A year of synthetic weather over the real elevation of the Iberian Peninsula, for the demo.

The numbers here shape a plausible climate, with a cloudy Atlantic north-west and a dry summer elsewhere.
They are fitted to nothing, and the weather never happened.
"""

import numpy as np
import xarray as xr

from gridrad.core.types import Array
from gridrad.model import world
from gridrad.outputs import cf

TITLE = "Synthetic weather for the gridrad demo"
YEAR = 2001
_WEST, _SOUTH, _EAST, _NORTH = -10, 35.5, 4.5, 44
_CELLS_PER_DEGREE = 12
_LAPSE_RATE = 0.0058  # K m-1


def weather(seed: int = 1) -> xr.Dataset:
    """Daily temperature, rain, cloud and sunshine, with the elevation. The sea is missing."""
    lat = _SOUTH + (np.arange((_NORTH - _SOUTH) * _CELLS_PER_DEGREE) + 0.5) / _CELLS_PER_DEGREE
    lon = _WEST + (np.arange((_EAST - _WEST) * _CELLS_PER_DEGREE) + 0.5) / _CELLS_PER_DEGREE
    time = np.arange(f"{YEAR}", f"{YEAR + 1}", dtype="datetime64[D]")
    elevation = world.elevation(lat[:, None], lon, sea=np.nan).astype(np.float32)
    height = np.maximum(elevation, 0)
    rng = np.random.default_rng(seed)
    shape = (len(time), len(lat), len(lon))

    day = np.arange(len(time), dtype=np.float32)[:, None, None]
    summer = np.cos(2 * np.pi * (day - 202) / 365)
    northward = (lat[:, None] - 40).astype(np.float32)
    atlantic = _logistic(1.3 * (northward - 2.4 - 0.16 * (lon.astype(np.float32) + 3)))
    inland = _smooth(np.isfinite(elevation).astype(np.float32), 7) ** 2

    storms = _systems(rng, shape, size=22, persistence=0.55)
    murk = 1.7 * storms - 0.55 - 0.85 * summer * (1 - 0.65 * atlantic) + 1.2 * atlantic + height / 2600
    cloud = _logistic(murk + 0.07 * northward)
    warmth = 17.3 - 0.6 * northward - _LAPSE_RATE * height + (5.5 + 4 * inland - 1.5 * atlantic) * summer
    warmth += 2.2 * _systems(rng, shape, size=40, persistence=0.8)
    swing = (14.5 + 2 * inland + 1.5 * summer) * (1 - 0.68 * cloud**1.5)
    swing *= np.exp(0.1 * _systems(rng, shape, size=8, persistence=0.2))
    fields = {
        "tmax": (warmth + swing / 2, "degC", "daily maximum air temperature"),
        "tmin": (warmth - swing / 2, "degC", "daily minimum air temperature"),
        "precip": (4 * np.maximum(murk - 0.7, 0) ** 1.4, "mm d-1", "precipitation"),
        "cloud": (100 * cloud, "%", "cloud cover"),
        "sunshine": (92 * (1 - 0.4 * cloud - 0.6 * cloud**2), "%", "sunshine as a share of the day length"),
    }
    variables = {
        name: (
            ("time", "lat", "lon"),
            (np.round(values * 16) / 16).astype(np.float32),
            {"units": units, "long_name": f"synthetic {words}"},
        )
        for name, (values, units, words) in fields.items()
    }
    about = {"units": "m", "long_name": "elevation", "source": "the world altitude grid that pvlib ships"}
    return xr.Dataset(
        {**variables, "elevation": (("lat", "lon"), elevation, about)},
        {
            "time": time.astype("datetime64[ns]"),
            "lat": ("lat", lat, cf.LATITUDE),
            "lon": ("lon", lon, cf.LONGITUDE),
        },
        {"title": TITLE, "comment": "Made by a random number generator. Only the elevation is real."},
    )


def _logistic(values: Array) -> Array:
    return 1 / (1 + np.exp(-values))


def _kernel(cells: int, size: float, stride: int = 1, margin: int = 0) -> Array:
    """Gaussian weights from every ``stride``-th cell, also beyond the edges, to each cell of an axis."""
    distance = np.arange(cells)[:, None] - np.arange(-margin, cells + margin, stride)
    return np.exp(-0.5 * (distance / size) ** 2).astype(np.float32)


def _smooth(values: Array, size: float) -> Array:
    rows, cols = (_kernel(cells, size) for cells in values.shape)
    return (rows / rows.sum(axis=1, keepdims=True)) @ values @ (cols / cols.sum(axis=1, keepdims=True)).T


def _systems(rng: np.random.Generator, shape: tuple[int, int, int], size: int, persistence: float) -> Array:
    """Noise of unit variance that is coherent over ``size`` cells and lasts from day to day."""
    rows, cols = (_kernel(cells, size, size, 2 * size) for cells in shape[1:])
    noise = rng.standard_normal((shape[0], rows.shape[1], cols.shape[1]), dtype=np.float32)
    for day in range(1, shape[0]):
        noise[day] = persistence * noise[day - 1] + np.sqrt(1 - persistence**2) * noise[day]
    rows, cols = (weights / np.linalg.norm(weights, axis=1, keepdims=True) for weights in (rows, cols))
    return rows @ noise @ cols.T
