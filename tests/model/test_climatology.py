"""A climatology sets the level, and the weather the days."""

import numpy as np
import pytest
import rioxarray  # noqa: F401
import xarray as xr

import gridrad
from gridrad import GridradError, GridradWarning
from tests import weather

FLUX = {"units": "MJ m-2 d-1"}


@pytest.fixture(scope="module")
def year():
    return weather.grid(days=366, shape=(3, 4), lat=(12, 8))


def radiation(ds, model="auto", **settings):
    return gridrad.estimate(ds, model, **settings).global_radiation


def with_climate(ds, factor, model="auto"):
    months = radiation(ds, model).groupby("time.month").mean()
    return ds.assign(climatology=(factor * months).drop_attrs().assign_attrs(FLUX))


@pytest.mark.parametrize("model", ["auto", "hargreaves"])
@pytest.mark.parametrize(("weight", "expected"), [(0, 1), (0.5, 0.8), (1, 0.64)])
def test_the_level_moves_by_the_weight_and_the_days_stay(year, model, weight, expected):
    plain = radiation(year, model)
    ratio = radiation(with_climate(year, 0.64, model), model, param={"climatology_weight": weight}) / plain
    assert ratio.mean().item() == pytest.approx(expected, abs=0.01)
    assert np.abs(ratio.diff("time")).max() < 0.02


def test_no_day_is_lifted_far_above_the_clear_sky(year):
    found = gridrad.estimate(
        with_climate(year, 1.5),
        param={"climatology_weight": 1},
        variables="global_radiation,clear_sky_radiation",
    )
    assert found.global_radiation.mean() > 1.25 * radiation(year).mean()
    assert (found.global_radiation < 1.1 * found.clear_sky_radiation).all()


def test_observed_days_are_kept_and_a_gap_in_the_climatology_is_flagged(year):
    ds = with_climate(year, 0.7)
    ds["climatology"][:, 0, 0] = np.nan
    ds["global_radiation"] = xr.full_like(year.tmax, 11).where(year.time.dt.month == 5).assign_attrs(FLUX)
    found = gridrad.estimate(ds, variables="global_radiation,quality")
    assert (found.global_radiation.sel(time="2020-05") == 11).all()
    np.testing.assert_array_equal(found.global_radiation[:100, 0, 0], radiation(year)[:100, 0, 0])
    assert (found.quality[0] & 16).values.ravel().tolist() == [16, *[0] * 11]


def test_chunks_and_blocks_change_nothing(year, tmp_path):
    ds = with_climate(year, 0.7)
    whole = radiation(ds)
    xr.testing.assert_identical(radiation(ds.chunk(time=50, lon=2)).compute(), whole)
    ds[["climatology"]].rename(climatology="ALLSKY_SFC_SW_DWN").to_netcdf(tmp_path / "power.nc")
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"climatology": tmp_path / "power.nc"}
    gridrad.run(**inputs, end="2020-06", chunks="32,2,2", output=tmp_path / "out.zarr")
    gridrad.run(**inputs, extend=True, output=tmp_path / "out.zarr")
    np.testing.assert_allclose(weather.load(tmp_path / "out.zarr").global_radiation, whole, atol=1 / 256)


def test_twelve_geotiffs_in_kilojoules_as_worldclim_has_them(year, tmp_path):
    ds = with_climate(year, 0.7)
    for month in ds.climatology:
        raster = (1000 * month).drop_attrs().rio.set_spatial_dims("lon", "lat").rio.write_crs(4326)
        raster.rio.set_spatial_dims("lon", "lat").rio.to_raster(
            tmp_path / f"wc2.1_10m_srad_{month.month.item():02}.tif"
        )
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"climatology": tmp_path / "wc*.tif"}
    with pytest.raises(GridradError, match="--units climatology="):
        gridrad.run(**inputs, output=tmp_path / "out.zarr")
    gridrad.run(**inputs, units={"climatology": "kJ m-2 d-1"}, output=tmp_path / "out.zarr")
    np.testing.assert_allclose(weather.load(tmp_path / "out.zarr").global_radiation, radiation(ds), atol=0.01)


