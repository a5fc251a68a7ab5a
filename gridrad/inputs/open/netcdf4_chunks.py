"""The values of one NetCDF 4 or HDF5 variable.

h5py finds the chunks, under the lock that the C libraries need. Their bytes are then read and decompressed
outside it, so threads work side by side, and the file is not held open.
"""

import bz2
import functools
import math
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import h5py
import numpy as np

from gridrad.core.chunk_cache import Position, overlaps
from gridrad.core.errors import GridradError
from gridrad.core.locks import NETCDF_LOCK
from gridrad.core.remote import public
from gridrad.core.strided import WORTH_SEEKING, ReadInto, c_strides, read_window
from gridrad.inputs.open import codecs
from gridrad.inputs.open.blobs import Blob
from gridrad.inputs.open.netcdf3 import read_plain
from gridrad.inputs.open.stored import Index, chunk_window, read_chunks

RENAMED = "_nc4_non_coord_"  # marks a variable that shares its name with a dimension it does not span
_INDEX_AT_ONCE = 32  # so few chunks are located while the file is open anyway


def _checked(data: codecs.Bytes) -> codecs.Bytes:
    from numcodecs import Fletcher32

    return Fletcher32().decode(data)


_FILTERS: dict[int, Callable[[codecs.Bytes, int, int], codecs.Bytes]] = {
    1: lambda data, size, itemsize: codecs.inflate(data, size),
    2: lambda data, size, itemsize: codecs.unshuffle(data, itemsize),
    3: lambda data, size, itemsize: _checked(data),
    307: lambda data, size, itemsize: bz2.decompress(bytes(data)),
    32001: lambda data, size, itemsize: codecs.unblosc(data),
    32015: lambda data, size, itemsize: codecs.unzstd(data),
}
"""How to undo each HDF5 filter, by its registered number."""


@functools.cache
def _access() -> Any:
    """Without file locks, which many cluster file systems lack. Closing the file closes all that is in it."""
    access = h5py.h5p.create(h5py.h5p.FILE_ACCESS)
    access.set_fclose_degree(h5py.h5f.CLOSE_STRONG)
    access.set_file_locking(False, False)
    return access


@contextmanager
def opened(blob: Blob) -> Iterator[Any]:
    """The file's low-level identifier. h5py's classes would double the time to open thousands of files."""
    with NETCDF_LOCK, ExitStack() as stack:
        file = None
        if not blob.page:
            with suppress(OSError):  # HDF5 refuses a file that this process has open in another way
                file = h5py.h5f.open(os.fsencode(blob.path), h5py.h5f.ACC_RDONLY, _access())
                stack.callback(file.close)
        yield file or stack.enter_context(h5py.File(stack.enter_context(blob.open()), "r")).id


