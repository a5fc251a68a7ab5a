"""The regional term, and the scores in each region that it is there for."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import gridrad
from gridrad import GridradError
from gridrad.model.table import FITTED
from gridrad.physics import regions
from scripts import scores, world_maps
from scripts.fitting import regional
from scripts.normals import world_normals
from scripts.refit import COEFFICIENTS
from scripts.stations import TR
from tests.model.test_fitted import WOBBLE
from tests.weather import point

WEATHER = {"tmax": 14 + WOBBLE, "tmin": 6 - WOBBLE, "precip": 0, "cloud": 0.5, "sunshine": 4}
SOUTH_CHINA, DELHI, SOUTH_PACIFIC = (28, 110), (28.6, 77.2), (-45, -130)


def factor(place, model, start="2021-01-01", weight=1, **more):
    ds = point(*place, start=start, **WEATHER, **more)
    on, off = (gridrad.estimate(ds, model, param={"regional_weight": w}) for w in (weight, 0))
    return (on.global_radiation / off.global_radiation).values


def test_a_patch_by_hand():
    """Nine degrees of the equator are a chord of 999.7 km."""
    patches = {"2000": [[0, 180, 0.1, 0.2, 0, 0, -0.3]]}
    found = regions.amplitudes(patches, np.zeros(5), np.array([-180, 171, -171, 160, np.nan]))
    expected = np.outer([0.1, 0.2, 0, 0, -0.3], [1, 0.4221, 0.4221, 0, 0])
    np.testing.assert_allclose(found, expected, atol=1e-4)


@pytest.mark.parametrize("model", sorted(FITTED))
def test_it_is_nothing_far_from_any_evidence_and_about_a_thousand_numbers(model):
    assert (factor(SOUTH_PACIFIC, model) == 1).all()
    own = [patches for name, patches in COEFFICIENTS.regions.items() if name.startswith(model)]
    assert sum(np.size(rows) for patches in own for rows in patches.values()) < 1050


@pytest.mark.parametrize("model", ["fitted_temperature", "fitted_rain"])
def test_it_dims_the_winter_of_south_china_in_every_year_alike(model):
    first = factor(SOUTH_CHINA, model)
    assert first.max() < 0.85
    np.testing.assert_allclose(factor(SOUTH_CHINA, model, "2097-01-01"), first, rtol=1e-5)
    np.testing.assert_allclose(factor(SOUTH_CHINA, model, weight=0.5), np.sqrt(first), rtol=1e-5)


def test_haze_that_is_given_is_not_counted_twice():
    """MERRA-2's aerosol depth over Delhi is about 0.6 in December."""
    start, gappy = "2020-12-01", np.where(np.arange(len(WOBBLE)) % 2, 0.6, np.nan)
    plain, hazy, some = (
        factor(DELHI, "fitted_rain", start, **more) for more in ({}, {"aod550": 0.6}, {"aod550": gappy})
    )
    assert (hazy > 1.05 * plain).all()
    np.testing.assert_allclose(some, np.where(np.isnan(gappy), plain, hazy), rtol=1e-5)


def test_a_table_without_a_longitude_gets_none_and_is_told_so(cli, tmp_path):
    path = tmp_path / "site.csv"
    table = point(**WEATHER)[["tmax", "tmin"]].to_dataframe()[["tmax", "tmin"]]
    table.add_suffix(" (degC)").rename_axis("date").to_csv(path)

    def filled(*more):
        code, out, _ = cli(
            "fill", path, "--lat", 28, "--elevation", 0, "-o", tmp_path / str(len(more)), *more
        )
        assert code == 0
        return out, pd.read_csv(tmp_path / str(len(more)) / "site.csv").iloc[:, -1]

    (said, unplaced), (_, plain) = filled(), filled("--lon", 110, "--param", "regional_weight=0")
    assert "for want of --lon" in said
    pd.testing.assert_series_equal(unplaced, plain)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"edition": 2}, "Edition 2 does not know"), ({"model": "ritchie"}, "no parameter")],
)
def test_only_todays_fitted_models_have_one(settings, cause):
    with pytest.raises(GridradError, match=cause):
        gridrad.estimate(point(**WEATHER), param={"regional_weight": 0}, **settings)


