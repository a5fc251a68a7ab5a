"""How the time and memory for opening inputs grow with their size: python benchmarks/opening.py

Opening reads the headers, fingerprints the files and checks a sample. The weather is synthetic: every chunk
of a store is a link to the same one.
"""

import itertools
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import zarr

CHUNK = (32, 256, 256)
MEASURE = """
import resource, sys, time
from gridrad.inputs.settings import WeatherSettings
from gridrad.inputs.weather import open_weather
began = time.process_time()
open_weather(WeatherSettings(tmax=sys.argv[1], tmin=sys.argv[1]))
print(time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def make_store(path: Path, days: int, side: int) -> None:
    group = zarr.open_group(path, mode="w")
    for name, values, units in (
        ("time", np.arange(days), "days since 1981-01-01"),
        ("lat", 60 - np.arange(side) / 100, "degrees_north"),
        ("lon", np.arange(side) / 100, "degrees_east"),
    ):
        group.create_array(name, data=values, dimension_names=[name], attributes={"units": units})
    for name, least in (("tmax", 15), ("tmin", 0)):
        array = group.create_array(
            name,
            shape=(days, side, side),
            chunks=CHUNK,
            dtype="float32",
            dimension_names=["time", "lat", "lon"],
            attributes={"units": "degC"},
        )
        array.blocks[0, 0, 0] = np.random.default_rng(least).uniform(least, least + 10, CHUNK).round(1)
        for index in itertools.islice(np.ndindex(array.cdata_shape), 1, None):
            chunk = path.joinpath(name, "c", *map(str, index))
            chunk.parent.mkdir(parents=True, exist_ok=True)
            os.link(path / name / "c/0/0/0", chunk)


def main() -> None:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        for days, side in ((365, 512), (14610, 2600)):
            path = Path(folder, f"{days}.zarr")
            make_store(path, days, side)
            printed = subprocess.check_output([sys.executable, "-c", MEASURE, path], text=True)
            seconds, megabytes = map(float, printed.split())
            results.append((days * side**2, seconds, megabytes))
            print(f"{days:,} days of {side} x {side}: {seconds:.1f} s of CPU, peak memory {megabytes:.0f} MB")
    size, time, memory = (large / small for small, large in zip(*results, strict=True))
    print(f"{size:,.0f} times the data takes {time:.1f} times the time and {memory:.1f} times the memory")


if __name__ == "__main__":
    main()
