"""The main job, and the zarr store that it writes."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
import rasterio
import rioxarray  # noqa: F401
import xarray as xr
import zarr

import gridrad
from tests import weather


def test_eobs_with_no_other_flags(grids, cli, tmp_path):
    files = {
        k: next((grids / "eobs_europe_2018").glob(f"{v}_*"))
        for k, v in (("tmax", "tx"), ("tmin", "tn"), ("elevation", "elev"))
    }
    maps = tmp_path / "maps" / "{variable}_{date}.tif"
    code, out, err = cli("run", *weather.flags(files), "-o", tmp_path / "out.zarr", "-o", maps)
    assert code == 0
    assert "repaired 129" in out
    assert "Computing blocks: 2 of 2 done" in err
    found = weather.load(tmp_path / "out.zarr")
    tx, tn = xr.load_dataset(files["tmax"]).tx, xr.load_dataset(files["tmin"]).tn
    assert found.par.dims == ("time", "latitude", "longitude")
    np.testing.assert_array_equal(found.global_radiation.notnull(), (tx - tn).notnull())
    np.testing.assert_array_equal((found.quality & 2) > 0, tx < tn)
    with rasterio.open(tmp_path / "maps" / "global_radiation_2018-06-07.tif") as tiff:
        paris = next(tiff.sample([(2.375, 48.875)]))[0]
    assert paris == found.global_radiation.sel(time="2018-06-07", latitude=48.875, longitude=2.375)


def test_a_run_equals_estimate_to_the_stated_precision(job):
    exact = gridrad.estimate(job.weather, "ritchie")
    for name in ("global_radiation", "diffuse_radiation", "par"):
        assert job.expected[name].attrs["precision"] == 1 / 256
        np.testing.assert_array_equal(job.expected[name], np.round(exact[name] * 256) / 256)
    np.testing.assert_array_equal(job.expected.quality, exact.quality)


@pytest.mark.parametrize(("precision", "step"), [(0, 0), (0.1, 1 / 16)])
def test_precision_is_settable(tmp_path, precision, step):
    ds = weather.grid()
    gridrad.run(**weather.save(ds, tmp_path / "in.nc"), precision=precision, output=tmp_path / "out.zarr")
    exact = gridrad.estimate(ds).par
    np.testing.assert_array_equal(
        weather.load(tmp_path / "out.zarr").par, np.round(exact / step) * step if step else exact
    )


@pytest.mark.parametrize(
    "changes", [{"chunks": "7,100,4"}, {"chunks": "500,600,6", "workers": 1}, {"zarr_format": 2}]
)
def test_the_store_layout_changes_no_value(job, tmp_path, changes):
    gridrad.run(**job.settings | changes, output=tmp_path / "out.zarr")
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected)
    assert zarr.open_group(tmp_path / "out.zarr", mode="r").metadata.zarr_format == changes.get(
        "zarr_format", 3
    )


def test_a_period_uses_the_days_around_it(job, tmp_path):
    gridrad.run(**job.settings, start="2020-03", end="2020-03", output=tmp_path / "out.zarr")
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected.sel(time="2020-03"))


@pytest.mark.parametrize("zarr_format", [2, 3])
def test_other_readers_find_crs_nodata_and_provenance(tmp_path, zarr_format):
    ds = weather.grid(["tmax", "tmin"])
    inputs = weather.save(ds, tmp_path / "in.nc")
    gridrad.run(**inputs, zarr_format=zarr_format, output=[tmp_path / "out.zarr", tmp_path / "twin.zarr"])
    found = xr.open_zarr(tmp_path / "out.zarr")
    assert found.par.rio.crs.to_epsg() == 4326
    assert found.quality.dtype == np.int8
    assert (found.time_bnds[:, 1] - found.time == np.timedelta64(1, "D")).all()
    assert (found.attrs["gridrad_format_version"], found.attrs["gridrad_complete"]) == (1, 1)
    assert json.loads(found.attrs["gridrad_sources"])["tmax"]["source"] == inputs["tmax"]
    assert "elevation" in json.loads(found.attrs["gridrad_defaults"])
    found.to_netcdf(tmp_path / "copy.nc")
    xr.testing.assert_identical(found, xr.open_zarr(tmp_path / "twin.zarr"))
    if zarr_format == 3 and tuple(map(int, rasterio.__gdal_version__.split(".")[:2])) < (3, 11):
        return  # older GDALs know only a draft of format 3
    with rasterio.open(f'ZARR:"{tmp_path / "out.zarr"}":/par:3') as layer:
        assert np.isnan(layer.nodata)
        assert next(layer.sample([(5.5, 52)]))[0] == found.par[3].sel(lat=52, lon=5.5)


def test_sea_blocks_are_not_written_and_read_as_missing(job, tmp_path):
    gridrad.run(**job.settings, output=tmp_path / "out.zarr")
    assert sorted(os.listdir(tmp_path / "out.zarr" / "par" / "c" / "0")) == ["0", "1"]
    store = zarr.open_group(tmp_path / "out.zarr", mode="r")
    assert np.isnan(store["par"][:, 512:]).all()
    assert (store["quality"][:, 512:] == 1).all()


def test_files_alone_leave_nothing_else_behind(tmp_path):
    inputs = weather.save(weather.grid(days=3), tmp_path / "in.nc")
    outputs = [tmp_path / "out" / "{date}.tif", tmp_path / "out" / "all.nc"]
    gridrad.run(**inputs, variables="par", output=outputs)
    assert sorted(os.listdir(tmp_path / "out")) == [
        "2020-01-01.tif",
        "2020-01-02.tif",
        "2020-01-03.tif",
        "all.nc",
    ]


def test_a_dry_run_writes_nothing(job, cli, tmp_path):
    code, out, _ = cli(
        "run", *job.words, "--dry-run", "-o", tmp_path / "out.zarr", "-o", tmp_path / "{month}.nc"
    )
    assert code == 0
    for expected in ("1,272,000 values", "9 to compute", "16.5 MB uncompressed", "14 files"):
        assert expected in out
    assert not os.listdir(tmp_path)
    assert "9 to compute" in cli("run", *job.words, "--dry-run")[1]


def test_nothing_is_replaced_unasked(cli, tmp_path):
    words = weather.flags(weather.save(weather.grid(days=3), tmp_path / "in.nc"))
    (tmp_path / "mine.zarr").mkdir()
    (tmp_path / "mine.zarr" / "thesis.txt").write_text("years of work")
    (tmp_path / "folder.nc").mkdir()
    (tmp_path / "mine.nc").write_text("mine")
    for name, flags, message in (
        ("mine.zarr", ["--overwrite"], "is not a gridrad output"),
        ("folder.nc", ["--overwrite"], "is a folder"),
        ("in.nc", ["--overwrite"], "is an input"),
        ("mine.nc", [], "--overwrite"),
        ("mine.nc/out.zarr", [], "Cannot write"),
        ("mine.nc/out.nc", [], "Cannot write"),
        ("out.txt", [], "ending"),
    ):
        code, _, err = cli("run", *words, "-o", tmp_path / name, *flags)
        assert (code, message in err, name.partition("/")[0] in err) == (1, True, True), err
    assert (tmp_path / "mine.zarr" / "thesis.txt").read_text() == "years of work"
    assert (tmp_path / "mine.nc").read_text() == "mine"
    assert sorted(os.listdir(tmp_path)) == ["folder.nc", "in.nc", "mine.nc", "mine.zarr"]


def test_overwrite_leaves_nothing_of_the_old_run(tmp_path):
    inputs = weather.save(weather.grid(), tmp_path / "in.nc")
    outputs = [tmp_path / "out.zarr", tmp_path / "out.nc"]
    gridrad.run(**inputs, output=outputs)
    gridrad.run(**inputs, variables="day_length", end="2020-01-09", output=outputs, overwrite=True)
    assert not (tmp_path / "out.zarr" / "par").exists()
    for path in outputs:
        assert weather.load(path).day_length.shape == (9, 6, 8)
    assert gridrad.run(
        **inputs, variables="day_length", end="2020-01-09", output=outputs, overwrite=True
    ).files_written


def test_bad_values_neither_destroy_an_output_nor_block_the_corrected_run(tmp_path):
    ds = weather.grid(["global_radiation"], days=20)
    good = weather.save(ds, tmp_path / "good.nc")
    bad = weather.save(
        ds.assign(global_radiation=ds.global_radiation.copy(data=ds.global_radiation + 40)),
        tmp_path / "bad.nc",
    )
    with pytest.raises(gridrad.GridradError, match="W m-2"):
        gridrad.run(**bad, output=tmp_path / "out.zarr")
    gridrad.run(**good, output=tmp_path / "out.zarr")
    before = weather.load(tmp_path / "out.zarr")
    with pytest.raises(gridrad.GridradError, match="W m-2"):
        gridrad.run(**bad, output=tmp_path / "out.zarr", overwrite=True)
    xr.testing.assert_identical(weather.load(tmp_path / "out.zarr"), before)


def test_blocks_beyond_the_limits_are_refused(job, tmp_path, monkeypatch):
    with pytest.raises(gridrad.GridradError, match="over the limit of 8 GiB"):
        gridrad.run(**job.settings | {"chunks": "1000000,530,6"}, output=tmp_path / "out.zarr")
    with pytest.raises(gridrad.GridradError, match="over the limit of 100,000"):
        gridrad.run(**job.settings | {"chunks": "1,1,1"}, output=tmp_path / "out.zarr")


def test_help_loads_no_heavy_library():
    script = "import sys; from gridrad.cli.app import execute; execute(['--help']); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "Commands" in loaded
    assert not {"numpy", "xarray", "pydantic"} & set(loaded)


def test_every_command_has_help(cli):
    from gridrad.cli.app import COMMANDS

    for name in COMMANDS:
        code, out, _ = cli(name, "--help")
        assert (code, f"gridrad {name}" in out) == (0, True)
    assert "t0_slope = 0.45" in cli("models")[1]
