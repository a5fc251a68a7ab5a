import pickle
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, permutations

import numpy as np
import pytest
import shapely
from scipy.interpolate import RegularGridInterpolator

from gridrad.core.errors import GridradError
from gridrad.core.fields import Constant, Field
from gridrad.core.memo import Memo
from gridrad.inputs.place.extent import points_grid
from gridrad.inputs.regrid import stencils, weights
from gridrad.inputs.regrid.onto import onto
from gridrad.inputs.regrid.overlap import unit_square_overlap
from tests.inputs.place.helpers import (
    ROTATED,
    Values,
    axis,
    curvilinear,
    geographic,
    moved,
    positions,
    projected,
    smooth,
    whole,
)

GLOBE = geographic(axis(90, -2, 91), axis(0, 2, 180))
GAUSSIAN = np.degrees(np.arcsin(np.polynomial.legendre.leggauss(48)[0]))
ALPS = {
    "coarse": geographic(axis(50, -0.5, 15), axis(5, 0.5, 21)),
    "fine": geographic(axis(45.01, 0.04, 80), axis(7.02, 0.05, 100)),
    "uneven": geographic(44 + np.linspace(0, 2, 25) ** 1.5 + axis(0, 0.1, 25), axis(366, 0.2, 40) - 360),
    "utm": projected("EPSG:32632", axis(5_350_000, -9000, 40), axis(330_000, 9000, 45)),
    "laea": projected("EPSG:3035", axis(2_450_000, 2500, 120), axis(4_150_000, 2500, 130)),
    "rotated": projected(ROTATED, axis(-6.5, 0.22, 24), axis(-8.5, 0.22, 28)),
    "mesh": curvilinear(projected("EPSG:2154", axis(6_400_000, 15_000, 30), axis(950_000, 15_000, 35))),
}


def test_the_same_grid_costs_nothing():
    field = Values(smooth(GLOBE))
    again = geographic(GLOBE.y.astype("f4"), GLOBE.x - 360 + 1e-9)
    placed = onto(field, GLOBE, again, origin="in.nc")
    assert (placed.field, placed.method, placed.cover, field.reads) == (field, "", 1, [])


def test_flipped_rolled_and_cut_axes_keep_every_bit():
    values = np.random.default_rng(0).random(GLOBE.shape, "f4")
    values[40, 3] = np.nan
    target = geographic(axis(-20, 2, 21), axis(-10, 2, 11))
    np.testing.assert_array_equal(moved(values, GLOBE, target), np.roll(values, 5, axis=1)[55:34:-1, :11])


def test_a_larger_target_with_the_same_cells_is_partly_covered():
    source, target = geographic([1, 2], [1, 2, 3]), geographic([3, 2, 1, 0], [2, 3, 4])
    placed = onto(Values([[1, 2, 3], [4, 5, 6]]), source, target, origin="in.nc")
    nan = np.nan
    np.testing.assert_array_equal(
        whole(placed.field, target)[0], [[nan] * 3, [5, 6, nan], [2, 3, nan], [nan] * 3]
    )
    assert placed.cover == pytest.approx(4 / 12)


@pytest.mark.parametrize("name", ["mesh", "utm"])
def test_a_window_is_exact_whether_or_not_it_has_a_projection(name):
    source = ALPS[name]
    values = np.random.default_rng(1).random(source.shape, "f4")
    window = slice(20, 4, -1), slice(3, 12)
    np.testing.assert_array_equal(moved(values, source, curvilinear(source.window(*window))), values[window])


def test_metres_and_kilometres_share_their_cells():
    metres = ALPS["utm"]
    km = projected("+proj=utm +zone=32 +datum=WGS84 +units=km", metres.y[5:] / 1000, metres.x / 1000)
    values = np.random.default_rng(2).random(metres.shape, "f4")
    np.testing.assert_array_equal(moved(values, metres, km), values[5:])


def test_every_third_centre_is_averaged_not_picked():
    source = projected("EPSG:32632", axis(5e6, 100, 6), axis(5e5, 100, 6))
    target = projected("EPSG:32632", source.y[1::3], source.x[1::3])
    values = np.zeros((6, 6))
    values[0, 0] = 9
    np.testing.assert_allclose(moved(values, source, target), [[1, 0], [0, 0]])


