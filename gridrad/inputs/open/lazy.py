"""A file's variables as an xarray Dataset that reads only what is asked of it."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing
from xarray.indexes import PandasIndex

from gridrad.inputs.open.netcdf3 import text
from gridrad.inputs.open.packing import ATTRIBUTES
from gridrad.inputs.open.startup import defer_array_imports
from gridrad.inputs.open.stored import Group, Index, Stored

Reader = Callable[[str, Index], np.ndarray]
"""Gives a window of the named variable as `decoded` does. It can be pickled."""

_LONG_AXIS = 100_000


def decoded_dtype(stored: Stored) -> np.dtype:
    """The type of a variable in the Dataset. Coordinates keep their digits, and plain integers stay so."""
    if stored.dtype.kind not in "iuf":
        return np.dtype(object) if stored.dtype.kind == "S" else stored.dtype
    packing, few_axes = stored.packing, len(stored.shape) < 3
    if stored.dtype.kind == "f":
        return np.dtype(np.float32 if stored.dtype.itemsize <= 4 else np.float64)
    declared = any(key in stored.attrs for key in ATTRIBUTES if key != "_Unsigned")
    if not packing.scaled and not (packing.masks and (declared or len(stored.shape) > 1)):
        return packing.dtype.newbyteorder("=")
    return np.dtype(np.float64 if stored.dtype.itemsize > 2 or (few_axes and packing.scaled) else np.float32)


def decoded(name: str, stored: Stored, index: Index) -> np.ndarray:
    """A window of a variable as the Dataset holds it."""
    dtype = decoded_dtype(stored)
    if _is_characters(stored):
        letters = np.ascontiguousarray(stored.read((*index, slice(0, stored.shape[-1]))))
        raw = letters.view(f"S{stored.shape[-1]}")[..., 0]
    else:
        raw = stored.read(index)
    if dtype.kind == "O":
        words = [text(item) if isinstance(item, bytes) else item for item in raw.flat]
        return np.array(words, object).reshape(raw.shape)
    if dtype.kind != "f":
        return raw.view(stored.packing.dtype).astype(dtype) if dtype.kind in "iu" else raw
    packing = stored.packing
    if stored.dims == (name,):  # an axis often keeps a valid range from before it was shifted to 0..360
        packing = replace(packing, low=None, high=None)
    return packing.unpack(raw, dtype)


def _is_characters(stored: Stored) -> bool:
    """Whether the last axis spells a word, as NetCDF 3 stores text."""
    return stored.dtype == "S1" and bool(stored.shape) and stored.shape[-1] > 0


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


def _index(name: str, values: np.ndarray) -> PandasIndex:
    """Left to make an index itself, xarray would import Dask to see whether the values are Dask's."""
    labels = pd.Index(values, object if values.dtype.kind in "OU" else None)
    return PandasIndex(labels, name, coord_dtype=values.dtype)


@functools.lru_cache(maxsize=16)
def _shared_index(name: str, dtype: np.dtype, data: bytes) -> PandasIndex:
    """The files of a glob mostly have the same axes."""
    return _index(name, np.frombuffer(data, dtype))


def dataset(group: Group, read: Reader, source: str) -> xr.Dataset:
    """The Dataset of one group."""
    defer_array_imports()
    dims_used = {dim for stored in group.variables.values() for dim in stored.dims}
    variables = {}
    axes: dict[Any, Any] = {}
    indexes: dict[Any, Any] = {}
    for name, stored in group.variables.items():
        count = len(stored.dims) - _is_characters(stored)
        dims, shape = stored.dims[:count], stored.shape[:count]
        if len(set(dims)) < count or (not dims and name in dims_used):
            continue  # xarray can hold neither
        attrs = {key: value for key, value in stored.attrs.items() if key not in ATTRIBUTES}
        encoding = {key: value for key, value in stored.attrs.items() if key in ATTRIBUTES}
        encoding["dtype"] = stored.dtype.newbyteorder("=") if stored.dtype.kind in "iuf" else stored.dtype
        chunks = stored.chunks or (1,) * count
        encoding["preferred_chunks"] = {
            d: max(min(c, n), 1) for d, c, n in zip(dims, chunks, shape, strict=False)
        }
        dtype = decoded_dtype(stored)
        if dims != (name,):
            lazy = indexing.LazilyIndexedArray(_LazyArray(read, name, shape, dtype))
            variables[name] = xr.Variable(dims, lazy, attrs, encoding)
            continue
        values = decoded(name, stored, (slice(0, shape[0]),))
        if dtype.kind in "iuf" and values.size <= _LONG_AXIS:
            index = indexes[name] = _shared_index(name, dtype, values.tobytes())
        else:
            index = indexes[name] = _index(name, values)
        axes |= index.create_variables()
        axes[name].attrs, axes[name].encoding = attrs, encoding
    result = xr.Dataset(variables, xr.Coordinates(axes, indexes), group.attrs)
    result.encoding = {"source": source, "group": group.name}
    return result