def test_what_cannot_be_a_climatology(year, tmp_path):
    inputs = weather.save(year, tmp_path / "weather.zarr") | {"output": tmp_path / "out.zarr"}
    months = with_climate(year, 1)[["climatology"]]
    months.mean("month", keep_attrs=True).to_netcdf(tmp_path / "annual.nc")
    months.assign(climatology=(months.climatology * 3.6).assign_attrs(FLUX)).to_netcdf(tmp_path / "bright.nc")
    for source, cause in (
        (15, "no seasons"),
        (tmp_path / "annual.nc", "no seasons"),
        (tmp_path / "bright.nc", "unit"),
    ):
        with pytest.raises(GridradError, match=cause):
            gridrad.run(**inputs, climatology=source)


BASELINE = {"baseline": "2001:2002"}
GAIN = xr.DataArray(np.linspace(0.6, 0.9, 12), {"month": range(1, 13)})


@pytest.fixture(scope="module")
def years():
    """Three years, of which the last has a wider temperature range."""
    ds = weather.grid(days=3 * 365, shape=(3, 4), lat=(50, 10), start="2001-01-01")
    ds["tmax"][730:] += 2
    return ds


def normals(daily):
    return daily.sel(time=slice("2001", "2002")).groupby("time.month").mean()


def with_normals(ds, months):
    return ds.assign(climatology=months.drop_attrs().assign_attrs(FLUX))


def on_days(months, ds):
    return months.sel(month=ds.time.dt.month).drop_vars("month")


@pytest.mark.parametrize(("model", "calendar"), [("auto", "standard"), ("hargreaves", "360_day")])
def test_a_baseline_has_the_climatology_and_every_year_keeps_its_anomaly(years, model, calendar):
    ds = years.convert_calendar(calendar, align_on="year")
    plain = radiation(ds, model)
    ds = with_normals(ds, normals(plain) * GAIN)
    found = radiation(ds, model, **BASELINE)
    np.testing.assert_allclose(normals(found), ds.climatology, rtol=1e-5)
    np.testing.assert_allclose(found, plain * on_days(GAIN, ds), rtol=1e-5)
    if model == "auto":  # its days depend on those around
        xr.testing.assert_equal(radiation(ds.chunk(time=600, lon=2), model, **BASELINE).compute(), found)


def test_other_days_make_up_for_those_held_at_the_clear_sky_and_a_miss_is_flagged(years):
    plain = radiation(years, "hargreaves")
    ds = with_normals(years, normals(plain) * xr.DataArray([1.25, 1.25, 2, 0.2], dims="lon"))
    names = "global_radiation,extraterrestrial_radiation,quality"
    with pytest.warns(GridradWarning, match="cannot reach the climatology"):
        found = gridrad.estimate(ds, "hargreaves", variables=names, **BASELINE)
    ratio, clipped = found.global_radiation / plain, (found.quality & 4) > 0
    np.testing.assert_allclose(normals(found.global_radiation)[..., :2], ds.climatology[..., :2], rtol=1e-3)
    assert 0.02 < clipped[..., :2].mean() < 0.6
    factor = on_days(ratio.groupby("time.month").max(), ds)
    assert (abs(ratio - factor).where(~clipped, 0) < 1e-5).all()
    missed = abs(normals(found.global_radiation) / ds.climatology - 1) > 2e-3
    assert missed[..., 2].any()
    assert (clipped | ~on_days(missed, ds)).all()
    np.testing.assert_allclose(ratio[..., 3], 0.4, rtol=1e-6)
    assert (found.global_radiation <= found.extraterrestrial_radiation).all()


