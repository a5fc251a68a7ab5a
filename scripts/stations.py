"""The reference stations, and the model run on one of them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridrad.core.types import Array
from gridrad.model.arrays import DailyArray, StaticArray
from gridrad.model.kernel import slab_of
from gridrad.model.recipe import make_recipe
from gridrad.model.settings import ModelSettings
from gridrad.model.slab import Slab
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
    "par_diffuse_mol": "par_diffuse_photons",
}
T = ("tmax", "tmin")
TR = (*T, "precip")
HUMIDITY = ("vapour_pressure",)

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

    @property
    def region(self) -> str:
        if self.lat > 60:
            return "far north"
        if self.lon < -30:
            return "North America" if self.lat > 23 else "Latin America"
        if self.lon < 45 and self.lat > 35:
            return "Europe"
        return "East Asia" if self.lon > 100 and self.lat > 20 else "elsewhere"

    def known(self, names: Iterable[str]) -> Array:
        """The days with all of these."""
        return np.isfinite(sum(self.weather(names).values()))[:, 0]

    def has(self, names: Iterable[str]) -> bool:
        return bool(self.known(names).any())

    def weather(self, names: Iterable[str]) -> dict[str, Array]:
        return {name: self.table[name].to_numpy(np.float32)[:, None] for name in names}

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
        return slab_of(tile, range(len(days)))


def everyone(data: Path = DATA) -> list[Station]:
    """The stations of both sets."""
    return load(data) + load(data, "networks")


def load(data: Path = DATA, name: str = "stations") -> list[Station]:
    """One set. The published models' defaults and the first edition were fitted on the first alone."""
    folder = data / name
    if not folder.is_dir():
        raise SystemExit(f"There is no folder {folder}. Set GRIDRAD_TEST_DATA to the folder that holds it.")
    stations = []
    for row in pd.read_csv(folder / "stations.csv").itertuples():
        table = pd.read_csv(folder / "daily" / f"{row.id}.csv", parse_dates=["date"], index_col="date")
        table = table.rename(columns=COLUMNS).reindex(columns=list(COLUMNS.values())).asfreq("D")
        stations.append(Station(row.id, row.group, row.climate, row.lat, row.lon, row.elevation_m, table))
    return stations
