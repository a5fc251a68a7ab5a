"""Parts, status, resuming and extending."""

import json
import os
import shutil

import numpy as np
import pytest
import xarray as xr

import gridrad
from gridrad.batch import execute
from tests import weather


def times(folder, pattern="**/*"):
    return {path: path.stat().st_mtime_ns for path in folder.glob(pattern) if path.is_file()}


def fail_after(monkeypatch, count):
    real, calls = execute.compute_block, iter(range(count))

    def compute(*arguments):
        if next(calls, None) is None:
            raise gridrad.GridradError("stopped")
        real(*arguments)

    monkeypatch.setattr(execute, "compute_block", compute)


def test_parts_in_any_order(job, cli, tmp_path):
    out, files = tmp_path / "out.zarr", tmp_path / "{year}.nc"
    for part in (4, 1, 3):
        assert not gridrad.run(**job.settings, part=f"{part}/4", output=[out, files]).complete
    code, text, _ = cli("status", out, "--json")
    report = json.loads(text)
    assert (code, report["complete"], report["blocks"]) == (3, False, {"total": 9, "done": 7})
    assert report["missing"] == [
        {"first": "2020-01-01", "last": "2020-07-10", "blocks": 1},
        {"first": "2020-07-11", "last": "2021-01-18", "blocks": 1},
    ]
    unfinished = xr.open_zarr(out)
    assert unfinished.attrs["gridrad_complete"] == 0
    assert unfinished.par[200, :256].isnull().all()
    assert gridrad.run(**job.settings, part="2/4", output=[out, files]).complete
    assert cli("status", out)[0] == 0
    xr.testing.assert_equal(weather.load(out), job.expected)
    np.testing.assert_array_equal(weather.load(tmp_path / "2021.nc").par, job.expected.par.sel(time="2021"))


def test_more_parts_than_blocks_and_no_store(tmp_path, cli):
    inputs = weather.save(weather.grid(days=3), tmp_path / "in.nc")
    assert not gridrad.run(**inputs, part="1/3", output=tmp_path / "out.nc").complete
    assert cli("status", tmp_path / "out.nc")[0] == 3
    assert [gridrad.run(**inputs, part=f"{i}/3", output=tmp_path / "out.nc").complete for i in (3, 2)] == [
        True,
        True,
    ]
    assert cli("status", tmp_path / "out.nc")[0] == 0
    assert sorted(os.listdir(tmp_path)) == ["in.nc", "out.nc"]


@pytest.mark.parametrize("overwrite", [False, True])
def test_the_same_command_resumes(job, tmp_path, monkeypatch, overwrite):
    settings = {**job.settings, "output": tmp_path / "out.zarr", "workers": 1, "overwrite": overwrite}
    with monkeypatch.context() as patch:
        fail_after(patch, 4)
        with pytest.raises(gridrad.GridradError, match="stopped"):
            gridrad.run(**settings)
    written = times(tmp_path / "out.zarr", "*/c/**/*")
    assert gridrad.run(**settings).blocks_computed == 5
    assert written.items() <= times(tmp_path).items()
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected)


def test_a_finished_run_touches_nothing_and_lost_pieces_are_made_again(job, cli, tmp_path):
    settings = {
        **job.settings,
        "variables": "par",
        "output": [tmp_path / "out.zarr", tmp_path / "maps/{year}.tif"],
    }
    gridrad.run(**settings)
    before = times(tmp_path)
    assert "Nothing to do" in str(gridrad.run(**settings))
    assert times(tmp_path) == before
    (tmp_path / "maps/2020.tif").unlink()
    (tmp_path / "out.zarr/par/c/4/1/0").write_bytes(b"")
    assert (cli("status", tmp_path / "out.zarr")[0], cli("status", tmp_path / "maps")[0]) == (3, 3)
    again = gridrad.run(**settings)
    assert (again.blocks_computed, again.files_written) == (1, 1)
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr").par, job.expected.par)


@pytest.mark.parametrize("name", ["out.zarr", "out.nc"])
def test_changes_are_refused_by_name(tmp_path, name):
    ds = weather.grid()
    settings = {**weather.save(ds, tmp_path / "in.nc"), "model": "ritchie", "output": tmp_path / name}
    gridrad.run(**settings)
    before = times(tmp_path)
    for change, message in (
        ({"param": {"k": 2}}, r"ritchie.k was 2.4 and is now 2.0"),
        ({"diffuse": "de_jong"}, "is now de_jong"),
        ({"elevation": 100}, "elevation was .*in.nc#elevation and is now 100"),
        ({"elevation": None}, "elevation was .* and is now not given"),
        ({"variables": "par"}, "variables was"),
        ({"precision": 0}, "precision was"),
        ({"bbox": "5,40,6,50"}, "bbox was not given"),
        ({"start": "2020-01-02", "extend": True}, "days were 2020-01-01 to 2020-03-10"),
    ):
        with pytest.raises(gridrad.GridradError, match=message):
            gridrad.run(**settings | change)
    assert times(tmp_path) == before
    weather.save(weather.grid(seed=2), tmp_path / "in.nc")
    with pytest.raises(gridrad.GridradError, match=r"elevation \(.*in.nc#elevation\) has changed"):
        gridrad.run(**settings)


