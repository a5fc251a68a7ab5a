"""CRU's monthly normals of the world's land, with NASA's SSE climatology as their radiation."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.model import world
from gridrad.model.arrays import MonthlyArray, StaticArray
from gridrad.model.slab import Slab
from scripts.stations import DATA, slab_at

NORMALS = "CRU"
"""Their name as a product."""
YEAR = pd.date_range("2001-01-01", "2001-12-31")


def world_normals(data: Path = DATA) -> xr.Dataset:
    """On cells of one degree."""
    weather = xr.load_dataset(data / "products" / "cru_world_monthly.nc").drop_vars("wet_days")
    light = xr.load_dataset(data / "reference" / "sse6_radiation_1deg.nc")["global_radiation"]
    return weather.assign(global_radiation=light.reindex_like(weather, method="nearest", tolerance=0.1))


def trusted_normals(data: Path = DATA) -> xr.Dataset:
    """A list of every other cell each way, without the far north, summits and coasts.

    There SSE lies well above the pyranometers, or is the sea's.
    """
    every_other = world_normals(data).isel(lat=slice(0, None, 2), lon=slice(0, None, 2))
    cells = every_other.stack(cell=("lat", "lon")).reset_index("cell").dropna("cell")
    inland = world.sea_share(cells["lat"].to_numpy(), cells["lon"].to_numpy()) < 0.1
    return cells.isel(cell=(cells["elevation"] < 3000) & (cells["lat"] < 55) & inland).transpose("month", ...)


def slab_of_months(model: str, cells: xr.Dataset, inputs: Sequence[str]) -> Slab:
    """A model's terms through ``YEAR``, with a row for each of a list of cells."""
    fields = {name: MonthlyArray(cells[name].to_numpy()[..., None], "standard") for name in inputs}
    lat, lon, height = (cells[name].to_numpy()[:, None] for name in ("lat", "lon", "elevation"))
    days = YEAR.to_numpy("datetime64[D]").astype(np.int64)
    return slab_at(model, {**fields, "elevation": StaticArray(height[None])}, days, lat, lon, 1)
