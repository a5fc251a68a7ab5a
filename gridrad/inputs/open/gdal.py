"""The conditions under which GDAL opens a file, and what it can say of one."""

import functools
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import rasterio
from rasterio.errors import NotGeoreferencedWarning, RasterioIOError

_GLOBALS_LOCK = threading.RLock()  # warning filters and the environment are global
_TABLES = ("XYZ",)
"""Drivers that would take a station's table for a raster."""


def environment() -> Any:
    """Listing a folder of thousands of files on every opening would cost more than reading one."""
    return rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="TRUE", GTIFF_IGNORE_READ_ERRORS="NO")


@contextmanager
def opening() -> Iterator[None]:
    """For a CRS in kilometres or feet, libgeotiff seeks PROJ's database without rasterio's search path."""
    with _GLOBALS_LOCK, warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        folder = None if "PROJ_DATA" in os.environ or "PROJ_LIB" in os.environ else _proj_folder()
        if folder:
            os.environ["PROJ_DATA"] = folder
        try:
            yield
        finally:
            if folder:
                del os.environ["PROJ_DATA"]


@functools.cache
def _proj_folder() -> str | None:
    return rasterio.env.PROJDataFinder().search_wheel()


def is_map(path: str) -> bool:
    """Whether a file on disk is a raster that says where its cells are."""
    try:
        with environment(), opening(), rasterio.open(path) as file:
            return file.driver not in _TABLES and not file.transform.is_identity
    except RasterioIOError:
        return False


def parts_of(path: str) -> list[str]:
    """The other files on disk that a raster is made of, however deeply VRTs nest."""
    found, waiting = {path: None}, [path]
    while waiting:
        try:
            with environment(), opening(), rasterio.open(waiting.pop()) as file:
                new = [
                    os.path.abspath(name)
                    for name in file.files
                    if not name.startswith("/vsi") and "://" not in name
                ]
        except RasterioIOError:
            continue
        waiting += [name for name in new if name not in found and name.lower().endswith(".vrt")]
        found |= dict.fromkeys(new)
    return list(found)[1:]
