"""Synthetic grids and fields, and readers of real ones that do not go through gridrad's storage layer."""

import numpy as np
import pyproj
import xarray as xr

from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.inputs.place.axes import find_grid
from gridrad.inputs.regrid.onto import onto

WGS84 = pyproj.CRS("EPSG:4326")
ROTATED = "+proj=ob_tran +o_proj=longlat +o_lat_p=39.25 +lon_0=18 +datum=WGS84"


class Values(Field):
    """An array as a field, which notes each window that is read."""

    def __init__(self, values, chunks=(1, 1, 1), static=False):
        values = np.asarray(values, np.float32)
        self.values = values if values.ndim == 3 else values[None]
        self.chunks, self.is_static, self.reads = chunks, static, []

    @property
    def static(self):
        return self.is_static

    @property
    def footprint(self):
        return self.chunks

    def read(self, days, rows, cols):
        assert 0 <= rows.start < rows.stop <= self.values.shape[1]
        assert 0 <= cols.start < cols.stop <= self.values.shape[2]
        part = self.values[slice(None) if len(self.values) == 1 else slice(days.start, days.stop), rows, cols]
        self.reads.append(part.shape)
        part.flags.writeable = False
        return part


def geographic(lat, lon, step=None):
    return Grid("geographic", ("lat", "lon"), np.array(lat, float), np.array(lon, float), WGS84, step=step)


def projected(crs, y, x):
    return Grid("projected", ("y", "x"), np.array(y, float), np.array(x, float), pyproj.CRS(crs))


def curvilinear(grid):
    lat, lon = (np.array(values) for values in positions(grid))
    return Grid("curvilinear", ("j", "i"), *map(np.arange, grid.shape), WGS84, lat, lon)


def axis(first, step, count):
    return first + step * np.arange(count)


def positions(grid):
    return np.broadcast_arrays(*grid.latlon())


def whole(field, grid, days=1):
    values = field.read(range(days), slice(0, grid.shape[0]), slice(0, grid.shape[1]))
    assert values.dtype == np.float32
    return np.broadcast_to(values, (days, *grid.shape))


def moved(values, source, target):
    return whole(onto(Values(values), source, target, origin="in.nc").field, target)[0]


def smooth(grid):
    """A field that is smooth all over the globe."""
    lat, lon = np.radians(positions(grid))
    return 20 * np.sin(lat) + 10 * np.cos(lat) * np.sin(lon + 0.5)


def real(path, name=None, crs=None):
    """The grid of a real file and the first map of a variable on it."""
    options = {"decode_times": False, "decode_coords": False} if name else {"engine": "rasterio"}
    with xr.open_dataset(path, **options) as ds:
        located = find_grid(ds, name or "band_data", origin=path.name, crs=crs)
        data = ds[name or "band_data"]
        dims = [dim for dim in (located.y_dim, located.x_dim) if dim]
        first = data.isel({dim: 0 for dim in data.dims if dim not in dims}).transpose(*dims)
        return located.grid, first.values.reshape(located.grid.shape)
