"""The values of one NetCDF 4 or HDF5 variable, read past the library.

HDF5 decompresses under one lock for the whole process, and with zlib. Here h5py only says where the chunks
lie; threads then read and inflate them side by side. docs/architecture.md gives the gain.
"""

import functools
import math
import os
import struct
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import deflate
import h5py
import numcodecs
import numpy as np

from gridrad.core.chunk_cache import Position, overlaps, read_chunked
from gridrad.core.locks import NETCDF_LOCK
from gridrad.core.memo import Memo
from gridrad.core.strided import WORTH_SEEKING, ReadInto, c_strides, read_window
from gridrad.inputs.open.blobs import Blob
from gridrad.inputs.open.stored import Index, Read, bundle_of, chunk_window, whole_blosc_frame

_LAYOUTS = Memo(64 * 2**20)


def _inflate(data: Any, size: int, itemsize: int) -> Any:
    try:
        return deflate.zlib_decompress(data, size + 8)  # about three times as fast as zlib
    except (deflate.DeflateError, ValueError):
        return zlib.decompress(data)


def _unshuffle(data: Any, size: int, itemsize: int) -> Any:
    planes = np.frombuffer(data, np.uint8)
    if planes.size % itemsize or not 2**15 <= planes.size <= 2**26:
        whole = planes.size - planes.size % itemsize
        return np.r_[planes[:whole].reshape(itemsize, -1).T.ravel(), planes[whole:]]
    # Blosc does this with vector instructions, four times as fast. So the bytes are dressed as a frame of one
    # block that is shuffled (0x01), unsplit (0x10) and stored as it is.
    size = planes.size
    header = struct.pack("<4B5I", 2, 1, 0x11, itemsize, size, size, size + 24, 20, size)
    return numcodecs.Blosc().decode(np.concatenate([np.frombuffer(header, np.uint8), planes]))


_FILTERS: dict[int, Callable[[Any, int, int], Any]] = {
    1: _inflate,
    2: _unshuffle,
    3: lambda data, *_: numcodecs.Fletcher32().decode(data),
    307: lambda data, *_: numcodecs.BZ2().decode(data),
    32001: lambda data, *_: numcodecs.Blosc().decode(whole_blosc_frame(data)),
    32015: lambda data, *_: numcodecs.Zstd().decode(data),
}
"""How to undo each HDF5 filter, by its registered number, given the bytes of a chunk and of a number."""


@dataclass(frozen=True)
class _Layout:
    dtype: np.dtype
    chunks: tuple[int, ...]
    filters: list[int]
    places: np.ndarray
    """The offset, size and skipped filters of each chunk. The size is 0 where none was written."""

    @property
    def nbytes(self) -> int:
        return self.places.nbytes


@dataclass(frozen=True, eq=False)
class Hdf5Array:
    """What is stored in an unusual way is left to ``by_library``."""

    blob: Blob
    name: str
    shape: tuple[int, ...]
    fill: Any
    """What a chunk that was never written holds."""
    by_library: Read

    def read(self, index: Index) -> np.ndarray:
        key = (self.blob.path, self.blob.version, self.name)
        layout = _LAYOUTS.get(key, lambda: _layout(self))
        if layout is None:
            return self.by_library(index)
        with self.blob.reader() as read:
            if not layout.filters and (layout.places.size == 3 or math.prod(layout.chunks) >= WORTH_SEEKING):
                return self._read_uncompressed(read, layout, index)
            bundle = bundle_of(self.shape, layout.chunks, layout.dtype)
            decode = functools.partial(self._decode_bundle, read, layout, bundle)
            return read_chunked(
                key, self.shape, bundle, layout.dtype, decode, index, threads=self.blob.threads
            )

    def _read_uncompressed(self, read: ReadInto, layout: _Layout, index: Index) -> np.ndarray:
        out = np.empty([window.stop - window.start for window in index], layout.dtype)
        strides = c_strides(layout.chunks, out.itemsize)
        for overlap in overlaps(self.shape, layout.chunks, index) if out.size else ():
            offset, size, _ = layout.places[overlap.position].tolist()
            if size:
                read_window(read, offset, strides, overlap.source, out[overlap.target])
            else:
                out[overlap.target] = self.fill
        return out

    def _decode_bundle(self, read: ReadInto, layout: _Layout, bundle: Position, at: Position) -> np.ndarray:
        if bundle == layout.chunks:
            return self._decode(read, layout, at)
        out = np.empty(bundle, layout.dtype)
        for overlap in overlaps(self.shape, layout.chunks, chunk_window(at, self.shape, bundle)):
            out[overlap.target] = self._decode(read, layout, overlap.position)[overlap.source]
        return out

    def _decode(self, read: ReadInto, layout: _Layout, at: Position) -> np.ndarray:
        offset, size, skipped = layout.places[at].tolist()
        if not size:
            return np.full(layout.chunks, self.fill, layout.dtype)
        if offset + size > self.blob.size:
            raise EOFError("a chunk lies beyond its end")
        data, itemsize = np.empty(size, np.uint8), layout.dtype.itemsize
        read(data, offset)
        for step, number in reversed(list(enumerate(layout.filters))):
            if not skipped >> step & 1:
                data = _FILTERS[number](data, math.prod(layout.chunks) * itemsize, itemsize)
        return np.frombuffer(data, layout.dtype).reshape(layout.chunks)


@contextmanager
def _opened(blob: Blob) -> Iterator[h5py.File]:
    """Without file locks, which many cluster file systems lack."""
    with NETCDF_LOCK, ExitStack() as stack:
        file = None
        if not blob.remote:
            with suppress(OSError):  # HDF5 refuses a file that this process has open in another way
                file = h5py.File(os.fsencode(blob.path), "r", locking=False)
        yield stack.enter_context(file or h5py.File(stack.enter_context(blob.open()), "r"))


def _layout(array: Hdf5Array) -> _Layout | None:
    with _opened(array.blob) as file:
        dataset = file.get(array.name)
        # A variable may be shorter than its unlimited dimension. HDF5's versions disagree on whether offsets
        # count a user block.
        if (
            getattr(dataset, "shape", None) != array.shape
            or dataset.dtype.kind not in "iuf"
            or file.userblock_size
        ):
            return None
        made = dataset.id.get_create_plist()
        filters = [made.get_filter(n)[0] for n in range(made.get_nfilters())]
        chunks = dataset.chunks or array.shape
        if not dataset.size or set(filters) - set(_FILTERS) or _is_misplaced(array.blob, dataset):
            return None
        counts = [-(-size // step) for size, step in zip(array.shape, chunks, strict=True)]
        places = np.zeros((*counts, 3), np.int64)

        def note(chunk: Any) -> None:
            position = tuple(at // step for at, step in zip(chunk.chunk_offset, chunks, strict=True))
            places[position] = (chunk.byte_offset, chunk.size, chunk.filter_mask)

        if dataset.chunks and hasattr(dataset.id, "chunk_iter"):
            dataset.id.chunk_iter(note)
        elif (offset := dataset.id.get_offset()) is not None:
            places[...] = (offset, dataset.nbytes, 0)
        else:
            return None
        return _Layout(dataset.dtype, chunks, filters, places)


def _is_misplaced(blob: Blob, dataset: h5py.Dataset) -> bool:
    """In its newest format, HDF5 may list chunks at wrong positions if a later axis is the unlimited one."""
    return None in dataset.maxshape[1:] and blob.read(8, 1) >= b"\x03"