def test_a_baseline_with_polar_night_gaps_and_observed_days(years):
    ds = years.assign_coords(lat=years.lat.copy(data=[80, 50, 10])).copy(deep=True)
    ds["tmax"][:500, 1, 1] = np.nan  # until 15 May 2002, so only June to December have half their days
    ds["tmax"][:730, 1, 2] = np.nan
    plain = radiation(ds, "hargreaves")
    ds = with_normals(ds, (0.8 * normals(plain)).fillna(9))
    ds["climatology"][5, 2, 0] = np.nan
    seen = (ds.time.dt.dayofyear == 100) & (ds.lat == 10)
    ds["global_radiation"] = xr.full_like(ds.tmax, 11).where(seen).assign_attrs(FLUX)
    with pytest.warns(GridradWarning, match="not scaled"):
        found = gridrad.estimate(ds, param={"hargreaves.k": 0.16}, **BASELINE)
    gain = xr.full_like(plain, 0.8)
    month = ds.time.dt.month.values
    gain[month < 6, 1, 1] = gain[:, 1, 2] = gain[month == 6, 2, 0] = 1
    expected = (plain * gain).where(~seen, 11)
    np.testing.assert_allclose(found.global_radiation, expected, rtol=1e-5, atol=1e-3)
    np.testing.assert_array_equal((found.quality & 16) > 0, (gain == 1) & expected.notnull())
    night = found.isel(lat=0).sel(time="2003-12")
    assert (night.global_radiation == 0).all()
    assert not (night.quality & 4).any()


def test_the_other_outputs_follow_the_scaled_radiation(years):
    names = "global_radiation,diffuse_radiation,par,global_radiation_lower,global_radiation_upper"
    settings = {"variables": names, "diffuse": "collares_pereira", "param": {"par_fraction": 0.5}}
    plain = gridrad.estimate(years, "hargreaves", **settings)
    ds = with_normals(years, 0.7 * normals(plain.global_radiation))
    found = gridrad.estimate(ds, "hargreaves", **settings, **BASELINE)
    observed = gridrad.estimate(found[["global_radiation"]], **settings)
    np.testing.assert_allclose(found.diffuse_radiation, observed.diffuse_radiation, rtol=1e-5)
    np.testing.assert_allclose(found.par, 0.35 * plain.global_radiation, rtol=1e-5)
    assert (found.global_radiation_lower < found.global_radiation).all()
    assert (found.global_radiation < found.global_radiation_upper).all()
    assert found.global_radiation_upper.mean() < plain.global_radiation_upper.mean()


def test_each_member_and_a_dataframe_have_factors_of_their_own(years):
    ds = years[["tmax", "tmin"]]
    months = 0.7 * normals(radiation(ds, "hargreaves"))
    members = ds.assign(tmax=(ds.tmax + xr.DataArray([0, 3], dims="member")).assign_attrs(ds.tmax.attrs))
    found = radiation(with_normals(members, months), "hargreaves", baseline=(2001, 2002))
    np.testing.assert_allclose(*xr.broadcast(normals(found), months), rtol=1e-5)
    table = ds.assign(climatology=on_days(months, ds)).isel(lat=0, lon=0, drop=True).to_dataframe()
    units = {"tmax": "degC", "tmin": "degC", "climatology": "MJ m-2 d-1"}
    result = gridrad.estimate(table, "hargreaves", lat=50, lon=5, units=units, **BASELINE)
    np.testing.assert_allclose(result.global_radiation, found.isel(member=0, lat=0, lon=0), rtol=1e-5)


def test_what_a_baseline_cannot_go_with(years):
    ds = with_normals(years, normals(radiation(years, "hargreaves")))
    seen = ds[["climatology"]].assign(global_radiation=xr.full_like(ds.tmax, 3).assign_attrs(FLUX))
    for given, settings, cause in (
        (years, {}, "there is none"),
        (seen, {}, "only observed radiation"),
        (ds, {"param": {"climatology_weight": 1}}, "climatology_weight has no effect"),
        (ds, {"edition": 1}, "Edition 1 does not know 'climatology'"),
        (ds, {"baseline": "2002"}, "as in 1991:2020"),
        (ds, {"baseline": "1981:1990"}, "lacks 1981-01-01 to 1990-12-31"),
        (ds, {"baseline": "2002:2004"}, "lacks 2004-01-01 to 2004-12-31"),
    ):
        with pytest.raises(GridradError, match=cause):
            gridrad.estimate(given, **BASELINE | settings)
    assert 'baseline="1991:2020"' in gridrad.estimate(ds.chunk(), "hargreaves").notes
