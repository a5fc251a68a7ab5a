"""Real DSSAT and WOFOST read our files, and give the yields that the same numbers give them directly."""

import datetime as dt
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
import rasterio

import gridrad
from pipelines.yield_map import crop_models
from tests.crops.samples import farm, index
from tests.weather import load

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # from within pcse

SOWINGS = [dt.date(1999, 3, 1), dt.date(1999, 11, 10)]  # the second grows across New Year and a leap day


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A store, and each day's numbers in it and in its weather. A released edition keeps the yields fixed."""
    folder = tmp_path_factory.mktemp("site")
    weather = farm("1999-01-01", 731, lat=(-15.0,), lon=(312.0,))
    weather.to_netcdf(folder / "w.nc")
    gridrad.run(**{name: f"{folder}/w.nc#{name}" for name in weather}, edition=2, output=folder / "r.zarr")
    weather["global_radiation"] = load(folder / "r.zarr").global_radiation
    return folder / "r.zarr", weather.squeeze().astype(float).to_dataframe()


def direct_dssat(table, sowing, scale=1.0, height=2, evapo="R"):
    """The table's wind is at 10 m, and 0.748 of it at 2 m (FAO-56 Table 2.9)."""
    tools = crop_models.load("DSSATTools")
    records = [
        tools.WeatherRecord(
            day.date(),
            scale * row.global_radiation,
            row.tmax,
            row.tmin,
            row.precip,
            par=scale * 2.105 * row.global_radiation,
            wind=86.4 * row.wind * {2: 0.748, 10: 1}[height],
        )
        for day, row in table.loc[sowing - dt.timedelta(5) : sowing + dt.timedelta(200)].iterrows()
    ]
    months = ((table.tmax + table.tmin) / 2).groupby(table.index.month).mean()
    station = tools.WeatherStation(
        records, -15, -48, elev=120, tav=months.mean(), amp=np.ptp(months), wndht=height
    )
    with tempfile.TemporaryDirectory() as folder:
        experiment = crop_models.dssat_experiment(station, sowing, irrigated=False, evapo=evapo)
        return tools.DSSAT(folder).run_treatment(**experiment, verbose=False)["harwt"]


@pytest.mark.parametrize("sowing", SOWINGS)
def test_dssat_gives_the_same_yield(cli, site, tmp_path, sowing):
    store, table = site
    assert cli("export", store, "--format", "dssat", "-o", tmp_path)[0] == 0
    (ours,) = crop_models.dssat_yields(tmp_path / "A000.WTH", sowing, irrigated=False)
    assert ours > 2000
    assert ours == direct_dssat(table, sowing)
    assert abs(direct_dssat(table, sowing, 0.9) - ours) > 50  # so radiation does count


def test_dssat_reduces_the_wind_only_once(cli, site, tmp_path):
    store, table = site[0], site[1].assign(precip=0.5)  # so that water limits growth
    dry = "--precip", 0.5, "--without", "vapour_pressure"
    assert cli("export", store, "--format", "dssat", *dry, "-o", tmp_path)[0] == 0
    (ours,) = crop_models.dssat_yields(tmp_path / "A000.WTH", SOWINGS[0], irrigated=False, evapo="F")
    at_2, at_10 = (direct_dssat(table, SOWINGS[0], height=height, evapo="F") for height in (2, 10))
    assert ours == pytest.approx(at_2, abs=2)
    assert at_10 > 1.2 * at_2


def test_dssat_simulates_the_year_that_is_meant(cli, make_store, tmp_path):
    """Radiation rises through 150 years. Each season is compared with one from a file of its years alone."""
    weather = farm("1951-01-01", 54787, lat=(-15.0,), lon=(30.0,))[["tmax", "tmin", "precip"]]
    level = 12 + (weather.time.dt.year - 1951) / 15
    weather["global_radiation"] = (0 * weather.tmax + level).assign_attrs(units="MJ m-2 d-1")
    command = "export", make_store(weather, model="observed"), "--format", "dssat"
    code, text, _ = cli(*command, "-o", tmp_path / "all")
    assert (code, "1951-2049/, 2020-2100/" in text) == (0, True)

    def grain(folder, year, seasons=1):
        path, sowing = tmp_path / folder / "A000.WTH", dt.date(year, 11, 10)
        return crop_models.dssat_yields(path, sowing, irrigated=True, seasons=seasons)

    alone = {}
    for year in (1971, 1999, 2019, 2048, 2049, 2071, 2099):
        assert cli(*command, "--start", year, "--end", year + 1, "-o", tmp_path / str(year))[0] == 0
        alone[year] = grain(str(year), year)
        assert grain("all/1951-2049" if year < 2049 else "all/2020-2100", year) == alone[year]
    assert alone[2071][0] > 1.2 * alone[1971][0] > 2000
    run = grain("all/2020-2100", 2049, 30)
    assert (len(run), run[:1], run[22:23]) == (30, alone[2049], alone[2071])


