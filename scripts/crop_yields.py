"""What estimated radiation does to simulated crops: the tables in docs/crops.md.

    python -m scripts.crop_yields DATA/stations [models | diffuse]

Needs dssattools and pcse. The fitted models run with the station's group left out of their fit.
"""

import datetime as dt
import sys
import tempfile
import warnings
from importlib import import_module
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd
import xarray as xr

import gridrad
from gridrad.crops.export import export
from gridrad.crops.settings import ExportSettings
from gridrad.model.table import DIFFUSE, MODELS
from pipelines.yield_map import crop_models
from scripts.left_out import refits
from scripts.refit import in_use

COLUMNS = {
    "tmax": ("tmax_c", "degC"),
    "tmin": ("tmin_c", "degC"),
    "precip": ("precip_mm", "mm d-1"),
    "sunshine": ("sunshine_h", "h"),
    "cloud": ("cloud_frac", "1"),
    "vapour_pressure": ("vp_kpa", "kPa"),
    "global_radiation": ("global_mj", "MJ m-2 d-1"),
}
MAIZE = {
    "ICRISAT": ("dssat_ithy", 6, 20),
    "Gainesville": ("dssat_ufga", 3, 1),
    "Sion": ("mch_sio", 4, 25),
    "Lelystad": ("knmi_269", 4, 25),
}
"""Stations with the month and day of sowing."""
DIFFUSE_STATIONS = {"Mannheim": "dwd_05906", "Taastrup": "ku_taastrup", "Lochristi": "flx_be_lcr"}
CANOPY = {"AMAX": 40.0, "EFF": 0.45, "LAI": 4.0, "KDIF": 0.72}
GLOBAL = "global_radiation"


def read(folder: Path, name: str) -> tuple[xr.Dataset, pd.DataFrame]:
    station = pd.read_csv(folder / "stations.csv", index_col="id").loc[name]
    table = pd.read_csv(folder / "daily" / f"{name}.csv", index_col="date", parse_dates=True).asfreq("D")
    variables = {
        key: ("time", table[column].values, {"units": units})
        for key, (column, units) in COLUMNS.items()
        if table[column].notna().mean() > 0.5
    }
    variables["elevation"] = ((), station.elevation_m, {"units": "m"})
    return xr.Dataset(variables, {"time": table.index.values, "lat": station.lat, "lon": station.lon}), table


def weather_file(weather: xr.Dataset, model: str, kind: str, folder: Path, **options: Any) -> Path:
    """Through gridrad run and gridrad export, as a user would."""
    source, store = folder / "weather.nc", folder / f"{model}.zarr"
    if not source.exists():
        weather.to_netcdf(source)
    names = [name for name in weather.data_vars if name != GLOBAL or model == "observed"]
    inputs = {name: f"{source}#{name}" if weather[name].ndim else float(weather[name]) for name in names}
    gridrad.run(**inputs, model=model, output=store)
    settings = ExportSettings(format=kind, output=folder / model, fill="interpolate,climatology", **options)
    export(str(store), settings)
    return folder / model / pd.read_csv(folder / model / "index.csv")["file"][0]


def errors(values: Any, reference: Any) -> str:
    """Mean and root mean square error, in % of the reference's mean."""
    share = 100 * (np.asarray(values, float) - reference) / np.mean(reference)
    return f"{share.mean():+.1f} / {np.sqrt(np.mean(share**2)):.1f}"


def show(columns: dict[str, dict[str, str]], rows: list[str]) -> None:
    print(f"| | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 1)}")
    for row in rows:
        print(f"| {row} | {' | '.join(column.get(row, '') for column in columns.values())} |")


