"""Stochastic radiation."""

import numpy as np
import pandas as pd
import pyproj
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import gridrad
from gridrad.generator import noise
from gridrad.stations.screening import top_of_atmosphere
from tests.crops.samples import dssat, farm, index
from tests.weather import load, point


def top(dataset):
    days = dataset.time.values.astype("datetime64[D]").astype(int)
    return xr.DataArray(
        top_of_atmosphere(dataset.lat.values, days[:, None]), dims=("time", dataset.lat.dims[0])
    )


@pytest.fixture
def generate(cli, tmp_path):
    def call(*words):
        path = tmp_path / f"g{len(list(tmp_path.iterdir()))}.zarr"
        code, _, error = cli("generate", *words, "-o", path)
        assert code == 0, error
        return load(path)

    return call


@pytest.fixture
def record(tmp_path):
    """Four years of clearness 0.6 on dry days and 0.3 on wet ones, give or take 0.15, up to 80 N."""
    weather = farm("2001-01-01", 1461, lat=(80.0, 40.0, 0.0), lon=(0.0, 120.0, 240.0))
    clearness = (
        0.6
        - 0.3 * (weather.precip >= 1)
        + np.random.default_rng(1).uniform(-0.15, 0.15, weather.precip.shape)
    )
    weather["rsds"] = (clearness * top(weather)).assign_attrs(units="MJ m-2 d-1")
    weather.to_netcdf(tmp_path / "record.nc")
    return weather, f"{tmp_path}/record.nc#rsds", f"{tmp_path}/record.nc#precip"


@pytest.mark.parametrize("method", ["persistent", "esnard"])
def test_values_depend_on_seed_member_place_and_day_alone(generate, record, method):
    common = record[1], "--precip", record[2], "--method", method, "--precision", 0, "--seed"
    whole = generate(*common, 7, "--members", 2, "--start", "2004-06", "--end", "2005-06")
    part = generate(
        *common,
        7,
        "--members",
        3,
        "--start",
        "2004-12-20",
        "--end",
        "2005-02",
        "--bbox=-130,-5,10,45",
        "--chunks",
        "7,1,1",
    )
    expected = whole.global_radiation.sel(time=part.time, lat=part.lat, lon=part.lon % 360)
    assert_array_equal(part.global_radiation[:2], expected)
    cell = generate(*common, 7, "--start", "2004-06", "--end", "2004-06", "--bbox", "119,39,121,41")
    assert_array_equal(cell.global_radiation.squeeze(), whole.global_radiation[0, :30, 1, 1])
    other = generate(*common, 8, "--start", "2004-06", "--end", "2004-06")
    assert (other.global_radiation != whole.global_radiation[0, :30]).mean() > 0.99
    assert (whole.global_radiation[0, :30] != whole.global_radiation[1, :30]).mean() > 0.99
    assert ((whole.diffuse_radiation >= 0) & (whole.diffuse_radiation <= whole.global_radiation)).all()
    assert (whole.global_radiation <= top(whole)).all()
    assert (whole.global_radiation.sel(lat=80, time="2004-12") == 0).all()


def test_mean_spread_and_wet_days_follow_the_record(generate, record):
    weather, radiation, rain = record
    made = generate(radiation, "--precip", rain, "--members", 3, "--bbox", "0,0,240,40")
    clearness, wet = made.global_radiation / top(made), weather.precip[:, 1:] >= 1
    assert float(clearness.where(wet).mean()) == pytest.approx(0.3, abs=0.015)
    assert float(clearness.where(~wet).mean()) == pytest.approx(0.6, abs=0.01)
    assert float(clearness.std()) == pytest.approx(
        float((weather.rsds / top(weather))[:, 1:].std()), rel=0.04
    )


def test_esnard_is_uniform_within_the_confidence_interval(generate, tmp_path):
    """Their test: chi-square over ten classes, below 16.92, on Julian days 61, 122, 244 and 366."""
    days = pd.date_range("2001", "2005-12-31")
    values = np.array([16.0, 17, 18, 19, 20])[days.year - 2001]
    weather = point(0.0, start="2001", global_radiation=values).drop_vars(["lat", "lon"])
    axes = {"lat": np.linspace(0, 0.1, 10), "lon": np.linspace(0, 0.1, 20)}
    weather.expand_dims(axes).transpose("time", ...).to_netcdf(tmp_path / "r.nc")
    made = generate(
        tmp_path / "r.nc", "--method", "esnard", "--start", "2008", "--end", "2008"
    ).global_radiation
    half = 2.776 * np.sqrt(2.5 / 5)  # Student's t for 4 degrees of freedom
    for day in (61, 122, 244):
        assert 0.95 * half < abs(made[day - 1] - 18).max() < half + 0.05
        assert stats.chisquare(np.histogram(made[day - 1], 10, (18 - half, 18 + half))[0]).statistic < 16.92
    assert stats.chisquare(np.histogram(made[365], 10)[0]).statistic < 16.92
    assert float(made[365].mean()) == pytest.approx(19, abs=0.5)  # only 2004 has that day


