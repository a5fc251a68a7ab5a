"""The predictors that the second edition's networks name."""

from collections.abc import Callable, Mapping
from typing import Any

from gridrad.model.slab import Series

DAILY_SERIES: Series = {}
TERMS: Mapping[str, Callable[..., Any]] = {}
