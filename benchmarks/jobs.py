"""Whole jobs on each kind of input, less start-up, against other code in the same run.

    python benchmarks/jobs.py release [JOB ...]     against a commit (--commit; the first release by default)
    python benchmarks/jobs.py libraries             against a library in the place of gridrad's own code

Start-up is the same job on two days of 4 x 4 cells. The weather is synthetic.
"""

import argparse
import compileall
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
import rioxarray  # noqa: F401
import synthetic
import xarray as xr
from measure import Cost, compare

HERE = Path(__file__).resolve().parent
GRIDRAD = [sys.executable, "-m", "gridrad"]
PROBE = [sys.executable, HERE / "probe.py"]
PACKED = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -32768}
DEFLATED = {"zlib": True, "complevel": 4, "shuffle": True}
NAMES = ("tmax", "tmin")
Words = Sequence[object]
Save = Callable[[xr.Dataset, Path], list[object]]
"""Writes weather into a folder, and returns the flags that name it."""


def _flags(source: Path, names: tuple[str, ...] = NAMES) -> list[object]:
    return [word for name in names for word in (f"--{name.replace('_', '-')}", f"{source}#{name}")]


def zarr(*names: str) -> Save:
    def save(weather: xr.Dataset, folder: Path) -> list[object]:
        synthetic.save_zarr(weather[[*NAMES, *names]], folder / "in.zarr")
        return _flags(folder / "in.zarr", (*NAMES, *names))

    return save


def netcdf(form: str, *, daily: bool = False, **encoding: object) -> Save:
    def save(weather: xr.Dataset, folder: Path) -> list[object]:
        own = encoding | ({"chunksizes": (1, *weather.tmax.shape[1:])} if "zlib" in encoding else {})
        for day in range(weather.sizes["time"]) if daily else [None]:
            part = weather[list(NAMES)].isel(time=slice(None) if day is None else [day])
            part.to_netcdf(folder / f"{day}.nc", format=form, encoding={name: dict(own) for name in NAMES})
        return _flags(folder / "*.nc")

    return save


def large_maps(weather: xr.Dataset, folder: Path) -> list[object]:
    """As many values, as 23 days of a map four times as high and wide."""
    days = weather.isel(time=slice(23))
    lat, lon = (np.repeat(np.arange(days.sizes[dim]), 4) for dim in ("lat", "lon"))
    large = days.isel(lat=lat, lon=lon).assign_coords(
        lat=60 - np.arange(lat.size) / 100, lon=np.arange(lon.size) / 100
    )
    return netcdf("NETCDF4", **DEFLATED, **PACKED)(large, folder)


def geotiffs(weather: xr.Dataset, folder: Path) -> list[object]:
    for name in NAMES:
        for day in weather[name].rio.set_spatial_dims("lon", "lat").rio.write_crs(4326):
            path = folder / f"{name}_{day.time.dt.date.item()}.tif"
            day.rio.set_spatial_dims("lon", "lat").rio.to_raster(path, compress="deflate")
    return [word for name in NAMES for word in (f"--{name}", folder / f"{name}_*.tif")]


def coarse(weather: xr.Dataset, folder: Path) -> list[object]:
    weather[["elevation"]].to_netcdf(folder / "grid.nc")
    sparse = (
        weather.isel(lat=slice(None, None, 8), lon=slice(None, None, 8)) if weather.lat.size > 8 else weather
    )
    return [*zarr()(sparse, folder), "--grid", folder / "grid.nc"]


JOBS: dict[str, tuple[Save, str]] = {
    "ritchie": (zarr(), "--model ritchie -o out.zarr"),
    "auto with rain": (zarr("precip"), "-o out.zarr"),
    "auto with all": (zarr("precip", "cloud", "ozone", "water_vapour"), "-o out.zarr"),
    "from NetCDF 4": (netcdf("NETCDF4", **DEFLATED, **PACKED), "-o out.zarr"),
    "from large maps": (large_maps, "-o out.zarr"),
    "from NetCDF 3": (netcdf("NETCDF3_64BIT", **PACKED), "-o out.zarr"),
    "from a NetCDF a day": (netcdf("NETCDF4", daily=True, **DEFLATED), "-o out.zarr"),
    "from a GeoTIFF a day": (geotiffs, "-o out.zarr"),
    "from a coarser grid": (coarse, "-o out.zarr"),
    "to GeoTIFF": (zarr(), "-o {variable}_{date}.tif"),
    "to NetCDF": (zarr(), "-o out.nc"),
}
FIRST_RELEASE = "10350402f9de"
LIBRARIES = {
    "hdf5": "from NetCDF 4",
    "no-cache": "from large maps",
    "odc-geo": "from a coarser grid",
    "zarr": "ritchie",
    "netcdf4": "to NetCDF",
}
"""The probes of probe.py, each with the job on which it is tried."""


def commands(job: str, programs: Mapping[str, Words], folder: Path, *more: object) -> dict[str, Words]:
    """The job and its start-up, for each program. ``more`` follows the flags."""
    save, own = JOBS[job]
    found = {}
    for size in ("whole", "start-up"):
        place = folder / job.replace(" ", "_") / size
        if not (listed := place / "flags.txt").exists():
            place.mkdir(parents=True, exist_ok=True)
            weather = synthetic.weather()
            saved = save(weather if size == "whole" else weather.isel(synthetic.START_UP), place)
            listed.write_text("\n".join(map(str, saved)))
        words = ["run", *listed.read_text().splitlines(), "--elevation", 200, *own.split(), *more]
        found |= {f"{name}, {size}": [*program, *words] for name, program in programs.items()}
    return found


def net(costs: Mapping[str, Cost], name: str) -> float:
    """Seconds, less start-up."""
    return costs[f"{name}, whole"].seconds - costs[f"{name}, start-up"].seconds


def program_at(commit: str, scratch: str) -> Words:
    """gridrad as a commit has it."""
    archive = subprocess.check_output(["git", "archive", commit, "gridrad"], cwd=HERE.parent)
    subprocess.run(["tar", "-x", "-C", scratch], input=archive, check=True)
    compileall.compile_dir(Path(scratch, "gridrad"), quiet=2)
    return ["env", f"PYTHONPATH={scratch}", *GRIDRAD]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("against", choices=("release", "libraries"))
    parser.add_argument("names", nargs="*", help=f"of: {', '.join(JOBS)}; or of: {', '.join(LIBRARIES)}")
    parser.add_argument("--commit", default=FIRST_RELEASE)
    parser.add_argument("--rounds", type=int, default=3, help="the quickest of this many counts")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the inputs for the next time")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory(prefix="gridrad-bench-") as scratch:
        folder = (options.keep or Path(scratch)).resolve()
        if options.against == "release":
            release = program_at(options.commit, scratch)
            trials = {job: (job, release) for job in options.names or JOBS}
        else:
            trials = {name: (LIBRARIES[name], [*PROBE, name]) for name in options.names or LIBRARIES}
        compileall.compile_dir(HERE.parent / "gridrad", quiet=2)  # as an installation has it
        for name, (job, other) in trials.items():
            costs = compare(commands(job, {"ours": GRIDRAD, "other": other}, folder), folder, options.rounds)
            print(f"{name}: {net(costs, 'other') / net(costs, 'ours'):.2f} times as fast", flush=True)


if __name__ == "__main__":
    main()
