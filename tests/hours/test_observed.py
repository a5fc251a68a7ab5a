"""Observed hours, and the hourly ERA5 year at Berlin."""

import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

from gridrad.core.errors import GridradError
from tests.terrain.land import PARTS, centre, plane, run, write_dem


@pytest.fixture(scope="module")
def era5(grids):
    """Its hours in W m-2, stamped at their start."""
    path = grids / "era5_berlin_2017" / "ERA5_example_data.nc"
    with xr.open_dataset(path) as file:
        hours = file[["ssrd", "fdir"]].load() / 3600
        return (
            str(path),
            hours.assign_coords(time=hours.time - np.timedelta64(1, "h")),
            file.t2m.load() - 273.15,
        )


def save(values, path, step="1h"):
    """Means stamped at their start, with bounds."""
    ds = values.astype("f4").drop_attrs(deep=False).assign_attrs(units="W m-2").to_dataset(name="rsds")
    ds["time_bnds"] = (("time", "bnds"), np.stack([ds.time, ds.time + pd.Timedelta(step)], 1))
    ds["time"].attrs["bounds"] = "time_bnds"
    ds.to_netcdf(path, encoding={"time": {"units": "hours since 2000-01-01"}})
    return str(path)


def rmse(ours, theirs):
    return float(np.sqrt(((ours - theirs) ** 2).mean()))


def test_the_daily_course_at_berlin(tmp_path, era5):
    _, hours, t2m = era5
    by_day = {"rsds": hours.ssrd.resample(time="D").mean().assign_attrs(units="W m-2")}
    by_day |= {
        name: getattr(t2m.resample(time="D"), name[1:])().assign_attrs(units="degC")
        for name in ("tmax", "tmin")
    }
    xr.Dataset(by_day).sel(time=slice("2017-01-01", "2017-12-30")).to_netcdf(tmp_path / "daily.nc")
    inputs = {name: f"{tmp_path}/daily.nc#{name}" for name in ("tmax", "tmin")}
    steps = run(
        tmp_path,
        **inputs,
        global_radiation=f"{tmp_path}/daily.nc#rsds",
        step="1h",
        variables=PARTS + ",air_temperature",
    )
    day = hours.ssrd > 1
    error = rmse(steps.global_radiation.where(day), hours.ssrd)
    assert error < 72  # the paper's error at Lisbon
    for shift in (-1, 1):
        assert rmse(steps.global_radiation.shift(time=shift).where(day), hours.ssrd) > 1.3 * error
    assert xr.corr(steps.diffuse_radiation.where(day), (hours.ssrd - hours.fdir).where(day)) ** 2 > 0.8
    assert rmse(steps.air_temperature, (t2m + t2m.shift(time=-1)) / 2) < 2.58  # and at Cartaxo


def test_observed_hours_are_kept_and_split_as_pvlib_does(tmp_path, era5):
    path, hours, _ = era5
    steps = run(
        tmp_path,
        global_radiation=f"{path}#ssrd",
        model="observed",
        step="1h",
        start="2017-03",
        end="2017-06",
        variables=PARTS + ",par",
    )
    given = hours.ssrd.sel(time=steps.time)
    np.testing.assert_allclose(steps.global_radiation, given, atol=1.5)
    np.testing.assert_allclose(steps.par, 0.5 * steps.global_radiation, rtol=1e-5)
    middles = pd.DatetimeIndex(steps.time, tz="UTC") + pd.Timedelta(minutes=30)
    zenith = pvlib.solarposition.get_solarposition(middles, 52.6, 13.1).zenith.values
    # pvlib's solar constant is 1366.1.
    ghi = given.values[:, 0, 0] * 1366.1 / 1361
    theirs = pvlib.irradiance.erbs(ghi, zenith, middles)["dhi"].values
    np.testing.assert_allclose(
        steps.diffuse_radiation[zenith < 80, 0, 0], theirs[zenith < 80], rtol=0.03, atol=1
    )


