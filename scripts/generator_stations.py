"""The generator's constants, and how its series compare with the stations'.

    python scripts/generator_stations.py DATA/stations

Prints the constants of generator/equations.py, then the table in docs/generate.md. Stations need three
years of radiation. Figures are averaged within each group of neighbours, then over groups.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd

from gridrad.core.days import GREGORIAN, Days
from gridrad.generator import equations
from gridrad.generator.generated import Generated, OnDays
from gridrad.inputs.place.crs import distance
from gridrad.inputs.place.extent import points_grid
from gridrad.model.arrays import DailyArray
from gridrad.stations.screening import top_of_atmosphere

MEMBERS = 5
CASES = {
    "`persistent`, measured record and rain": ("persistent", True, True),
    "`persistent`, measured record": ("persistent", True, False),
    "`persistent`, mean only, with rain": ("persistent", False, True),
    "`persistent`, mean only": ("persistent", False, False),
    "`esnard`, measured record": ("esnard", True, False),
}


def read(folder: Path, name: str, lat: float) -> pd.DataFrame:
    table = pd.read_csv(folder / "daily" / f"{name}.csv", index_col="date", parse_dates=True).asfreq("D")
    table["day"] = table.index.values.astype("datetime64[D]").astype(int)
    table["top"] = top_of_atmosphere(lat, table["day"].values)
    return table


def seasonal(values: pd.Series) -> pd.Series:
    """The mean of all years in each half month."""
    return values.groupby((values.index.day_of_year - 1) * 24 // 366).transform("mean")


def anomaly(radiation: pd.Series, table: pd.DataFrame) -> pd.Series:
    """In MJ, about the seasonal mean of clearness."""
    return radiation - seasonal(radiation / table["top"]) * table["top"]


def figures(radiation: pd.Series, table: pd.DataFrame) -> dict[str, float]:
    away, rain = anomaly(radiation, table), table["precip_mm"]
    return {
        "mean": radiation.mean(),
        "spread": away.std(),
        "lag 1": (away / table["top"]).autocorr(),
        "dry - wet": away[rain < equations.WET].mean() - away[rain >= equations.WET].mean(),
        "monthly": away.resample("MS").mean().std(),
    }


def constants(table: pd.DataFrame) -> dict[str, float]:
    clearness, rain = table["global_mj"] / table["top"], table["precip_mm"]
    mean = seasonal(clearness)
    dry, wet = (seasonal(clearness.where(days)) for days in (rain < equations.WET, rain >= equations.WET))
    share = seasonal((rain >= equations.WET).astype(float))
    weight = (share * (1 - share)).where((dry - wet).notna())
    return {
        "DISPERSION": (clearness - mean).var()
        / (mean * (np.maximum(mean + 0.06, equations.CEILING) - mean)).mean(),
        "CONTRAST": ((dry - wet) * weight).mean() / (mean * weight).mean(),
        "LAG_1": (clearness - mean).autocorr(),
    }


def generated(station: pd.Series, table: pd.DataFrame, case: tuple[str, bool, bool]) -> Iterator[pd.Series]:
    method, measured, with_rain = case
    days = Days(GREGORIAN, range(table["day"].iloc[0], table["day"].iloc[-1] + 1))
    record, rain = (
        OnDays(DailyArray(table[name].values[:, None, None], table["day"].values), days)
        for name in ("global_mj", "precip_mm")
    )
    grid, length = points_grid([station.lat], [station.lon]), equations.CORRELATION_KM
    field = Generated(grid, GREGORIAN, record, measured, rain if with_rain else None, method, 0, 7, length)
    for member in range(MEMBERS):
        values = replace(field, member=member).read(days.numbers, slice(0, 1), slice(0, 1))[:, 0, 0]
        yield pd.Series(values, table.index).where(table["global_mj"].notna())


def correlation_length(stations: pd.DataFrame, tables: dict[str, pd.DataFrame]) -> None:
    away = {name: anomaly(table["global_mj"], table) / table["top"] for name, table in tables.items()}
    pairs = []
    for (a, one), (b, other) in combinations(stations.iterrows(), 2):
        km = float(distance(one.lat, one.lon, other.lat, other.lon)) / 1000
        if km < 1500 and (away[a] * away[b]).count() >= 300:
            pairs.append((km, away[a].corr(away[b])))
    found = pd.DataFrame(pairs, columns=["km", "r"])
    bands = found.groupby(pd.cut(found["km"], [0, 50, 100, 200, 400, 800, 1500]), observed=True)
    means, lengths = bands.mean(), np.arange(100, 1000, 10)
    best = lengths[np.argmin([np.sum((np.exp(-means["km"] / each) - means["r"]) ** 2) for each in lengths])]
    print(f"CORRELATION_KM = {best}\n")
    print(means.assign(pairs=bands.size(), fitted=np.exp(-means["km"] / best)).round(2), "\n")


def main(folder: Path) -> None:
    every = pd.read_csv(folder / "stations.csv", index_col="id")
    tables = {name: read(folder, name, station.lat) for name, station in every.iterrows()}
    tables = {
        name: table.assign(global_mj=table["global_mj"].where(table["top"] > 2))
        for name, table in tables.items()
    }
    stations = every[every["n_days"] >= 3 * 365]

    def overall(rows: dict[str, dict[str, float]] | pd.DataFrame) -> pd.Series:
        return pd.DataFrame(rows).T.groupby(stations["group"]).mean().mean()

    for name, value in overall({name: constants(tables[name]) for name in stations.index}).items():
        print(f"{name} = {value:.2f}")
    correlation_length(every, tables)
    real = pd.DataFrame({name: figures(tables[name]["global_mj"], tables[name]) for name in stations.index})
    print(
        f"{len(stations)} stations in {stations['group'].nunique()} groups\n\n| | {' | '.join(real.index)} |"
    )
    print(f"| measured | {' | '.join(f'{value:.2f}' for value in overall(real))} |")
    for label, case in CASES.items():
        made = {
            name: pd.DataFrame(
                figures(series, tables[name]) for series in generated(station, tables[name], case)
            ).mean()
            for name, station in stations.iterrows()
        }
        both = zip(overall(made), overall((pd.DataFrame(made) - real).abs()), strict=True)
        print(f"| {label} | {' | '.join(f'{value:.2f} ({error:.2f})' for value, error in both)} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
