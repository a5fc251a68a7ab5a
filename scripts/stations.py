"""The reference stations, and the model run on one of them."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridrad.core.types import Array
from gridrad.model.arrays import DailyArray, StaticArray
from gridrad.model.recipe import make_recipe
from gridrad.model.settings import ModelSettings
from gridrad.model.slab import Slab
from gridrad.model.terms import DAILY_SERIES, TERMS
from gridrad.model.tile import BoundRecipe, Tile

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("GRIDRAD_TEST_DATA", ROOT.parent / "shared" / "data"))

COLUMNS = {
    "tmax_c": "tmax",
    "tmin_c": "tmin",
    "precip_mm": "precip",
    "sunshine_h": "sunshine",
    "cloud_frac": "cloud",
    "vp_kpa": "vapour_pressure",
    "global_mj": "global_radiation",
    "diffuse_mj": "diffuse_radiation",
    "par_mol": "par_photons",
}

Weather = Mapping[str, Array]
"""Inputs by name, shaped (days, copies). Copies of a series are computed side by side."""


@dataclass(frozen=True, eq=False)
class Station:
    name: str
    group: str
    climate: str
    lat: float
    lon: float
    elevation: float
    table: pd.DataFrame
    """One row for every day from the first to the last, under gridrad's names."""

    def has(self, names: Iterable[str]) -> bool:
        return bool(self.table[list(names)].notna().all(axis=1).any())

    def weather(self, names: Iterable[str]) -> dict[str, Array]:
        return {name: self.table[[name]].to_numpy(np.float32) for name in names}

    def slab(self, model: str, weather: Weather, **settings: object) -> Slab:
        """The model's terms on all of the station's days."""
        days = self.table.index.to_numpy("datetime64[D]").astype(np.int64)
        fields = {name: DailyArray(values[:, None], days) for name, values in weather.items()}
        height = StaticArray(np.full((1, 1, 1), self.elevation))
        recipe = make_recipe(ModelSettings(model=model, **settings), [*fields, "elevation"])
        copies = max(values.shape[1] for values in weather.values())
        tile = Tile(
            BoundRecipe(recipe, "standard", {**fields, "elevation": height}),
            (range(days[0], days[-1] + 1), slice(0, 1), slice(0, copies)),
            lambda: (np.full((1, 1), self.lat), np.full((1, 1), self.lon)),
            by_row=True,
        )
        return Slab(tile, range(len(days)), TERMS, DAILY_SERIES)


def load(data: Path = DATA) -> list[Station]:
    folder = data / "stations"
    if not folder.is_dir():
        raise SystemExit(f"There is no folder {folder}. Set GRIDRAD_TEST_DATA to the folder that holds it.")
    stations = []
    for row in pd.read_csv(folder / "stations.csv").itertuples():
        table = pd.read_csv(folder / "daily" / f"{row.id}.csv", parse_dates=["date"], index_col="date")
        table = table.rename(columns=COLUMNS)[list(COLUMNS.values())].asfreq("D")
        stations.append(Station(row.id, row.group, row.climate, row.lat, row.lon, row.elevation_m, table))
    return stations


Change = Callable[[Station, Weather], Weather]
"""Makes a station's weather look like what some users have."""


def unchanged(station: Station, weather: Weather) -> Weather:
    return weather


def pieces(length: int) -> Change:
    """Series of a few days, too far apart to see one another."""

    def change(station: Station, weather: Weather) -> Weather:
        period, starts = length + 16, np.arange(0, length + 16, max(length, 3))
        kept = (np.arange(len(station.table))[:, None] - starts) % period < length
        return {name: np.where(kept, values, np.float32(np.nan)) for name, values in weather.items()}

    return change


def monthly(*names: str) -> Change:
    """Some inputs, or else all, as monthly means."""

    def change(station: Station, weather: Weather) -> Weather:
        months = station.table.index.to_period("M")
        means = station.table[list(names or weather)].groupby(months).transform("mean")
        return {**weather, **{name: means[[name]].to_numpy(np.float32) for name in means}}

    return change


def shifted(name: str, days: int) -> Change:
    """An input booked some days late, or early if negative."""

    def change(station: Station, weather: Weather) -> Weather:
        return {**weather, name: station.table[[name]].shift(days).to_numpy(np.float32)}

    return change
