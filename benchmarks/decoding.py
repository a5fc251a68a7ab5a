"""How often stored chunks are decoded, and how reading scales with threads.

    python benchmarks/decoding.py [--size 512] [--days 365] [--block-days 64] [LAYOUT ...]

Two synthetic temperature cubes are saved in each layout and read as a run reads them: in blocks of
256 x 256 cells, with 15 more days on each side. Every figure comes from a fresh process, with the files in
the page cache. "xarray" is the time that xarray takes for the same blocks on two threads, over ours.
"""

import argparse
import itertools
import json
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from gridrad.core.chunk_cache import counters, scattered
from gridrad.inputs.open.files import expand
from gridrad.inputs.open.opening import open_file, read_values

DEFLATE = {"zlib": True, "complevel": 4, "shuffle": True}
PACKED = {"dtype": "int16", "scale_factor": 0.01, "_FillValue": -9999}
# The ending, the chunks (None: the whole axis) and the encoding.
LAYOUTS: dict[str, tuple[str, Any, dict[str, Any]]] = {
    "zarr-maps": (".zarr", (1, None, None), {}),
    "zarr-series": (".zarr", (None, 32, 32), {}),
    "zarr-blocks": (".zarr", (32, 256, 256), {}),
    "netcdf4-maps": (".nc", (1, None, None), DEFLATE),
    "netcdf4-packed-maps": (".nc", (1, None, None), DEFLATE | PACKED),
    "netcdf4-series": (".nc", (None, 32, 32), DEFLATE),
    "netcdf4-file-a-day": (".nc", (1, None, None), DEFLATE),
    "netcdf4-contiguous": (".nc", None, {}),
    "netcdf3": (".nc", None, {}),
    "geotiff-file-a-day": (".tif", None, {}),
}
BLOCK, HALO = 256, 15


def save(folder: Path, layout: str, size: int, days: int) -> None:
    """Write the cubes ``a`` and ``b``."""
    import shutil

    import rasterio
    import xarray as xr

    warnings.simplefilter("ignore")
    ending, chunks, encoding = LAYOUTS[layout]
    noise = np.random.default_rng(0).standard_normal((days, size, size), np.float32)
    cube = xr.Dataset(
        {"t": (("time", "y", "x"), 15 + 0.2 * noise.cumsum(axis=2))},
        {"time": np.arange(days), "y": np.arange(size) / 10, "x": np.arange(size) / 10},
    )
    if chunks:
        sizes = tuple(min(n or whole, whole) for n, whole in zip(chunks, cube.t.shape, strict=True))
        encoding = encoding | {"chunks" if ending == ".zarr" else "chunksizes": sizes}
    (folder / "a").mkdir()
    parts = (cube.isel(time=[day]) for day in range(days)) if "file-a-day" in layout else [cube]
    for number, part in enumerate(parts):
        path = folder / "a" / f"{number:05}{ending}"
        if ending == ".zarr":
            part.to_zarr(path, encoding={"t": encoding})
        elif ending == ".nc":
            form: Any = "NETCDF3_64BIT" if layout == "netcdf3" else "NETCDF4"
            part.to_netcdf(path, format=form, engine="netcdf4", encoding={"t": encoding})
        else:
            place = {"crs": "EPSG:4326", "transform": rasterio.Affine.scale(0.1, -0.1)}
            with rasterio.open(
                path, "w", "GTiff", size, size, 1, dtype="float32", compress="deflate", **place
            ) as file:
                file.write(part.t.values)
    shutil.copytree(folder / "a", folder / "b")


def ours(paths: list[str]) -> Callable[[slice, slice, slice], np.ndarray]:
    """A reader of blocks."""
    (ds,) = open_file(paths[0])
    name = "t" if "t" in ds else "band_data"

    def read(days: slice, rows: slice, columns: slice) -> np.ndarray:
        if len(paths) == 1:
            return read_values(paths[0], name, {"time": days, "y": rows, "x": columns})
        out = np.empty([window.stop - window.start for window in (days, rows, columns)], np.float32)
        for number, path in scattered(enumerate(paths[days])):
            out[number] = read_values(path, name, {"y": rows, "x": columns})[0]
        return out

    return read


