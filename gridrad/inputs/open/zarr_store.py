"""The metadata of zarr 2 and 3 stores."""

import base64
import json
import os
import struct
from typing import Any

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.remote import child, filesystem, is_url, public
from gridrad.inputs.open.blobs import fetch, state
from gridrad.inputs.open.faults import damaged
from gridrad.inputs.open.stored import Group, Stored, inherit, unnamed_dimension
from gridrad.inputs.open.zarr_chunks import ZarrArray

Node = dict[str, Any]
"""An array's or group's metadata, with ``node_type`` and ``attributes`` as in zarr 3."""

_DEEPEST = 16


class _Metadata:
    """Reads a store's documents, and notes the state of each so that a change is noticed."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.states: dict[str, Any] = {}

    def path(self, *names: str) -> str:
        name = "/".join(filter(None, names))
        return child(self.root, name) if name else self.root

    def document(self, *names: str) -> Any:
        path = self.path(*names)
        found = state(path)
        if found is not None or not is_url(path):
            self.states[path] = found
        data = None if found is None else fetch(path)
        try:
            return None if data is None else json.loads(data)
        except ValueError:
            raise damaged(self.root, f"{'/'.join(filter(None, names))} is not valid JSON") from None

    def nodes(self) -> dict[str, Node]:
        """Every node by its path. On disk, each node's own file is read: a consolidated copy may be old."""
        top = self.document("zarr.json")
        if is_url(self.root):
            if top and (listed := (top.get("consolidated_metadata") or {}).get("metadata")):
                return {"": top} | listed
            if not top and (listed := (self.document(".zmetadata") or {}).get("metadata")):
                names = {key.rpartition("/")[0] for key in listed}
                found = {
                    name: _version_2(*(listed.get(f"{name}/{end}".lstrip("/")) for end in _VERSION_2))
                    for name in names
                }
                return {name: node for name, node in found.items() if node}
        nodes: dict[str, Node] = {}
        self._walk("", top is not None, nodes)
        return nodes

    def _walk(self, name: str, version_3: bool, nodes: dict[str, Node]) -> None:
        if version_3:
            node = self.document(name, "zarr.json")
        else:
            node = _version_2(*(self.document(name, end) for end in _VERSION_2))
        if node is None:
            return
        nodes[name] = node
        if node["node_type"] == "group" and name.count("/") < _DEEPEST:
            for member in self._folders(self.path(name)):
                self._walk(f"{name}/{member}".lstrip("/"), version_3, nodes)

    def _folders(self, folder: str) -> list[str]:
        if not is_url(folder):
            self.states[folder] = state(folder)
            return [entry.name for entry in os.scandir(folder) if entry.is_dir()]
        fs, path = filesystem(child(folder, ""))
        try:
            entries = fs.ls(path, detail=True)
        except FileNotFoundError:
            raise GridradError(
                f"{public(self.root)}: the server does not list the store's arrays. "
                "Run zarr.consolidate_metadata on the store, or download it."
            ) from None
        return [e["name"].rstrip("/").rpartition("/")[2] for e in entries if e["type"] == "directory"]


_VERSION_2 = (".zarray", ".zgroup", ".zattrs")


def _version_2(array: Node | None, group: Node | None, attrs: Node | None) -> Node | None:
    if array is None and group is None:
        return None
    return (array or {}) | {"node_type": "array" if array else "group", "attributes": attrs or {}}


def open_store(path: str) -> tuple[list[Group], dict[str, Any]]:
    """The groups of a store, and the state of the files that describe it."""
    metadata = _Metadata(path)
    nodes = metadata.nodes()
    if not nodes:
        raise damaged(path, "it has no zarr.json, .zgroup or .zarray")
    if nodes.get("", {}).get("node_type") == "array":
        return _single_array(path, nodes[""], metadata.states)
    version = hash(tuple(metadata.states.items()))
    groups = {"": Group({})}
    for name, node in sorted(nodes.items()):
        parent, _, short = name.rpartition("/")
        if node["node_type"] == "group":
            groups[name] = Group({}, dict(node.get("attributes") or {}), name)
        else:
            group = groups.setdefault(parent, Group({}, name=parent))
            group.variables[short] = _variable(path, name, short, node, version)
    return inherit(list(groups.values())), metadata.states


def _single_array(path: str, node: Node, states: dict[str, Any]) -> tuple[list[Group], dict[str, Any]]:
    name = public(path).rstrip("/").replace(os.sep, "/").rpartition("/")[2].removesuffix(".zarr")
    return [Group({name: _variable(path, "", name, node, hash(tuple(states.items())))})], states


def _variable(root: str, name: str, short: str, node: Node, version: int) -> Stored:
    attrs = dict(node.get("attributes") or {})
    shape = tuple(node["shape"])
    named = attrs.pop("_ARRAY_DIMENSIONS", None)
    listed = (attrs.pop("_nczarr_array", None) or node.get("_nczarr_array") or {}).get("dimension_references")
    names = node.get("dimension_names") or named or listed or ()
    if len(names) != len(shape):
        names = [None] * len(shape)
    dims = tuple((dim or unnamed_dimension(shape, axis)).rpartition("/")[2] for axis, dim in enumerate(names))
    array = ZarrArray(root, name, node, version)
    if array.dtype.kind in "biuf":
        _settle_fill(array, node, attrs, is_axis=not shape or dims == (short,))
    return Stored(dims, shape, array.dtype, attrs, array.read, array.chunks)


def _settle_fill(array: ZarrArray, node: Node, attrs: dict[str, Any], *, is_axis: bool) -> None:
    """Decide which stored number means missing, and what an unwritten chunk holds."""
    fill = _number(node.get("fill_value"), array.dtype)
    if "_FillValue" in attrs:
        attrs["_FillValue"] = _number(attrs["_FillValue"], array.dtype)
    # Zarr 2 has no other place for the missing value, but 0 is also just the library's default.
    packed = node["zarr_format"] == 2 and ("scale_factor" in attrs or "add_offset" in attrs)
    if attrs.get("_FillValue") is None and fill is not None and (fill != 0 or (packed and not is_axis)):
        attrs["_FillValue"] = fill
    mark = attrs.get("_FillValue", attrs.get("missing_value"))
    if is_axis:  # zarr leaves out a chunk that equals the fill value, such as a time axis [0]
        array.unwritten = fill or 0
    elif array.dtype.kind == "f":
        array.unwritten = np.nan
    elif isinstance(mark, int | float) and array.dtype.kind != "b" and np.isfinite(mark):
        array.unwritten = np.array(int(mark)).astype(array.dtype)
    else:
        array.unwritten = fill or 0
    array.hides_zeros = fill == 0 and array.unwritten != 0


def _number(value: Any, dtype: np.dtype) -> Any:
    """A fill value from JSON: a number, "NaN", its bits in hexadecimal, or xarray's base64 double."""
    if not isinstance(value, str):
        return value
    if value.startswith("0x"):
        return np.array(int(value, 16), f"u{dtype.itemsize}").view(dtype.newbyteorder("=")).item()
    try:
        return float(value)
    except ValueError:
        return struct.unpack("<d", base64.b64decode(value))[0]