@pytest.mark.parametrize("sowing", SOWINGS)
def test_wofost_gives_the_same_yield(cli, site, tmp_path, sowing):
    store, table = site
    pcse = crop_models.load("pcse")
    direct = pcse.base.WeatherDataProvider()
    direct.latitude, direct.longitude, direct.elevation = -15.0, -48.0, 120.0
    for stamp, row in table.iterrows():
        day = {
            **{"DAY": stamp.date(), "LAT": -15.0, "ELEV": 120.0, "TMIN": row.tmin, "TMAX": row.tmax},
            **{"IRRAD": 1e6 * row.global_radiation, "VAP": 10 * row.vapour_pressure, "WIND": row.wind},
        }
        rates = pcse.util.reference_ET(**day, ANGSTA=0.25, ANGSTB=0.5)
        day |= {name: rate / 10 for name, rate in zip(("E0", "ES0", "ET0"), rates, strict=True)}
        direct._store_WeatherDataContainer(
            pcse.base.WeatherDataContainer(**day, LON=-48.0, RAIN=row.precip / 10), stamp.date()
        )
    assert cli("export", store, "--format", "pcse", "--wind-height", 2, "-o", tmp_path)[0] == 0
    ours = crop_models.wofost_weather(tmp_path / index(tmp_path).file[0])
    assert (ours.missing, ours.longitude) == (0, -48)
    expected = crop_models.wofost_yield(direct, sowing, irrigated=False)
    assert expected > 1000
    assert crop_models.wofost_yield(ours, sowing, irrigated=False) == pytest.approx(expected, abs=0.5)


def test_pcse_cache_cannot_mix_up_exports(cli, site, tmp_path):
    for wind in (1, 3):
        cli(
            "export",
            site[0],
            "--format",
            "pcse",
            "--end",
            "1999-01",
            "--wind",
            wind,
            "-o",
            tmp_path / str(wind),
        )
    providers = (crop_models.wofost_weather(tmp_path / w / index(tmp_path / w).file[0]) for w in "13")
    assert [provider(dt.date(1999, 1, 5)).WIND for provider in providers] == [1, 3]


def test_dssat_runs_through_decades_of_awkward_days(cli, make_store, tmp_path):
    """More than the 10,000 rows that DSSAT holds at once, past its two-digit years, in a model calendar."""
    year = farm("2021-01-01", 365, lat=(-15.0,), lon=(30.0,), calendar="noleap")
    year["tmax"][[340, 345], 0, 0], year["tmin"][[340, 345], 0, 0] = [15, 0], [18, 0]
    year["tmin"][344] = 2  # so that those zeros may be real
    weather = farm("2021-01-01", 365 * 31, lat=(-15.0,), lon=(30.0,), calendar="noleap")
    for name in ("tmax", "tmin", "precip"):
        weather[name][:] = np.tile(year[name].values, (31, 1, 1))
    weather["global_radiation"] = (0 * weather.tmax + 20 * (weather.time.dt.day != 9)).assign_attrs(
        units="MJ m-2 d-1"
    )
    store = make_store(weather, model="observed")
    assert (
        cli("export", store, "--format", "dssat", "--calendar", "gregorian", "-o", tmp_path / "out")[0] == 0
    )
    yields = crop_models.dssat_yields(
        tmp_path / "out" / "A000.WTH", dt.date(2021, 11, 10), irrigated=True, seasons=30
    )
    assert len(yields) == 30
    assert min(yields) > max(2000, 0.85 * max(yields))


def test_the_pipeline_from_grids_to_a_yield_map(grids, tmp_path):
    oregon, script = grids / "gridmet_oregon_2000", Path(crop_models.__file__).with_name("run.sh")
    sources = {
        "TMAX": f"{oregon}/tmmx_2000__subset.nc",
        "TMIN": f"{oregon}/tmmn_2000__subset.nc",
        "PRECIP": "0",
    }
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    command = ["sh", script, tmp_path, "-117.2,43.9,-117.08,44.0", "2000-05-01", "--irrigated"]
    done = subprocess.run(
        command, env={**os.environ, **sources, "PATH": path}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    cell = index(tmp_path / "weather").iloc[1]
    with rasterio.open(tmp_path / "yield.tif") as raster:
        values, at = raster.read(1), raster.index(cell.lon, cell.lat)
        assert raster.crs.is_geographic
    assert 5000 < values.min() < values.max() < 20000
    assert [values[at]] == crop_models.dssat_yields(
        tmp_path / "weather" / cell.file, dt.date(2000, 5, 1), irrigated=True
    )