def test_a_newer_format_is_refused(job, cli, tmp_path):
    gridrad.run(**job.settings, part="1/9", output=tmp_path / "out.zarr")
    manifest = tmp_path / "out.zarr/.gridrad/manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 2}))
    assert "Upgrade gridrad" in cli("run", *job.words, "-o", tmp_path / "out.zarr")[2]


@pytest.fixture
def growing(job, tmp_path):
    """Settings on a folder of files, and a function that adds some days to it."""
    (tmp_path / "in").mkdir()
    job.weather[["elevation"]].to_netcdf(tmp_path / "dem.nc")

    def add(start, stop):
        job.weather[["tmax", "tmin"]].isel(time=slice(start, stop)).to_netcdf(
            tmp_path / "in" / f"{start:03d}.nc"
        )

    sources = {name: f"{tmp_path}/in/*.nc#{name}" for name in ("tmax", "tmin")}
    return {**job.settings, **sources, "elevation": tmp_path / "dem.nc", "output": tmp_path / "out.zarr"}, add


def test_extend_equals_a_fresh_run_and_rewrites_only_the_tail(job, growing, tmp_path):
    settings, add = growing
    settings["output"] = [tmp_path / "out.zarr", tmp_path / "{month}.nc"]
    add(0, 150)
    add(150, 330)
    gridrad.run(**settings)
    early = times(tmp_path, "out.zarr/par/c/[0-3]/*/*") | times(tmp_path, "2020-0*.nc")
    add(330, 400)
    with pytest.raises(gridrad.GridradError, match=r"last day was 2020-11-25.*Add --extend"):
        gridrad.run(**settings)
    assert gridrad.run(**settings, extend=True).blocks_computed == 6
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected)
    np.testing.assert_array_equal(
        weather.load(tmp_path / "2020-11.nc").par, job.expected.par.sel(time="2020-11")
    )
    assert len(early) == 17
    assert early.items() <= times(tmp_path).items()
    assert gridrad.run(**settings, extend=True).blocks_computed == 0


def test_extend_takes_up_a_rewritten_file(job, growing, tmp_path):
    settings, add = growing
    add(0, 10)
    gridrad.run(**settings, zarr_format=2)
    add(0, 400)
    gridrad.run(**settings, zarr_format=2, extend=True)
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected)


@pytest.mark.parametrize("blocks", [0, 1, 4])
def test_an_interrupted_extend_loses_no_day(job, growing, cli, tmp_path, monkeypatch, blocks):
    settings, add = growing
    add(0, 200)
    gridrad.run(**settings)
    before = weather.load(tmp_path / "out.zarr")
    add(200, 400)
    with monkeypatch.context() as patch:
        fail_after(patch, blocks)
        with pytest.raises(gridrad.GridradError, match="stopped"):
            gridrad.run(**settings, extend=True, workers=1)
    during = weather.load(tmp_path / "out.zarr").par[:200]
    xr.testing.assert_equal(during[:185], before.par[:185])
    xr.testing.assert_equal(during.notnull(), before.par.notnull())
    assert cli("status", tmp_path / "out.zarr")[0] == 3
    gridrad.run(**settings, extend=True)
    xr.testing.assert_equal(weather.load(tmp_path / "out.zarr"), job.expected)


def test_extend_refuses_to_lose_days_whose_files_are_gone(growing, tmp_path):
    settings, add = growing
    for start in (0, 50, 100):
        add(start, start + 50)
    gridrad.run(**settings)
    add(150, 200)
    shutil.move(tmp_path / "in" / "050.nc", tmp_path)
    with pytest.raises(gridrad.GridradError, match="covered 2020-01-01 to 2020-05-29"):
        gridrad.run(**settings, extend=True)


def test_files_of_later_days_do_not_disturb_a_fixed_period(growing):
    settings, add = growing
    add(0, 100)
    gridrad.run(**settings, end="2020-01")
    add(100, 200)
    assert gridrad.run(**settings, end="2020-01").blocks_computed == 0


def test_format_1_records_a_run_in_these_words(tmp_path):
    """Stores in users' hands hold this. If it changes, they only resume through a migration."""
    inputs = weather.save(weather.grid(["tmax", "tmin"], days=3), tmp_path / "in.nc")
    gridrad.run(**inputs, elevation=10, model="ritchie", output=tmp_path / "out.zarr")
    manifest = json.loads((tmp_path / "out.zarr/.gridrad/manifest.json").read_text())
    assert list(manifest) == ["format_version", "record", "plan", "zarr_format", "stamps", "periods"]
    assert manifest["plan"] == {
        "shape": [3, 6, 8],
        "chunks": [512, 6, 8],
        "block": [512, 6, 8],
        "group": [1, 1, 1],
        "members": 0,
    }
    ritchie = {"ritchie.k": 2.4, "ritchie.t0_intercept": 3.5, "ritchie.t0_slope": 0.45}
    others = {"diffuse.collares_pereira.diffuse_scale": 1, "par_fraction": 0.5, "photons_per_mj": 2.105}
    assert manifest["record"]["settings"] == inputs | {
        "elevation": 10,
        "model": "ritchie",
        "models": ["ritchie"],
        "diffuse": "collares_pereira",
        "param": ritchie | others,
        "precision": 1 / 256,
        "variables": ["global_radiation", "diffuse_radiation", "par", "quality"],
    }
    assert list(manifest["record"]["sources"]["tmax"]) == ["dated", "days", "files", "reading", "source"]