def test_averages_weigh_by_area_and_skip_what_is_missing():
    source, target = geographic([15, 45], [5, 15, 25, 35]), geographic([30], [10, 30], step=(60, 20))
    south, north = 0.5, np.sqrt(3) / 2 - 0.5  # sin 30 - sin 0, sin 60 - sin 30
    expected = [
        (2 * south * 1 + 2 * north * 3) / (2 * south + 2 * north),
        (south + 6 * north) / (south + 2 * north),
    ]
    np.testing.assert_allclose(
        moved([[1, 1, 1, np.nan], [3, 3, 3, 3]], source, target)[0], expected, rtol=1e-6
    )


def test_averaging_the_globe_keeps_its_mean():
    source, target = (
        geographic(axis(-89.5, 1, 180), axis(0.5, 1, 360)),
        geographic(axis(90, -2.5, 73), axis(-180, 3.75, 96)),
    )
    values = np.random.default_rng(3).random(source.shape) + smooth(source)
    areas = -np.diff(np.sin(np.radians(axis(91.25, -2.5, 74).clip(-90, 90))))
    expected = np.average(values.mean(axis=1), weights=np.cos(np.radians(source.y)))
    assert np.average(moved(values, source, target).mean(axis=1), weights=areas) == pytest.approx(
        expected, abs=1e-6
    )


@pytest.mark.parametrize("name", ["fine", "utm", "rotated", "mesh"])
def test_interpolation_is_scipys(name):
    source, target = geographic(axis(54, -1, 14), axis(0, 1, 20)), ALPS[name]
    values = np.random.default_rng(4).random(source.shape)
    expected = RegularGridInterpolator((source.y, source.x), values)(tuple(positions(target)))
    np.testing.assert_allclose(moved(values, source, target), expected, atol=2e-6)


def test_overlaps_are_shapelys():
    rng = np.random.default_rng(5)
    angle = np.sort(rng.uniform(0, 2 * np.pi, (4, 300)), axis=0)
    y, x = (rng.uniform(-1, 2, 300) + 1.5 * turn(angle) for turn in (np.sin, np.cos))
    expected = shapely.area(
        shapely.intersection(shapely.polygons(np.dstack([x.T, y.T])), shapely.box(0, 0, 1, 1))
    )
    np.testing.assert_allclose(unit_square_overlap(y, x), expected, atol=1e-12)


@pytest.mark.parametrize(("a", "b"), list(permutations(ALPS, 2)))
def test_any_two_grids(a, b):
    """A smooth field arrives, values stay within their range, and blocks change no bit."""
    source, target = ALPS[a], ALPS[b]
    lat, lon = positions(target)
    core = (abs(lat - 46.6) < 0.6) & (abs(lon - 9.8) < 1)
    # The field changes by 0.005 in about 2 km.
    np.testing.assert_allclose(moved(smooth(source), source, target)[core], smooth(target)[core], atol=5e-3)

    rng = np.random.default_rng(6)
    values = rng.random((3, *source.shape))
    values[:, smooth(source) > 18.9] = np.nan
    values[1][rng.random(source.shape) < 0.3] = np.nan
    field = onto(Values(values), source, target, origin="in.nc").field
    expected = whole(field, target, 3)
    assert 0 <= np.nanmin(expected) <= np.nanmax(expected) <= 1
    pieces = np.empty_like(expected)
    cuts = ([0, 1, *sorted(rng.choice(range(2, size), 2, replace=False)), size] for size in target.shape)
    row_cuts, col_cuts = cuts
    for rows in (slice(*ends) for ends in pairwise(row_cuts)):
        for cols in (slice(*ends) for ends in pairwise(col_cuts)):
            pieces[:1, rows, cols] = field.read(range(1), rows, cols)
            pieces[1:, rows, cols] = field.read(range(1, 3), rows, cols)
    np.testing.assert_array_equal(pieces, expected)


@pytest.mark.parametrize(
    ("a", "b"), [("coarse", "laea"), ("laea", "coarse"), ("fine", "coarse"), ("coarse", "fine")]
)
def test_overcast_stays_exactly_one(a, b):
    placed = onto(Constant(1.0), ALPS[a], ALPS[b], origin="in.nc")
    values = whole(placed.field, ALPS[b])
    assert set(values[np.isfinite(values)]) == {1}
    assert np.isfinite(values).mean() == pytest.approx(placed.cover, abs=0.01)


