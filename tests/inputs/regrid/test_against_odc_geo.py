import numpy as np
import pytest
import xarray as xr
from affine import Affine
from odc.geo.geobox import GeoBox
from odc.geo.xr import xr_coords, xr_reproject

from tests.inputs.place.helpers import axis, geographic, moved, projected, smooth

COARSE = geographic(axis(50, -0.5, 15), axis(5, 0.5, 21))
FINE = geographic(axis(48.49, -0.02, 200), axis(6.01, 0.02, 400))
UTM = projected("EPSG:32632", axis(5_300_000, -9000, 30), axis(350_000, 9000, 40))


@pytest.mark.parametrize(("source", "how"), [(COARSE, "bilinear"), (FINE, "average")])
def test_values_are_odc_geos(source, how):
    values = smooth(source)
    here, there = (GeoBox(grid.shape, Affine(*grid.affine()), grid.crs) for grid in (source, UTM))
    theirs = xr_reproject(xr.DataArray(values, xr_coords(here), here.dims), there, resampling=how)
    np.testing.assert_allclose(moved(values, source, UTM), theirs, atol=0.005 * np.ptp(values))
