"""Measure every model, and rewrite the tables of docs/accuracy.md.

    python -m scripts.accuracy [--metsim ENVIRONMENT]

The stations and grids are in GRIDRAD_TEST_DATA.
"""

import argparse
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from gridrad.model.table import FITTED
from scripts import grids, peer, reanalysis
from scripts.scores import left_out, over_groups
from scripts.stations import DATA, ROOT, TR, Station, T, everyone

_HEADINGS = {"label": "inputs", "rmse": "RMSE", "absolute_bias": "station bias", "covered": "in interval, %"}


_OF_THE_FIRST = {"rmse": "RMSE, edition 1", "absolute_bias": "station bias, edition 1"}
_SEAMS = (
    *(("T", "T, rain"), ("T", "T, humidity"), ("T, rain", "T, rain, humidity")),
    *(("cloud", "cloud, weather"), ("sunshine", "sunshine, weather")),
    *(("T, rain, humidity", "cloud, weather"), ("T, rain, humidity", "sunshine, weather")),
)
_PAR_SPLITS = {
    "collares_pereira": {},
    "sky": {"diffuse": "sky"},
    "sky, circumsolar": {"diffuse": "sky", "circumsolar": True},
}


def markdown(table: pd.DataFrame) -> str:
    def cell(value: object) -> str:
        return (
            ("" if np.isnan(value) else f"{value:.2f}")
            if isinstance(value, float | np.floating)
            else str(value)
        )

    rows = [list(table.columns), ["---"] * table.shape[1], *table.itertuples(index=False)]
    return "".join(f"| {' | '.join(map(cell, row))} |\n" for row in rows)


def with_tables(page: str, tables: Mapping[str, pd.DataFrame]) -> str:
    """The page with the table under each ``<!-- table: NAME -->`` line replaced."""
    pattern = re.compile(r"(<!-- table: (\w+) -->\n)(?:\|.*\n)*")
    return pattern.sub(lambda found: found[1] + markdown(tables[found[2]]), page)


def _wide(scores: pd.DataFrame, rows: list[str], columns: str) -> pd.DataFrame:
    means = over_groups(scores, *rows, columns).reset_index()
    return means.pivot_table("rmse", rows, columns, sort=False).reset_index()


def _per_cent(one: pd.DataFrame, other: pd.DataFrame) -> pd.Series:
    """By station, how far one trial's mean lies above another's."""
    first, second = (part.set_index("station").eval("bias / mean + 1") for part in (one, other))
    return (100 * (first / second - 1)).dropna()


def _changes(part: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """What moves a station's long-term mean, in per cent."""
    own = dict(list(part["main"][part["main"]["model"].isin(FITTED)].groupby("label")))
    rows = []
    for table, words in (("warmer", "4 K warmer"), ("interpolated", "monthly means, interpolated")):
        for label, changed in part[table].groupby("label", sort=False):
            spread = _per_cent(changed, own[label]).quantile([0, 0.1, 0.5, 0.9, 1])
            rows.append([words, label, *spread])
    seams = [[a, b, _per_cent(own[a], own[b]).abs().median()] for a, b in _SEAMS]
    return {
        "changes": pd.DataFrame(
            rows, columns=["change", "inputs", "least", "10 %", "median", "90 %", "most"]
        ),
        "seams": pd.DataFrame(seams, columns=["from", "to", "median step, %"]),
    }


def station_tables(scores: pd.DataFrame) -> dict[str, pd.DataFrame]:
    part = dict(list(scores.groupby("table")))

    def summary(name: str, *columns: str) -> pd.DataFrame:
        return over_groups(part[name], "label", "model")[["groups", *columns]].reset_index()

    main = summary("main", "rmse", "absolute_bias", "covered")
    first = summary("first", "rmse", "absolute_bias").set_index(["label", "model"])
    main = main.join(first[["rmse", "absolute_bias"]].rename(columns=_OF_THE_FIRST), on=["label", "model"])
    rain = part["main"].query("label == 'T, rain'")
    counts = rain.groupby("climate")["group"].nunique()
    climates = rain.assign(climate=rain["climate"].map(lambda name: f"{name} ({counts[name]})"))
    added = over_groups(part["added"], "label", "model").reset_index()
    added["both"] = [f"{row.rmse:.2f} / {row.absolute_bias:.2f}" for row in added.itertuples()]
    tables = {
        "main": main,
        "climates": _wide(climates.sort_values(["climate", "order"]), ["climate"], "model"),
        "habits": _wide(part["habits"], ["label"], "model"),
        "ranges": _wide(part["ranges"], ["label"], "model").rename(columns={"label": "range"}),
        "added": added.pivot_table("both", "label", "model", "first", sort=False).reset_index(names="added"),
        "diffuse": summary("diffuse", "mean", "bias", "rmse").rename(columns={"label": "split"}),
        "par": summary("par", "mean", "bias", "rmse").rename(columns={"label": ""}),
    }
    return {name: table.rename(columns=_HEADINGS) for name, table in tables.items()} | _changes(part)


def diffuse_par(stations: Sequence[Station]) -> pd.DataFrame:
    """The diffuse share of PAR from measured global radiation, times the measured photons."""
    rows = []
    for station in (station for station in stations if station.has(["par_diffuse_photons"])):
        measured = station.table["par_diffuse_photons"]
        row = {"tower": station.name.removeprefix("flx_"), "mean": measured.mean()}
        for label, options in _PAR_SPLITS.items():
            slab = station.slab("observed", station.weather(["global_radiation"]), **options)
            with np.errstate(all="ignore"):
                error = (slab["par_diffuse"] / slab["par"]).ravel() * station.table["par_photons"] - measured
            row[label] = f"{error.mean():+.1f} / {np.sqrt((error**2).mean()):.1f}"
        rows.append(row)
    return pd.DataFrame(rows)


def against_metsim(stations: Sequence[Station], metsim: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """``thornton_running`` less MetSim, day by day."""
    rows = []
    for station in stations:
        theirs, weather = metsim[station.name], station.weather(TR)
        vapour = {"vapour_pressure": theirs[["vapour_pressure"]].to_numpy(np.float32)}
        for label, extra in (("Tmin as the dew point", {}), ("MetSim's own", vapour)):
            ours = station.slab("thornton_running", weather | extra)["global_radiation"].ravel()
            error = ours - theirs["global_radiation"]
            differences = {"mean difference": error.mean(), "RMS difference": np.sqrt((error**2).mean())}
            rows.append({"vapour pressure": label, "group": station.group, **differences})
    return over_groups(pd.DataFrame(rows), "vapour pressure").reset_index()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--metsim", type=Path, help="a virtual environment with MetSim 2.4.4")
    python = peer.interpreter(parser.parse_args().metsim)
    stations = everyone()
    with_temperature = [station for station in stations if station.has(T)]
    metsim = peer.metsim(with_temperature, python)
    tables = grids.eobs(DATA / "grids", stations) | grids.uk(DATA / "grids")
    tables |= reanalysis.tables(DATA)
    tables["diffuse_par"] = diffuse_par(stations)
    tables["metsim"] = against_metsim(with_temperature, metsim)
    tables |= station_tables(left_out(stations, metsim))
    page = ROOT / "docs" / "accuracy.md"
    page.write_text(with_tables(page.read_text(encoding="utf-8"), tables), encoding="utf-8")
    print(markdown(tables["main"]), f"Wrote {page}", sep="\n")


if __name__ == "__main__":
    main()
