"""Daily operation: inputs are purged, projects move, and status says how things stand."""

import json
import os
import shutil
import tarfile
from pathlib import Path

import numpy as np
import pytest
import rasterio
import xarray as xr

import gridrad
from gridrad.batch import inventory
from gridrad.inputs.open.stamping import LocalContent
from tests import weather
from tests.batch.test_resume import fail_after, times
from tests.release import jobs

SKY = weather.grid(["tmax", "tmin", "precip", "elevation"], days=300, shape=(4, 5), lat=(45, 48))
INPUTS = {name: f"in/*.nc#{name}" for name in ("tmax", "tmin", "precip")}
RUN = {**INPUTS, "elevation": "dem.nc", "model": "ritchie", "variables": "global_radiation,quality"}
RUN |= {"chunks": "32,2,5"}
MAPS = "maps/{variable}_{month}.tif"


@pytest.fixture(autouse=True)
def _project(tmp_path, monkeypatch):
    (tmp_path / "project/in").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "project")
    SKY[["elevation"]].to_netcdf("dem.nc")


def add(start, stop, length=20, sky=SKY):
    for first in range(start, stop, length):
        days = slice(first, min(first + length, stop))
        sky[list(INPUTS)].isel(time=days).to_netcdf(f"in/{first:03d}.nc")


def purge(before):
    for path in Path("in").iterdir():
        if int(path.stem) < before:
            path.unlink()


def fresh(days, **settings):
    inputs = weather.save(SKY.isel(time=slice(days)), Path("../all.nc"))
    gridrad.run(**RUN | inputs | settings, output="../fresh.zarr", overwrite=True)
    return weather.load("../fresh.zarr")


def values(output):
    if not output.endswith(".tif"):
        return weather.load(output).global_radiation.values
    found = []
    for path in sorted(Path("maps").glob("global_radiation_*.tif")):
        with rasterio.open(path) as raster:
            found.append(raster.read()[:, ::-1])
    return np.concatenate(found)


def status(cli, output):
    code, text, _ = cli("status", output, "--json")
    report = json.loads(text)
    return code, report, {each["name"]: each["state"] for each in report["inputs"]}


def relocate(how):
    """A copy gets new times, and a deeper folder."""
    os.chdir("..")
    os.mkdir("far")
    if how == "move":
        os.rename("project", "far/other")
    else:
        shutil.copytree("project", "far/other", copy_function=shutil.copyfile)
    os.chdir("far/other")


def revise(start):
    """One value, in a file of the same size."""
    sky = SKY.copy(deep=True)
    sky.tmax[start + 9, 2, 2] += 1
    add(start, start + 20, sky=sky)


