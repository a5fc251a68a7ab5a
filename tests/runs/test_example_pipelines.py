"""The example pipelines for reading run as they are."""

import shutil

import numpy as np
import pytest
import rasterio
import xarray as xr

from tests.conftest import ROOT


@pytest.fixture
def example(cli, grids, tmp_path, monkeypatch):
    def run(name, *flags):
        shutil.copytree(
            ROOT / "pipelines", tmp_path, ignore=shutil.ignore_patterns("out", "data"), dirs_exist_ok=True
        )
        monkeypatch.setenv("GRIDRAD_DATA", str(grids))
        code, _, err = cli("run", tmp_path / f"{name}.yaml", *flags)
        assert code == 0, err
        return tmp_path / "out"

    return run


def correlation(a, b):
    a, b = np.ravel(a), np.ravel(b)
    both = np.isfinite(a + b)
    return np.corrcoef(a[both], b[both])[0, 1]


def test_eobs(example, grids):
    out = example("eobs")
    tx, tn = (xr.load_dataset(next(grids.glob(f"eobs_europe_2018/{name}*")))[name] for name in ("tx", "tn"))
    result = xr.open_zarr(out / "eobs.zarr")
    np.testing.assert_array_equal(np.isfinite(result.global_radiation), np.isfinite(tx - tn))
    assert correlation(result.global_radiation, tx - tn) > 0.5
    with rasterio.open(out / "eobs/par_2018-06-07.tif") as file:
        np.testing.assert_array_equal(file.read(1), result.par[1, ::-1])


def test_choudhury_follows_the_radiation_of_era5(example, grids):
    result = xr.open_zarr(example("era5-choudhury") / "era5-choudhury.zarr").global_radiation
    ssrd = xr.load_dataset(next(grids.glob("uk_may2018/era5_-7*"))).ssrd.resample(time="D").sum()[1:30] / 1e6
    assert correlation(result, ssrd) > 0.7
    assert float(result.mean()) == pytest.approx(float(ssrd.mean()), rel=0.15)


def test_hourly_temperature(example, grids):
    result = xr.load_dataset(example("era5-hourly") / "era5-hourly.nc").global_radiation
    ssrd = xr.load_dataset(next(grids.glob("era5_berlin_2017/*"))).ssrd.resample(time="D").sum()
    assert correlation(result, ssrd) > 0.9


def test_sunshine(example):
    result = xr.open_zarr(example("sunshine") / "sunshine.zarr").global_radiation
    assert result.sizes["time"] == 31
    assert 15 < float(result.mean()) < 21  # (0.25 + 0.5 * 0.4) of 39 MJ


def test_observed(example, grids):
    result = xr.open_zarr(example("observed") / "observed.zarr")
    given = xr.load_dataset(min(grids.glob("agera5_honduras/*"))).Solar_Radiation_Flux[0] / 1e6
    np.testing.assert_allclose(result.par[0], given / 2, atol=0.01)


def test_cmip(example):
    result = xr.load_dataset(example("cmip") / "cmip.nc").global_radiation
    assert (result.time.dt.calendar, result.sizes["time"]) == ("360_day", 3600)
    assert np.isfinite(result).all()


def test_geotiff(example):
    with rasterio.open(example("geotiff") / "geotiff/global_radiation_2018-05.tif") as file:
        assert (file.count, file.crs.to_epsg()) == (31, 27700)
        assert 10 < np.nanmean(file.read()) < 25
