"""What every format's reader gives: groups of variables whose stored numbers can be read by window."""

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xarray as xr

from gridrad.core.chunk_cache import Position, read_chunked
from gridrad.core.grid import LATLON_NAMES
from gridrad.inputs.open.packing import Packing

Index = tuple[slice, ...]
Read = Callable[[Index], np.ndarray]
"""Gives stored numbers for slices with explicit bounds. The caller may write to a writable result."""
SPAN = "step_range"
"""An attribute. It names the variable with the seconds that each GRIB message covers, or -1 for none."""

_SHORT = 2048

_TINY = 16 * 1024  # chunks smaller than this are cached in bundles


@dataclass
class Stored:
    """One variable of a file. It holds no handle."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    attrs: dict[str, Any]
    read: Read
    chunks: tuple[int, ...] | None = None
    """What is decoded together; None where any window can be read on its own."""
    default_fill: float | None = None
    """Marks unwritten cells when there is no ``_FillValue``."""

    @functools.cached_property
    def packing(self) -> Packing:
        return Packing.of(self.dtype, self.attrs, self.default_fill)

    @classmethod
    def holding(cls, dims: tuple[str, ...], values: Any, attrs: dict[str, Any]) -> "Stored":
        """A variable whose values are at hand."""
        array = np.asarray(values)
        return cls(dims, array.shape, array.dtype, attrs, lambda index: np.array(array[index], array.dtype))

    @classmethod
    def of(
        cls, variable: xr.Variable, read: Read, chunks: tuple[int, ...] | None, fill: float | None = None
    ) -> "Stored | None":
        """From an undecoded variable of an open file; text and short axes are read now. None if exotic."""
        dims, attrs = tuple(map(str, variable.dims)), dict(variable.attrs)
        if variable.dtype.kind in "SUOT":
            return cls.holding(*_as_text(dims, variable.values), attrs)
        if variable.dtype.kind not in "biufMm":
            return None
        if variable.ndim < 2 and variable.size <= _SHORT:
            read = cls.holding(dims, variable.values, attrs).read
        return cls(dims, variable.shape, variable.dtype.newbyteorder("="), attrs, read, chunks, fill)


def _as_text(dims: tuple[str, ...], values: np.ndarray) -> tuple[tuple[str, ...], np.ndarray]:
    """UTF-8, or else Latin-1. NetCDF 3 spells each word along a last axis."""
    if values.dtype == "S1" and values.ndim and values.shape[-1]:
        dims, values = dims[:-1], np.ascontiguousarray(values).view(f"S{values.shape[-1]}")[..., 0]
    words = np.array(values, object)
    for at, word in np.ndenumerate(words):
        if isinstance(word, bytes):
            try:
                words[at] = word.decode()
            except UnicodeDecodeError:
                words[at] = word.decode("latin-1")
    return dims, words


@dataclass
class Group:
    """Variables that share dimensions."""

    variables: dict[str, Stored]
    attrs: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    """Its path in the file, without a slash at either end."""


def inherit(groups: list[Group]) -> list[Group]:
    """Nested groups, parents first, as groups that stand alone.

    Each gains its ancestors' attributes and the coordinates it uses. Groups with nothing else are left out.
    """
    by_name = {group.name: group for group in groups}
    lent: set[int] = set()
    result = []
    for group in groups:
        variables, attrs, name = dict(group.variables), group.attrs, group.name
        while name:
            name = name.rpartition("/")[0]
            parent = by_name.get(name, Group({}))
            attrs = parent.attrs | attrs
            while borrowed := _used(variables, parent.variables):
                variables |= borrowed
                lent.update(map(id, borrowed.values()))
        result.append(Group(variables, attrs, group.name))
    kept = [
        new
        for new, old in zip(result, groups, strict=True)
        if any(id(variable) not in lent for variable in old.variables.values())
    ]
    return kept or result[:1]


def _used(variables: Mapping[str, Stored], offered: Mapping[str, Stored]) -> dict[str, Stored]:
    """The offered variables that describe ``variables`` and are not yet among them."""
    sizes = {dim: n for v in variables.values() for dim, n in zip(v.dims, v.shape, strict=True)}
    wanted = {*sizes, *(LATLON_NAMES if sizes else ())}
    for variable, key in itertools.product(variables.values(), ("coordinates", "grid_mapping", "bounds")):
        wanted.update(
            word.rstrip(":").rpartition("/")[2] for word in str(variable.attrs.get(key, "")).split()
        )
    return {
        name: variable
        for name, variable in offered.items()
        if name in wanted
        and name not in variables
        and all(sizes.get(dim, n) == n for dim, n in zip(variable.dims, variable.shape, strict=True))
    }


def chunk_window(position: Position, shape: tuple[int, ...], chunks: tuple[int, ...]) -> Index:
    """The cells of the chunk at ``position``."""
    return tuple(
        slice(at * step, min(at * step + step, size))
        for at, size, step in zip(position, shape, chunks, strict=True)
    )


def bundle_of(shape: tuple[int, ...], chunks: tuple[int, ...], dtype: np.dtype) -> tuple[int, ...]:
    """The shape that is cached as one: a chunk, or several if the bookkeeping would outweigh each."""
    bundle = list(chunks)
    for axis in reversed(range(len(shape))):
        while bundle[axis] < shape[axis] and math.prod(bundle) * dtype.itemsize < _TINY:
            bundle[axis] *= 2
    return tuple(bundle)


def chunkwise(
    key: Hashable,
    variable: xr.Variable,
    chunks: tuple[int, ...],
    read: Read,
    *,
    version: Callable[[Index], Hashable] | None = None,
    threads: int = 1,
) -> Read:
    """``read`` through the chunk cache. ``version`` gives the state of the chunks in a window."""
    shape, dtype = variable.shape, variable.dtype
    bundle = bundle_of(shape, chunks, dtype)
    window = functools.partial(chunk_window, shape=shape, chunks=bundle)
    state = None if version is None else lambda position: version(window(position))
    return functools.partial(
        read_chunked, key, shape, bundle, dtype, lambda at: read(window(at)), version=state, threads=threads
    )


def whole_blosc_frame(data: Any) -> Any:
    """The data, unless it is cut short: Blosc trusts the length in its header, and would read beyond."""
    if len(data) < 16 or int.from_bytes(bytes(data[12:16]), "little") > len(data):
        raise EOFError("a chunk ends too early")
    return data