def models(folder: Path) -> None:
    columns, first = {}, "measured: kg/ha (seasons)"
    names = [name for name in MODELS if name != "observed"]
    for label, (station, month, day) in MAIZE.items():
        weather, table = read(folder, station)
        years, yields = np.unique(table.index.year), {}
        group = pd.read_csv(folder / "stations.csv", index_col="id").loc[station, "group"]
        unseen = next(coefficients for groups, coefficients in refits() if group in groups)
        with tempfile.TemporaryDirectory() as scratch, in_use(unseen):
            for model in ("observed", *names):
                if all(group[0] in weather for group in MODELS[model].requires):
                    file, sowing = (
                        weather_file(weather, model, "dssat", Path(scratch)),
                        dt.date(years[0], month, day),
                    )
                    yields[model] = crop_models.dssat_yields(file, sowing, irrigated=True, seasons=len(years))
        measured = np.array(yields.pop("observed"))
        columns[label] = {f"`{model}`": errors(values, measured) for model, values in yields.items()}
        columns[label][first] = f"{measured.mean():,.0f} ({len(measured)})"
    show(columns, [first, *(f"`{name}`" for name in names)])


def sun_with(fraction: float, day: dt.date, lat: float, joules: float) -> Any:
    """pcse's sun for a day, with another diffuse fraction than its own."""
    sun = crop_models.load("pcse").util.astro(day, lat, joules)
    if np.isnan(fraction):
        return sun
    day_of_year = day.timetuple().tm_yday
    return sun._replace(
        DIFPP=fraction * sun.ATMTR * 0.5 * 1370 * (1 + 0.033 * np.cos(2 * np.pi * day_of_year / 365))
    )


def assimilation(fractions: pd.Series, radiation: pd.Series, lat: float) -> list[float]:
    canopy, found = import_module("pcse.crop.assimilation").totass7, []
    for day, fraction in fractions.items():
        joules = 1e6 * radiation[day]
        sun = sun_with(fraction, day.date(), lat, joules)
        found.append(canopy(sun.DAYL, *CANOPY.values(), joules, sun.DIFPP, sun.DSINBE, sun.SINLD, sun.COSLD))
    return found


def barley(provider: Any, fractions: pd.Series) -> list[float]:
    by_day = {day.date(): fraction for day, fraction in fractions.items()}
    with mock.patch(
        "pcse.crop.assimilation.astro", lambda day, *rest: sun_with(by_day.get(day, np.nan), day, *rest)
    ):
        return [
            crop_models.wofost_yield(provider, dt.date(year, 4, 15), irrigated=True, crop="barley")
            for year in np.unique(fractions.index.year)
        ]


def diffuse(folder: Path) -> None:
    crop_models.load("pcse")
    columns = {}
    for label, station in DIFFUSE_STATIONS.items():
        weather, table = read(folder, station)
        fractions = {"measured": (table["diffuse_mj"] / table["global_mj"]).clip(0, 1)}
        for name, method in DIFFUSE.items():
            if all(group[0] in weather for group in method.requires):
                found = gridrad.estimate(weather, "observed", diffuse=name, variables=["diffuse_fraction"])
                fractions[f"`{name}`"] = pd.Series(found["diffuse_fraction"].values, table.index)
        both = pd.DataFrame(fractions).dropna()
        summer = both[both.index.month.isin(range(4, 10))]
        daily = {name: assimilation(summer[name], table["global_mj"], float(weather.lat)) for name in both}
        columns[f"{label}, {len(summer):,} days"] = {
            n: errors(v, daily["measured"]) for n, v in daily.items()
        }
        if "precip" in weather:
            with tempfile.TemporaryDirectory() as scratch:
                provider = crop_models.wofost_weather(
                    weather_file(weather, "observed", "pcse", Path(scratch), wind=2)
                )
            grain = {name: barley(provider, both[name]) for name in both}
            heading = f"{label}, barley yield, {len(grain['measured'])} seasons"
            columns[heading] = {name: errors(values, grain["measured"]) for name, values in grain.items()}
    show(columns, [f"`{name}`" for name in DIFFUSE])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for table in (models, diffuse):
        if sys.argv[2:] in ([], [table.__name__]):
            table(Path(sys.argv[1]))
