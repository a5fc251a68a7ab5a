"""The factors of ``--baseline`` in runs: where they are stored, and when they are made again."""

# ruff: noqa: F811
import json
import shutil

import numpy as np
import pytest
import xarray as xr

import gridrad
from gridrad import GridradError
from gridrad.core.remote import filesystem
from gridrad.model.baseline import Factors
from tests import weather
from tests.inputs.open.s3 import s3  # noqa: F401

FLUX = {"units": "MJ m-2 d-1"}
SETTINGS = {"model": "hargreaves", "baseline": "2001:2002", "variables": "global_radiation", "precision": 0}
GAIN = np.linspace(0.6, 0.9, 12)


def by_month(radiation):
    return radiation.sel(time=slice("2001", "2002")).groupby("time.month").mean()


class Project:
    """A file of weather for each year, and a climatology that is ``GAIN`` times the model's own."""

    def __init__(self, folder, shape=(2, 3)):
        self.folder, self.out = folder, folder / "out.zarr"
        self.sky = weather.grid(("tmax", "tmin"), days=4 * 365 + 1, shape=shape, start="2001-01-01")
        plain = gridrad.estimate(self.sky, "hargreaves").global_radiation
        self.expected = plain * GAIN[plain.time.dt.month - 1, None, None]
        self.normals = by_month(self.expected).drop_attrs(deep=False).assign_attrs(FLUX)
        folder.mkdir(exist_ok=True)
        self.normals.to_dataset(name="climatology").to_netcdf(folder / "normals.nc")
        self.write(2001, 2002, 2003)

    def write(self, *years, warmer=0):
        for year in years:
            own = self.sky.sel(time=str(year))
            own.assign(tmax=own.tmax.copy(data=own.tmax + warmer)).to_netcdf(self.folder / f"w_{year}.nc")

    def purge(self, *years):
        for year in years:
            (self.folder / f"w_{year}.nc").unlink()

    @property
    def settings(self):
        inputs = {name: f"{self.folder / 'w_*.nc'}#{name}" for name in ("tmax", "tmin")}
        return {**inputs, **SETTINGS, "climatology": self.folder / "normals.nc"}

    def run(self, **settings):
        return gridrad.run(**{**self.settings, "output": self.out, **settings})

    def check(self, first, last, path=None):
        found = weather.load(path or self.out).global_radiation
        np.testing.assert_allclose(found, self.expected.sel(time=slice(first, last)), rtol=2e-5)


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")


@pytest.fixture
def made(monkeypatch):
    """The first row of each window whose factors are computed."""
    rows, call = [], Factors.__call__
    monkeypatch.setattr(Factors, "__call__", lambda self, b: rows.append(b.rows.start) or call(self, b))
    return rows


def test_parts_share_the_factors_of_a_baseline_outside_the_run(tmp_path, made):
    project = Project(tmp_path, shape=(1030, 2))
    settings = {"start": "2003-06", "chunks": "128,200,2"}
    assert "factors would be computed first" in str(project.run(**settings, dry_run=True))
    assert not project.out.exists()
    assert [project.run(**settings, part=f"{i}/2").complete for i in (2, 1)] == [False, True]
    assert made == [1024, 0]
    project.check("2003-06", "2003")
    with xr.open_zarr(project.out / ".gridrad" / "factors.zarr") as stored:
        np.testing.assert_allclose(stored.climatology_factor[:, 1029, 1], GAIN, rtol=2e-5)
    lazy = gridrad.estimate(
        **{k: v for k, v in project.settings.items() if k != "precision"}, start="2003-03"
    )
    np.testing.assert_array_equal(
        lazy.global_radiation.compute().sel(time=slice("2003-06", None)),
        weather.load(project.out).global_radiation,
    )
    assert sorted(made[2:]) == [0, 1024]


@pytest.mark.parametrize("output", ["out.zarr", "{year}.nc"])
def test_the_factors_outlive_a_move_and_the_files_of_the_baseline(project, made, tmp_path, output):
    project.run(output=project.folder / output)
    project.folder = shutil.copytree(project.folder, tmp_path / "copy", copy_function=shutil.copyfile)
    shutil.rmtree(tmp_path / "project")
    path = project.folder / output
    assert project.run(output=path).blocks_computed == 0
    project.purge(2001, 2002)
    project.write(2004)
    assert "stored factors are kept" in str(project.run(output=path, extend=True))
    assert (project.run(output=path).blocks_computed, made) == (0, [0])
    assert not gridrad.status(path).inputs_changed
    if output != "out.zarr":
        project.check("2004", "2004", project.folder / "2004.nc")
        return
    project.check("2001", "2004", path)
    with pytest.raises(
        GridradError, match="does not cover --baseline 2001:2002: it lacks 2001-01-01 to 2002"
    ):
        project.run(output=path, overwrite=True)
    shutil.rmtree(next(project.folder.rglob("climatology_factor")))
    project.write(2004, warmer=1)
    with pytest.raises(GridradError, match="cannot be made again"):
        project.run(output=path, extend=True)


