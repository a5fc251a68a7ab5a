"""Decompression that checks its input and lets other threads run."""

import struct
import zlib
from typing import Any

import deflate
import numpy as np

Bytes = Any
"""Anything with the buffer protocol."""


def as_bytes(data: Bytes) -> np.ndarray:
    """A buffer as an array of bytes, without a copy."""
    if isinstance(data, np.ndarray):
        return data.reshape(-1).view(np.uint8)
    return np.frombuffer(data, np.uint8)


def inflate(data: Bytes, size: int) -> Bytes:
    """A zlib or gzip stream that holds about ``size`` bytes."""
    unpack = deflate.gzip_decompress if bytes(data[:2]) == b"\x1f\x8b" else deflate.zlib_decompress
    try:
        return unpack(data, size + 8)  # about three times as fast as zlib, but it needs the size
    except (deflate.DeflateError, ValueError):
        return zlib.decompress(data, 32 + zlib.MAX_WBITS)


def unblosc(data: Bytes) -> Bytes:
    """A Blosc frame. Blosc itself trusts the length in the header, and would read beyond a short one."""
    from numcodecs import blosc

    frame = as_bytes(data)
    if frame.size < 16 or int.from_bytes(frame[12:16].tobytes(), "little") > frame.size:
        raise EOFError("a chunk ends too early")
    return blosc.decompress(frame)


def unzstd(data: Bytes) -> Bytes:
    """A Zstandard frame."""
    from numcodecs import zstd

    return zstd.decompress(data)


def unshuffle(data: Bytes, itemsize: int) -> Bytes:
    """Undo the filter that stores every number's first byte, then every second byte, and so on."""
    planes = as_bytes(data)
    if 2**15 <= (size := planes.size) <= 2**26 and size % itemsize == 0:
        # Blosc does this with vector instructions, four times as fast. So the bytes are dressed as a frame
        # of one block that is shuffled (0x01), unsplit (0x10) and stored as it is.
        header = struct.pack("<4B5I", 2, 1, 0x11, itemsize, size, size, size + 24, 20, size)
        return unblosc(np.concatenate([as_bytes(header), planes]))
    out = np.empty_like(planes)
    whole = planes.size - planes.size % itemsize
    out[whole:] = planes[whole:]
    for byte, plane in enumerate(planes[:whole].reshape(itemsize, -1)):
        out[byte:whole:itemsize] = plane
    return out


def as_chunk(data: Bytes, shape: tuple[int, ...], dtype: np.dtype) -> np.ndarray:
    """Decoded bytes as an array, if there are as many as there should be."""
    values = as_bytes(data)
    try:
        return values.view(dtype).reshape(shape)
    except ValueError:
        raise ValueError(f"a chunk of the shape {shape} holds {values.size:,} bytes") from None