@pytest.mark.parametrize("method", ["persistent", "esnard"])
def test_the_mean_can_be_choudhurys(generate, tmp_path, method):
    (tmp_path / "p.csv").write_text("name,lat,lon\n" + "".join(f"p{i},18.5,{20 * i}\n" for i in range(18)))
    inputs = {"cloud": 0.5, "elevation": 100, "ozone": 270, "water_vapour": 40}
    flags = [word for name, value in inputs.items() for word in (f"--{name.replace('_', '-')}", value)]
    made = generate(
        *flags,
        "--model",
        "choudhury",
        "--points",
        tmp_path / "p.csv",
        "--method",
        method,
        "--start",
        2030,
        "--end",
        2039,
    )
    mean = gridrad.estimate(point(18.5, start="2030", **inputs | {"cloud": [0.5] * 365}), "choudhury")
    by_month = [d.global_radiation.groupby("time.month").mean(...) for d in (made, mean)]
    assert_allclose(*by_month, rtol=0.025)


@pytest.mark.parametrize("name", ["dssat_ithy", "cabo_nl1", "azmet_maricopa"])
def test_spread_and_persistence_are_the_stations(generate, data, name):
    station = pd.read_csv(data / "stations" / "stations.csv", index_col="id").loc[name]
    path = data / "stations" / "daily" / f"{name}.csv"
    made = generate(path, "--lat", station.lat, "--lon", station.lon)
    table = pd.read_csv(path, index_col="date", parse_dates=True).reindex(made.time.values)

    def figures(radiation):
        clearness = pd.Series(radiation / top(made).values[:, 0], table.index)
        away = clearness - clearness.groupby(table.index.day_of_year // 15).transform("mean")
        return (
            away.std(),
            away.autocorr(),
            away[table.precip_mm < 1].mean() - away[table.precip_mm >= 1].mean(),
        )

    ours, real = figures(made.global_radiation.values[:, 0]), figures(table.global_mj.values)
    assert ours[0] == pytest.approx(real[0], rel=0.08)
    assert ours[1] == pytest.approx(real[1], abs=0.07)
    assert ours[2] == pytest.approx(real[2], abs=0.03)


@pytest.mark.parametrize(("lat", "lon"), [(0, 179.9), (52, 5), (89.5, 0)])
def test_correlation_falls_with_kilometres_anywhere(lat, lon):
    km = np.array([0, 10, 100, 300, 900, 5000])
    lons, lats, _ = pyproj.Geod(ellps="WGS84").fwd(*np.broadcast_arrays(lon, lat, 40.0, 1000.0 * km))
    quick, slow = noise.coherent(1, 0, range(-3000, 3000), noise.waves(lats, lons, 300))
    for field, lag in ((quick, 0), (slow, noise.SLOW_LAG_1)):
        # A finite number of waves leaves a chance correlation of about 0.05 between far places.
        assert (abs(np.corrcoef(field.T)[0] - np.exp(-km / 300)) < [1e-6, 0.01, 0.04, 0.06, 0.1, 0.17]).all()
        assert_allclose(field.std(0), 1, atol=0.05)
        assert np.corrcoef(field[1:, 0], field[:-1, 0])[0, 1] == pytest.approx(lag, abs=0.04)
    assert stats.kstest(quick[:, 0], "norm").pvalue > 0.01


def test_members_of_a_store_export_with_its_weather(cli, make_store, tmp_path):
    weather = farm("2001-01-01", 365, calendar="noleap")
    weather["tmax"][:, 0, 0] = np.nan
    members, out = tmp_path / "members.zarr", tmp_path / "out"
    store = make_store(weather)
    assert cli("generate", store, "--members", 3, "-o", members)[0] == 0
    assert "Nothing to do" in cli("generate", store, "--members", 3, "-o", members)[1]
    assert "seed" in cli("generate", store, "--members", 3, "--seed", 1, "-o", members)[2]
    assert (
        cli("export", members, "--format", "dssat", "--member", "1,3", "--calendar", "gregorian", "-o", out)[
            0
        ]
        == 0
    )
    assert index(out).member.tolist() == [1] * 5 + [3] * 5
    table = dssat(out / "member_003" / "A004.WTH")
    assert_allclose(table.SRAD, load(members).global_radiation[2, :, 1, 1], atol=0.0501)
    assert_allclose(table.RAIN, weather.precip[:, 1, 1], atol=1e-4)
    assert table.SRAD[table.RAIN >= 1].mean() < 0.85 * table.SRAD[table.RAIN < 1].mean()
    assert "members 1 to 3" in cli("export", members, "--format", "csv", "--member", 4, "-o", out)[2]


def test_what_cannot_be_generated(cli, make_store, tmp_path):
    store = make_store(farm())
    for words, message in (
        ([store, "--start", 2030, "--end", 2030], "says nothing of the season"),
        ([store, "--start", 2030], "before the first"),
        ([store, "--cloud", 0.5], "Drop --cloud"),
        ([store, "--variables", "model_used"], "cannot be generated"),
        ([store, "--param", "k=2"], "no model is run"),
        (["--cloud", 0.5, "--grid", store], "--start and --end"),
        ([], "nothing to learn from"),
    ):
        code, _, error = cli("generate", *words, "-o", tmp_path / "g.zarr")
        assert (code, message in error) == (1, True), error
