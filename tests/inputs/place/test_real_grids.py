"""Every real grid, against its provider's positions and against GDAL."""

import numpy as np
import pytest
import rasterio
import xarray as xr
from rasterio.warp import transform
from scipy.ndimage import map_coordinates

from gridrad.core.errors import GridradError
from gridrad.inputs.place.axes import find_grid
from gridrad.inputs.place.crs import distance
from gridrad.inputs.place.matching import same_grid
from gridrad.inputs.regrid.onto import onto
from tests.inputs.place.helpers import Values, curvilinear, moved, real

pytestmark = pytest.mark.filterwarnings("ignore:angle from rectified", "ignore::PendingDeprecationWarning")

HADUK = "uk_may2018/tasmax_hadukgrid*", "tasmax"
SWISS = "meteoswiss/TmaxM*", "TmaxM"
EOBS = "eobs_europe_2018/tx_*", "tx"
CORDEX = "rotated_pole/*.nc", "tasmax"
ERA5_UK = "uk_may2018/era5_-7*", "t2m"


def load(grids, pattern, name=None, **options):
    return real(min(grids.glob(pattern)), name, **options)


@pytest.mark.parametrize(
    ("pattern", "name", "shape", "first"),
    [
        ("agera5_honduras/*.nc", "Solar_Radiation_Flux", (50, 70), (16.9, -89.9)),
        ("cmip_calendars/tas.*", "tas", (6, 5), (42, 282.5)),
        ("cmip_calendars/tasmax.*", "tasmax", (6, 7), (42.678, 281.25)),
        (*EOBS, (201, 464), (25.375, -40.375)),
        ("eobs_europe_2018/qq_*", "qq", (201, 464), (25.375, -40.375)),
        ("era5_berlin_2017/*.nc", "t2m", (2, 3), (52.6, 13.1)),
        ("era5_cams_iberia/*_cams.nc", "aod550", (10, 10), (45.749, -1.001)),
        ("era5_cities_daily/*.nc", "tasmax", (5, 1), (44.5, -63.4)),
        ("era5_mountains/SURF_202001.nc", "t2m", (4, 5), (47.201, 9.292)),
        ("era5_yukon_ozone/era5_sa*", "tco3", (7, 7), (65.7, -139)),
        ("esa_cci_ozone/*.nc", "atmosphere_mole_content_of_ozone", (22, 22), (19.5, 19.5)),
        ("gridmet_oregon_2000/tmmx*", "air_temperature", (96, 108), (45.483, -121.475)),
        ("meteoswiss/msg.CFC*", "CFC", (103, 241), (45.75, 5.75)),
        ("sarah_merra2/SARAH-SIS.nc", "SIS", (61, 51), (49, 5)),
        (*ERA5_UK, (9, 17), (51.5, -7)),
    ],
)
def test_shapes_and_first_cells(grids, pattern, name, shape, first):
    grid, _ = load(grids, pattern, name)
    assert grid.shape == shape
    assert [values[0, 0] for values in grid.latlon()] == pytest.approx(first, abs=1e-3)


def test_every_geotiff_is_where_gdal_has_it(grids):
    for path in grids.glob("*/*.tif"):
        grid, _ = real(path)
        with rasterio.open(path) as file:
            assert grid.affine() == pytest.approx(file.transform[:6], rel=1e-9)
            x, y = file.xy(3, 5)
            lon, lat = transform(file.crs, "EPSG:4326", [x], [y])
        assert distance(*grid.centres(3, 5), lat[0], lon[0]) < 5, path


def test_grib(grids):
    cfgrib = pytest.importorskip("cfgrib")
    ds = cfgrib.open_dataset(
        min(grids.glob("*/*ERA5.grib")), indexpath="", filter_by_keys={"shortName": "2t"}
    )
    assert find_grid(ds, "t2m", origin="era5.grib").grid.describe().startswith("48 x 48 cells of 0.25")


@pytest.mark.parametrize(("source", "names"), [(HADUK, ("latitude", "longitude")), (SWISS, ("lat", "lon"))])
def test_national_grids_are_projected_and_match_their_own_positions(grids, source, names):
    grid, _ = load(grids, *source)
    with xr.open_dataset(min(grids.glob(source[0])), decode_times=False) as ds:
        assert grid.kind == "projected"
        assert distance(*grid.latlon(), *(ds[name].values for name in names)).max() < 250


def test_daymet_in_kilometres(grids):
    grid, _ = load(grids, "daymet/daymet.nc", "prcp")
    lcc = "+proj=lcc +lat_1=25 +lat_2=60 +lat_0=42.5 +lon_0=-100 +datum=WGS84 +units=m"
    lon, lat = transform(lcc, "EPSG:4326", [1_782_750], [-287_000])
    assert (grid.y[0], grid.x[0]) == (-287, 1782.75)
    assert distance(*grid.centres(0, 0), lat[0], lon[0]) < 0.01