def test_other_steps_keep_the_observed_means(tmp_path, era5):
    given = era5[1].ssrd.sel(time=slice("2017-06-01", "2017-06-05"))
    thirds = given.coarsen(time=3, coord_func="min").mean()
    period = {"start": "2017-06-02", "end": "2017-06-04"}
    hourly, long = save(given, tmp_path / "1h.nc"), save(thirds, tmp_path / "3h.nc", "3h")
    for source, step, each, expected in [
        (hourly, "30min", 2, given),
        (hourly, "3h", 1, thirds),
        (long, "1h", 3, thirds),
    ]:
        total = run(tmp_path, global_radiation=source, step=step, **period).global_radiation
        np.testing.assert_allclose(
            total.coarsen(time=each).mean(), expected.sel(time=slice(*period.values())), atol=0.5
        )


def test_a_daily_method_spreads_the_days_diffuse_total(tmp_path, era5):
    settings = {
        "global_radiation": f"{era5[0]}#ssrd",
        "diffuse": "collares_pereira",
        "start": "2017-06",
        "end": "2017-06",
    }
    daily, steps = (run(tmp_path, **settings, step=s) for s in (None, "1h"))
    assert (steps.diffuse_radiation <= steps.global_radiation).all()
    assert 0.88 < steps.diffuse_radiation.sum() * 0.0036 / daily.diffuse_radiation.sum() <= 1


def test_gaps_are_missing_or_filled_by_the_next_model(tmp_path, era5):
    given = era5[1].ssrd.sel(time=slice("2017-06-01", "2017-06-05")).copy()
    given[58] = np.nan
    given[84, 0, 0] = 1400
    settings = {
        "global_radiation": save(given, tmp_path / "gap.nc"),
        "step": "1h",
        "start": "2017-06-02",
        "end": "2017-06-04",
    }
    settings["variables"] = "global_radiation,par,quality,model_used"
    alone, helped = (
        run(tmp_path, **settings, cloud=cloud).isel(latitude=0, longitude=0) for cloud in (None, 0.5)
    )
    assert np.flatnonzero(alone.par.isnull()).tolist() == [34]
    assert {int(i): int(alone.quality[i]) for i in np.flatnonzero(alone.quality)} == {34: 1, 60: 4}
    assert helped.global_radiation[34] > 300
    assert helped.quality[34] == 8
    assert np.flatnonzero(helped.model_used != 1).tolist() == [34]


def test_hours_in_local_time_are_refused(tmp_path, era5):
    given = era5[1].ssrd.sel(time=slice("2017-06-01", "2017-06-05"))
    late = save(given.assign_coords(time=given.time + np.timedelta64(7, "h")), tmp_path / "late.nc")
    with pytest.raises(GridradError, match="must be UTC"):
        run(tmp_path, global_radiation=late, step="1h")


def test_observed_hours_on_a_plane_agree_with_pvlib(tmp_path, era5):
    dem = write_dem(tmp_path / "dem.tif", plane(35, 130), lat=52.5, lon=13.3)
    settings = {
        "global_radiation": f"{era5[0]}#ssrd",
        "step": "30min",
        "start": "2017-05-27",
        "end": "2017-05-29",
        "grid": dem,
    }
    ground, level = (run(tmp_path, **settings, terrain=terrain) for terrain in (True, False))
    sun = pvlib.solarposition.get_solarposition(
        pd.DatetimeIndex(level.time, tz="UTC") + pd.Timedelta(minutes=15), 52.5, 13.3
    )
    ghi, dhi, high = centre(level.global_radiation), centre(level.diffuse_radiation), (sun.zenith < 85).values
    dni = (ghi - dhi) / np.cos(np.radians(sun.zenith))
    poa = pvlib.irradiance.get_total_irradiance(35, 130, sun.zenith, sun.azimuth, dni, ghi, dhi, albedo=0.2)
    np.testing.assert_allclose(centre(ground.global_radiation)[high], poa.poa_global[high], rtol=0.01, atol=5)
