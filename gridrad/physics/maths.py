"""Arithmetic that is quick in float32."""

from functools import lru_cache
from typing import Any

import numpy as np

from gridrad.core.types import Values


def power(base: Values, exponent: Values) -> Any:
    """``base ** exponent`` for base >= 0 and exponent > 0.

    NumPy vectorises exp and log on every common processor, but power only with AVX-512.
    """
    with np.errstate(divide="ignore"):
        product = like(np.log(base), base) * exponent
    return np.exp(product, out=product if isinstance(product, np.ndarray) else None)


def like(result: Any, source: Values) -> Any:
    """Keep a plain number plain: a NumPy float64 scalar would widen the float32 arrays that it meets."""
    return float(result) if type(source) in (float, int) else result


def into(operation: np.ufunc, own: Any, other: Any) -> Any:
    """Reuse the memory of ``own``, which nothing else may refer to, if the result fits it."""
    if type(own) is np.ndarray and (type(other) is float or _fits(own.shape, np.shape(other))):
        return operation(own, other, own)
    return operation(own, other)


@lru_cache(maxsize=1024)
def _fits(own: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return np.broadcast_shapes(own, other) == own
