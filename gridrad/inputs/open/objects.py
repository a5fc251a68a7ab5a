"""An xarray object in the place of a file."""

import hashlib
import os
import sys
import uuid
from collections.abc import Hashable
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from gridrad.core.held import Held
from gridrad.inputs.open.datasets import dataset, decoded
from gridrad.inputs.open.packing import RANGE
from gridrad.inputs.open.stored import Group, Index, Stored, chunkwise

_PIECE = 2**23


class HeldDataset(Held):
    content: xr.Dataset

    @classmethod
    def at(cls, path: str, content: Any) -> Self:
        """The newest object stands for the values: an earlier one may read a file that is out of reach."""
        held = super().at(path, content)
        if held.content is not content:
            held.content = content
            for name in ("group", "dataset"):
                vars(held).pop(name, None)
        return held

    @classmethod
    def of(cls, ds: xr.Dataset, *, stamped: bool) -> "HeldDataset":
        """``stamped`` makes the path a hash of all values, by which an output knows its inputs again.

        It keeps the name of the Dataset's file, which may tell what the values are.
        """
        name = os.path.splitext(os.path.basename(str(ds.encoding.get("source") or "data")))[0]
        return cls.named(_digest(ds) if stamped else uuid.uuid4().hex, f"{name}.nc", ds)

    @cached_property
    def group(self) -> Group:
        ds, found = self.content, {}
        for name, variable in ds.variables.items():
            own = _as_in_a_file(variable)
            if name in ds.data_vars:
                beside = (key for key, coord in ds.coords.items() if set(coord.dims) <= set(own.dims))
                if others := [str(key) for key in beside if key not in ds.dims]:
                    own.attrs["coordinates"] = " ".join(others)
            if stored := _stored(own, (self.path, name)):
                found[str(name)] = stored
        return Group(found, dict(ds.attrs))

    @cached_property
    def dataset(self) -> xr.Dataset:
        """As that of a file: with times as numbers."""
        return dataset(self.group, partial(_decoded, self.group), self.path)


def _stored(variable: xr.Variable, key: Hashable) -> Stored | None:
    read = partial(_read, variable)
    if not (chunks := _chunks(variable)):
        return Stored.of(variable, read, None)
    if variable.dtype.kind not in "iuf":
        return None
    cached = chunkwise(key, variable, chunks, read)
    return Stored(
        tuple(map(str, variable.dims)), variable.shape, variable.dtype, variable.attrs, cached, chunks
    )


def _decoded(group: Group, name: str, index: Index) -> np.ndarray:
    return decoded(name, group.variables[name], index)


def _chunks(variable: xr.Variable) -> tuple[int, ...] | None:
    return tuple(max(1, *sizes) for sizes in variable.chunks) if variable.chunks else None


def _read(variable: xr.Variable, index: Index) -> np.ndarray:
    """A copy. Dask's chunks are computed in this thread, unless they lie on a cluster."""
    part = variable[index]
    if part.chunks is not None:
        part = part.compute(**({} if _is_remote(part) else {"scheduler": "synchronous"}))
    return np.array(part.values)


def _is_remote(variable: xr.Variable) -> bool:
    return bool("distributed" in sys.modules and sys.modules["distributed"].futures_of(variable.data))


class _Again:
    def __init__(self, variable: xr.Variable) -> None:
        self.variable, self.shape, self.dtype, self.ndim = (
            variable,
            variable.shape,
            variable.dtype,
            variable.ndim,
        )

    def __getitem__(self, index: Index) -> np.ndarray:
        return _read(self.variable, index)


def read_again(variable: xr.Variable) -> xr.Variable:
    """A lazy variable with tasks of its own, so that Dask keeps no chunk in memory for a second pass."""
    if variable.chunks is None or _is_remote(variable):
        return variable
    import dask.array as da

    meta = np.empty((0,) * variable.ndim, variable.dtype)
    return variable.copy(data=da.from_array(_Again(variable), variable.chunks, False, fancy=False, meta=meta))


def _as_in_a_file(variable: xr.Variable) -> xr.Variable:
    own, encoding = variable.to_base_variable().copy(deep=False), variable.encoding
    links = {key: encoding[key] for key in ("grid_mapping", "bounds", "climatology") if encoding.get(key)}
    packed = "scale_factor" in encoding or "add_offset" in encoding  # then a valid range may be of counts
    attrs = {key: value for key, value in variable.attrs.items() if not (packed and key in RANGE)} | links
    if isinstance(variable.dtype, pd.DatetimeTZDtype):
        index = pd.DatetimeIndex(variable.to_index())
        local = (index == index.normalize()).all()
        own = xr.Variable(own.dims, (index.tz_localize(None) if local else index.tz_convert(None)).values)
    if own.dtype.kind == "m":
        own, attrs = own / np.timedelta64(1, "s"), attrs | {"units": "seconds"}
    elif own.dtype.kind == "b":
        own = own.astype(np.int8)
    elif own.dtype.kind == "M" or (own.dtype.kind == "O" and own.size and hasattr(_first(own), "calendar")):
        own = xr.Variable(own.dims, _read(own, ()), {}, {"units": "seconds since 1970-01-01", "dtype": "f8"})
        own = xr.coders.CFDatetimeCoder().encode(own)
        attrs |= own.attrs
    own.attrs, own.encoding = attrs, {}
    return own


def _first(variable: xr.Variable) -> Any:
    return _read(variable[(0,) * variable.ndim], ()).item()


def _digest(ds: xr.Dataset) -> str:
    total = hashlib.sha256()
    for name in sorted(ds.variables, key=str):
        variable = _as_in_a_file(ds.variables[name])
        total.update(
            repr((name, variable.sizes, variable.dtype.str, sorted(variable.attrs.items()))).encode()
        )
        if variable.dtype.kind in "OT" or not variable.ndim:
            total.update(repr(variable.values.tolist()).encode())
            continue
        step = (_chunks(variable) or (1,))[0]
        step *= max(1, _PIECE * len(variable) // max(1, variable.size * step))
        for start in range(0, len(variable), step):
            total.update(np.ascontiguousarray(_read(variable, (slice(start, start + step),))).data)
    return total.hexdigest()[:24]