@pytest.mark.parametrize("wrap", [lambda grid: grid, curvilinear])
def test_the_coast_is_kept_for_one_source_cell_and_no_further(wrap):
    source, target = geographic(axis(0, 1, 5), axis(0, 1, 8)), geographic([1.9, 2], axis(-0.95, 0.1, 80))
    values = np.where(source.x <= 3, 7.0, np.nan) * np.ones((5, 1))
    result = moved(values, source, wrap(target))[0]
    # The source's edge is at -0.5; its land ends at 3.5 and the first sea cell at 4.5.
    np.testing.assert_array_equal(result, np.where((target.x > -0.5) & (target.x < 4.5), 7, np.nan))


def test_an_averaged_cell_needs_more_than_a_sliver():
    source = geographic(axis(0.005, 0.01, 200), axis(0.005, 0.01, 205))
    for target in (
        geographic([0.5, 1.5], [0.5, 1.5, 2.5]),
        curvilinear(geographic([0.5, 1.5], [0.5, 1.5, 2.5])),
    ):
        np.testing.assert_array_equal(moved(np.ones(source.shape), source, target), [[1, 1, np.nan]] * 2)


def test_a_small_source_is_found_in_a_large_target():
    source, target = projected("EPSG:32632", axis(5_200_000, 30, 20), axis(565_000, 30, 20)), GLOBE
    placed = onto(Constant(2000), source, target, origin="dem.tif")
    assert placed.cover == pytest.approx(1 / (91 * 180))
    assert np.argwhere(whole(placed.field, target)[0] == 2000).tolist() == [[22, 5]]  # 46 N, 10 E


@pytest.mark.parametrize(
    "source",
    [
        GLOBE,
        geographic(GAUSSIAN, axis(-180, 3.75, 96)),
        geographic(GLOBE.y, axis(180, -2, 181)),
        curvilinear(geographic(axis(-89, 2, 90), axis(1, 2, 180))),
    ],
    ids=["0..360", "gaussian", "repeated meridian", "2-D"],
)
@pytest.mark.parametrize(
    "target",
    [
        geographic(axis(-89.7, 1.3, 139), axis(-179.9, 0.9, 400)),
        geographic(axis(-85, 10, 18), axis(0, 10, 36)),
        projected("EPSG:3413", axis(-1e6, 5e4, 41), axis(-1e6, 5e4, 41)),
        projected("EPSG:3413", axis(-3e6, 6e5, 11), axis(-3e6, 6e5, 11)),
        projected("EPSG:3832", axis(-2e6, 6e5, 8), axis(1e6, 6e5, 9)),
    ],
    ids=["fine", "coarse", "pole", "coarse pole", "pacific"],
)
def test_global_sources_have_no_seam(source, target):
    placed = onto(Values(smooth(source)), source, target, origin="in.nc")
    assert placed.cover == 1
    np.testing.assert_allclose(whole(placed.field, target)[0], smooth(target), atol=0.5)


def test_interpolation_crosses_the_seam():
    values = np.zeros(GLOBE.shape)
    values[:, -1] = 8
    np.testing.assert_allclose(moved(values, GLOBE, geographic([0.3, 0.4], [-1.5, -0.5]))[0], [6, 2])


def test_both_ends_of_a_longitude_range_are_joined_and_the_gap_is_not_filled():
    source = geographic([0, 1], [0, 1, 2, 357, 358, 359])
    result = moved([[0, 1, 2, -3, -2, -1]] * 2, source, points_grid([0.5] * 3, [-0.25, 1.5, 100]))
    np.testing.assert_array_equal(result[:, 0], [-0.25, 1.5, np.nan])


def test_a_hole_in_an_axis_is_not_bridged():
    source = geographic([0, 1, 2, 20, 21, 22], [0, 1])
    result = moved(source.y[:, None] * [1, 1], source, points_grid([1.5, 10, 20.5], [0.5] * 3))
    np.testing.assert_array_equal(result[:, 0], [1.5, np.nan, 20.5])


@pytest.mark.parametrize("name", ["coarse", "utm", "mesh", "rotated"])
def test_disjoint_grids_are_refused(name):
    far = geographic(axis(-48, 0.3, 9), axis(-172, 0.3, 9))
    for source, target in ((far, ALPS[name]), (ALPS[name], far), (points_grid([-47], [-170]), ALPS[name])):
        with pytest.raises(GridradError, match=r"far\.nc .* does not overlap"):
            onto(Constant(1), source, target, origin="far.nc")


