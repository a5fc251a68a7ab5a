"""Rasters beyond GeoTIFF."""

import os
import shutil
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from numpy.testing import assert_array_equal

from gridrad.core.errors import GridradError
from gridrad.inputs.open.files import list_folder
from gridrad.inputs.open.opening import open_file, read_values
from gridrad.inputs.open.stamping import stamp
from tests.inputs.open.samples import cube, geotiff
from tests.inputs.open.web import serving

DRIVERS = {"a.bil": "EHdr", "a.dat": "ENVI", "a.img": "HFA", "a.gpkg": "GPKG", "a.vrt": "VRT", "a.rst": "RST"}


def converted(tmp_path, name, values):
    geotiff(nodata=-9999)(str(tmp_path / "source.tif"), np.nan_to_num(values, nan=-9999))
    (tmp_path / "data").mkdir()
    rasterio.shutil.copy(tmp_path / "source.tif", tmp_path / "data" / name, driver=DRIVERS[name])
    return str(tmp_path / "data" / name)


@pytest.mark.parametrize("name", DRIVERS)
def test_what_gdal_reads_is_found_and_read(tmp_path, name):
    values = cube((1, 20, 30))
    path = converted(tmp_path, name, values)
    (tmp_path / "data" / "stations.csv").write_text("x,y,z\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n")
    assert list_folder(str(tmp_path / "data")) == [path]
    assert_array_equal(read_values(path, "band_data", {}), values)
    assert_array_equal(open_file(path)[0].y, 50 - 0.125 * np.arange(20))


def test_a_raster_of_several_files_on_a_server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    converted(tmp_path, "a.bil", cube())
    with serving(tmp_path / "data") as server:
        assert list_folder(server.url) == [f"{server.url}/a.bil"]
        assert_array_equal(read_values(f"{server.url}/a.bil", "band_data", {}), cube())


def test_a_vrt_changes_with_its_source(tmp_path):
    path = converted(tmp_path, "a.vrt", cube())
    before = stamp(path), read_values(path, "band_data", {"band": 0})
    geotiff()(str(tmp_path / "source.tif"), cube(seed=1))
    assert stamp(path) != before[0]
    assert_array_equal(read_values(path, "band_data", {}), cube(seed=1))
    os.remove(tmp_path / "source.tif")
    with pytest.raises(GridradError, match=r"a\.vrt.*source\.tif.*does not exist"):
        read_values(path, "band_data", {})


def test_a_bil_that_is_cut_short_or_lacks_its_header(tmp_path):
    path = converted(tmp_path, "a.bil", cube())
    os.truncate(path, os.path.getsize(path) - 4)
    with pytest.raises(GridradError, match="truncated"):
        open_file(path)
    os.remove(path.replace(".bil", ".hdr"))
    with pytest.raises(GridradError, match=r"header file \(\.hdr\)"):
        open_file(path)


def test_tags_of_other_axes_than_the_bands(tmp_path):
    path = str(tmp_path / "a.tif")
    geotiff()(path, cube())
    with rasterio.open(path, "r+") as file:
        file.update_tags(NETCDF_DIM_EXTRA="{time,height}")
        for name, values in (("time", "{0,1,2}"), ("height", "{2,10}")):
            file.update_tags(**{f"NETCDF_DIM_{name}_DEF": "{3,6}", f"NETCDF_DIM_{name}_VALUES": values})
    assert_array_equal(read_values(path, "band_data", {"band": slice(1, 4)}), cube()[1:4])


@pytest.mark.parametrize("case", ["prism_bil", "srtm_hgt", "vrt"])
def test_providers_rasters_read_as_gdal_reads_them(data, tmp_path, cli, case):
    folder = shutil.copytree(data / "cases" / "grids" / case, tmp_path / case)
    folder.chmod(0o755)
    for archive in folder.glob("*.zip"):
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(folder)
    paths = [path for path in list_folder(str(folder)) if path.endswith((".bil", ".hgt", ".vrt"))]
    assert paths
    for path in paths:
        with rasterio.open(path) as file:
            expected = file.read(masked=True).astype("f4").filled(np.nan)
        assert_array_equal(read_values(path, "band_data", {}), expected)
        assert cli("inspect", path)[0] == 0
