"""Daily global, diffuse and PAR radiation from ordinary weather grids.

The names in ``__all__`` are the public Python surface. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gridrad.core.errors import GridradError, GridradWarning
from gridrad.core.version import __version__

if TYPE_CHECKING:
    from gridrad.runs.estimate import estimate
    from gridrad.runs.run import run

__all__ = ["GridradError", "GridradWarning", "__version__", "estimate", "run"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the command line starts without xarray.
    if name in ("estimate", "run"):
        return getattr(import_module(f"gridrad.runs.{name}"), name)
    raise AttributeError(f"module 'gridrad' has no attribute {name!r}")
