"""Keeps freed memory in the process, for the command line and the workers that it starts.

Blocks allocate and free arrays of a few megabytes all the time. By default glibc hands each back to the
kernel, and the page faults on the next one cost about as much as the model.
"""

import ctypes
import sys

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8


def keep_freed_memory() -> None:
    """Does nothing where the C library is not glibc."""
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt is not None:
        mallopt(_MMAP_THRESHOLD, 32 * 2**20)  # the most that glibc allows
        mallopt(_TRIM_THRESHOLD, 512 * 2**20)
        mallopt(_ARENA_MAX, 1)  # the other arenas are unmapped whenever they empty
