"""Speed and memory of ``gridrad run`` on 512 x 512 x 365 cell-days, as ratios measured in one run.

Every time is of a whole process, with the inputs in the page cache. The first three sections take start-up
off. All sections together take about an hour and 30 GB of scratch space (TMPDIR).
"""

import argparse
import compileall
import sys
import tempfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import dask.array
import jobs
import numpy as np
import pandas as pd
import synthetic
import xarray as xr
from jobs import GRIDRAD, PROBE, Words, net
from measure import compare

HERE = Path(__file__).resolve().parent
INPUTS = {
    "ritchie": ["tmax", "tmin", "elevation"],
    "choudhury": ["cloud", "ozone", "water_vapour", "elevation"],
    "auto": ["tmax", "tmin", "elevation"],
}
AGAINST_RELEASE = {
    "auto with rain": 1.4,
    "auto with all": 1.6,
    "to GeoTIFF": 1.6,
    "to NetCDF": 2,
    "from NetCDF 4": 1,
}
"""Jobs, and how many times as fast they should be."""
CELL_DAYS = synthetic.SIDE**2 * synthetic.DAYS


class Bench:
    def __init__(self, folder: Path, rounds: int) -> None:
        self.folder, self.rounds = folder, rounds

    @cached_property
    def weather(self) -> xr.Dataset:
        return synthetic.weather()

    def made(self, name: str, make: Callable[[Path], object]) -> Path:
        if not (self.folder / name).exists():
            make(self.folder / name)
        return self.folder / name

    @property
    def base(self) -> Path:
        return self.made("base.zarr", lambda path: synthetic.save_zarr(self.weather, path))

    @property
    def temperatures(self) -> xr.Dataset:
        return self.weather[INPUTS["ritchie"]]

    @cached_property
    def first_release(self) -> Words:
        (self.folder / "release").mkdir(exist_ok=True)
        return jobs.program_at(jobs.FIRST_RELEASE, str(self.folder / "release"))

    def run(
        self, model: str, source: object, *more: object, start: Words = GRIDRAD, output: str = "out.zarr"
    ) -> list[object]:
        inputs = [w for name in INPUTS[model] for w in (f"--{name.replace('_', '-')}", f"{source}#{name}")]
        split = ["--diffuse", "collares_pereira"] * (model == "choudhury")  # as plain.py has it
        return [*start, "run", "--model", model, *split, *inputs, "-o", output, *more]

    def plain(self) -> None:
        """Against plain xarray and Dask, the floor and the first release."""
        small = self.made(
            "small.zarr", lambda p: synthetic.save_zarr(self.weather.isel(synthetic.START_UP), p)
        )
        for model, least in (("ritchie", 8), ("choudhury", 6.5)):
            commands = {}
            for size, source in (("whole", self.base), ("start-up", small)):
                commands |= {
                    f"plain xarray, {size}": [sys.executable, HERE / "plain.py", model, source, "out.zarr"],
                    f"{model}, {size}": self.run(model, source),
                    f"floor, {size}": self.run(model, source, start=[*PROBE, "floor"]),
                    f"release, {size}": self.run(model, source, start=self.first_release),
                }
            costs = compare(commands, self.folder, self.rounds)
            theirs, ours, floor = (net(costs, name) for name in ("plain xarray", model, "floor"))
            report(f"{model}: times as fast as plain xarray", theirs / ours, least=least)
            report(f"{model}: times the floor", ours / floor, most=1.3)
            report(f"{model}: times as fast as the first release", net(costs, "release") / ours, least=1)

    def release(self) -> None:
        """Against the first release, whose `auto` is edition 1."""
        programs = {"ours": GRIDRAD, "release": self.first_release}
        for job, least in AGAINST_RELEASE.items():
            commands = jobs.commands(job, programs, self.folder)
            commands |= jobs.commands(job, {"edition 1": GRIDRAD}, self.folder, "--edition", 1)
            costs = compare(commands, self.folder, self.rounds)
            for name, label in (("ours", job), ("edition 1", f"{job}, edition 1")):
                report(f"{label}: times as fast", net(costs, "release") / net(costs, name), least=least)
            report(f"{job}: start-up, seconds", costs["ours, start-up"].seconds, most=2.5)
            report(f"{job}: peak memory, GB", costs["ours, whole"].megabytes / 1000, most=1)

    def cores(self) -> None:
        """Two cores over one."""
        programs = {f"on {n}": ["taskset", "-c", f"0-{n - 1}", *GRIDRAD] for n in (1, 2)}
        for job in AGAINST_RELEASE:
            costs = compare(jobs.commands(job, programs, self.folder), self.folder, self.rounds)
            report(f"{job}: two cores over one", net(costs, "on 1") / net(costs, "on 2"), least=1.7)

    def grids(self) -> None:
        """A projected grid, and a grid that is all sea."""
        moved = self.made(
            "projected.zarr", lambda p: synthetic.save_zarr(synthetic.projected(self.weather), p)
        )
        for model in ("ritchie", "choudhury"):
            commands = {
                f"{model}: geographic": self.run(model, self.base),
                "projected": self.run(model, moved),
            }
            flat, projected = compare(commands, self.folder, self.rounds).values()
            report(f"{model}: projected over geographic", projected.seconds / flat.seconds, most=1.3)

        def with_sea(path: Path) -> None:
            ds = self.temperatures
            synthetic.save_zarr(ds.where((ds.lat > 49.77) & (ds.lon < 10.23)), path)

        island = self.made("island.zarr", with_sea)
        commands = {
            "four blocks of land": self.run("ritchie", self.base, "--workers", 1),
            "one of land, three of sea": self.run("ritchie", island, "--workers", 1),
            "that one alone": self.run("ritchie", island, "--workers", 1, "--bbox", "-1,49.79,10.21,61"),
        }
        land, mixed, alone = (cost.seconds for cost in compare(commands, self.folder, self.rounds).values())
        report("a block of sea over a block of land", (mixed - alone) / (land - alone), most=0.15)

    def layouts(self) -> None:
        """How often each stored value is decoded."""
        side, days = synthetic.SIDE, synthetic.DAYS

        def netcdf(ds: xr.Dataset, path: Path, chunks: tuple[int, int, int]) -> None:
            options = {"zlib": True, "complevel": 4, "shuffle": True, "chunksizes": chunks}
            ds.to_netcdf(path, encoding={"tmax": options, "tmin": options})

        def daily(path: Path) -> None:
            path.mkdir()
            for day in range(days):
                netcdf(
                    self.temperatures.drop_vars("elevation").isel(time=[day]),
                    path / f"{day}.nc",
                    (1, side, side),
                )

        maps = self.made("maps.nc", lambda path: netcdf(self.temperatures, path, (1, side, side)))
        sources = {
            "NetCDF, a day a chunk": maps,
            "NetCDF, long series": self.made(
                "series.nc", lambda p: netcdf(self.temperatures, p, (days, 32, 32))
            ),
            "NetCDF, a file a day": self.made("daily", daily) / "*.nc",
            "zarr, 73 x 256 x 256": self.base,
        }
        dem = ("--elevation", f"{maps}#elevation")
        commands = {
            name: self.run("ritchie", path, *dem, start=[*PROBE, "decodes"]) for name, path in sources.items()
        }
        for name, cost in compare(commands, self.folder, 1).items():
            report(f"{name}: decodes a value", int(cost.printed.split()[-1]) / (2 * CELL_DAYS), most=1.5)

    def scaling(self) -> None:
        """Ten times the size, in space and in time, for each output format."""
        sources = {"base": self.base}
        for name, times in (("space", (1, 2, 5)), ("time", (10, 1, 1))):
            sources[f"ten times in {name}"] = self.made(
                f"{name}.zarr", lambda p, t=times: synthetic.repeat_zarr(self.base, p, INPUTS["auto"], t)
            )
        for output in ("out.zarr", "out.nc", "{variable}_{date}.tif"):
            commands = {name: self.run("auto", source, output=output) for name, source in sources.items()}
            costs = compare(commands, self.folder, 1)
            base = costs.pop("base")
            for name, cost in costs.items():
                report(f"{output}, {name}: time", cost.seconds / base.seconds, most=11)
                report(f"{output}, {name}: memory", cost.megabytes / base.megabytes, most=1.2)

    def planning(self) -> None:
        """A dry run of 2,620 x 2,620 cells over 40 years, and the start of the command line."""

        def continent(path: Path) -> None:
            lazy = dask.array.full((14610, 2620, 2620), np.nan, "f4", chunks=(365, 1310, 1310))
            axes = {"lat": 60 - 0.01 * np.arange(2620), "lon": 0.01 * np.arange(2620)}
            ds = xr.Dataset(
                {name: (("time", "lat", "lon"), lazy, {"units": "degC"}) for name in ("tmax", "tmin")},
                {"time": pd.date_range("1981-01-01", periods=14610), **axes},
            ).assign(elevation=(("lat", "lon"), lazy[0], {"units": "m"}))
            encoding = {name: {"chunks": synthetic.CHUNKS} for name in ("tmax", "tmin")}
            ds.to_zarr(path, encoding=encoding, compute=False, consolidated=False, safe_chunks=False)
            for name in INPUTS["ritchie"][:2]:  # one block of land, for the checks on the values
                (path / name / "c/0/0").mkdir(parents=True)
                (path / name / "c/0/0/0").write_bytes((self.base / name / "c/0/0/0").read_bytes())

        commands = {
            "dry run of 1e11": self.run("ritchie", self.made("continent.zarr", continent), "--dry-run")
        }
        plan, helped = compare(commands | {"--help": [*GRIDRAD, "--help"]}, self.folder, self.rounds).values()
        print(plan.printed)
        report("planning: seconds", plan.seconds, most=10)
        report("planning: MB", plan.megabytes, most=500)
        report("--help: seconds", helped.seconds, most=0.5)


def report(name: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    met = value <= most if least is None else value >= least
    target = f"at most {most:g}" if least is None else f"at least {least:g}"
    print(f"{name}: {value:.2f} ({target}{'' if met else '; MISSED'})", flush=True)


def main() -> None:
    sections = ("plain", "release", "cores", "grids", "layouts", "scaling", "planning")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"{', '.join(sections)} or all (default: the first two)")
    parser.add_argument("--rounds", type=int, default=3, help="the quickest of this many counts")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the inputs for the next time")
    options = parser.parse_args()
    chosen = sections if options.sections == ["all"] else options.sections or sections[:2]
    if unknown := set(chosen) - set(sections):
        parser.error(f"no section {unknown.pop()}")
    compileall.compile_dir(HERE.parent / "gridrad", quiet=1)  # as an installation has it
    with tempfile.TemporaryDirectory(prefix="gridrad-bench-") as scratch:
        bench = Bench((options.keep or Path(scratch)).resolve(), options.rounds)
        bench.folder.mkdir(parents=True, exist_ok=True)
        for name in chosen:
            print(f"\n{getattr(bench, name).__doc__}", flush=True)
            getattr(bench, name)()


if __name__ == "__main__":
    main()
