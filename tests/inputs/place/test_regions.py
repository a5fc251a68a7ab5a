"""Polygons in the formats and systems that offices hand out."""

import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

import gridrad
from gridrad.core.errors import GridradError, GridradWarning
from gridrad.core.grid import Grid
from gridrad.inputs.place.polygons import cover_fractions
from gridrad.inputs.place.regions import read_regions
from tests import weather
from tests.inputs.open.web import serving

FARM = shapely.segmentize(shapely.box(5.1, 45, 5.9, 55).difference(shapely.box(5.4, 47, 5.6, 49)), 0.01)


def save(path, crs="EPSG:4326", shapes=(FARM,), **options):
    onward = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True).transform
    wkb = shapely.to_wkb(shapely.transform(np.array(shapes), onward, interleaved=False))
    columns = [np.array(["Höfe"] * len(shapes), object), np.arange(len(shapes)) + 7]
    kind = shapes[0].geom_type
    pyogrio.raw.write(str(path), wkb, columns, ["Name", "code"], geometry_type=kind, crs=crs, **options)
    return str(path)


def assert_is_the_farm(source):
    (region,) = read_regions(source)
    assert (region.name, region.properties["code"]) == ("Höfe", 7)
    assert region.geometry.symmetric_difference(FARM).area < 1e-4


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3035", "EPSG:32631", "EPSG:4230", "EPSG:4807"])
@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson"])
def test_any_format_in_any_crs(tmp_path, ending, crs):
    assert_is_the_farm(save(tmp_path / f"a [1].{ending}", crs))


@pytest.mark.parametrize("inner", ["", "download/"])
def test_a_zipped_shapefile_on_disk_or_on_a_server(tmp_path, monkeypatch, inner):
    save(tmp_path / "a.shp", "EPSG:3035")
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        archive.writestr(f"__MACOSX/{inner}._a.shp", "")
        for path in tmp_path.glob("a.*"):
            archive.write(path, inner + path.name)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving(tmp_path) as server:
        for source in (str(tmp_path / "b.zip"), f"{server.url}/b.zip", f"{server.url}/a.shp"):
            assert_is_the_farm(source)


def test_layers(tmp_path):
    path = save(tmp_path / "a.gpkg", shapes=[shapely.Point(1, 2)], layer="wells")
    assert_is_the_farm(save(path, layer="farms"))
    save(path, shapes=[shapely.box(0, 0, 1, 1)], layer="woods")
    with pytest.raises(GridradError, match=r"layers farms, woods\. Choose one, as in '.*a\.gpkg#farms'"):
        read_regions(path)
    assert_is_the_farm(f"{path}#farms")


def test_a_shapefile_that_lacks_a_file(tmp_path):
    degrees, metres = save(tmp_path / "a.shp"), save(tmp_path / "b.shp", "EPSG:3035")
    for name in ("a.prj", "b.prj"):
        (tmp_path / name).unlink()
    with pytest.warns(GridradWarning, match="states no CRS"):
        assert_is_the_farm(degrees)
    with pytest.raises(GridradError, match="in metres"):
        read_regions(metres)
    (tmp_path / "a.shx").unlink()
    with pytest.raises(GridradError, match=r"lacks its \.shx"):
        read_regions(degrees)


def test_a_run_is_masked_by_a_layer_and_notices_another(tmp_path):
    path = save(save(tmp_path / "a.gpkg", "EPSG:3035", layer="farms"), layer="copy")
    settings = {**weather.save(weather.grid(days=3), tmp_path / "in.nc"), "output": tmp_path / "out.zarr"}
    gridrad.run(**settings, mask=f"{path}#farms")
    inside = weather.load(tmp_path / "out.zarr").par[0].notnull()
    assert (inside.lat.values.tolist(), inside.values.tolist()) == ([52, 48], [[1, 1, 1], [1, 0, 1]])
    with pytest.raises(GridradError, match="different run"):
        gridrad.run(**settings, mask=f"{path}#copy")


def test_covered_shares_are_exactextracts_but_for_the_curve_of_the_earth(tmp_path):
    from exactextract import exact_extract
    from exactextract.raster import NumPyRasterSource

    (region,) = read_regions(save(tmp_path / "a.gpkg", shapes=[shapely.Point(5.5, 50.5).buffer(0.42)]))
    centres = 0.05 + 0.1 * np.arange(10)
    ours = cover_fractions(
        Grid("geographic", ("y", "x"), 51 - centres, 5 + centres, pyproj.CRS(4326)), region
    )
    feature = {"type": "Feature", "geometry": region.geometry.__geo_interface__, "properties": {}}
    (found,) = exact_extract(
        NumPyRasterSource(np.ones((10, 10)), 5, 50, 6, 51), feature, ["cell_id", "coverage"]
    )
    theirs = np.zeros(100)
    theirs[found["properties"]["cell_id"]] = found["properties"]["coverage"]
    np.testing.assert_allclose(ours.ravel(), theirs, atol=1e-3)
