"""The inputs found to have gaps, gathered while a block is computed, whatever kind of job it is of."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_found: ContextVar[set[str] | None] = ContextVar("gaps", default=None)


@contextmanager
def gathered() -> Iterator[set[str]]:
    found: set[str] = set()
    token = _found.set(found)
    try:
        yield found
    finally:
        _found.reset(token)


def is_sought(name: str) -> bool:
    """Whether anyone is gathering, and does not yet know of this input's gaps."""
    found = _found.get()
    return found is not None and name not in found


def report(name: str) -> None:
    if (found := _found.get()) is not None:
        found.add(name)
