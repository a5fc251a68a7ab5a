"""Daily RMSE on real stations: per station, averaged within a group, then over groups."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridrad
from tests.weather import UNITS

COLUMNS = {
    "tmax": "tmax_c",
    "tmin": "tmin_c",
    "sunshine": "sunshine_h",
    "cloud": "cloud_frac",
    "vapour_pressure": "vp_kpa",
    "global_radiation": "global_mj",
}


@pytest.fixture(scope="module")
def stations(data):
    folder = data / "stations"
    return [
        (row, pd.read_csv(folder / "daily" / f"{row.id}.csv", parse_dates=["date"]))
        for row in pd.read_csv(folder / "stations.csv").itertuples()
    ]


def score(stations, inputs, model, output="global_radiation", measured="global_mj", **settings):
    errors = []
    for station, table in stations:
        if table[[COLUMNS[inputs[0]], measured]].notna().all(axis=1).any():
            ds = xr.Dataset(
                {name: ("time", table[COLUMNS[name]].values, {"units": UNITS[name]}) for name in inputs},
                {"time": table.date.values, "lat": station.lat, "lon": station.lon},
            ).assign(elevation=((), station.elevation_m, {"units": "m"}))
            found = gridrad.estimate(ds, model, **settings)[output].values
            errors.append((station.group, np.sqrt(np.nanmean((found - table[measured].values) ** 2))))
    return pd.DataFrame(errors).groupby(0)[1].mean().mean()


@pytest.mark.parametrize(
    ("model", "inputs", "expected"),
    [
        ("ritchie", ["tmax", "tmin"], 3.99),
        ("angstrom", ["sunshine"], 2.25),
        ("choudhury", ["cloud", "vapour_pressure", "tmin"], 3.16),
    ],
)
def test_global_radiation(stations, model, inputs, expected):
    assert score(stations, inputs, model) == pytest.approx(expected, abs=0.1)


def test_the_icrisat_preset_at_icrisat(stations):
    icrisat = [station for station in stations if station[0].id == "dssat_ithy"]
    assert score(icrisat, ["tmax", "tmin"], "ritchie", preset="icrisat") == pytest.approx(2.78, abs=0.1)


@pytest.mark.parametrize(
    ("method", "expected"), [("collares_pereira", 1.23), ("de_jong", 1.44), ("bristow_campbell", 1.43)]
)
def test_diffuse_radiation(stations, method, expected):
    found = score(
        stations, ["global_radiation"], "observed", "diffuse_radiation", "diffuse_mj", diffuse=method
    )
    assert found == pytest.approx(expected, abs=0.1)
