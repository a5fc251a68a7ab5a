"""Every model on two real grids."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gridrad.core.fields import Weather
from gridrad.core.types import Array
from gridrad.inputs.settings import WeatherSettings
from gridrad.inputs.weather import open_weather
from gridrad.model.arrays import compute_arrays
from gridrad.model.method import PRESSURE
from gridrad.model.recipe import make_recipe
from gridrad.model.settings import ModelSettings
from gridrad.model.tile import BoundRecipe
from scripts.stations import HUMIDITY, TR, Station, T

_FROM_TEMPERATURE = ("hargreaves", "ritchie", "bristow_campbell", "thornton_running", "fitted_temperature")


@dataclass(frozen=True)
class Scene:
    weather: Weather

    def read(self, name: str) -> Array:
        rows, cols = self.weather.grid.shape
        return self.weather.fields[name].read(self.weather.days.numbers, slice(0, rows), slice(0, cols))

    def outputs(self, model: str, inputs: Sequence[str], **settings: object) -> dict[str, Array]:
        """Global radiation and its interval, with the scene's elevation or pressure."""
        grid, days, known = self.weather.grid, self.weather.days, self.weather.fields
        fields = {name: known[name] for name in (*inputs, *known.keys() & set(PRESSURE))}
        names = ("global_radiation", "global_radiation_lower", "global_radiation_upper")
        recipe = make_recipe(ModelSettings(model=model, variables=names, **settings), fields)
        bound, numbers = BoundRecipe(recipe, days.calendar, fields), np.array(days.numbers)
        return compute_arrays(bound, numbers, grid.shape, *grid.latlon(), by_row=grid.kind == "geographic")

    def estimate(self, model: str, inputs: Sequence[str]) -> Array:
        return self.outputs(model, inputs)["global_radiation"]


def open_scene(folder: Path, sources: Mapping[str, str]) -> Scene:
    settings = WeatherSettings(**{name: str(folder / source) for name, source in sources.items()})
    return Scene(open_weather(settings, main=T))


def _compare(found: Array, reference: Array) -> dict[str, float]:
    both = np.isfinite(found + reference)
    error = (found - reference)[both]
    r = np.corrcoef(found[both], reference[both])[0, 1]
    return {"bias": error.mean(), "RMSE": np.sqrt(np.mean(error**2)), "r": r}


def eobs(grids: Path, stations: Sequence[Station]) -> dict[str, pd.DataFrame]:
    """Scores against qq, where the errors lie, and a check of qq itself against pyranometers."""
    files = {
        "tmax": "tx",
        "tmin": "tn",
        "elevation": "elev",
        "vapour_pressure": "hu",
        "global_radiation": "qq",
    }
    scene = open_scene(grids / "eobs_europe_2018", {name: f"{stem}_ens_*.nc" for name, stem in files.items()})
    qq, span = scene.read("global_radiation"), scene.read("tmax") - scene.read("tmin")
    lat, lon = np.broadcast_arrays(*scene.weather.grid.latlon())
    east, south = (lon > 23) & (lat > 40) & (lat < 52), (lat < 36) & (lon < 12)
    regions = {
        "east of 23° E, 40 to 52° N": east,
        "north-west Africa": south,
        "the rest": ~(east | south),
        "all": np.ones_like(east),
    }
    found = {(model, "T"): scene.estimate(model, T) for model in _FROM_TEMPERATURE}
    found["fitted_temperature", "T, humidity if any"] = scene.estimate("fitted_temperature", T + HUMIDITY)
    rest = np.where(regions["the rest"], qq, np.nan)
    scores = [
        {"model": model, "inputs": label, **_compare(values, qq)}
        | {f"{key}, the rest": value for key, value in _compare(values, rest).items()}
        for (model, label), values in found.items()
    ]
    error, where = found["ritchie", "T"] - qq, []
    for name, inside in regions.items():
        kept = inside & np.isfinite(error)
        where.append(
            {
                "region": name,
                "% of cell-days": round(100 * kept.sum() / np.isfinite(error).sum()),
                "% of squared error": round(100 * np.sum(error[kept] ** 2) / np.nansum(error**2)),
                "mean ΔT": span[kept].mean(),
                "mean qq": qq[kept].mean(),
                "bias": error[kept].mean(),
                "r of ΔT and qq": np.corrcoef(span[kept], qq[kept])[0, 1],
            }
        )
    dates = pd.to_datetime(list(scene.weather.days.numbers), unit="D")
    stations = [s for s in stations if np.hypot(lat - s.lat, lon - s.lon).min() < 0.25]
    cells = [np.argmin(np.hypot(lat - station.lat, lon - station.lon)) for station in stations]
    measured = np.transpose([s.table["global_radiation"].reindex(dates) for s in stations])
    measured[np.isnan(error.reshape(len(dates), -1)[:, cells])] = np.nan
    compared = {"qq": qq, **{model: found[model, "T"] for model in ("ritchie", "fitted_temperature")}}
    checked = [
        {"grid": name, "station days": np.isfinite(measured).sum()}
        | _compare(values.reshape(len(dates), -1)[:, cells], measured)
        for name, values in compared.items()
    ]
    return {
        "eobs": pd.DataFrame(scores),
        "eobs_regions": pd.DataFrame(where),
        "eobs_check": pd.DataFrame(checked),
    }


def uk(grids: Path) -> dict[str, pd.DataFrame]:
    """HadUK-Grid's temperatures, with ERA5's other weather, against ERA5's radiation."""
    era5 = {"precip": "tp", "cloud": "tcc", "vapour_pressure": "d2m", "global_radiation": "ssrd"}
    sources = {name: f"era5_-7_-3_49.5_51.5_may_2018.nc#{variable}" for name, variable in era5.items()}
    sources |= {"tmax": "tasmax_hadukgrid_*.nc", "tmin": "tasmin_hadukgrid_*.nc", "elevation": "orog_*.nc"}
    scene = open_scene(grids / "uk_may2018", sources)
    reference = scene.read("global_radiation") + 0 * scene.read("tmax")
    trials = [
        *((model, "T", T) for model in _FROM_TEMPERATURE),
        *((model, "T, rain", TR) for model in ("thornton_running", "fitted_rain")),
        ("fitted_rain", "T, rain, humidity", TR + HUMIDITY),
        *((model, "cloud", ("cloud",)) for model in ("angstrom", "choudhury", "fitted_cloud")),
        ("supit", "cloud, T", ("cloud", *T)),
        ("fitted_cloud", "cloud, T, rain, humidity", ("cloud", *TR, *HUMIDITY)),
    ]
    rows = [
        {"model": model, "inputs": label, **_compare(scene.estimate(model, inputs), reference)}
        for model, label, inputs in trials
    ]
    return {"uk": pd.DataFrame(rows)}
