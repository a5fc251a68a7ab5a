"""A zarr store: its metadata through zarr, its chunks straight through their codec.

Going around zarr for the chunks saves two copies of the data; docs/architecture.md gives the gain.
"""

import json
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.chunk_cache import read_chunked
from gridrad.core.cube import Block, Cube
from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.core.variables import Variable
from gridrad.outputs import cf
from gridrad.outputs.folder import Folder

COMPLETE = "gridrad_complete"
_CODEC: dict[str, Any] = {"cname": "lz4", "clevel": 1}
_TIME_CHUNK = 16384  # fixed, so that extending a store only ever adds to a chunk
_NAN_AS_XARRAY_SPELLS_IT = "AAAAAAAA+H8="
ROOT_KEYS = ("zarr.json", ".zattrs", ".zgroup", ".zmetadata")


def fill_of(variable: Variable) -> float:
    return np.nan if np.dtype(variable.dtype).kind == "f" else variable.fill or 0


def encode(chunk: Array) -> bytes:
    return _blosc().encode(chunk)


def _blosc() -> Any:
    from numcodecs import Blosc

    return Blosc(**_CODEC, shuffle=Blosc.SHUFFLE)


@dataclass(frozen=True)
class Store:
    folder: Folder
    cube: Cube
    chunks: tuple[int, int, int]
    zarr_format: int = 3
    stamp: str = ""
    """Tells this run's chunks from an earlier run's in the chunk cache."""

    def _arranged(self, member: int, step: int, row: int, col: int) -> tuple[int, ...]:
        """Values for the axes that the store has."""
        space = (row,) if self.cube.grid.kind == "points" else (row, col)
        return (*((member,) if self.cube.members else ()), step, *space)

    def key(self, name: str, member: int, index: tuple[int, ...]) -> str:
        parts = [str(part) for part in self._arranged(member, *index)]
        return f"{name}/c/{'/'.join(parts)}" if self.zarr_format == 3 else f"{name}/{'.'.join(parts)}"

    def may_omit(self, name: str) -> bool:
        """Whether an absent chunk reads as the fill.

        Integers in format 2 have no fill value, as xarray would turn each value that equals it into NaN.
        """
        return self.zarr_format == 3 or np.dtype(self.cube.variables[name].dtype).kind == "f"

    def is_empty(self) -> bool:
        """Whether no chunk of any variable has been written."""
        names = (name for variable in self.cube.variables for name in self.folder.names(variable))
        return all(name in ("zarr.json", ".zarray", ".zattrs") for name in names)

    def read(self, name: str, block: Block) -> Array:
        variable = self.cube.variables[name]

        def decode(index: tuple[int, ...]) -> Array:
            key = self.key(name, block.member, index)
            data = self.folder.read(key)
            if data is None:
                return np.full(self.chunks, fill_of(variable), variable.dtype)
            try:
                return np.frombuffer(_blosc().decode(data), variable.dtype).reshape(self.chunks)
            except (RuntimeError, ValueError):
                raise GridradError(
                    f"{self.folder.join(key)} is damaged. Delete that file and run the same command again."
                ) from None

        identity = (self.folder.path, self.stamp, name, block.member)
        shape = (len(self.cube.time), *self.cube.grid.shape)
        window = (block.steps, block.rows, block.cols)
        return read_chunked(identity, shape, self.chunks, np.dtype(variable.dtype), decode, window)

    def describe(self) -> None:
        """Write the metadata and coordinates, marked unfinished. The root goes last."""
        documents = self._documents()
        for key in sorted(documents, key=lambda key: (key in ROOT_KEYS, "/." in key or ".json" in key, key)):
            self.folder.write(key, documents[key])

    def _documents(self) -> dict[str, bytes]:
        import zarr
        from zarr.codecs import BloscCodec

        held: dict[str, Any] = {}
        memory = zarr.storage.MemoryStore(held)
        skeleton = cf.skeleton(self.cube)
        version: Any = self.zarr_format

        def add(name: str, dims: Any, attrs: dict[str, Any], **options: Any) -> Any:
            if version == 2:
                attrs, options["compressors"] = {**attrs, "_ARRAY_DIMENSIONS": list(dims)}, _blosc()
            else:
                options |= {"dimension_names": dims, "compressors": BloscCodec(**_CODEC, shuffle="shuffle")}
            return group.create_array(name, attributes=attrs, config={"write_empty_chunks": True}, **options)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # consolidated metadata is not yet in the format 3 specification
            group = zarr.create_group(memory, zarr_format=version, attributes={**skeleton.attrs, COMPLETE: 0})
            for key, values in skeleton.variables.items():
                chunks = [_TIME_CHUNK if dim == "time" else size for dim, size in values.sizes.items()]
                dtype = str if values.dtype.kind == "O" else values.dtype
                options = {"shape": values.shape, "chunks": tuple(chunks), "dtype": dtype, "fill_value": None}
                add(str(key), values.dims, values.attrs, **options)[...] = values.values
            for name, variable in self.cube.variables.items():
                attrs = cf.variable_attrs(self.cube, name)
                if version == 3 and np.dtype(variable.dtype).kind == "f":
                    attrs["_FillValue"] = _NAN_AS_XARRAY_SPELLS_IT
                add(
                    name,
                    cf.dims(self.cube),
                    attrs,
                    shape=self._arranged(self.cube.members, len(self.cube.time), *self.cube.grid.shape),
                    chunks=self._arranged(1, *self.chunks),
                    dtype=variable.dtype,
                    fill_value=fill_of(variable) if self.may_omit(name) else None,
                )
            zarr.consolidate_metadata(memory)
        return {key: buffer.to_bytes() for key, buffer in held.items()}


def root_attrs(folder: Folder) -> dict[str, Any]:
    """A store's global attributes, as its consolidated metadata has them; empty if it has none."""
    try:
        if data := folder.read("zarr.json"):
            return dict(json.loads(data)["attributes"])
        return dict(json.loads(folder.read(".zmetadata") or b"")["metadata"][".zattrs"])
    except (ValueError, KeyError, TypeError):
        return {}


def set_complete(folder: Folder, complete: bool) -> None:
    """Mark a store finished or unfinished."""
    for key, path in (
        ("zarr.json", ["attributes"]),
        (".zattrs", []),
        (".zmetadata", ["metadata", ".zattrs"]),
    ):
        if data := folder.read(key):
            document = attrs = json.loads(data)
            for step in path:
                attrs = attrs[step]
            if attrs.get(COMPLETE) != int(complete):
                attrs[COMPLETE] = int(complete)
                folder.write(key, json.dumps(document, indent=2).encode())
