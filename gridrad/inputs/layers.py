"""One variable in one file: its axes, its unit and the reading of its records."""

import glob
import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.core.units import Conversion, conversion, fits
from gridrad.inputs.choose.candidates import RASTER, Variable
from gridrad.inputs.date.stamps import Stamps, find_stamps
from gridrad.inputs.open.opening import open_file, read_values
from gridrad.inputs.place.axes import Located, find_grid, same_grid
from gridrad.inputs.request import Request

_TIME_DIMS = ("band", "time", "t", "day", "days", "date", "month", "layer")


@dataclass(frozen=True)
class Part:
    """All that a worker needs to read a layer."""

    path: str
    group: int
    name: str
    dims: tuple[str, ...]
    fixed: tuple[tuple[str, int], ...]
    time_dims: tuple[str, ...]
    inner: int
    """The length of the last time dimension."""
    y_dim: str | None
    x_dim: str | None
    conversion: Conversion
    nodata: tuple[float, ...] = ()

    def read(self, first: int, count: int, rows: slice, cols: slice) -> tuple[Array, Conversion]:
        """Consecutive records as (count, rows, cols) in gridrad's unit, and the conversion used."""
        pieces = []
        while count:
            outer, start = divmod(first, self.inner)
            taken = min(count, self.inner - start)
            pieces.append(self._piece(outer, slice(start, start + taken), rows, cols))
            first, count = first + taken, count - taken
        values = pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
        for mark in self.nodata:
            values = np.where(
                np.abs(values - np.float32(mark)) <= abs(mark) * 2e-6, np.float32(np.nan), values
            )
        return self.conversion.in_place(values), self.conversion

    def _piece(self, outer: int, steps: slice, rows: slice, cols: slice) -> Array:
        axes = (self.time_dims[-1] if self.time_dims else None, self.y_dim, self.x_dim)
        index: dict[str, slice | int] = dict(self.fixed)
        index |= dict.fromkeys(self.time_dims[:-1], outer)
        index |= {dim: part for dim, part in zip(axes, (steps, rows, cols), strict=True) if dim}
        values = read_values(self.path, self.name, index, self.group)
        kept = [dim for dim in self.dims if dim in axes]
        order = [kept.index(dim) for dim in axes if dim]
        if order != sorted(order):
            values = np.ascontiguousarray(values.transpose(order))
        return values[tuple(slice(None) if dim else None for dim in axes)]


@dataclass(frozen=True, eq=False)
class Layer:
    """A variable of one file, with one member chosen."""

    variable: Variable
    located: Located
    signature: int
    """Equal for layers whose axes are the same to the bit."""
    stamps: Stamps
    part: Part
    footprint: tuple[int, int, int]
    presumed: int | None = None
    """For an unopened file that is taken to be like the one in ``part``: the seconds by which it is later."""


def locate(variable: Variable, request: Request) -> Located:
    """A variable's grid. A catalog's CRS serves only where the file has none."""
    ds = open_file(variable.path)[variable.group]
    hints = {role: name for role, name in request.axes.items() if role != "time" and name in ds.variables}
    try:
        return find_grid(ds, variable.name, origin=variable.path, crs=request.setting("crs"), hints=hints)
    except GridradError:
        if request.catalog is None or request.catalog.crs is None or not _in_catalog(variable, request):
            raise
        return find_grid(ds, variable.name, origin=variable.path, crs=request.catalog.crs, hints=hints)


def _in_catalog(variable: Variable, request: Request) -> bool:
    entry = request.conventions(variable.label)
    return bool(entry.files or entry.variable)


def layers_of(variable: Variable, request: Request, like: Layer | None = None) -> list[Layer]:
    """A variable's layer; two where ERA5's final and provisional data complete each other.

    It must be on the grid of ``like``.
    """
    ds = open_file(variable.path)[variable.group]
    data = ds.variables[variable.name]
    located = _on_grid_of(like, ds, variable, request) if like else locate(variable, request)
    dims = tuple(map(str, data.dims))
    fixed = {"band": variable.band} if variable.band is not None else {}
    free = [dim for dim in dims if dim not in (located.y_dim, located.x_dim, *fixed)]
    for dim in free:
        if dim in request.settings.select:
            fixed[dim] = _position(ds, dim, request.settings.select[dim], variable.origin)
    stamps = _stamps(ds, variable, request, free, fixed)
    free = [dim for dim in free if dim not in (*stamps.dims, *fixed)]
    for dim in free:
        if data.sizes[dim] != 1 and dim != "expver":
            labels = _labels(ds, dim)
            raise GridradError(
                f"{variable.origin} has the extra dimension '{dim}' ({_some(labels)}). "
                f"Choose one, as in --select {dim}={labels[0] if labels else 0}."
            )
    fixed |= dict.fromkeys(free, 0)
    if len(stamps.dims) > 2:
        raise GridradError(f"{variable.origin} has three time dimensions. Keep two with --select.")
    axes = (stamps.dims[-1] if stamps.dims else None, located.y_dim, located.x_dim)
    chunks = data.encoding.get("preferred_chunks") or {}
    steps, rows, cols = (int(chunks.get(dim, 1)) for dim in axes)
    part = Part(
        variable.path, variable.group, variable.name, dims, (), stamps.dims, data.sizes.get(axes[0], 1),
        located.y_dim, located.x_dim, _conversion(variable, request), _nodata(variable, data, request),
    )  # fmt: skip
    versions = [{"expver": i} for i in range(data.sizes["expver"])] if "expver" in free else [{}]
    parts = [replace(part, fixed=tuple((fixed | version).items())) for version in versions]
    signature = _signature(ds, variable.name, located)
    return [Layer(variable, located, signature, stamps, part, (steps, rows, cols)) for part in parts]


