import numpy as np
import pytest
from numpy.testing import assert_array_equal

from gridrad.core import chunk_cache
from gridrad.inputs.open import opening, raster
from gridrad.inputs.open.opening import open_file, read_values
from tests.inputs.open.samples import cube, geotiff, netcdf

UNCOMPRESSED = {
    "netcdf3": netcdf("NETCDF3_64BIT", ["time"]),
    "contiguous": netcdf(),
    "chunked": netcdf(chunksizes=(2, 100, 128)),
    "tiff strips": geotiff(True, interleave="band"),
    "tiff tiles": geotiff(interleave="band", tiled=True, sparse_ok=True),
}


@pytest.mark.parametrize("form", UNCOMPRESSED)
def test_uncompressed_data_bypasses_the_cache(tmp_path, form, monkeypatch):
    monkeypatch.setattr(raster, "_REOPEN", 1000)
    path, values = str(tmp_path / "a"), cube((5, 150, 300))
    values[2:4] = np.nan  # so that some chunks are left unwritten
    UNCOMPRESSED[form](path, values)
    name = "band_data" if "tiff" in form else "tx"
    index = (slice(1, 5), slice(3, 140), slice(7, 290))
    dims = open_file(path)[0][name].dims
    opening.forget()
    assert_array_equal(read_values(path, name, dict(zip(dims, index, strict=True))), values[index])
    assert chunk_cache.counters().decodes == 0


@pytest.mark.parametrize(
    "limits", [(None, 20, 30), (6, None, 30), (6, 20, None), (None, None, 30), (9, 40, 50), None]
)
@pytest.mark.parametrize("options", [{}, {"libver": "latest"}, {"userblock_size": 512}])
def test_every_chunk_index_of_hdf5(tmp_path, limits, options):
    import h5py

    path = str(tmp_path / "a.h5")
    with h5py.File(path, "w", **options) as file:
        file.create_dataset("v", data=cube(), chunks=(2, 3, 7), maxshape=limits, compression="gzip")
    assert_array_equal(read_values(path, "v", {}), cube())