def test_cordex_corners_are_the_domains(grids):
    """Against the rotation written out, with the pole at 39.25 N, 162 W."""
    grid, _ = load(grids, *CORDEX)
    y, x, pole = np.radians(grid.y[:, None]), np.radians(grid.x), np.radians(39.25)
    expected = np.arcsin(np.sin(y) * np.sin(pole) + np.cos(y) * np.cos(x) * np.cos(pole))
    np.testing.assert_allclose(grid.latlon()[0], np.degrees(expected), atol=1e-9)


def test_the_ascii_grid_needs_its_crs(grids):
    with pytest.raises(GridradError, match=r"dem\.asc: it has no CRS.*not degrees.*--crs"):
        load(grids, "dems/dem.asc")
    lat, lon = load(grids, "dems/dem.asc", crs="EPSG:3035")[0].centres(216, 144)
    assert (lat, lon) == pytest.approx((48.6, 6.3), abs=0.2)  # the upper Moselle


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (EOBS, ("eobs_europe_2018/qq_*", "qq")),
        (HADUK, ("uk_may2018/orog*", "surface_altitude")),
        (ERA5_UK, ("uk_may2018/era5dtm.tif",)),
    ],
)
def test_twins_are_the_same_grid(grids, a, b):
    assert same_grid(load(grids, *a)[0], load(grids, *b)[0])


def test_the_new_era5_layout_is_a_window_of_the_old(grids):
    (old, values), (new, expected) = load(grids, *ERA5_UK), load(grids, "uk_may2018/*instant.nc", "t2m")
    assert onto(Values(values), old, new, origin="old.nc").method == ""
    np.testing.assert_allclose(moved(values, old, new), expected, atol=2e-3)


def sampled(values, source, target, order, finer=1):
    """By GDAL's transformation of each point; its warper approximates that by up to an eighth of a cell."""
    rows, cols = (np.indices(np.multiply(target.shape, finer)) + 0.5) / finer
    dx, _, x0, _, dy, y0 = target.affine()
    x, y = transform(target.crs.to_wkt(), source.crs.to_wkt(), x0 + dx * cols.ravel(), y0 + dy * rows.ravel())
    dx, _, x0, _, dy, y0 = source.affine()
    at = (np.array(y) - y0) / dy - 0.5, (np.array(x) - x0) / dx - 0.5
    return map_coordinates(values.astype(float), at, order=order, cval=np.nan).reshape(rows.shape)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (("era5_mountains/SURF_202001.nc", "t2m"), ("era5_mountains/dem_SRTM1_proj.tif",)),
        (EOBS, SWISS),
        (EOBS, ("dems/hef_srtm.tif",)),
        (CORDEX, ("meteoswiss/msg.CFC*", "CFC")),
        (ERA5_UK, ("uk_may2018/dtmm.tif",)),
    ],
)
def test_interpolation_matches_gdal_and_scipy(grids, a, b):
    (source, values), (target, _) = load(grids, *a), load(grids, *b)
    target = target.window(slice(0, 200), slice(0, 200))
    expected = sampled(values, source, target, order=1)
    np.testing.assert_allclose(moved(values, source, target), expected, atol=2e-3)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (("dems/dem.tif",), SWISS),
        (("dems/dem.tif",), ("meteoswiss/msg.CFC*", "CFC")),
        (("dems/hef_srtm.tif",), SWISS),
        (("era5_mountains/dem_SRTM1_proj.tif",), ("meteoswiss/msg.CFC*", "CFC")),
        (("uk_may2018/lizard50m.tif",), ("uk_may2018/dtmm.tif",)),
    ],
)
def test_averages_match_a_fine_sampling_by_gdal(grids, a, b):
    (source, values), (target, _) = load(grids, *a), load(grids, *b)
    rows, cols = np.nonzero(np.isfinite(moved(values, source, target)))
    target = target.window(slice(rows.min(), rows.max() + 1), slice(cols.min(), cols.max() + 1))
    target = target.window(slice(0, 5), slice(0, 5))
    fine = sampled(values, source, target, order=0, finer=120)
    expected = fine.reshape(target.shape[0], 120, target.shape[1], 120).mean(axis=(1, 3))
    full = np.isfinite(expected)
    assert full.sum() >= 4
    for grid in (target, curvilinear(target)):
        np.testing.assert_allclose(moved(values, source, grid)[full], expected[full], atol=1.5)  # metres


def test_the_cornish_coast_keeps_its_temperature(grids):
    (source, values), (target, height) = load(grids, *HADUK), load(grids, "uk_may2018/dtmm.tif")
    land = np.isfinite(height)
    ours = np.isfinite(moved(values, source, target))[land].mean()
    assert ours > 0.99 > np.isfinite(sampled(values, source, target, order=1))[land].mean()