def xarrays(paths: list[str]) -> Callable[[slice, slice, slice], np.ndarray]:
    """The same reader, through xarray's own backends."""
    import xarray as xr

    from gridrad.core.locks import NETCDF_LOCK

    engine = {".zarr": "zarr", ".nc": "netcdf4", ".tif": "rasterio"}[Path(paths[0]).suffix]
    arrays = [xr.open_dataset(path, engine=engine, cache=False) for path in paths]
    arrays = [ds["t" if "t" in ds else "band_data"] for ds in arrays]

    def read(days: slice, rows: slice, columns: slice) -> np.ndarray:
        if len(paths) == 1:
            return arrays[0][days, rows, columns].values
        with NETCDF_LOCK:  # xarray closes files, beyond the 128 that it keeps open, without its own lock
            return np.concatenate([array[:, rows, columns].values for array in arrays[days]])

    return read


def measure(options: argparse.Namespace) -> dict[str, float]:
    """Read every block of both cubes once."""
    folder, layout, reader, threads = options.child
    size, days, step = options.size, options.days, options.block_days
    paths = [expand(f"{folder}/{name}/*") for name in "ab"]
    make = ours if reader == "ours" else xarrays
    make(paths[0][:1])  # imports are not counted
    spans = [slice(max(day - HALO, 0), min(day + step + HALO, days)) for day in range(0, days, step)]
    sides = [slice(start, min(start + BLOCK, size)) for start in range(0, size, BLOCK)]
    blocks = list(itertools.product(spans, sides, sides))
    if "series" in layout:  # blocks that share chunks are neighbours
        blocks.sort(key=lambda block: (block[1].start, block[2].start))
    start = time.perf_counter()
    readers = [make(each) for each in paths]
    with ThreadPoolExecutor(int(threads)) as pool:
        list(pool.map(lambda block: [read(*block).shape for read in readers], blocks))
    return {
        "seconds": time.perf_counter() - start,
        "decodes": counters().decoded_bytes / (2 * days * size**2 * (2 if "packed" in layout else 4)),
        "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("layouts", nargs="*", default=list(LAYOUTS), help=", ".join(LAYOUTS))
    parser.add_argument("--size", type=int, default=512)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--block-days", type=int, default=64)
    parser.add_argument("--repeat", type=int, default=3, help="the quickest run counts")
    parser.add_argument("--no-xarray", action="store_true", help="skip the slow comparison")
    parser.add_argument("--child", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        print(json.dumps(measure(options)))
        return

    def run(*child: str) -> dict[str, float]:
        command = [sys.executable, "-W", "ignore", __file__, *sys.argv[1:], "--child", *child]
        runs = [json.loads(subprocess.check_output(command)) for _ in range(options.repeat)]
        return min(runs, key=lambda figures: figures["seconds"])

    print(f"{'layout':22}{'decodes':>8}{'seconds':>9}{'2 threads / 1':>15}{'xarray':>8}{'peak MB':>9}")
    for layout in options.layouts:
        with tempfile.TemporaryDirectory() as folder:
            # In a process of its own: a child's peak memory starts from its parent's.
            writer = multiprocessing.Process(
                target=save, args=(Path(folder), layout, options.size, options.days)
            )
            writer.start()
            writer.join()
            one, two = run(folder, layout, "ours", "1"), run(folder, layout, "ours", "2")
            theirs = np.nan if options.no_xarray else run(folder, layout, "xarray", "2")["seconds"]
        print(
            f"{layout:22}{two['decodes']:8.2f}{two['seconds']:9.2f}{one['seconds'] / two['seconds']:15.2f}"
            f"{theirs / two['seconds']:8.1f}{two['megabytes']:9.0f}",
            flush=True,
        )


if __name__ == "__main__":
    main()
