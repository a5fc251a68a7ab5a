"""The places whose radiation is known, and the model run on one of them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gridrad.core.fields import Field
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
_CLIMATES = {
    **dict.fromkeys(("Mediterranean", "North Africa and Middle East", "Australia and NZ"), "mediterranean"),
    **dict.fromkeys(("South Asia", "South-East Asia", "sub-Saharan Africa"), "seasonally dry tropical"),
    "tropical and subtropical islands": "tropical or subtropical",
    "Latin America": "tropical highland",
    "Greenland": "high latitude",
    "China": "continental",
}
T = ("tmax", "tmin")
TR = (*T, "precip")
HUMIDITY = ("vapour_pressure",)

Weather = Mapping[str, Array]
"""Inputs by name, shaped (days, copies). Copies of a series are computed side by side."""


@dataclass(frozen=True, eq=False)
class Station:
    """A station, or a cell of a gridded product that has its own radiation."""

    name: str
    group: str
    climate: str
    lat: float
    lon: float
    elevation: float
    table: pd.DataFrame
    """One row for every day from the first to the last, under gridrad's names."""
    product: str = ""
    """Empty for a station."""
    dim: bool = False
    """Its clear days are dim, so its level may be a weak sensor's."""

    @property
    def region(self) -> str:
        if self.lat > 60:
            return "far north"
        if self.lon < -30:
            return "North America" if self.lat > 23 else "Latin America"
        if self.lon < 45 and self.lat > 35:
            return "Europe"
        if self.lon > 100 and self.lat > 20:
            return "East Asia"
        if self.lon > 60 and self.lat > 0:
            return "South Asia"
        return "Australasia" if self.lon > 100 else "Africa"

    def known(self, names: Iterable[str]) -> Array:
        """The days with all of these."""
        return np.isfinite(sum(self._columns[name] for name in names))[:, 0]

    def has(self, names: Iterable[str]) -> bool:
        return bool(self.known(names).any())

    def weather(self, names: Iterable[str]) -> dict[str, Array]:
        return {name: self._columns[name] for name in names}

    @cached_property
    def _columns(self) -> dict[str, Array]:
        return {name: self.table[name].to_numpy(np.float32)[:, None] for name in COLUMNS.values()}

    def slab(self, model: str, weather: Weather, **settings: object) -> Slab:
        """The model's terms on all of the station's days. Copies may bring their own ``sea_share``."""
        days = self.table.index.to_numpy("datetime64[D]").astype(np.int64)
        fields = {name: DailyArray(v[:, None], days) for name, v in weather.items() if name != "sea_share"}
        height = StaticArray(np.full((1, 1, 1), self.elevation))
        place = np.full((1, 1), self.lat), np.full((1, 1), self.lon)
        copies = max(values.shape[1] for values in weather.values())
        slab = slab_at(model, {**fields, "elevation": height}, days, *place, copies, **settings)
        if "sea_share" in weather:
            slab.tile.steady["sea_share"] = weather["sea_share"][None].astype(np.float32)
        return slab


def slab_at(
    model: str,
    fields: Mapping[str, Field],
    days: Array,
    lat: Array,
    lon: Array,
    copies: int,
    **settings: object,
) -> Slab:
    """A model's terms on consecutive days, with a row for each place and a column for each copy."""
    recipe = make_recipe(ModelSettings(model=model, **settings), fields)
    window = range(days[0], days[-1] + 1), slice(0, len(lat)), slice(0, copies)
    tile = Tile(BoundRecipe(recipe, "standard", fields), window, lambda: (lat, lon), by_row=True)
    return slab_of(tile, range(len(days)))


def everyone(data: Path = DATA) -> list[Station]:
    """The stations of all three sets."""
    return load(data) + load(data, "networks") + load(data, "regions")


def daily_table(table: pd.DataFrame) -> pd.DataFrame:
    """With every day from the first to the last, and every column."""
    return table.rename(columns=COLUMNS).reindex(columns=list(COLUMNS.values())).asfreq("D")


def _climate(row: Any) -> str:
    """The third set labels regions, not climates."""
    if hasattr(row, "climate"):
        return str(row.climate)
    return "alpine" if row.elevation_m > 3000 else _CLIMATES[row.region]


def load(data: Path = DATA, name: str = "stations") -> list[Station]:
    """One set. The published models' defaults and the first edition were fitted on the first alone."""
    folder = data / name
    if not folder.is_dir():
        raise SystemExit(f"There is no folder {folder}. Set GRIDRAD_TEST_DATA to the folder that holds it.")
    stations = []
    for row in pd.read_csv(folder / "stations.csv").itertuples():
        table = pd.read_csv(folder / "daily" / f"{row.id}.csv", parse_dates=["date"], index_col="date")
        place, dim = (row.lat, row.lon, row.elevation_m), getattr(row, "tier", "") == "C"
        stations.append(Station(row.id, row.group, _climate(row), *place, daily_table(table), dim=dim))
    return stations