def test_the_fit_finds_a_known_seasonal_error_and_nothing_elsewhere():
    rng = np.random.default_rng(0)
    lat, lon = rng.uniform([20, 0], [50, 40], (300, 2)).T
    places = pd.DataFrame({"lat": lat, "lon": lon, "elevation": 0, "product": "", "group": range(300)})
    winter = np.cos(2 * np.pi * (np.arange(12) + 0.5) / 12)
    truth = np.exp(-((lat - 35) ** 2 + (lon - 20) ** 2) / 150)[:, None] * (-0.1 - 0.1 * winter)
    known = regional.Evidence(np.arange(300), truth + rng.normal(0, 0.04, (300, 1)), np.full((300, 12), 400))
    patches = regional.fit(known, places.assign(dim=False), 20)
    found = regions.amplitudes(patches, np.array([35, -30]), np.array([20, 20]))
    assert found[:, 0] == pytest.approx([-0.1, -0.1, 0, 0, 0], abs=0.015)
    assert (found[:, 1] == 0).all()


def test_the_worlds_normals_against_sse(data):
    every_other = world_normals(data).isel(lat=slice(1, None, 2), lon=slice(1, None, 2))
    for inputs in (TR, TR[:2]):
        south_china, within = world_maps.scores(world_maps.excess(every_other, inputs)).values()
        assert abs(south_china) < 10
        assert within > 85


@pytest.mark.parametrize("label", ["T", "T, rain"])
def test_every_product_is_better_than_hargreaves_and_the_interval_holds(places, label):
    model, needs, _ = scores.OWN[label]
    trials = [scores.Trial("main", name, label, needs, needs) for name in (model, "hargreaves")]
    found = scores.over_groups(
        scores.scored(trials, (p for p in places if p.product), {}), "model", "product"
    )
    own = found.loc[model]
    assert (own.rmse < found.loc["hargreaves"].rmse).all()
    years = [p for p in places if p.product == "ERA5" and len(p.table) >= 365]
    era5 = scores.scored(trials[:1], years, {})
    assert abs(era5.bias.mean() / era5["mean"].mean()) < 0.04
    assert own.covered.between(85, 95.5).all()


def test_a_cloudy_slope_on_an_island_is_flagged_and_its_interval_holds(places):
    slope = next(place for place in places if place.name == "cirad_colimacons")
    for label in ("T", "T, rain"):
        assert scores.score(scores.own("", label), slope, {})["covered"] > 86
    assert (slope.slab("auto", slope.weather(TR))["quality"] & 32).all()


def test_a_map_has_the_bits_of_its_cells_across_many_patches():
    ds = point(**WEATHER).drop_vars(["lat", "lon"])[["tmax", "tmin"]]
    ds = ds.expand_dims(lat=np.linspace(60, -40, 21), lon=np.linspace(-170, 170, 35))
    whole = gridrad.estimate(ds)
    for part in ({"lat": slice(5, 8), "lon": slice(26, 30)}, {"lat": 6, "lon": 28}):
        xr.testing.assert_identical(gridrad.estimate(ds.isel(part)), whole.isel(part))


def test_a_calibration_made_without_it_is_applied_without_it(tmp_path):
    ds = point(*SOUTH_CHINA, "2021-01-01", tmax=np.tile(WEATHER["tmax"], 3), tmin=6, elevation=0)
    off = {"regional_weight": 0}
    measured = 0.95 * gridrad.estimate(ds, param=off).global_radiation
    columns = {"tmax (degC)": ds.tmax, "tmin (degC)": ds.tmin, "global_radiation (MJ m-2 d-1)": measured}
    table = pd.DataFrame({"date": ds.time, **columns, "lat": 28, "lon": 110, "elevation": 0})
    table.to_csv(tmp_path / "station.csv", index=False)
    gridrad.calibrate(stations=tmp_path / "station.csv", param=off, output=tmp_path / "fit.json")
    found = gridrad.estimate(ds, calibration=tmp_path / "fit.json").global_radiation
    assert float(found.mean() / measured.mean()) == pytest.approx(1, abs=0.03)