class Hdf5Array:
    """Where and how one variable is stored."""

    def __init__(
        self, blob: Blob, name: str, dataset: Any, shape: tuple[int, ...], fill: Any, *, plain: bool
    ) -> None:
        self.blob, self.name, self.shape, self.dtype = blob, name, shape, dataset.dtype
        self.written: tuple[int, ...] = dataset.shape
        self.fill = fill if self.dtype.kind in "iuf" and isinstance(fill, int | float | np.number) else 0
        layout = dataset.get_create_plist()
        chunked = layout.get_layout() == h5py.h5d.CHUNKED
        self.chunks: tuple[int, ...] | None = layout.get_chunk() if chunked else None
        self.filters = [layout.get_filter(n)[0] for n in range(layout.get_nfilters())]
        plain = plain and self.dtype.kind in "iuf"
        self.begin = dataset.get_offset() if plain and not chunked and shape == self.written else None
        self.direct = (
            plain
            and chunked
            and all(number in _FILTERS for number in self.filters)
            and hasattr(dataset, "chunk_iter")
        )
        if self.direct and _is_misplaced(blob, dataset):
            self.direct = False
        self._places: np.ndarray | None = None
        self._locating = threading.Lock()
        if self.direct and math.prod(self._counts) <= _INDEX_AT_ONCE:
            self._places = self.locate(dataset)
        elif len(shape) == 1 and chunked and math.prod(self.chunks or ()) < 64:
            self.direct, self.chunks = False, None  # a time axis in tiny chunks: the library is quicker

    @property
    def _counts(self) -> list[int]:
        return [-(-size // step) for size, step in zip(self.shape, self.chunks or self.shape, strict=True)]

    def locate(self, dataset: Any) -> np.ndarray:
        """The offset, size and skipped filters of each chunk. The size is 0 where none was written."""
        places, chunks = np.zeros((*self._counts, 3), np.int64), self.chunks or ()

        def note(chunk: Any) -> None:
            position = tuple(at // step for at, step in zip(chunk.chunk_offset, chunks, strict=True))
            places[position] = (chunk.byte_offset, chunk.size, chunk.filter_mask)

        dataset.chunk_iter(note)
        return places

    def read(self, index: Index) -> np.ndarray:
        blob, shape, chunks = self.blob, self.shape, self.chunks
        if self.begin is not None:
            return read_plain(blob, self.begin, c_strides(shape, self.dtype.itemsize), self.dtype, index)
        if chunks is None or self.dtype.kind not in "iuf":
            return self._by_library(index)
        key = (blob.path, blob.version, self.name)
        if not self.direct:
            return read_chunks(
                key,
                shape,
                chunks,
                self.dtype,
                lambda at: self._by_library(chunk_window(at, shape, chunks)),
                index,
            )
        with self._locating:
            places = _located(self) if self._places is None else self._places
        with blob.reader() as read:
            if not self.filters and shape == self.written and math.prod(chunks) >= WORTH_SEEKING:
                return self._read_uncompressed(read, places, chunks, index)
            decode = functools.partial(self._decode, read, places, chunks)
            return read_chunks(key, shape, chunks, self.dtype, decode, index, threads=blob.threads)

    def _read_uncompressed(
        self, read: ReadInto, places: np.ndarray, chunks: tuple[int, ...], index: Index
    ) -> np.ndarray:
        out = np.empty([window.stop - window.start for window in index], self.dtype)
        strides = c_strides(chunks, out.itemsize)
        for part in overlaps(self.shape, chunks, index):
            offset, size, _ = places[part.position].tolist()
            if size:
                read_window(read, offset, strides, part.source, out[part.target])
            else:
                out[part.target] = self.fill
        return out

    def _decode(
        self, read: ReadInto, places: np.ndarray, chunks: tuple[int, ...], at: Position
    ) -> np.ndarray:
        offset, size, skipped = places[at].tolist()
        if not size:
            return np.full(chunks, self.fill, self.dtype)
        if offset + size > self.blob.size:
            raise EOFError("a chunk lies beyond its end")
        data = np.empty(size, np.uint8)
        read(data, offset)
        itemsize = self.dtype.itemsize
        for step in reversed(range(len(self.filters))):
            if not skipped >> step & 1:
                data = _FILTERS[self.filters[step]](data, math.prod(chunks) * itemsize, itemsize)
        values = codecs.as_chunk(data, chunks, self.dtype)
        if self.written != self.shape:
            values = values.copy()
            for axis, (count, step) in enumerate(zip(self.written, chunks, strict=True)):
                values[(slice(None),) * axis + (slice(max(count - at[axis] * step, 0), None),)] = self.fill
        return values

    def _by_library(self, index: Index) -> np.ndarray:
        out = np.full(
            [s.stop - s.start for s in index], self.fill if self.dtype.kind in "biuf" else b"", self.dtype
        )
        inside = tuple(
            slice(min(s.start, n), min(s.stop, n)) for s, n in zip(index, self.written, strict=True)
        )
        with NETCDF_LOCK:
            unknown = [number for number in self.filters if not h5py.h5z.filter_avail(number)]
        if unknown:
            values = self._by_netcdf(inside, unknown[0])
        else:
            with opened(self.blob) as file:
                dataset = h5py.Dataset(h5py.h5d.open(file, self.name.encode()), readonly=True)
                if self.dtype.kind in "iuf" and not dataset.id.get_storage_size() and not dataset.is_virtual:
                    return out
                values = dataset[inside]
        out[tuple(slice(s.stop - s.start) for s in inside)] = values
        return out

    def _by_netcdf(self, index: Index, number: int) -> np.ndarray:
        """Through netCDF4, which may come with filters that h5py lacks."""
        import netCDF4

        try:
            with NETCDF_LOCK:
                memory = self.blob.read(0, self.blob.size) if self.blob.page else None
                with netCDF4.Dataset("remote" if memory else self.blob.path, memory=memory) as file:
                    variable = file[self.name.replace(RENAMED, "")]
                    variable.set_auto_maskandscale(False)
                    return np.asarray(variable[index])
        except (RuntimeError, OSError) as error:
            raise GridradError(
                f"{public(self.blob.path)}: '{self.name.lstrip('/')}' uses the HDF5 filter {number} "
                f"and cannot be read ({error}). Set HDF5_PLUGIN_PATH to a folder with that filter."
            ) from error


@functools.lru_cache(maxsize=32)
def _located(array: Hdf5Array) -> np.ndarray:
    """Long lists of chunks are kept only for the variables read last."""
    with opened(array.blob) as file:
        return array.locate(h5py.h5d.open(file, array.name.encode()))


def _is_misplaced(blob: Blob, dataset: Any) -> bool:
    """In its newest format, HDF5 may list chunks at wrong positions if a later axis is the unlimited one."""
    limits = dataset.get_space().get_simple_extent_dims(True)
    return h5py.h5s.UNLIMITED in limits[1:] and blob.read(8, 1) >= b"\x03"
