"""Real cells of gridded products, with the product's own radiation, in the form of stations."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.physics.air import pressure_ratio
from scripts import reanalysis
from scripts.stations import DATA, Station, daily_table, everyone

_FILES = {
    "power_points": ("POWER", 1),
    "agmerra_points": ("AgMERRA", 1),
    "era5_points": ("ERA5", 1),
    "silo_points": ("SILO", 1),
    "power_europe_grid": ("POWER before 2018", 9),
    "power_france_points": ("POWER before 2018", 13),
    "silo_king_island_grid": ("SILO", 65),
}
"""Each file's product, and the step by which its cells are taken: close cells repeat one another."""
_NEAR = 75
"""km. Closer places are left out of a fit together."""


def distance(one: Station, other: Station) -> float:
    """In km; exact only for close places."""
    east = (one.lon - other.lon + 180) % 360 - 180
    return 111.2 * float(np.hypot(one.lat - other.lat, east * np.cos(np.radians(one.lat))))


def _of_file(path: Path, product: str, step: int) -> Iterator[Station]:
    cells = xr.load_dataset(path).rename(radiation="global_radiation")
    cells = cells if "point" in cells.dims else cells.stack(point=("lat", "lon")).reset_index("point")
    if product == "AgMERRA":  # at half of its sites the vapour pressure is far below any real air's
        cells = cells.drop_vars("vapour_pressure")
    names = [name for name in cells.data_vars if "time" in cells[name].dims]
    for index in np.flatnonzero(cells["global_radiation"].count("time"))[step // 2 :: step]:
        cell, name = cells.isel(point=index), f"{path.stem}_{index}"
        table = daily_table(cell[names].to_dataframe()[names].dropna(subset="global_radiation"))
        place = (float(cell[key]) for key in ("lat", "lon", "elevation"))
        yield Station(name, name, "", *place, table, product)


def _of_era5(grids: Path) -> Iterator[Station]:
    """Single cells of the examples, outside the tropics. A place of many cells gives its middle one."""
    with warnings.catch_warnings(action="ignore"):
        scenes = list(reanalysis.places(grids))
    heights = np.arange(4000, -1, -10)
    for scene, places in scenes:
        fields = {name: scene.read(name) for name in scene.weather.fields}
        dates = pd.to_datetime(list(scene.weather.days.numbers), unit="D")
        lat, lon = np.broadcast_arrays(*scene.weather.grid.latlon())
        for name, inside in places.items():
            at = tuple(np.argwhere(inside)[inside.sum() // 2])
            table = pd.DataFrame({key: values[:, *at] for key, values in fields.items()}, dates)
            height = np.interp(table["pressure"].mean() / 101.325, pressure_ratio(heights), heights)
            yield Station(name, name, "", lat[at], lon[at], height, daily_table(table), "ERA5")


def cells(stations: Sequence[Station], data: Path = DATA) -> list[Station]:
    """Each is in the group of the nearest station or earlier cell, if that is close."""
    found = list(stations)
    files = (_of_file(data / "products" / f"{name}.nc", *how) for name, how in _FILES.items())
    for cell in (cell for source in (*files, _of_era5(data / "grids")) for cell in source):
        nearest = min(found, key=lambda other: distance(cell, other), default=cell)
        found.append(replace(cell, group=nearest.group) if distance(cell, nearest) < _NEAR else cell)
    return found[len(stations) :]


def everywhere(data: Path = DATA) -> list[Station]:
    """All stations, and then all cells."""
    stations = everyone(data)
    return stations + cells(stations, data)
