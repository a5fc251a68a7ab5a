"""Keeps xarray from importing Dask's arrays and pint only to learn that an array is neither.

That takes most of a second, on the first variable that is made. No array can be of a class whose module has
not been imported, so until it is, xarray is given no class to compare with. From then on it gets its own
answer. If xarray's internals change, nothing is done and only the time is lost.
"""

import sys
from functools import wraps
from typing import Any

_HOMES = {"dask": "dask.array", "pint": "pint"}


class _Deferred:
    def __init__(self, make: Any, name: str) -> None:
        self._make, self._name, self._real = make, name, None

    def __getattr__(self, key: str) -> Any:
        if self._real is None:
            if key == "type" and _HOMES[self._name] not in sys.modules:
                return ()
            self._real = self._make(self._name)
        return getattr(self._real, key)


def defer_array_imports() -> None:
    """May be called any number of times."""
    try:
        from xarray.namedarray import utils
        from xarray.namedarray.pycompat import DuckArrayModule, _cached_duck_array_modules
    except ImportError:
        return
    known: dict[Any, Any] = _cached_duck_array_modules
    for name in _HOMES:
        known.setdefault(name, _Deferred(DuckArrayModule, name))
    real = getattr(utils, "is_dask_collection", None)
    if real is not None and not hasattr(real, "__wrapped__"):
        quick: Any = wraps(real)(lambda x: hasattr(x, "__dask_graph__") and real(x))
        utils.is_dask_collection = quick
