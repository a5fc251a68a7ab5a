"""A file's variables as an xarray Dataset that reads only what is asked of it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from gridrad.inputs.open.packing import ATTRIBUTES
from gridrad.inputs.open.stored import Group, Index, Stored

Reader = Callable[[str, Index], np.ndarray]
"""Gives a window of the named variable as `decoded` does. It can be pickled."""


def decoded_dtype(stored: Stored) -> np.dtype:
    """The type of a variable in the Dataset. Coordinates keep their digits, and plain integers stay so."""
    if stored.dtype.kind not in "iuf":
        return stored.dtype
    packing, few_axes = stored.packing, len(stored.shape) < 3
    if stored.dtype.kind == "f":
        return np.dtype(np.float32 if stored.dtype.itemsize <= 4 else np.float64)
    declared = any(key in stored.attrs for key in ATTRIBUTES if key != "_Unsigned")
    if not packing.scaled and not (packing.masks and (declared or len(stored.shape) > 1)):
        return packing.dtype
    return np.dtype(np.float64 if stored.dtype.itemsize > 2 or (few_axes and packing.scaled) else np.float32)


def decoded(name: str, stored: Stored, index: Index) -> np.ndarray:
    """A window of a variable as the Dataset holds it."""
    dtype, raw = decoded_dtype(stored), stored.read(index)
    if dtype.kind != "f":
        return raw.astype(stored.dtype).view(dtype) if dtype.kind in "iu" else raw
    packing = stored.packing
    if stored.dims == (name,):  # an axis often keeps a valid range from before it was shifted to 0..360
        packing = replace(packing, low=None, high=None)
    return packing.unpack(raw, dtype)


class _LazyArray(BackendArray):
    def __init__(self, read: Reader, name: str, shape: tuple[int, ...], dtype: np.dtype) -> None:
        self.read, self.name, self.shape, self.dtype = read, name, shape, dtype

    def __getitem__(self, key: Any) -> Any:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._get)

    def _get(self, key: tuple[Any, ...]) -> np.ndarray:
        picks = [range(size)[item] for item, size in zip(key, self.shape, strict=True)]
        spans = [pick if isinstance(pick, range) else range(pick, pick + 1) for pick in picks]
        shape = [len(pick) for pick in picks if isinstance(pick, range)]
        if not all(spans):
            return np.empty(shape, self.dtype)
        return self._sample(spans).reshape(shape)

    def _sample(self, spans: list[range]) -> np.ndarray:
        """Read a strided selection in pieces: all that lies between its cells may not fit in memory."""
        extents = [span[-1] + 1 - span[0] for span in spans]
        strided = [axis for axis, span in enumerate(spans) if len(span) < extents[axis]]
        if strided and np.prod(extents, dtype=float) > 2**22:
            axis, span = strided[0], spans[strided[0]]
            halves = (span[: len(span) // 2], span[len(span) // 2 :])
            return np.concatenate(
                [self._sample([*spans[:axis], h, *spans[axis + 1 :]]) for h in halves], axis
            )
        values = self.read(self.name, tuple(slice(span[0], span[-1] + 1) for span in spans))
        return values[tuple(slice(None, None, span.step) for span in spans)].copy() if strided else values


def dataset(group: Group, read: Reader, source: str) -> xr.Dataset:
    """The Dataset of one group."""
    dims_used = {dim for stored in group.variables.values() for dim in stored.dims}
    variables = {}
    for name, stored in group.variables.items():
        dims, shape = stored.dims, stored.shape
        if len(set(dims)) < len(dims) or (not dims and name in dims_used):
            continue  # xarray can hold neither
        attrs = {key: value for key, value in stored.attrs.items() if key not in ATTRIBUTES}
        encoding = {key: value for key, value in stored.attrs.items() if key in ATTRIBUTES}
        sizes = zip(dims, stored.chunks or (1,) * len(dims), shape, strict=True)
        encoding |= {"dtype": stored.dtype, "preferred_chunks": {d: max(min(c, n), 1) for d, c, n in sizes}}
        values: Any = indexing.LazilyIndexedArray(_LazyArray(read, name, shape, decoded_dtype(stored)))
        if dims == (name,):
            values = decoded(name, stored, (slice(0, shape[0]),))
        variables[name] = xr.Variable(dims, values, attrs, encoding)
    result = xr.Dataset(variables, attrs=group.attrs)
    result.encoding = {"source": source, "group": group.name}
    return result
