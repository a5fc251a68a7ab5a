"""The chunks of one zarr array.

The usual codec chains are undone here, in the calling thread and without copies. Anything else is left to
the zarr library.
"""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np

from gridrad.core.chunk_cache import Position, overlaps
from gridrad.core.errors import GridradError, warn
from gridrad.core.remote import child, is_url, public
from gridrad.core.strided import WORTH_SEEKING, c_strides, read_window
from gridrad.inputs.open import codecs
from gridrad.inputs.open.blobs import REQUESTS, Blob, fetch, state
from gridrad.inputs.open.faults import damaged
from gridrad.inputs.open.stored import Index, chunk_window, read_chunks

Step = Callable[[codecs.Bytes], codecs.Bytes]

_NUMBERS = {"bool", "float16", "float32", "float64"} | {
    f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)
}
_ABSENT = 2**64 - 1  # in a shard's index


class _UnusualError(Exception):
    """The array is stored in a way that only the zarr library reads."""


class ZarrArray:
    """One array of a store."""

    def __init__(self, root: str, name: str, node: dict[str, Any], version: Hashable) -> None:
        self.root, self.name, self.shape = root, name, tuple(node["shape"])
        self.unwritten: Any = 0
        """What a chunk that was never written holds."""
        self.hides_zeros = False
        """Whether a chunk of zeros would have been left out too."""
        self._key = (root, name, version)
        self._folder = f"{name}/" if name else ""
        self._shards: tuple[int, ...] | None = None
        self._axes = tuple(range(len(self.shape)))
        self._steps: list[Step] | None = None
        self._library: Any = None
        self._prefix: tuple[str, ...] = ()
        try:
            (self._version_2 if node["zarr_format"] == 2 else self._version_3)(node)
        except _UnusualError:
            self._library = self._open_with_library(node["zarr_format"])
            self._shards = None
            self.chunks = tuple(self._library.chunks)
            self._files = tuple(self._library.shards or self.chunks)
            self.dtype = np.dtype(object if self._library.dtype.kind in "OT" else self._library.dtype)

    def _version_2(self, node: dict[str, Any]) -> None:
        self._separator = node.get("dimension_separator") or "."
        self._chain = [*(node.get("filters") or []), *filter(None, [node.get("compressor")])]
        if any(codec["id"] == "pickle" for codec in self._chain):
            raise GridradError(
                f"{public(self.root)}: '{self.name}' holds pickled objects, which could run code when read. "
                "Save the store without it."
            )
        if not isinstance(node["dtype"], str) or node["dtype"][1] not in "biufSUMm":
            raise _UnusualError
        self.dtype, self.chunks = np.dtype(node["dtype"]), tuple(node["chunks"])
        self._files = self.chunks
        if node.get("order") == "F":
            self._axes = self._axes[::-1]

    def _version_3(self, node: dict[str, Any]) -> None:
        encoding, grid, chain = node["chunk_key_encoding"], node["chunk_grid"], node["codecs"]
        self._prefix, default = (("c",), "/") if encoding["name"] == "default" else ((), ".")
        self._separator = encoding.get("configuration", {}).get("separator", default)
        if "numcodecs.pickle" in str(chain):
            raise GridradError(f"{public(self.root)}: '{self.name}' holds pickled objects. Save it without.")
        if (
            str(node["data_type"]) not in _NUMBERS
            or grid["name"] != "regular"
            or node.get("storage_transformers")
        ):
            raise _UnusualError
        self.dtype = np.dtype(node["data_type"])
        self.chunks = self._files = tuple(grid["configuration"]["chunk_shape"])
        if [codec["name"] for codec in chain] == ["sharding_indexed"]:
            sharding = chain[0]["configuration"]
            self._shards, self.chunks, chain = self.chunks, tuple(sharding["chunk_shape"]), sharding["codecs"]
            index_chain = [codec["name"] for codec in sharding["index_codecs"]]
            if index_chain != ["bytes", "crc32c"] or "big" in str(sharding["index_codecs"]):
                raise _UnusualError
            self._index_first = sharding.get("index_location") == "start"
        self._chain = []
        for codec in chain:
            name, options = codec["name"], codec.get("configuration", {})
            if name == "transpose":
                self._axes = tuple(self._axes[axis] for axis in options["order"])
            elif name == "bytes":
                self.dtype = self.dtype.newbyteorder(">" if options.get("endian") == "big" else "<")
            elif (short := name.removeprefix("numcodecs.")) in (
                "blosc",
                "zstd",
                "gzip",
                "zlib",
            ) or name == "crc32c":
                self._chain.append({"id": short})
            else:
                raise _UnusualError

    def _open_with_library(self, zarr_format: Any) -> Any:
        import zarr

        try:
            return zarr.open_array(self.root, path=self.name, mode="r", zarr_format=zarr_format)
        except (ValueError, KeyError, TypeError) as error:
            raise self._unknown(error) from error

    def _unknown(self, error: Exception) -> GridradError:
        return GridradError(
            f"{public(self.root)}: '{self.name}' cannot be decoded here ({public(error)}). "
            "Install the package that provides it, or save the store with a standard codec."
        )

    def read(self, index: Index) -> np.ndarray:
        """The stored numbers in a window."""
        if self.dtype.kind not in "biuf" and self._library is not None:
            return np.array(self._library[index], self.dtype)
        if self._is_plain():
            return self._read_uncompressed(index)
        # For this read only, so that a rewritten store is noticed by the next.
        shard_index, file_state = functools.cache(self._shard_index), functools.cache(state)
        return read_chunks(
            self._key,
            self.shape,
            self.chunks,
            self.dtype,
            lambda position: self._decode(position, shard_index),
            index,
            version=lambda position: file_state(self._file(position)),
            threads=REQUESTS if is_url(self.root) else 1,
        )

    def _is_plain(self) -> bool:
        """Whether each chunk is a large file on disk that holds its numbers as they are."""
        if self._library is not None or self._chain or self._shards or is_url(self.root):
            return False
        return list(self._axes) == sorted(self._axes) and math.prod(self.chunks) >= WORTH_SEEKING

    def _read_uncompressed(self, index: Index) -> np.ndarray:
        out = np.empty([window.stop - window.start for window in index], self.dtype)
        strides, size = c_strides(self.chunks, out.itemsize), math.prod(self.chunks) * out.itemsize
        for part in overlaps(self.shape, self.chunks, index):
            path = self._file(part.position)
            if (found := state(path)) is None:
                out[part.target] = self._empty()[part.source]
            elif found[0] != size:
                raise damaged(path, f"it has {found[0]:,} bytes, not {size:,}")
            else:
                with Blob(path, size, found).reader() as read:
                    read_window(read, 0, strides, part.source, out[part.target])
        return out

    def _file(self, position: Position) -> str:
        """The chunk's own file, or its shard."""
        numbers = (
            at * step // size for at, step, size in zip(position, self.chunks, self._files, strict=True)
        )
        return child(
            self.root, self._folder + (self._separator.join((*self._prefix, *map(str, numbers))) or "0")
        )

    def _shard_index(self, path: str) -> np.ndarray | None:
        counts = [size // step for size, step in zip(self._files, self.chunks, strict=True)]
        size = math.prod(counts) * 16 + 4
        data = fetch(path, 0 if self._index_first else -size, size)
        if data is None:
            return None
        try:
            return codecs.as_chunk(_without_crc(data), (*counts, 2), np.dtype("<u8"))
        except ValueError as error:
            raise damaged(path, "the shard's index fails its checksum") from error

    def _decode(self, position: Position, shard_index: Callable[[str], np.ndarray | None]) -> np.ndarray:
        path, data = self._file(position), None
        if self._library is not None:
            if state(path) is not None:
                return np.asarray(self._library[chunk_window(position, self.shape, self.chunks)])
        elif self._shards is None:
            data = fetch(path)
        elif (places := shard_index(path)) is not None:
            offset, size = places[
                tuple(at % n for at, n in zip(position, places.shape, strict=False))
            ].tolist()
            data = None if offset == _ABSENT else fetch(path, offset, size)
        if data is None:
            return self._empty()
        if self._steps is None:
            self._steps = [self._step(codec) for codec in reversed(self._chain)]
        try:
            for step in self._steps:
                data = step(data)
            values = codecs.as_chunk(data, tuple(self.chunks[axis] for axis in self._axes), self.dtype)
        except (ImportError, MemoryError):
            raise
        except Exception as error:  # each codec has errors of its own
            raise damaged(path, error) from error
        return values.transpose([self._axes.index(axis) for axis in range(values.ndim)])

    def _empty(self) -> np.ndarray:
        if self.hides_zeros:
            self.hides_zeros = False
            warn(
                f"{public(self.root)}: '{self.name}' has unwritten chunks, which are taken as missing. "
                "If they stand for zeros, save the store with write_empty_chunks=True."
            )
        if self.dtype.kind not in "biuf":
            return np.zeros(self.chunks, self.dtype)
        return np.full(self.chunks, self.unwritten, self.dtype)

    def _step(self, codec: dict[str, Any]) -> Step:
        if codec["id"] in ("zlib", "gzip"):
            return functools.partial(codecs.inflate, size=math.prod(self.chunks) * self.dtype.itemsize)
        known: dict[str, Step] = {"blosc": codecs.unblosc, "zstd": codecs.unzstd}
        if codec == {"id": "crc32c"}:
            return _without_crc
        if codec["id"] in known:
            return known[codec["id"]]
        import numcodecs

        try:
            return numcodecs.get_codec(codec).decode
        except (ValueError, TypeError) as error:
            raise self._unknown(error) from error


def _without_crc(data: codecs.Bytes) -> codecs.Bytes:
    from numcodecs import CRC32C

    try:
        return CRC32C(location="end").decode(data)
    except RuntimeError as error:
        raise ValueError("a checksum fails") from error
