"""The cells that a user chose: by a box, a mask of polygons or a raster, a CRS and a cell size."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.fields import Derived, Field
from gridrad.core.grid import Grid
from gridrad.core.types import Array
from gridrad.core.wording import quietly
from gridrad.inputs.days.assemble import to_days
from gridrad.inputs.open.files import split
from gridrad.inputs.place.crop import crop
from gridrad.inputs.place.extent import Box
from gridrad.inputs.regrid.onto import onto
from gridrad.inputs.request import Request
from gridrad.inputs.settings import ExtentSettings
from gridrad.inputs.source import find

_RASTER = re.compile(r"\.(nc[34]?|cdf|h5|hdf5|zarr|tiff?|asc|grd|vrt|bil|img|hgt|gri?b[12]?)/?(\?.*)?$", re.I)


def _share(values: Array, whole: float) -> Array:
    """From 0 to 1. Any code but 0 counts as a whole cell, and a missing value as none."""
    return np.nan_to_num(np.minimum(np.abs(values) / whole, 1))


def _mostly(share: Array) -> Array:
    """1 where a share is at least a half, and NaN elsewhere."""
    return np.where(share >= 0.5, np.float32(1), np.float32(np.nan))


def _remade(grid: Grid, extent: ExtentSettings, polygons: str | None) -> Grid:
    import shapely

    from gridrad.inputs.place.made_grid import made_grid
    from gridrad.inputs.place.regions import bounding_box, read_regions

    with quietly():  # the new grid is cut too, with the same warnings
        crop(grid, extent.bbox, polygons)  # refuses what misses the data
        shapes = [region.geometry for region in read_regions(polygons)] if polygons else []
    boxes = [Box.of(extent.bbox)] if extent.bbox else []
    boxes += [bounding_box(shapely.union_all(shapes))] if shapes else []
    return made_grid(grid, boxes, extent.output_crs, extent.resolution)


def cropped(grid: Grid, extent: ExtentSettings, request: Request | None = None) -> tuple[Grid, Field | None]:
    """The chosen part of a grid, or of a new one over it, and the mask on it."""
    bbox, mask = extent.bbox, extent.mask
    is_raster = mask is not None and _RASTER.search(split(mask)[0])
    if extent.makes_grid:
        grid = _remade(grid, extent, None if is_raster else mask)
    if mask is None or not is_raster:
        return crop(grid, bbox, mask)
    grid = crop(grid, bbox, None)[0]
    found = find(mask, replace(request or Request(""), key="mask"))
    if found.clock.kind != "static":
        raise GridradError(f"{found.text} is {found.clock}, but a mask is one map. Save one map of it.")
    per_cent = str(found.variable.attrs.get("units", "")).strip().lower() in ("%", "percent")
    share = Derived(partial(_share, whole=100 if per_cent else 1), (to_days(found, None, grid).field,))
    return grid, Derived(_mostly, (onto(share, found.grid, grid, origin=found.text).field,))
