"""Functions get their arguments by name."""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any


@cache
def argument_names(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)
