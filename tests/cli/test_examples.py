"""The demo and the example script, as a user runs them."""

import shlex
import shutil

import numpy as np
import pandas as pd
import pystac
import pytest
import rasterio
import xarray as xr
from rio_cogeo import cog_validate

from gridrad.cli.demo import synthetic
from tests.conftest import ROOT


def test_the_demo_runs_twice_and_keeps_what_is_not_its_own(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(synthetic, "_CELLS_PER_DEGREE", 2)
    monkeypatch.chdir(tmp_path)
    for _ in range(2):
        code, out, err = cli("demo")
        assert (code, err) == (0, "")
        assert "synthetic" in out
    demo = tmp_path / "demo"
    assert (demo / "synthetic_maps.png").read_bytes().startswith(b"\x89PNG")
    for model in ("ritchie", "angstrom", "choudhury"):
        madrid = xr.open_zarr(demo / f"synthetic_{model}.zarr").sel(lat=40.25, lon=-3.75)
        assert 14 < madrid.global_radiation.mean(skipna=False) < 19  # Madrid receives about 17 MJ a day
        path = demo / "maps" / f"synthetic_{model}_par_2001.tif"
        assert cog_validate(path, quiet=True)[0]
        with rasterio.open(path) as raster:
            np.testing.assert_array_equal(next(raster.sample([(-3.75, 40.25)])), madrid.par)
    assert "already complete" in cli("run", demo / "ritchie.yaml")[1]
    (demo / "ritchie.yaml").write_text("mine")
    assert "ritchie.yaml is not as the demo writes it" in cli("demo")[2]
    assert (demo / "ritchie.yaml").read_text() == "mine"


def test_the_maps_script(cli, grids, tmp_path, monkeypatch):
    for path in (ROOT / "pipelines").glob("maps.*"):
        shutil.copy(path, tmp_path)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GRIDRAD_DATA", str(grids))
    for line in (tmp_path / "maps.sh").read_text().splitlines():
        if line.startswith("gridrad "):
            code, _, err = cli(*shlex.split(line)[1:])
            assert code == 0, err
    assert len(list(pystac.Collection.from_file("out/maps/collection.json").get_items())) == 31
    table = pd.read_csv("out/boxes.csv").set_index(["name", "variable"])
    daily = xr.open_zarr("out/maps.zarr").global_radiation
    _, y, x = daily.dims
    box = daily.sel({y: slice(214e3, 314e3), x: slice(502e3, 605e3)})  # the eastern box on the national grid
    assert table.value["eastern box", "global_radiation"] == pytest.approx(float(box.mean()) * 31, rel=0.005)
    assert (tmp_path / "out/series.pdf").exists()
