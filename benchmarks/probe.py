"""``gridrad run`` with a probe in it: python benchmarks/probe.py PROBE run ...

``floor`` replaces the model by a copy of the inputs, which leaves reading and writing.
``decodes`` prints how many values were decoded.
``hdf5``, ``no-cache``, ``odc-geo``, ``zarr`` and ``netcdf4`` each leave to a library what gridrad does.
"""

import atexit
from collections.abc import Iterator
from typing import Any

from gridrad.cli import app


def copy_inputs(producer: Any, block: Any) -> Iterator[tuple[slice, dict[str, Any]]]:
    import numpy as np

    bound, days = producer.bound, producer.days.numbers[block.steps]
    fields = sorted((field for _, field in bound.used.values()), key=lambda field: field.static)
    daily = sum(not field.static for field in fields)
    for field in fields[daily:]:
        field.read(days, block.rows, block.cols)
    for start in range(0, len(days), bound.piece_days):
        part = days[start : start + bound.piece_days]
        read = [field.read(part, block.rows, block.cols) for field in fields[:daily]]
        # The last input has about radiation's size and roughness, so it costs the same to compress.
        values = dict.fromkeys(bound.recipe.settings.variables, read[-1])
        yield slice(start, start + len(part)), values | {"quality": np.zeros((1, 1, 1), np.int8)}


def warp(regridded: Any, days: range, rows: range, cols: range) -> Any:
    import xarray as xr
    from affine import Affine
    from odc.geo.geobox import GeoBox
    from odc.geo.xr import xr_coords, xr_reproject

    source, target = (
        GeoBox(g.shape, Affine(*g.affine()), g.crs) for g in (regridded.source, regridded.target)
    )
    values = regridded.field.read(days, *map(slice, (0, 0), source.shape))
    array = xr.DataArray(values, xr_coords(source), ("time", *source.dims))
    return xr_reproject(
        array, target[rows.start : rows.stop, cols.start : cols.stop], resampling="bilinear"
    ).values


def store_through_zarr(writer: Any, name: str, index: tuple[int, ...], chunk: Any, fill: Any) -> None:
    import zarr

    for store in writer._stores if chunk is not None else ():
        array = zarr.open_array(store.folder.path, path=name, mode="r+")
        array.blocks[index] = chunk[: array.shape[0] - index[0] * len(chunk)]


def fill_through_netcdf4(path: str, windows: Any, threads: int) -> None:
    import netCDF4

    with netCDF4.Dataset(path, "r+") as file:
        file.set_auto_maskandscale(False)
        for name, corner, values, _ in windows:
            file[name][tuple(slice(a, a + n) for a, n in zip(corner, values.shape, strict=True))] = values


def with_probe(words: list[str], execute: Any = app.execute) -> int:
    """Hooked in behind ``main``, so that the libraries load as they do in a real run."""
    from gridrad.core import chunk_cache, spill
    from gridrad.inputs.open import hdf5
    from gridrad.inputs.regrid.onto import Regridded
    from gridrad.model.radiation import Radiation
    from gridrad.outputs import hdf5_chunks
    from gridrad.outputs.store_writer import BlockWriter

    match words[0]:
        case "floor":
            Radiation.__call__ = copy_inputs
        case "decodes":
            chunk_cache.clear = lambda: None  # which a run calls as it ends
            atexit.register(lambda: print(chunk_cache.counters().decoded_bytes // 4))
        case "hdf5":
            hdf5._layout = lambda _: None
        case "no-cache":
            chunk_cache.CACHE.memory, spill.Spill.store = 1, lambda *_: None
        case "odc-geo":
            Regridded._read = warp
        case "zarr":
            BlockWriter._store = store_through_zarr
        case "netcdf4":
            hdf5_chunks.fill = fill_through_netcdf4
    return execute(words[1:])


if __name__ == "__main__":
    app.execute = with_probe
    app.main()