def test_stations_find_each_other_in_any_order():
    source = points_grid([50, 51, 52], [350, 5, 6])
    target = points_grid([52.0001, 50, 51.1, np.nan], [6, -10, 5, 0])
    placed = onto(Values([[1], [2], [3]]), source, target, origin="in.nc")
    np.testing.assert_array_equal(whole(placed.field, target)[0, :, 0], [3, 1, np.nan, np.nan])
    assert placed.cover == 0.5


def test_a_lone_cell_serves_its_surroundings_and_says_so():
    target = geographic(axis(46.05, 0.1, 10), [9.0, 9.01])
    placed = onto(Values([[4]]), geographic([46], [9]), target, origin="in.nc")
    assert placed.method == "from the nearest point within 25 km"
    np.testing.assert_array_equal(whole(placed.field, target)[0, :, 0], [4, 4] + [np.nan] * 8)


def test_a_reduced_grid_given_as_points_leaves_no_gaps():
    rings = [
        (lat, lon)
        for lat in axis(-88, 4, 45)
        for lon in np.linspace(0, 360, round(90 * np.cos(np.radians(lat))), endpoint=False)
    ]
    source = points_grid(*zip(*rings, strict=True))
    np.testing.assert_allclose(moved(smooth(source), source, ALPS["utm"]), smooth(ALPS["utm"]), atol=1)


def test_cells_without_coordinates_are_missing_and_spoil_no_others():
    holed = curvilinear(ALPS["utm"])
    holed.lat[:10, :10] = holed.lon[:10, :10] = np.nan
    for name in ("coarse", "laea"):
        other = ALPS[name]
        result = moved(smooth(other), other, holed)
        assert np.isnan(result[:10, :10]).all()
        np.testing.assert_allclose(result[15:30, 15:30], smooth(holed)[15:30, 15:30], atol=2e-3)
        back = moved(smooth(ALPS["utm"]), holed, other)
        assert np.isfinite(back).sum() > 40
        assert np.nanmax(abs(back - smooth(other))) < 0.1
    disc = projected("+proj=geos +h=35785831 +datum=WGS84", axis(-6e6, 3e5, 41), axis(-6e6, 3e5, 41))
    result = moved(smooth(GLOBE), GLOBE, disc)
    np.testing.assert_array_equal(np.isnan(result), np.isnan(disc.latlon()[0]))
    assert np.isnan(result[0, 0])


class Ramp(Field):
    """A huge synthetic DEM that rises by one for each column."""

    largest = 0

    def read(self, days, rows, cols):
        shape = 1, rows.stop - rows.start, cols.stop - cols.start
        self.largest = max(self.largest, shape[1] * shape[2])
        return np.broadcast_to(np.arange(cols.start, cols.stop, dtype="f4"), shape)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:32632"])
def test_a_fine_dem_is_averaged_in_bounded_memory(crs):
    target = geographic([46.25, 46.5], [8.75, 9, 9.25])
    if crs == "EPSG:4326":
        source = geographic(axis(48, -1 / 3600, 20_000), axis(9 - 1e4 / 3600, 1 / 3600, 20_001))
        expected = 1e4 + (positions(target)[1] - 9) * 3600
    else:
        source = projected(crs, axis(5_400_000, -30, 20_000), axis(200_000, 30, 20_001))
        expected = (source.from_degrees(*positions(target))[1] - 200_000) / 30
    ramp = Ramp()
    tracemalloc.start()
    values = onto(ramp, source, target, origin="dem.tif").field.read(range(365), slice(0, 2), slice(0, 3))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert values.shape == (1, 2, 3)
    np.testing.assert_allclose(values[0], expected, atol=0.1)
    assert ramp.largest <= stencils.MAX_VALUES
    assert peak < 60e6


@pytest.mark.parametrize("name", ["fine", "laea"])
def test_a_tight_budget_changes_no_bit(name, monkeypatch):
    source, target = ALPS[name], geographic([46, 47.5], [8.5, 10.5])
    values = np.random.default_rng(7).random((4, *source.shape))
    values[2, ::3] = np.nan
    expected = whole(onto(Values(values), source, target, origin="in.nc").field, target, 4)
    monkeypatch.setattr("gridrad.inputs.regrid.onto._STENCILS", Memo(0))
    for module in (stencils, weights):
        monkeypatch.setattr(module, "MAX_VALUES", 500)
    field = Values(values)
    np.testing.assert_array_equal(
        whole(onto(field, source, target, origin="in.nc").field, target, 4), expected
    )
    assert max(map(np.prod, field.reads)) <= 500


