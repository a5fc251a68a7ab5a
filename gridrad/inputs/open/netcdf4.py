"""The groups, dimensions and attributes of NetCDF 4 and HDF5 files."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from gridrad.inputs.open.blobs import Blob
from gridrad.inputs.open.netcdf3 import text
from gridrad.inputs.open.netcdf4_chunks import RENAMED, Hdf5Array, opened
from gridrad.inputs.open.packing import NETCDF_FILL
from gridrad.inputs.open.stored import Group, Stored, inherit, unnamed_dimension

_INTERNAL = {
    b"REFERENCE_LIST",
    b"DIMENSION_LIST",
    b"DIMENSION_LABELS",
    b"CLASS",
    b"_nc3_strict",
    b"_NCProperties",
}
_NO_VARIABLE = "This is a netCDF dimension but not a netCDF variable"


def open_groups(blob: Blob) -> list[Group]:
    """The groups that hold variables."""
    with opened(blob) as file:
        return inherit(_Walk(blob).visit(h5py.h5g.open(file, b"/"), ""))


Dimension = tuple[str, str]
"""The group that defines it, and its name."""


class _Walk:
    """Goes through a file's groups, parents first, and gathers netCDF's dimensions on the way."""

    def __init__(self, blob: Blob) -> None:
        self._groups: list[Group] = []
        self._blob = blob
        # HDF5's versions disagree on whether offsets count a user block, which is rare.
        self._plain = blob.read(0, 4) == b"\x89HDF"
        self._scales: list[tuple[Any, Dimension]] = []
        self._numbered: dict[Any, Dimension] = {}
        self._sizes: dict[Dimension, int] = {}
        self._seen: list[Any] = []

    def visit(self, node: Any, path: str) -> list[Group]:
        self._seen.append(node)
        group = Group({}, _attributes(node), path)
        self._groups.append(group)
        members = dict(_members(node))
        datasets = {
            name: (member, _attributes(member))
            for name, member in members.items()
            if isinstance(member, h5py.h5d.DatasetID) and member.shape is not None
        }
        scales = {name for name, (dataset, _) in datasets.items() if h5py.h5ds.is_scale(dataset)}
        for name in scales:
            self._scales.append((datasets[name][0], (path, name)))
            self._numbered[datasets[name][1].get("_Netcdf4Dimid")] = (path, name)
        spans = {
            name: self._dimensions(path, dataset, attrs, name if name in scales else None)
            for name, (dataset, attrs) in datasets.items()
            if not str(attrs.get("NAME")).startswith(_NO_VARIABLE)
        }
        for name, dims in spans.items():
            dataset, attrs = datasets[name]
            dtype = dataset.dtype
            if dtype.kind not in "biufS" and not h5py.check_string_dtype(dtype):
                continue
            attrs = {key: value for key, value in attrs.items() if key != "NAME" and "_Netcdf4" not in key}
            shape, default = tuple(self._sizes[dim] for dim in dims), NETCDF_FILL.get(dtype.str[1:])
            fill = attrs.get("_FillValue", default)
            array = Hdf5Array(self._blob, f"{path}/{name}", dataset, shape, fill, plain=self._plain)
            stored = Stored(
                tuple(dim for _, dim in dims), shape, dtype, attrs, array.read, array.chunks, default
            )
            group.variables[name.removeprefix(RENAMED)] = stored
        for name, member in members.items():
            if isinstance(member, h5py.h5g.GroupID) and member not in self._seen:
                self.visit(member, f"{path}/{name}".lstrip("/"))
        return self._groups

    def _dimensions(self, path: str, dataset: Any, attrs: dict[str, Any], own: str | None) -> list[Dimension]:
        shape = dataset.shape
        numbers = np.ravel(attrs.get("_Netcdf4Coordinates", [])).tolist()
        found: list[Dimension | None] = [None] * len(shape)
        if own and len(shape) == 1:
            found = [(path, own)]
        elif h5py.h5a.exists(dataset, b"DIMENSION_LIST"):
            for axis, references in enumerate(h5py.Dataset(dataset).attrs["DIMENSION_LIST"]):
                if len(references):
                    target = h5py.h5r.dereference(references[-1], dataset)
                    found[axis] = next((dim for scale, dim in self._scales if scale == target), None)
        elif len(numbers) == len(shape):
            found = [self._numbered.get(number) for number in numbers]
        dims = []
        for axis, size in enumerate(shape):
            dims.append(found[axis] or (path, unnamed_dimension(shape, axis)))
            # Along an unlimited dimension, a variable is only as long as it has been written.
            self._sizes[dims[-1]] = max(self._sizes.get(dims[-1], 0), size)
        return dims


def _members(node: Any) -> Iterator[tuple[str, Any]]:
    """What a group holds. Links are not followed: they may lead to other files."""
    links: list[tuple[int, bytes]] = []

    def note(name: bytes, info: Any) -> None:
        if info.type == h5py.h5l.TYPE_HARD:
            links.append((info.corder if info.corder_valid else 0, name))

    node.links.iterate(note, info=True)
    return ((text(name), h5py.h5o.open(node, name)) for _, name in sorted(links))


def _attributes(node: Any) -> dict[str, Any]:
    """Numbers and text, as netCDF gives them."""
    sizes: dict[bytes, int] = {}
    h5py.h5a.iterate(node, lambda name, info: sizes.update({name: info.data_size}), info=True)
    attrs: dict[str, Any] = {}
    for name, size in sizes.items():
        if name in _INTERNAL:
            continue
        if not size:
            attrs[text(name)] = ""
            continue
        attribute = h5py.h5a.open(node, name)
        kind = attribute.get_type()
        if isinstance(kind, h5py.h5t.TypeStringID) and not kind.is_variable_str():
            values = np.empty(attribute.shape, f"S{kind.get_size()}")
            attribute.read(values, kind)
        elif isinstance(kind, h5py.h5t.TypeIntegerID | h5py.h5t.TypeFloatID | h5py.h5t.TypeStringID):
            values = np.empty(attribute.shape, kind.dtype)
            attribute.read(values, None if values.dtype.hasobject else kind)
        else:
            continue
        items = [text(item) for item in values.flat] if values.dtype.kind in "SO" else values.ravel()
        attrs[text(name)] = items[0] if len(items) == 1 else items
    return attrs
