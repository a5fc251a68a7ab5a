import numpy as np
import pandas as pd
import pytest

from gridrad.maps import tiles
from tests.maps.outputs import boxes, by_day, write
from tests.outputs import cubes

WIDE = cubes.regular(y0=15, dy=30, ny=2, x0=5, dx=10, nx=4)
"""Rows 0-30 N and 30-60 N, whose areas are as 0.5 to 0.366."""
SOUTH, NORTH = 0.5, np.sin(np.pi / 3) - 0.5


@pytest.fixture
def table(cli, tmp_path):
    def call(source, *flags):
        code, _, err = cli("aggregate", source, *flags, "-o", tmp_path / "t.csv", "--overwrite")
        assert code == 0, err
        return pd.read_csv(tmp_path / "t.csv"), err

    return call


@pytest.mark.parametrize("side", [256, 1])
def test_means_are_weighted_by_the_covered_area(table, tmp_path, monkeypatch, side):
    monkeypatch.setattr(tiles, "SIDE", side)
    source = write(tmp_path / "a.zarr", cubes.days(count=1), WIDE, par=[[1, 2, 3, np.nan], [11, 12, 13, 14]])
    shapes = [("column", 0, 0, 10, 60), ("cut", 5, 0, 20, 30), ("speck", 21, 40, 21.1, 40.1)]
    shapes += [("gap", 30, 0, 40, 60), ("edge", -30, 0, 10, 30), ("away", 100, 0, 110, 10)]
    rows, warnings = table(source, "--polygons", boxes(tmp_path / "p.geojson", *shapes))
    expected = [(SOUTH + 11 * NORTH) / (SOUTH + NORTH), (0.5 + 2) / 1.5, 13, 14, 1, np.nan]
    np.testing.assert_allclose(rows.value, expected, rtol=1e-5)
    np.testing.assert_allclose(rows.coverage.drop(2), [1, 1, NORTH / (SOUTH + NORTH), 0.25, 0], atol=1e-3)
    assert rows.coverage[2] > 0.95
    assert "3 of 6 polygons" in warnings


def test_periods_units_and_names(table, cli, tmp_path):
    source = write(tmp_path / "a.zarr", cubes.days("2020-01-01", 60), par=by_day([1] * 31 + [2] * 29))
    polygons = boxes(tmp_path / "p.geojson", ('=1+1,"Zürich"\n', -2, 41, 0, 42))
    rows, _ = table(source, "--polygons", polygons, "--by", "month", "--statistic", "sum")
    assert rows.values.tolist() == [
        ['\'=1+1,"Zürich"\n', "2020-01-01", "2020-01-31", "par", 31, "MJ m-2", 1],
        ['\'=1+1,"Zürich"\n', "2020-02-01", "2020-02-29", "par", 58, "MJ m-2", 1],
    ]
    assert cli("aggregate", source, "--statistic", "sum", "-o", tmp_path / "monthly.nc")[0] == 0
    pd.testing.assert_frame_equal(table(tmp_path / "monthly.nc", "--polygons", polygons)[0], rows)
    rows, _ = table(source, "--polygons", polygons, "--label", "code")
    assert (len(rows), set(rows.name)) == (60, {"c0"})


def test_across_180_and_on_a_projected_grid(table, tmp_path):
    source = write(tmp_path / "a.zarr", cubes.days(count=1), cubes.regular(x0=178.25), par=np.arange(8))
    rows, _ = table(source, "--polygons", boxes(tmp_path / "p.geojson", ("Fiji", 179.5, 41, -179, 42)))
    assert rows[["value", "coverage"]].values.tolist() == [[4, 1]]
    utm = cubes.regular(5.2e6, 1e4, 6, 4.65e5, 1e4, 8, crs="EPSG:32632")  # even about its meridian, 9 E
    source = write(tmp_path / "b.zarr", cubes.days(count=1), utm, par=np.arange(8))
    rows, _ = table(source, "--polygons", boxes(tmp_path / "p.geojson", ("a", 8.7, 47, 9.3, 47.3)))
    np.testing.assert_allclose(rows[["value", "coverage"]], [[3.5, 1]], atol=2e-3)


def test_points_need_no_polygons(table, tmp_path):
    source = write(tmp_path / "a.zarr", cubes.days(), cubes.points(), par=[[1], [2], [3]])
    rows, _ = table(source, "--by", "all", "--statistic", "sum")
    assert dict(zip(rows.name, rows.value, strict=True)) == {"De Bilt": 4, "Zürich": 8, "Madrid": 12}


def test_refusals(cli, tmp_path):
    source = write(tmp_path / "a.zarr", cubes.days(), par=1)
    polygons = boxes(tmp_path / "p.geojson", ("a", 41, -2, 42, 0))
    (tmp_path / "mine.csv").write_text("mine")
    for flags, message in (
        (("--polygons", polygons, "-o", tmp_path / "mine.csv"), "--overwrite"),
        (("--polygons", polygons, "-o", tmp_path / "t.csv"), "longitude, latitude"),
        (("--polygons", polygons, "-o", tmp_path / "t.csv", "--label", "cod"), "Did you mean 'code'"),
        (("--polygons", polygons, "-o", tmp_path / "t.csv", "--dry-run"), "--dry-run is for rasters"),
        (("-o", tmp_path / "t.csv"), "Add --polygons"),
    ):
        code, _, err = cli("aggregate", source, *flags)
        assert (code, message in err) == (1, True), err
    assert [path.read_text() for path in tmp_path.glob("*.csv")] == ["mine"]
