import errno
import gzip
import json
import os
import sys

import numpy as np
import pytest

from gridrad.core import remote
from gridrad.core.errors import GridradError
from gridrad.inputs.open import blobs
from gridrad.inputs.open.files import expand, list_folder
from gridrad.inputs.open.opening import open_file, read_values
from tests.inputs.open.samples import FORMS, cube, geotiff


@pytest.mark.parametrize("form", [form for form in FORMS if "zarr" not in form])
def test_a_truncated_file_fails_on_opening(tmp_path, form, capfd):
    path = tmp_path / "cut"
    FORMS[form](str(path), cube())
    data = path.read_bytes()
    for size in (len(data) - 5, len(data) // 2 + 7, 300, 40, 9):
        path.write_bytes(data[:size])
        with pytest.raises(GridradError, match=r"cut (is truncated or corrupt|.* is cut short)"):
            open_file(str(path))
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("form", [form for form in FORMS if "zarr" in form])
@pytest.mark.parametrize("share", [0, 0.5, 0.99])
def test_a_truncated_zarr_chunk_is_named(tmp_path, form, share):
    path = tmp_path / "a.zarr"
    FORMS[form](str(path), cube())
    chunk = path / "tx" / ("0.0.0" if "zarr2" in form else "c/0/0/0")
    os.truncate(chunk, int(chunk.stat().st_size * share))
    with pytest.raises(GridradError, match=r"a\.zarr.* is truncated or corrupt"):
        read_values(str(path), "tx", {})


@pytest.mark.parametrize("form", ["netcdf4 deflate", "geotiff tiled packed", "grib1"])
def test_a_hole_in_the_middle_is_noticed(tmp_path, form):
    path = tmp_path / "holed"
    FORMS[form](str(path), cube((6, 64, 64)))
    data = bytearray(path.read_bytes())
    data[len(data) // 2 - 600 : len(data) // 2 + 600] = bytes(1200)
    path.write_bytes(data)
    with pytest.raises(GridradError, match="holed is truncated or corrupt"):
        open_file(str(path))[0].load()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (bytes(9000), "nothing but zeros"),
        (b"\n<!DOCTYPE html><title>Login</title>", "is a web page"),
        (b'<?xml version="1.0"?><Error><Code>AccessDenied', "is a web page"),
        (b'{"error": "quota"}', "is JSON"),
        (b"PK\x03\x04 data.grib GRIB\0\0\0\x01", "zip archive. Unzip it"),
        (gzip.compress(b"CDF\x01", mtime=0), "gunzip"),
        (b"version https://git-lfs.github.com/spec/v1", "git lfs pull"),
        (b"date,tmax\n2020-01-01,3\n", "is not NetCDF, zarr"),
        (b"CDF\x01" + b"\xff" * 200, "garbled"),
        (b"ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2\n3\n", "3 values for 2 rows of 2"),
    ],
)
def test_what_is_not_a_grid_is_told_for_what_it_is(tmp_path, content, message):
    (tmp_path / "tx.nc").write_bytes(content)
    with pytest.raises(GridradError, match=rf"tx\.nc .*{message}"):
        open_file(str(tmp_path / "tx.nc"))


def test_broken_stores(tmp_path):
    with pytest.raises(GridradError, match="not a zarr store"):
        open_file(str(tmp_path))
    path = tmp_path / "a.zarr"
    FORMS["zarr2"](str(path), cube())
    metadata = path / "tx" / ".zarray"
    good = json.loads(metadata.read_text())
    for text, message in (
        ("{", r"tx/\.zarray is not valid JSON"),
        (json.dumps(good | {"compressor": {"id": "pickle"}}), "pickled"),
        (json.dumps(good | {"compressor": {"id": "novel"}}), "cannot be decoded here.*novel"),
    ):
        metadata.write_text(text)
        with pytest.raises(GridradError, match=message):
            read_values(str(path), "tx", {})


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_a_raster_without_a_usable_position_is_refused(tmp_path):
    from rasterio import Affine

    for transform, message in ((None, "does not say where its cells are"), (Affine.rotation(20), "rotated")):
        geotiff(transform=transform)(str(tmp_path / "a.tif"), cube())
        with pytest.raises(GridradError, match=message):
            open_file(str(tmp_path / "a.tif"))


def test_grib_without_cfgrib_names_the_extra(tmp_path, monkeypatch):
    FORMS["grib1"](str(tmp_path / "a"), cube())
    monkeypatch.setitem(sys.modules, "cfgrib.dataset", None)
    with pytest.raises(GridradError, match=r"pip install 'gridrad\[grib\]'"):
        open_file(str(tmp_path / "a"))


@pytest.mark.parametrize(
    ("code", "message"), [(errno.EACCES, "permission denied"), (errno.EIO, "failed 3 times")]
)
def test_read_errors(tmp_path, monkeypatch, code, message):
    path, failures, real = str(tmp_path / "a.nc"), [], blobs.read_into
    FORMS["netcdf4 deflate"](path, cube())

    def failing(*arguments):
        if failures:
            raise OSError(failures.pop(), "injected")
        real(*arguments)

    monkeypatch.setattr(remote, "WAITS", (0, 0))
    monkeypatch.setattr(blobs, "read_into", failing)
    open_file(path)
    failures[:] = [code] * 3
    with pytest.raises(GridradError, match=rf"a\.nc .*{message}"):
        read_values(path, "tx", {})
    failures[:] = [errno.ESTALE, errno.EIO]
    np.testing.assert_array_equal(read_values(path, "tx", {}), cube())


def test_nothing_found(tmp_path):
    (tmp_path / "tmax.txt").write_text("notes")
    (tmp_path / "link.nc").symlink_to(tmp_path / "gone.nc")
    for pattern, message in (
        ("*.tif", "No file matches"),
        ("tmx.txt", "does not exist. Did you mean 'tmax.txt'"),
        ("link.nc", "is a link to"),
        ("no/such.nc", "does not exist"),
    ):
        with pytest.raises(GridradError, match=message):
            expand(str(tmp_path / pattern))
    (tmp_path / "link.nc").unlink()
    with pytest.raises(GridradError, match="holds no NetCDF"):
        list_folder(str(tmp_path))
    with pytest.raises(GridradError, match="is empty"):
        expand(" ")
