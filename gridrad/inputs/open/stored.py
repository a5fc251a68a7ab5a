"""What every format's reader gives: groups of variables whose stored numbers can be read by window."""

import functools
import itertools
import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gridrad.core.chunk_cache import Decode, Position, Version, read_chunked
from gridrad.inputs.open.packing import Packing

Index = tuple[slice, ...]

_TINY = 16 * 1024  # chunks smaller than this are cached in bundles
_PLACES = {"lat", "lon", "latitude", "longitude"}


@dataclass
class Stored:
    """One variable of a file."""

    dims: tuple[str, ...]
    shape: tuple[int, ...]
    dtype: np.dtype
    attrs: dict[str, Any]
    read: Callable[[Index], np.ndarray]
    """Stored numbers for slices with explicit bounds. The caller may write to a writable result."""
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


@dataclass
class Group:
    """Variables that share dimensions."""

    variables: dict[str, Stored]
    attrs: dict[str, Any] = field(default_factory=dict)
    name: str = ""
    """Its path in the file, without a slash at either end."""


def unnamed_dimension(shape: tuple[int, ...], axis: int) -> str:
    """A name for a dimension that has none. Axes of one length share it, unless they are in one array."""
    return f"dim_{shape[axis]}" + "_" * shape[:axis].count(shape[axis])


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
    wanted = set(sizes) | (_PLACES if sizes else set())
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


def read_chunks(
    key: Hashable,
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    dtype: np.dtype,
    decode: Decode,
    index: Index,
    *,
    version: Version | None = None,
    threads: int = 1,
) -> np.ndarray:
    """`read_chunked`, with tiny chunks bundled: the cache's bookkeeping would outweigh them."""
    counts = [-(-size // step) for size, step in zip(shape, chunks, strict=True)]
    factors = [1] * len(shape)
    for axis in reversed(range(len(shape) if threads == 1 else 0)):
        while factors[axis] < counts[axis] and math.prod((*chunks, *factors, dtype.itemsize)) < _TINY:
            factors[axis] *= 2
    if math.prod(factors) == 1:
        return read_chunked(key, shape, chunks, dtype, decode, index, version=version, threads=threads)
    bundle = tuple(step * min(n, count) for step, n, count in zip(chunks, factors, counts, strict=True))

    def members(position: Position) -> list[range]:
        return [
            range(at * n, min(at * n + n, end)) for at, n, end in zip(position, factors, counts, strict=True)
        ]

    def decode_bundle(position: Position) -> np.ndarray:
        out = np.empty(bundle, dtype)
        for member in itertools.product(*members(position)):
            values = decode(member)
            corner = [at % n * step for at, n, step in zip(member, factors, chunks, strict=True)]
            out[tuple(slice(at, at + n) for at, n in zip(corner, values.shape, strict=True))] = values
        return out

    def bundle_version(position: Position) -> Hashable:
        return version and hash(tuple(map(version, itertools.product(*members(position)))))

    return read_chunked(key, shape, bundle, dtype, decode_bundle, index, version=bundle_version)


def chunk_window(position: Position, shape: tuple[int, ...], chunks: tuple[int, ...]) -> Index:
    """The cells of the chunk at ``position``."""
    return tuple(
        slice(at * step, min(at * step + step, size))
        for at, size, step in zip(position, shape, chunks, strict=True)
    )