def test_a_changed_file_of_the_baseline_is_never_passed_over(project, made):
    project.run(start="2003-06")
    project.write(2001, warmer=3)
    assert gridrad.status(project.out).inputs_changed
    with pytest.raises(GridradError, match=r"factors \(from the baseline\) has changed.*--extend"):
        project.run(start="2003-06")
    project.check("2003-06", "2003")
    project.run(start="2003-06", extend=True)
    plain = gridrad.estimate(**{key: project.settings[key] for key in ("tmax", "tmin", "model")}).compute()
    expected = plain.global_radiation.groupby("time.month") * (
        project.normals / by_month(plain).global_radiation
    )
    found = weather.load(project.out).global_radiation
    np.testing.assert_allclose(found, expected.sel(time=slice("2003-06", None)), rtol=2e-5)
    assert (made, gridrad.status(project.out).inputs_changed) == ([0, 0], False)
    project.purge(2001)
    project.write(2002, warmer=3)
    with pytest.raises(GridradError, match=r"w_2002.nc has changed since .* other files of the baseline"):
        project.run(start="2003-06", extend=True)


def test_other_settings_are_refused_and_overwriting_makes_the_factors_that_fit(project, made):
    project.run(start="2003")
    with pytest.raises(GridradError, match="baseline was 2001:2002 and is now 2002:2003"):
        project.run(start="2003", baseline="2002:2003")
    project.run(start="2003", variables="global_radiation,par", overwrite=True)
    project.check("2003", "2003")
    assert made == [0]
    (project.normals / 1.25).assign_attrs(FLUX).rename("climatology").to_netcdf(project.folder / "normals.nc")
    with pytest.raises(GridradError, match=r"climatology \(.*\) has changed"):
        project.run(start="2003", variables="global_radiation,par")
    project.run(start="2003", overwrite=True)
    project.expected /= 1.25
    project.check("2003", "2003")
    assert "--baseline 1991:2020" in str(project.run(baseline=None, overwrite=True, dry_run=True))
    project.run(start="2003", baseline=None, climatology=None, overwrite=True)
    assert not (project.out / ".gridrad" / "factors.zarr").exists()


def test_a_dated_climatology_counts_in_the_years_of_the_baseline_alone(project):
    months = project.expected.sel(time=slice("2001", "2002")).resample(time="MS").mean()
    months.drop_attrs(deep=False).assign_attrs(FLUX).rename("climatology").to_netcdf(
        project.folder / "normals.nc"
    )
    summary = project.run(start="2003")
    assert (summary.gaps, summary.flags) == ((), {})
    project.purge(2001, 2002)
    project.write(2004)
    project.run(start="2003", extend=True)
    project.check("2003", "2004")
    with pytest.raises(
        GridradError, match=r"climatology \(.*normals.nc.*\) does not cover .* lacks 2003-01-01"
    ):
        project.run(baseline="2003:2004", output=project.folder / "other.zarr")
    months[1:].drop_attrs(deep=False).assign_attrs(FLUX).rename("climatology").to_netcdf(
        project.folder / "normals.nc"
    )
    with pytest.raises(GridradError, match=r"climatology .* lacks 2001-01-01 to 2001-01-31"):
        project.run(start="2003", extend=True)


def test_a_missing_year_gets_one_message_and_a_missing_day_a_note(project, cli):
    pipeline = project.folder / "job.yaml"
    settings = {**project.settings, "climatology": "normals.nc", "output": "out.zarr", "start": "2003"}
    pipeline.write_text(json.dumps(settings), encoding="utf-8")
    project.purge(2002)
    code, _, message = cli("run", pipeline, "--baseline", "2001-2003")
    assert (code, len(message.splitlines()), project.out.exists()) == (1, 1, False)
    assert "does not cover --baseline 2001:2003: it lacks 2002-01-01 to 2002-12-31" in message
    project.sky.sel(time=slice("2002-01-02", "2002")).to_netcdf(project.folder / "w_2002.nc")
    assert "tmax: the files lack 2002-01-01 of the baseline" in cli("run", pipeline)[1]


def test_the_summary_tells_of_months_that_miss_the_climatology(project):
    assert project.run(start="2003-12").notes == ("The factors of the baseline lie between 0.60 and 0.90.",)
    project.normals[0, 0, 0] = np.nan
    project.normals[1, 0, 0] /= 10
    project.normals.rename("climatology").to_netcdf(project.folder / "normals.nc")
    summary = project.run(start="2003", overwrite=True)
    assert (summary.gaps, summary.flags) == (("climatology",), {"default_used": 31, "clipped": 28})
    assert all(words in str(summary) for words in ("are not scaled", "cannot reach the climatology"))


def test_hours_and_another_grid_follow_the_scaled_days(project):
    project.run(start="2003-06-01", end="2003-06-02", step="3h")
    days = weather.load(project.out).global_radiation.resample(time="D").mean() * 0.0864
    np.testing.assert_allclose(days, project.expected.sel(time=days.time), rtol=0.01)
    project.run(end="2002", output_crs="EPSG:3035", resolution="20km", bbox=(5, 59, 5.5, 60), overwrite=True)
    grid = {key: project.settings[key] for key in ("tmax", "tmin", "climatology")}
    normals = gridrad.open_weather(**grid, grid=project.out).climatology
    found = by_month(weather.load(project.out).global_radiation)
    assert found.notnull().any()
    np.testing.assert_allclose(found, by_month(normals).where(found.notnull()), rtol=2e-5)


def test_the_factors_lie_in_a_store_on_s3(project, s3, made):
    project.run(start="2003", output=f"{s3}/out.zarr")
    fs, root = filesystem(s3)
    fs.get(f"{root}/out.zarr", str(project.out), recursive=True)
    project.write(2004)
    project.run(start="2003", extend=True)
    project.check("2003", "2004")
    assert made == [0]
