"""Speed and memory of ``gridrad run`` on 512 x 512 x 365 cell-days, as ratios measured in one run.

Every figure is a whole process, imports included, with the inputs in the page cache. All sections together
take about a quarter of an hour and 20 GB of scratch space (TMPDIR).
"""

import argparse
import compileall
import sys
import tempfile
from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import dask.array
import numpy as np
import pandas as pd
import synthetic
import xarray as xr
from measure import compare

HERE = Path(__file__).resolve().parent
GRIDRAD = [sys.executable, "-m", "gridrad"]
INPUTS = {
    "ritchie": ["tmax", "tmin", "elevation"],
    "choudhury": ["cloud", "ozone", "water_vapour", "elevation"],
    "auto": ["tmax", "tmin", "elevation"],
}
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

    def run(self, model: str, source: object, *more: object, probe: str = "") -> list[object]:
        start = [sys.executable, HERE / "probe.py", probe] if probe else GRIDRAD
        inputs = [w for name in INPUTS[model] for w in (f"--{name.replace('_', '-')}", f"{source}#{name}")]
        split = ["--diffuse", "collares_pereira"] * (model == "choudhury")  # as plain.py has it
        return [*start, "run", "--model", model, *split, *inputs, "-o", "out.zarr", *more]

    def main(self) -> None:
        """Against plain xarray and Dask, and against the floor."""
        for model in ("ritchie", "choudhury"):
            plain = [sys.executable, HERE / "plain.py", model, self.base, "out.zarr"]
            theirs = compare({f"{model}: plain xarray": plain}, self.folder, min(2, self.rounds)).popitem()[1]
            commands = {model: self.run(model, self.base), "floor": self.run(model, self.base, probe="floor")}
            ours, floor = compare(commands, self.folder, self.rounds).values()
            report(f"{model}: times as fast as plain xarray", theirs.seconds / ours.seconds, least=3)
            report(f"{model}: times the floor", ours.seconds / floor.seconds, most=1.3)
            report(f"{model}: peak memory, GB", ours.megabytes / 1000, most=1.5)

    def auto(self) -> None:
        """The default models against ritchie."""
        commands = {name: self.run(name, self.base) for name in ("ritchie", "auto")}
        commands["auto with rain"] = self.run("auto", self.base, "--precip", f"{self.base}#precip")
        costs = compare(commands, self.folder, self.rounds)
        for name in ("auto", "auto with rain"):
            report(f"{name}: times ritchie", costs[name].seconds / costs["ritchie"].seconds, most=1.5)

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
        """How often each stored value is decoded, and NetCDF on one core and on two."""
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
        commands = {name: self.run("ritchie", path, *dem, probe="decodes") for name, path in sources.items()}
        for name, cost in compare(commands, self.folder, 1).items():
            report(f"{name}: decodes a value", int(cost.printed.split()[-1]) / (2 * CELL_DAYS), most=1.5)
        commands = {f"NetCDF on {n} of the cores": self.run("ritchie", maps, "--workers", n) for n in (1, 2)}
        one, two = compare(commands, self.folder, self.rounds).values()
        report("NetCDF: two cores over one", one.seconds / two.seconds, least=1.6)

    def scaling(self) -> None:
        """Ten times the size, in space and in time."""
        commands = {"base": self.run("ritchie", self.base)}
        for name, times in (("space", (1, 2, 5)), ("time", (10, 1, 1))):
            larger = self.made(
                f"{name}.zarr", lambda p, t=times: synthetic.repeat_zarr(self.base, p, INPUTS["ritchie"], t)
            )
            commands[f"ten times in {name}"] = self.run("ritchie", larger)
        costs = compare(commands, self.folder, min(2, self.rounds))
        base = costs.pop("base")
        for name, cost in costs.items():
            report(f"{name}: time", cost.seconds / base.seconds, most=11)
            report(f"{name}: memory", cost.megabytes / base.megabytes, most=1.2)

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
    sections = ("main", "auto", "grids", "layouts", "scaling", "planning")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"{', '.join(sections)} or all (default: main)")
    parser.add_argument("--rounds", type=int, default=5, help="the quickest of this many counts")
    parser.add_argument("--keep", type=Path, help="a folder in which to keep the inputs for the next time")
    options = parser.parse_args()
    chosen = sections if options.sections == ["all"] else options.sections or ["main"]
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
