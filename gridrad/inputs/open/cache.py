"""What this process remembers of the files it has read."""

from gridrad.core import chunk_cache
from gridrad.core.chunk_cache import counters
from gridrad.inputs.open import blobs, opening

__all__ = ["clear", "counters"]


def clear() -> None:
    """Forget every header, downloaded page and decoded chunk, and zero the counters."""
    opening.forget()
    blobs.PAGES.clear()
    chunk_cache.clear()
