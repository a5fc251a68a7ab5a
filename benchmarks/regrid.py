"""Regridding against GDAL's warper, on synthetic fields: python benchmarks/regrid.py

Both run on one thread in this process, from arrays in memory. Times are CPU seconds and include the weights.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
import pyproj
import rasterio
import scipy.sparse  # noqa: F401  (loaded here, so that no case pays for it)
from rasterio.warp import Resampling, reproject

from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.inputs.regrid.onto import onto

DAYS, BLOCK = 32, 500


@dataclass
class InMemory(Field):
    values: Array

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        return self.values[days.start : days.stop, rows, cols]


def square(epsg: int, top: float, left: float, step: float, count: int) -> Grid:
    along = step * np.arange(count)
    kind = "geographic" if epsg == 4326 else "projected"
    return Grid(kind, ("y", "x"), top - along, left + along, pyproj.CRS(epsg))


def ours(values: Array, source: Grid, target: Grid) -> None:
    field = onto(InMemory(values), source, target, origin="synthetic").field
    rows, cols = ([slice(at, min(at + BLOCK, size)) for at in range(0, size, BLOCK)] for size in target.shape)
    for *block, day in product(rows, cols, range(0, len(values), DAYS)):
        field.read(range(day, min(day + DAYS, len(values))), *block)


def gdal(values: Array, source: Grid, target: Grid) -> None:
    coarser = np.prod(target.shape) < np.prod(source.shape)
    for day in range(0, len(values), DAYS):
        part = values[day : day + DAYS]
        reproject(
            part,
            np.empty((len(part), *target.shape), np.float32),
            src_transform=rasterio.Affine(*source.affine()),
            src_crs=source.crs.to_wkt(),
            dst_transform=rasterio.Affine(*target.affine()),
            dst_crs=target.crs.to_wkt(),
            resampling=Resampling.average if coarser else Resampling.bilinear,
        )


def seconds(regrid: Callable[[Array, Grid, Grid], None], *arguments: Array | Grid) -> float:
    start = time.process_time()
    regrid(*arguments)
    return time.process_time() - start


def main() -> None:
    weather = square(4326, 50, 6, 0.25, 30)
    cases = [
        ("0.25° onto 1,000 x 1,000 in UTM", weather, square(32632, 5.2e6, 5.4e5, 30, 1000), 365),
        ("0.25° onto 1,000 x 1,000 in degrees", weather, square(4326, 47, 9, 1 / 1200, 1000), 365),
        ("6,000 x 6,000 of 30 m onto 0.25°", square(32632, 5.3e6, 4e5, 30, 6000), weather, 1),
    ]
    for name, source, target, days in cases:
        values = np.random.default_rng(0).random((days, *source.shape), np.float32)
        a, b = (seconds(regrid, values, source, target) for regrid in (ours, gdal))
        print(f"{name}, {days} days: gridrad {a:.2f} s, GDAL {b:.2f} s, ratio {b / a:.1f}")


if __name__ == "__main__":
    main()
