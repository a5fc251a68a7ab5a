"""Measure every model, and rewrite the tables of docs/accuracy.md.

    python -m scripts.accuracy [--metsim ENVIRONMENT]

The stations and grids are in GRIDRAD_TEST_DATA.
"""

import argparse
import re
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import numpy as np
import pandas as pd

from scripts import grids, peer, reanalysis, world_maps
from scripts.cells import everywhere
from scripts.left_out import refits
from scripts.normals import world_normals
from scripts.score_tables import tables_of
from scripts.scores import left_out, over_groups
from scripts.stations import DATA, ROOT, TR, Station, T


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


def diffuse_par(stations: Sequence[Station]) -> pd.DataFrame:
    """The diffuse share of PAR from measured global radiation, times the measured photons."""
    rows = []
    for station in (station for station in stations if station.has(["par_diffuse_photons"])):
        measured = station.table["par_diffuse_photons"]
        row = {"tower": station.name.removeprefix("flx_"), "mean": measured.mean()}
        for model in ("auto", "observed"):
            slab = station.slab(model, station.weather(["global_radiation"]))
            with np.errstate(all="ignore"):
                error = (slab["par_diffuse"] / slab["par"]).ravel() * station.table["par_photons"] - measured
            row[model] = f"{error.mean():+.1f} / {np.sqrt((error**2).mean()):.1f}"
        rows.append(row)
    return pd.DataFrame(rows)


def against_metsim(stations: Sequence[Station], metsim: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """``thornton_running`` less MetSim, day by day."""
    rows = []
    for station in (station for station in stations if station.has(T)):
        theirs, weather = metsim[station.name], station.weather(TR)
        vapour = {"vapour_pressure": theirs[["vapour_pressure"]].to_numpy(np.float32)}
        for label, extra in (("Tmin as the dew point", {}), ("MetSim's own", vapour)):
            ours = station.slab("thornton_running", weather | extra)["global_radiation"].ravel()
            error = ours - theirs["global_radiation"]
            differences = {"mean difference": error.mean(), "RMS difference": np.sqrt((error**2).mean())}
            rows.append({"vapour pressure": label, "group": station.group, **differences})
    return over_groups(pd.DataFrame(rows), "vapour pressure").reset_index().drop(columns="groups")


def all_scores(places: Sequence[Station], metsim: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    folds = refits()
    with ProcessPoolExecutor(2) as pool:
        parts = pool.map(left_out, folds, repeat(places), repeat(metsim))
        return pd.concat(parts).sort_values("order", kind="stable")


def write(scores: pd.DataFrame, stations: Sequence[Station], metsim: Mapping[str, pd.DataFrame]) -> None:
    tables = grids.eobs(DATA / "grids", stations) | grids.uk(DATA / "grids") | reanalysis.tables(DATA)
    tables["normals"] = world_maps.table(world_normals())
    tables["diffuse_par"] = diffuse_par(stations)
    tables["metsim"] = against_metsim(stations, metsim)
    tables |= tables_of(scores)
    page = ROOT / "docs" / "accuracy.md"
    page.write_text(with_tables(page.read_text(encoding="utf-8"), tables), encoding="utf-8")
    print(markdown(tables["main"]), f"Wrote {page}", sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--metsim", type=Path, help="a virtual environment with MetSim 2.4.4")
    python, places = peer.interpreter(parser.parse_args().metsim), everywhere()
    metsim = peer.metsim([place for place in places if place.has(T)], python)
    write(all_scores(places, metsim), [place for place in places if not place.product], metsim)


if __name__ == "__main__":
    main()