def test_a_block_reads_only_the_window_it_needs():
    field = Values(np.zeros((9, *GLOBE.shape)))
    target = geographic(axis(40.1, 0.1, 200), axis(-0.95, 0.1, 200))
    onto(field, GLOBE, target, origin="in.nc").field.read(range(2, 5), slice(0, 10), slice(0, 20))
    assert sum(map(np.prod, field.reads)) == 3 * 6 * 7  # two by three cells and two rings, across the seam
    field.reads.clear()
    stations = points_grid([-60.5, 0.5, 70.5], [-170.5, 20.5, 140.5])
    whole(onto(field, GLOBE, stations, origin="in.nc").field, stations)
    assert sum(map(np.prod, field.reads)) < 91 * 180 / 3


def test_static_fields_stay_static_and_are_regridded_once():
    field = Values(smooth(ALPS["fine"]), static=True)
    placed = onto(field, ALPS["fine"], ALPS["utm"], origin="in.nc").field
    assert placed.static
    for days in (range(30), range(30, 60)):
        assert placed.read(days, slice(5, 20), slice(5, 20)).shape == (1, 15, 15)
    assert len(field.reads) == 1


def test_the_footprint_is_in_target_cells():
    source = geographic(axis(0, 1, 40), axis(0, 1, 60))
    field = Values(np.zeros(source.shape), chunks=(7, 10, 20))
    fine, coarse = (
        geographic(axis(0.1, 0.25, 150), axis(0.1, 0.5, 30)),
        geographic(axis(2, 5, 8), axis(2, 5, 12)),
    )
    assert onto(field, source, fine, origin="in.nc").field.footprint == (7, 40, 30)
    assert onto(field, source, coarse, origin="in.nc").field.footprint == (7, 2, 4)


def test_fields_are_small_when_pickled_and_safe_in_threads():
    target = projected("EPSG:32632", axis(5_300_000, -30, 2600), axis(450_000, 30, 2600))
    field = onto(Values(smooth(ALPS["coarse"])), ALPS["coarse"], target, origin="in.nc").field
    blocks = [(range(1), slice(start, start + 50), slice(0, 50)) for start in (0, 50, 100) * 3]
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda block: field.read(*block), blocks))
    pickled = pickle.dumps(field)
    assert len(pickled) < 60_000
    for block, result in zip(blocks, results, strict=True):
        np.testing.assert_array_equal(pickle.loads(pickled).read(*block), result)


def test_the_cache_is_bounded_and_keeps_what_was_used_last():
    memo, made = Memo(30_000), []
    for key in "abacab":
        memo.get(key, lambda key=key: made.append(key) or np.zeros(10_000, "u1"))
    assert made == list("abcb")
    assert memo.size <= 30_000


def test_one_geographic_grid_needs_no_heavy_library():
    code = """
import sys, xarray as xr
ds = xr.Dataset({"t": (("lat", "lon"), [[1.0, 2], [3, 4]])}, {"lat": [1.0, 2], "lon": [1.0, 2]})
before = set(sys.modules)
from gridrad.core.fields import Constant
from gridrad.inputs.place import axes, crop
from gridrad.inputs.regrid import onto as regrid
grid = axes.find_grid(ds, "t", origin="in.nc").grid
cut, _ = crop.crop(grid, (0, 0, 1, 5), None)
regrid.onto(Constant(1), grid, cut, origin="in.nc").field.read(range(1), slice(0, 2), slice(0, 1))
print(sorted({"rasterio", "shapely", "scipy"} & set(sys.modules) - before))
"""
    assert (
        subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
        == "[]\n"
    )


def test_a_projection_that_folds_the_globe_leaves_no_ghost():
    swiss = projected("EPSG:2056", axis(1.06e6, 1e4, 25), axis(2.47e6, 1e4, 38))
    target = geographic(axis(-60, 0.5, 241), axis(-180, 0.5, 720))
    lat, lon = (
        values[np.isfinite(moved(np.ones(swiss.shape), swiss, target))] for values in positions(target)
    )
    assert (lat.min(), lat.max(), lon.min(), lon.max()) == pytest.approx((45.7, 47.9, 5.7, 10.7), abs=0.4)
