"""NetCDF 3 (classic, 64-bit offset and 64-bit data), read straight from its bytes.

The netCDF library reads zeros beyond the end of a truncated file, needs a lock, and cannot read a URL's
bytes, so the header is parsed here, following the format's specification.
"""

import functools
import math
from typing import Any, BinaryIO

import numpy as np

from gridrad.core.strided import c_strides, read_window
from gridrad.inputs.open.blobs import Blob
from gridrad.inputs.open.faults import damaged
from gridrad.inputs.open.packing import NETCDF_FILL
from gridrad.inputs.open.stored import Group, Index, Stored

_TYPES = dict(enumerate(["i1", "S1", ">i2", ">i4", ">f4", ">f8", "u1", ">u2", ">u4", ">i8", ">u8"], start=1))
_DIMENSIONS, _VARIABLES, _ATTRIBUTES = 10, 11, 12


def text(data: bytes) -> str:
    """The text of an attribute: UTF-8, or Latin-1 as older files spell a degree sign."""
    try:
        return data.decode().rstrip("\0")
    except UnicodeDecodeError:
        return data.decode("latin-1").rstrip("\0")


class _Header:
    def __init__(self, file: BinaryIO, size: int) -> None:
        self._file, self._size = file, size
        version = self.take(4)[3]
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def take(self, size: int) -> bytes:
        padded = size + -size % 4
        if padded > self._size or len(data := self._file.read(padded)) < padded:
            raise EOFError("it ends within its header")
        return data[:size]

    def number(self, size: int = 0) -> int:
        return int.from_bytes(self.take(size or self.count_bytes), "big")

    def name(self) -> str:
        return text(self.take(self.number()))

    def dtype(self) -> np.dtype:
        if (code := self.number(4)) not in _TYPES:
            raise ValueError("its header names an unknown type")
        return np.dtype(_TYPES[code])

    def items(self, tag: int) -> range:
        found, count = self.number(4), self.number()
        if found != tag and (found or count):
            raise ValueError("its header is garbled")
        return range(count)

    def attributes(self) -> dict[str, Any]:
        attrs: dict[str, Any] = {}
        for _ in self.items(_ATTRIBUTES):
            name, dtype = self.name(), self.dtype()
            data = self.take(self.number() * dtype.itemsize)
            if dtype.kind == "S":
                attrs[name] = text(data)
            else:
                values = np.frombuffer(data, dtype).astype(dtype.newbyteorder("="))
                attrs[name] = values[0] if values.size == 1 else values
        return attrs


def open_groups(blob: Blob) -> list[Group]:
    """The file's one group, once its size has been checked against its header."""
    with blob.open() as file:
        header = _Header(file, blob.size)
        records = header.number()
        dimensions = [(header.name(), header.number()) for _ in header.items(_DIMENSIONS)]
        group = Group({}, header.attributes())
        entries = []
        for _ in header.items(_VARIABLES):
            name = header.name()
            dims = [dimensions[header.number()] for _ in range(header.number())]
            attrs, dtype = header.attributes(), header.dtype()
            header.number()  # the variable's size, which overflows for large ones
            entries.append((name, dims, attrs, dtype, header.number(header.offset_bytes)))

    # A dimension of length 0 counts the records, in which the variables that use it take turns.
    slabs = {
        begin: math.prod(size for _, size in dims[1:]) * dtype.itemsize
        for _, dims, _, dtype, begin in entries
        if dims and dims[0][1] == 0
    }
    record = sum(size + (-size % 4 if len(slabs) > 1 else 0) for size in slabs.values())
    if records == 256**header.count_bytes - 1:  # written as a stream, without a count
        records = -(-(blob.size - min(slabs)) // record) if record else 0
    needed = 0
    for name, dims, attrs, dtype, begin in entries:
        shape = tuple(size or records for _, size in dims)
        strides = c_strides(shape, dtype.itemsize)
        if dims and dims[0][1] == 0:
            strides = (record, *strides[1:])
        if all(shape):
            last = sum((size - 1) * stride for size, stride in zip(shape, strides, strict=True))
            needed = max(needed, begin + last + dtype.itemsize)
        read = functools.partial(read_plain, blob, begin, strides, dtype)
        names, fill = tuple(dim for dim, _ in dims), NETCDF_FILL.get(dtype.str[1:])
        group.variables[name] = Stored(names, shape, dtype, attrs, read, default_fill=fill)
    if blob.size < needed:
        raise damaged(blob.path, f"it has {blob.size:,} bytes, and its header describes {needed:,}")
    return [group]


def read_plain(blob: Blob, begin: int, strides: tuple[int, ...], dtype: np.dtype, index: Index) -> np.ndarray:
    """A window of an array that is stored uncompressed from the offset ``begin``."""
    out = np.empty([window.stop - window.start for window in index], dtype)
    with blob.reader() as read:
        read_window(read, begin, strides, index, out)
    return out
