"""The bias of the mean against ERA5's radiation and against typical years."""

import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.core.types import Array
from scripts.grids import Scene, open_scene
from scripts.stations import HUMIDITY, TR, Station, T, daily_table

_INPUTS = {"T": T, "T, rain": TR, "T, rain, humidity": TR + HUMIDITY}
_SKY = {"cloud": ("cloud",), "cloud, T": ("cloud", *T), "cloud, T, rain": ("cloud", *TR)}
_RUNS = {"hargreaves": ("hargreaves", T)} | {label: ("auto", own) for label, own in (_INPUTS | _SKY).items()}


def places(grids: Path) -> Iterator[tuple[Scene, Mapping[str, Array]]]:
    """Each file, with the cells of the places in it."""
    path = "uk_may2018/era5_-7_-3_49.5_51.5_may_2018.nc"
    names = {"tmax": "t2m", "tmin": "t2m", "precip": "tp", "vapour_pressure": "d2m", "cloud": "tcc"}
    names |= {"pressure": "sp", "global_radiation": "ssrd"}
    scene = open_scene(grids, {name: f"{path}#{variable}" for name, variable in names.items()})
    lat, lon = (xr.DataArray(x) for x in np.broadcast_arrays(*scene.weather.grid.latlon()))
    with xr.open_dataset(grids / path) as era5:
        land = era5["lsm"][0].sel(latitude=lat, longitude=lon, method="nearest").to_numpy()
    yield scene, {"sea off Cornwall": land < 0.1, "its coast": abs(land - 0.5) <= 0.4, "inland": land > 0.9}

    path = "era5_cities_daily/daily_surface_cancities_1990-1993.nc"
    names = {"tmax": "tasmax", "tmin": "tasmin", "precip": "pr", "vapour_pressure": "tdps"}
    names |= {"pressure": "ps", "global_radiation": "rsds"}
    scene = open_scene(grids, {name: f"{path}#{variable}" for name, variable in names.items()})
    with xr.open_dataset(grids / path) as era5:
        cities = era5["location"].to_numpy()
    yield scene, {str(city): (cities == city)[:, None] for city in cities}

    names = {"tmax": "t2m", "tmin": "t2m", "pressure": "sp", "global_radiation": "ssrd"}
    scene = open_scene(
        grids, {name: f"era5_berlin_2017/ERA5_example_data.nc#{v}" for name, v in names.items()}
    )
    yield scene, {"Berlin": np.ones(scene.weather.grid.shape, bool)}


def era5(grids: Path) -> pd.DataFrame:
    """A row for each place and inputs, in per cent."""
    rows = []
    with warnings.catch_warnings(action="ignore"):
        scenes = list(places(grids))
    for scene, cells in scenes:
        reference = scene.read("global_radiation")
        for label, (model, inputs) in _RUNS.items():
            if not scene.weather.fields.keys() >= set(inputs):
                continue
            found, lower, upper = scene.outputs(model, inputs).values()
            inside = (lower <= reference) & (reference <= upper)
            for place, where in cells.items():
                kept = np.isfinite(found + reference) & where
                bias, covered = found[kept].mean() / reference[kept].mean() - 1, inside[kept].mean()
                rows.append({"place": place, "inputs": label, "bias": 100 * bias, "covered": 100 * covered})
    return pd.DataFrame(rows)


def typical_years(reference: Path) -> list[Station]:
    """Their months are of different years, and are joined here as one."""
    found = []
    for site, table in pd.read_csv(reference / "tmy_daily.csv").groupby("site", sort=False):
        names = {"ghi": "global_radiation", "dhi": "diffuse_radiation"}
        table = table.rename(columns=names).set_axis(pd.date_range("2001-01-01", periods=len(table)))
        found.append(
            Station(str(site), str(site), "", *table[["lat", "lon", "z"]].iloc[0], daily_table(table))
        )
    return found


def tables(data: Path) -> dict[str, pd.DataFrame]:
    scores = era5(data / "grids")
    wide = (
        scores.pivot_table("bias", "place", "inputs", sort=False).map("{:+.0f}".format, "ignore").fillna("")
    )
    wide["T: in interval, %"] = (
        scores.query("inputs == 'T'").set_index("place")["covered"].round().astype(int)
    )
    years = []
    for site in typical_years(data / "reference"):
        row = {"site": site.name}
        for label in ("hargreaves", "T", "cloud, T"):
            found = site.slab(_RUNS[label][0], site.weather(_RUNS[label][1]))["global_radiation"].mean()
            row[label] = f"{100 * (found / site.table['global_radiation'].mean() - 1):+.0f}"
        years.append(row)
    return {"era5": wide.reset_index(), "typical_years": pd.DataFrame(years)}
