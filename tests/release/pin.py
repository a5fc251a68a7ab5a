"""Stores what a release makes of small synthetic weather: python -m tests.release.pin NAME

Run it with that release installed. It writes NAME.tar.xz beside this file, and test_release.py then holds
every later gridrad to it. A pin is never made again.
"""

import json
import os
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio

import gridrad
from tests import weather
from tests.release import jobs

MODIFIED = 1_600_000_000
"""Of every file: whole seconds, which any archive and file system keep."""

PIPELINE = """version: 1
catalog: catalog.yaml
folder: weather
model: hargreaves
param: {k: 0.17}
variables: [global_radiation, par_photons, model_used]
end: 2019-03
output: pipeline.zarr
"""
CATALOG = """version: 1
title: Synthetic weather
inputs:
  tmax: {files: "*.nc", variable: tmax}
  tmin: {files: "*.nc", variable: tmin, default_units: degC}
"""


def write_inputs():
    sky = weather.grid(
        ("tmax", "tmin", "precip"), days=455, shape=(4, 5), lat=(48.75, 48), start="2019-01-01"
    )
    sky = sky.round(1)
    os.mkdir("weather")
    sky.sel(time="2019").to_netcdf("weather/2019.nc", encoding={name: {"zlib": True} for name in sky})
    sky.sel(time="2020").to_netcdf("weather/2020.nc", format="NETCDF3_CLASSIC")
    place = rasterio.Affine(0.25, 0, 4.875, 0, -0.25, 48.875)
    with rasterio.open("dem.tif", "w", "GTiff", 5, 4, 1, "EPSG:4326", place, "int16") as file:
        file.write(np.arange(0, 2000, 100, "i2").reshape(1, 4, 5))
    days = sky.isel(time=slice(150, 155))
    hourly = gridrad.estimate(days, "ritchie", step="1h", variables=["global_radiation"])
    hourly.drop_attrs(deep=False).to_netcdf("hourly.nc")
    site = sky.isel(lat=1, lon=2)
    measured = 0.9 * gridrad.estimate(site, "ritchie").global_radiation
    columns = {"tmax (degC)": site.tmax, "tmin (degC)": site.tmin, "precip (mm)": site.precip}
    table = pd.DataFrame({"date": site.time, **columns, "global_radiation (MJ m-2 d-1)": measured})
    table.assign(lat=48.5, lon=5.5, elevation=700).round(2).to_csv("stations.csv", index=False)
    Path("pipeline.yaml").write_text(PIPELINE)
    Path("catalog.yaml").write_text(CATALOG)


def settle_times():
    for path in Path().rglob("*"):
        os.utime(path, (MODIFIED, MODIFIED))


def anonymous(member):
    member.uid, member.gid, member.uname, member.gname = 0, 0, "", ""
    return member


def main(name):
    archive = Path(__file__).resolve().with_name(f"{name}.tar.xz")
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as cache:
        os.chdir(folder)
        os.environ["GRIDRAD_CACHE"] = cache
        write_inputs()
        for line in (
            jobs.CALIBRATE,
            *jobs.FINISHED.values(),
            f"{jobs.UNFINISHED} --part 1/2",
            jobs.EXTENDABLE,
        ):
            settle_times()
            assert jobs.command(line) == 0, line
        Path("surface.json").write_text(json.dumps(jobs.surface()))
        np.savez("published.npz", **jobs.published_values())
        settle_times()
        with tarfile.open(archive, "x:xz") as tar:
            for path in sorted(Path().iterdir()):
                tar.add(path, filter=anonymous)


if __name__ == "__main__":
    main(sys.argv[1])