@pytest.mark.parametrize("output", ["out.zarr", "out.nc", MAPS, "maps/{variable}_{date}.tif"])
def test_extend_after_purges_equals_a_fresh_run(cli, output, recwarn):
    """The model looks 15 days ahead and back, so the last 30 days must be there."""
    days = 60 if "date" in output else 200
    settings = {**RUN, "output": output, "start": "2020-01-01"}
    add(0, days)
    gridrad.run(**settings)
    for stop in (days + 20, days + 23):
        purge(stop - 60)
        assert "Nothing to do" in str(gridrad.run(**settings))
        add((stop - 1) // 20 * 20, stop)
        assert "kept as they are" in str(gridrad.run(**settings, extend=True))
        assert not [each for each in recwarn if "beyond the data" in str(each.message)]
        np.testing.assert_array_equal(values(output), fresh(stop).global_radiation)
        code, report, _ = status(cli, output)
        assert (code, report["inputs_changed"]) == (0, False)


@pytest.mark.parametrize("more", [{"model": "auto"}, {"step": "3h"}, {"zarr_format": 2}])
def test_one_rolling_file_of_the_last_days(more):
    for start, stop in ((0, 100), (30, 101), (33, 104)):
        SKY.isel(time=slice(start, stop)).to_netcdf("in/0.nc")
        gridrad.run(**RUN | more, output="out.zarr", extend=True)
    xr.testing.assert_equal(weather.load("out.zarr"), fresh(104, **more))


def test_hourly_inputs_are_purged_too():
    hours = SKY.tmax.isel(time=slice(70)).resample(time="6h").ffill().assign_coords(lon=SKY.lon + 130)
    hours = (hours + np.resize([-9, -2, 0, -5], len(hours))[:, None, None]).assign_attrs(units="degC")
    settings = {"tmax": "in/*.nc", "tmin": "in/*.nc", "model": "ritchie"}
    for first in range(0, 70, 5):
        if first == 60:
            gridrad.run(**settings, output="out.zarr")
        hours.rename("t2m")[4 * first : 4 * first + 20].to_netcdf(f"in/{first:03d}.nc")
    gridrad.run(**settings, output="fresh.zarr")
    purge(20)
    gridrad.run(**settings, output="out.zarr", extend=True)
    xr.testing.assert_equal(weather.load("out.zarr"), weather.load("fresh.zarr"))


@pytest.mark.parametrize("output", ["out.zarr", MAPS])
def test_too_deep_a_purge_names_the_day_that_is_needed(output):
    add(0, 100, 1)
    gridrad.run(**RUN, output=output)
    shutil.copytree("in", "../attic")
    purge(71)
    add(100, 110)
    before = times(Path())
    with pytest.raises(gridrad.GridradError, match=r"from 2020-03-11 on.*now starts on 2020-03-12"):
        gridrad.run(**RUN, output=output, extend=True)
    assert times(Path()) == before
    shutil.copyfile("../attic/070.nc", "in/070.nc")
    gridrad.run(**RUN, output=output, extend=True)
    np.testing.assert_array_equal(values(output), fresh(110).global_radiation)


@pytest.mark.parametrize("fault", ["revised", "lost chunk", "lost file", "unfinished"])
def test_days_that_cannot_be_kept_are_refused(fault):
    output = MAPS if fault == "lost file" else "out.zarr"
    add(0, 260)
    gridrad.run(**RUN, output=output, part="2/2" if fault == "unfinished" else None)
    purge(200)
    add(260, 280)
    if fault == "revised":
        revise(200)
    elif fault != "unfinished":
        os.remove("maps/quality_2020-02.tif" if fault == "lost file" else "out.zarr/global_radiation/c/1/0/0")
    with pytest.raises(
        gridrad.GridradError, match="200.nc has changed" if fault == "revised" else "from 2020-01"
    ):
        gridrad.run(**RUN, output=output, extend=True)


def test_an_interrupted_extension_survives_a_purge_and_goes_on_in_parts(monkeypatch):
    add(0, 260)
    gridrad.run(**RUN, output="out.zarr")
    add(260, 280)
    with monkeypatch.context() as patch:
        fail_after(patch, 0)
        with pytest.raises(gridrad.GridradError, match="stopped"):
            gridrad.run(**RUN, output="out.zarr", extend=True)
    shutil.copytree("in", "../attic")
    purge(240)
    with pytest.raises(gridrad.GridradError, match="from 2020-08-18 on"):
        gridrad.run(**RUN, output="out.zarr", extend=True)
    shutil.copyfile("../attic/220.nc", "in/220.nc")
    add(280, 300)
    for part in ("1/2", "2/2"):
        gridrad.run(**RUN, output="out.zarr", extend=True, part=part)
    xr.testing.assert_equal(weather.load("out.zarr"), fresh(300))


@pytest.mark.parametrize("how", ["move", "copy"])
@pytest.mark.parametrize("output", ["out.zarr", MAPS])
def test_a_moved_project_goes_on_and_still_notices_changes(cli, how, output):
    add(0, 260)
    gridrad.run(**RUN, output=output)
    relocate(how)
    code, _, states = status(cli, output)
    assert (code, set(states.values())) == (0, {"unchanged"})
    assert "Nothing to do" in str(gridrad.run(**RUN, output=output))
    add(260, 280)
    summary = gridrad.run(**RUN, output=output, extend=True)
    assert (summary.blocks_computed, summary.files_written) == (1, 4 * (output == MAPS))
    np.testing.assert_array_equal(values(output), fresh(280).global_radiation)
    revise(20)
    assert status(cli, output)[2]["tmax"] == "changed"
    with pytest.raises(gridrad.GridradError, match="different run"):
        gridrad.run(**RUN, output=output)


@pytest.mark.parametrize("how", ["move", "copy"])
def test_an_unfinished_run_moves_and_its_products_follow(cli, how):
    add(0, 260)
    gridrad.run(**RUN, output=["out.zarr", MAPS], part="1/2")
    relocate(how)
    assert gridrad.run(**RUN, output=["out.zarr", MAPS]).blocks_computed == 1
    assert cli("aggregate", "out.zarr", "-o", "months.zarr")[0] == 0
    shutil.copytree(".", "../third", copy_function=shutil.copyfile)
    os.chdir("../third")
    Path("../other/in/000.nc").write_text("no longer weather")
    assert cli("export", "out.zarr", "--format", "apsim", "-o", "apsim")[0] == 0
    os.remove("maps/quality_2020-02.tif")
    code, report, _ = status(cli, "out.zarr")
    assert (code, [each["missing"] for each in report["files"]]) == (3, [1])
    assert gridrad.run(**RUN, output=["out.zarr", MAPS]).files_written == 1
    assert [each["done"] for each in status(cli, "out.zarr")[1]["files"]] == [18]
    assert "Nothing to do" in cli("aggregate", "out.zarr", "-o", "months.zarr")[1]
    purge(100)
    assert cli("export", "out.zarr", "--format", "apsim", "--start", "2020-06", "-o", "late")[0] == 0
    revise(200)
    assert "has changed" in cli("export", "out.zarr", "--format", "apsim", "-o", "again")[2]


def test_other_data_of_the_same_size_and_time_are_no_move():
    add(0, 20)
    gridrad.run(**RUN, output="out.zarr")
    then = os.stat("in/000.nc")
    revise(0)
    os.rename("in", "other")
    os.utime("other/000.nc", ns=(then.st_atime_ns, then.st_mtime_ns))
    with pytest.raises(gridrad.GridradError, match="different run"):
        gridrad.run(**RUN | {name: f"other/*.nc#{name}" for name in INPUTS}, output="out.zarr")


def test_another_variable_of_the_same_file_is_a_change():
    SKY.assign(warmer=SKY.tmax.copy(data=SKY.tmax + 1)).to_netcdf("in/0.nc")
    gridrad.run(**RUN, output="out.zarr")
    with pytest.raises(gridrad.GridradError, match=r"is now .*#warmer"):
        gridrad.run(**RUN | {"tmax": "in/*.nc#warmer"}, output="out.zarr")


def test_an_archive_far_larger_than_the_job_is_not_read_for_checksums(monkeypatch):
    monkeypatch.setattr(inventory, "_LEAST_BUDGET", 0)
    monkeypatch.setattr(LocalContent, "checksum", lambda _: pytest.fail("read"))
    add(0, 20)
    gridrad.run(**RUN, end="2020-01-02", output="out.zarr")
    relocate("move")
    assert "Nothing to do" in str(gridrad.run(**RUN, end="2020-01-02", output="out.zarr"))


def test_status_sees_deleted_and_stale_files_and_new_inputs(cli):
    add(0, 100)
    gridrad.run(**RUN, output=["out.zarr", MAPS])
    shutil.rmtree("maps")
    code, text, _ = cli("status", "out.zarr")
    assert (code, "0 of 8 files done" in text, "8 missing" in text) == (3, True, True)
    gridrad.run(**RUN, output=["out.zarr", MAPS])
    add(100, 140)
    code, text, _ = cli("status", "out.zarr")
    assert (code, "inputs have changed" in text, "100.nc and 1 more" in text) == (0, True, True)
    gridrad.run(**RUN, output="out.zarr", extend=True)
    code, report, _ = status(cli, "out.zarr")
    counts = [report["files"][0][key] for key in ("total", "done", "stale", "missing")]
    assert (code, counts) == (3, [10, 4, 4, 2])  # March reads into April's new days, and May is new
    assert status(cli, "maps")[2]["tmax"] == "grown"
    gridrad.run(**RUN, output=["out.zarr", MAPS], extend=True)
    assert cli("status", "out.zarr")[0] == 0
    SKY[["elevation"]].fillna(0).roll(lat=1).to_netcdf("dem.nc")
    assert "--overwrite" in cli("status", "out.zarr")[1]


def test_status_tells_jobs_of_one_folder_apart(cli):
    add(0, 60)
    for month in ("2020-01", "2020-02"):
        gridrad.run(**RUN, start=month, end=month, output=MAPS)
    assert cli("status", "maps")[0] == 0
    os.remove("maps/quality_2020-02.tif")
    assert cli("status", "maps")[0] == 3


def test_more_parts_than_blocks_draw_a_note():
    add(0, 20)
    assert "more parts (3) than blocks (1)" in str(gridrad.run(**RUN, output="out.zarr", part="1/3"))
    assert "more parts" not in str(gridrad.run(**RUN, output="out.zarr", part="1/1"))


@pytest.mark.skipif(not os.path.isdir(jobs.HERE), reason=f"the stored paths need {jobs.HERE}")
class TestAnEarlierRelease:
    @pytest.fixture(autouse=True)
    def _unpacked(self, _project):
        with tarfile.open(Path(jobs.__file__).with_name("edition-2.tar.xz")) as tar:
            tar.extractall(".", filter="data")

    def test_its_store_is_known_in_another_place(self, cli):
        line = jobs.FINISHED["finished.zarr"].replace(jobs.HERE, os.getcwd())
        assert "Nothing to do" in cli(*line.split())[1]
        os.chdir("..")  # which takes the recorded paths away
        assert set(status(cli, "project/finished.zarr")[2].values()) == {"unchanged"}
        assert cli("export", "project/finished.zarr", "--format", "apsim", "-o", "apsim")[0] == 0
        os.utime("project/weather/2020.nc")
        assert status(cli, "project/finished.zarr")[2]["tmax"] == "changed"

    def test_its_store_is_extended_after_a_purge(self, cli):
        weather.load("weather/2019.nc").sel(time=slice("2019-10", None)).to_netcdf("weather/2019-10.nc")
        os.remove("weather/2019.nc")
        assert cli(*jobs.AUTO.split(), "-o", "extendable.zarr", "--extend")[0] == 0
        xr.testing.assert_allclose(weather.load("extendable.zarr"), weather.load("finished.zarr"), atol=0.004)

    def test_its_aggregate_is_extended(self, cli):
        later = weather.grid(list(INPUTS), days=40, shape=(4, 5), lat=(48.75, 48), start="2020-03-31")
        later.to_netcdf("weather/2020-04.nc")
        assert cli(*jobs.FINISHED["finished.zarr"].split(), "--extend")[0] == 0
        line = jobs.FINISHED["months.zarr"].split()
        assert "Add --extend" in cli(*line)[2]
        assert cli(*line, "--extend")[0] == 0
        expected = weather.load("finished.zarr").par.sel(time=slice("2020-04")).resample(time="MS").mean()
        np.testing.assert_allclose(weather.load("months.zarr").par, expected, atol=0.004)