def _stamps(
    ds: xr.Dataset, variable: Variable, request: Request, free: list[str], fixed: dict[str, int]
) -> Stamps:
    stamps = find_stamps(ds, variable.name, free, request.axes.get("time"), variable.origin)
    if stamps is not None and not set(stamps.dims) & set(fixed):
        return stamps
    if stamps is not None and stamps.times is not None:  # --select on a dimension of time
        kept = tuple(dim for dim in stamps.dims if dim not in fixed)
        index = tuple(fixed.get(dim, slice(None)) for dim in stamps.dims)
        at = np.arange(stamps.count).reshape([ds.sizes[dim] for dim in stamps.dims])[index].ravel()
        times, bounds, lead = (v if v is None else v[at] for v in (stamps.times, stamps.bounds, stamps.lead))
        return replace(stamps, dims=kept, count=at.size, times=times, bounds=bounds, lead=lead)
    real = [dim for dim in free if dim not in fixed and ds.sizes[dim] > 1 and dim != "expver"]
    told = request.setting("first_date") or request.setting("time_step")
    along = [dim for dim in real if dim.lower() in _TIME_DIMS] or (real if told and len(real) == 1 else [])
    return Stamps(tuple(along[:1]), ds.sizes[along[0]] if along else 1)


def _on_grid_of(like: Layer, ds: xr.Dataset, variable: Variable, request: Request) -> Located:
    grid = like.located.grid
    if grid.kind != "points" and _signature(ds, variable.name, like.located) == like.signature:
        return like.located
    located = locate(variable, request)
    if not same_grid(located.grid, grid):
        raise GridradError(
            f"{variable.path} ({located.grid.describe()}) is not on the grid of {like.variable.path} "
            f"({grid.describe()}). The files of one source must share a grid. "
            + _one_grid(like.variable.path, variable, request)
        )
    return replace(located, grid=grid)


def _one_grid(first: str, variable: Variable, request: Request) -> str:
    """What to do about files on two grids."""
    join = (
        "join them first, as with: rio merge TILE1 TILE2 ... joined.tif (or gdalwarp, with the same words)"
        if variable.name == RASTER
        else "join them first, as with xarray.open_mfdataset or cdo collgrid"
    )
    if variable.name == RASTER and request.name == "elevation":
        return f"Name one file or, if they are tiles, {join}."
    shared = next((i for i, (a, b) in enumerate(zip(first, variable.path, strict=False)) if a != b), 0)
    one, other = (_pattern(path, shared) for path in (first, variable.path))
    if request.entry is not None and request.settings.folder is not None:
        choose = f"Put each download in a folder of its own, or give {one} or {other} in place of the folder"
    else:
        choose = f"Narrow the pattern to {one} or {other}"
    return f"{choose}. If they are tiles, {join}."


def _pattern(path: str, shared: int) -> str:
    """A quoted pattern for the files that begin like ``path``, to the end of the first word that differs."""
    word = re.search(r"[-_./\\]|$", path[shared + 1 :])
    assert word is not None
    return f"'{glob.escape(path[: shared + 1 + word.end()])}*'"


def _signature(ds: xr.Dataset, name: str, located: Located) -> int:
    data = ds.variables[name]
    mapping = ds.variables.get(data.attrs.get("grid_mapping", "spatial_ref"))
    digest = zlib.crc32(str(None if mapping is None else sorted(mapping.attrs.items())).encode())
    for dim in (located.y_dim, located.x_dim):
        digest = zlib.crc32(str(data.sizes.get(dim)).encode(), digest)
        for key, axis in ds.variables.items():
            if axis.dims == (dim,) and axis.dtype.kind in "fiu" and key != name:
                digest = zlib.crc32(axis.values.tobytes(), digest)
    return digest


def _conversion(variable: Variable, request: Request) -> Conversion:
    entry = request.conventions(variable.label)
    stated = None if request.name == "day_length" else request.settings.units.get(request.key) or entry.units
    units = stated or variable.units
    if request.name is None:
        return Conversion("", units=units or "")
    if not stated and entry.default_units and not (units and fits(request.name, units)):
        units = entry.default_units
    return conversion(request.name, units, origin=variable.origin, form=variable.quantity)


def _nodata(variable: Variable, data: xr.Variable, request: Request) -> tuple[float, ...]:
    """The mark as given, and as it would come out of the file's packing."""
    given: Any = request.setting("nodata")
    mark = request.conventions(variable.label).nodata if given is None else float(given)
    if mark is None:
        return ()
    scale, offset = (
        float(data.encoding.get(key, usual)) for key, usual in (("scale_factor", 1), ("add_offset", 0))
    )
    return tuple(dict.fromkeys((mark, mark * scale + offset)))


def _labels(ds: xr.Dataset, dim: str) -> list[str]:
    if dim not in ds.variables or ds.variables[dim].ndim != 1:
        return [str(i + (dim == "band")) for i in range(ds.sizes[dim])]
    return [
        f"{label:g}"
        if isinstance(label, float)
        else label.decode()
        if isinstance(label, bytes)
        else str(label)
        for label in ds.variables[dim].values.tolist()
    ]


def _position(ds: xr.Dataset, dim: str, label: str, origin: str) -> int:
    labels = [text.strip() for text in _labels(ds, dim)]
    for text in (label, label.removesuffix(".0"), label.lstrip("0") or "0"):
        if text in labels:
            return labels.index(text)
    raise GridradError(f"{origin} has no {dim}={label}. Choose from {_some(labels)}.")


def _some(labels: Sequence[str]) -> str:
    return ", ".join(labels if len(labels) <= 12 else [*labels[:4], "...", labels[-1]])
