import os
import pickle
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import psutil
import pytest
import rasterio
import xarray as xr
import zarr
from numpy.testing import assert_allclose, assert_array_equal

from gridrad.core import chunk_cache
from gridrad.core.errors import GridradError
from gridrad.core.units import fits
from gridrad.inputs.open import opening
from gridrad.inputs.open.files import list_folder
from gridrad.inputs.open.opening import open_file, read_values
from gridrad.inputs.open.stamping import stamp
from tests.inputs.open.samples import DIMS, FORMS, PACKED, cube, dataset, geotiff, netcdf, store, variable


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_saved_values_and_notices_a_rewrite(tmp_path, form):
    path, name = str(tmp_path / "a [1] é.data"), variable(form)
    stamps = set()
    for seed in (0, 1):
        values = cube(seed=seed)
        FORMS[form](path, values)
        stamps.add(stamp(path))
        assert_array_equal(read_values(path, name, {}), values)
        (ds,) = open_file(path)
        t, y, x = ds[name].dims
        window = read_values(path, name, {t: -2, y: slice(3, 99), x: slice(7, 19)})
        assert window.dtype == np.float32
        assert_array_equal(window, values[-2, 3:, 7:19])
        assert read_values(path, name, {t: slice(2, 2)}).shape == (0, 20, 30)
        assert_array_equal(ds[y], 50 - 0.125 * np.arange(20))
        copy = pickle.loads(pickle.dumps(ds))
        assert_array_equal(copy[name][[4, 1], ::-3, 6], values[[4, 1], ::-3, 6])
    assert len(stamps) == 2
    assert os.listdir(tmp_path) == ["a [1] é.data"]
    assert not [file for file in psutil.Process().open_files() if file.path.startswith(str(tmp_path))]


@pytest.mark.parametrize("form", ["netcdf4 deflate", "netcdf4 szip", "zarr3 sharded", "geotiff", "grib2"])
def test_threads_read_the_same_file(tmp_path, form):
    path, values = str(tmp_path / "a"), cube()
    FORMS[form](path, values)

    def read(number):
        if number % 5 == 0:
            opening.forget()
        day = open_file(path)[0][variable(form)].dims[0]
        return read_values(path, variable(form), {day: number % 6})

    with ThreadPoolExecutor(6) as pool:
        assert_array_equal(list(pool.map(read, range(36))), np.tile(values, (6, 1, 1)))


def test_real_files_read_as_their_own_libraries_read_them(grids):
    paths = [path for path in list_folder(str(grids)) if not path.endswith(".grib")]
    assert len(paths) > 50
    for path in paths:
        (ds,) = open_file(path)
        if "band_data" in ds:
            with rasterio.open(path) as file:
                expected = file.read(masked=True).astype("f4").filled(np.nan)
                assert_allclose((ds.x[0], ds.y[0]), file.xy(0, 0))
            assert_array_equal(read_values(path, "band_data", {}), expected)
            continue
        with netCDF4.Dataset(path) as file:
            assert set(ds.variables) == set(file.variables)
            assert set(ds.attrs) == set(file.ncattrs())
            for name, theirs in file.variables.items():
                if theirs.ndim and np.dtype(theirs.dtype).kind in "iuf":
                    assert ds[name].dims == theirs.dimensions
                    assert ds[name].attrs.get("units") == getattr(theirs, "units", None)
                    expected = np.ma.filled(theirs[:].astype("f8"), np.nan)
                    assert_allclose(
                        read_values(path, name, {}), expected, 1e-6, 1e-5, err_msg=f"{path} {name}"
                    )


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_real_grib_keeps_both_hypercubes(grids, tmp_path):
    import cfgrib

    path = str(grids / "era5_cams_iberia" / "20200620_LEVEL2_ECMWF_ERA5.grib")
    instant, accumulated = open_file(path)
    assert instant.t2m.shape == (72, 48, 48)
    options = {"indexpath": str(tmp_path / "index"), "filter_by_keys": {"shortName": "ssrd"}}
    expected = cfgrib.open_dataset(path, backend_kwargs=options, decode_times=False, decode_timedelta=False)
    assert_array_equal(read_values(path, "ssrd", {}, group=1), expected.ssrd)
    assert_array_equal(accumulated.valid_time, expected.valid_time)


@pytest.mark.parametrize("form", ["NETCDF3_64BIT_DATA", "NETCDF4"])
@pytest.mark.parametrize(
    ("dtype", "attrs", "stored", "expected"),
    [
        ("f4", {"missing_value": np.float64(-999.9)}, [-999.9, 1], [np.nan, 1]),
        ("f4", {"missing_value": "-9999."}, [-9999, 1], [np.nan, 1]),
        ("i2", {"missing_value": np.int16([-1, -2])}, [-1, -2, -3], [np.nan, np.nan, -3]),
        ("f4", {}, [9.969209968386869e36, 1], [np.nan, 1]),
        ("i1", {"_Unsigned": "true", "missing_value": np.int8(-1)}, [-1, -56, 3], [np.nan, 200, 3]),
        ("i1", {"_Unsigned": "true", "valid_range": np.int8([0, -56])}, [-55, -56], [np.nan, 200]),
        (
            "i2",
            {"valid_range": np.int16([0, 1000]), "scale_factor": 0.1},
            [-1, 1000, 1001],
            [np.nan, 100, np.nan],
        ),
        # A range in real units, as the NCEP reanalysis has it.
        (
            "i2",
            {"valid_range": np.float32([150, 400]), "scale_factor": 0.01, "add_offset": 477.65},
            [-20000, 32766],
            [277.65, np.nan],
        ),
        ("f4", {"valid_min": 0.1}, [0.1, 0.0], [0.1, np.nan]),
        ("i2", {"scale_factor": 50.1, "add_offset": 1641576.6}, [-32766], [0]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*cannot be safely cast")
def test_packing(tmp_path, form, dtype, attrs, stored, expected):
    path = str(tmp_path / "a.nc")
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("n", None)
        values = file.createVariable("v", dtype, ("n",))
        values[:] = np.array(stored, dtype)
        values.setncatts(attrs)
    assert_allclose(read_values(path, "v", {}), expected, rtol=1e-6, atol=1e-6)
    assert_allclose(open_file(path)[0].v, expected, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("form", ["netcdf4 deflate", "netcdf4 classic packed"])
def test_large_shuffled_chunks(tmp_path, form):
    values, path = cube((2, 301, 299)), str(tmp_path / "a.nc")
    packing = PACKED if "packed" in form else {}
    netcdf(zlib=True, shuffle=True, complevel=1, chunksizes=(1, 301, 299), **packing)(path, values)
    assert_array_equal(read_values(path, "tx", {}), values)


def test_netcdf_groups_inherit_coordinates_and_short_variables_are_missing(tmp_path):
    path = str(tmp_path / "a.nc")
    with netCDF4.Dataset(path, "w") as file:
        file.title = "both"
        file.createDimension("time", None)
        file.createDimension("lon", 2)
        file.createVariable("time", "i4", ("time",))[:] = [5, 6, 7]
        lon = file.createVariable("lon", ">f8", ("lon",), endian="big")
        lon[:], lon.valid_range = [170, 190], [-180.0, 180.0]
        file.createVariable("crs", "i4").grid_mapping_name = "latitude_longitude"
        for name, fill in (("a/high", -1), ("low", False)):
            tx = file.createGroup(name).createVariable(
                "t", "f4", ("time", "lon"), fill_value=fill, chunksizes=(2, 2)
            )
            tx[0], tx.grid_mapping = [len(name), 2], "crs"
        file["low"].createVariable("names", str, ("lon",))[:] = np.array(["Zürich", "b"], object)
        file["low"].createVariable("unwritten", "f4", ("lon",))
    high, low = open_file(path)
    assert (high.encoding["group"], low.encoding["group"], low.title) == ("a/high", "low", "both")
    assert (list(high.time), list(high.lon)) == ([5, 6, 7], [170, 190])
    assert high.crs.grid_mapping_name == "latitude_longitude"
    assert list(low.names.values) == ["Zürich", "b"]
    assert low.unwritten.isnull().all()
    assert_array_equal(read_values(path, "t", {}, group=0), [[6, 2], [np.nan] * 2, [np.nan] * 2])
    assert_array_equal(read_values(path, "t", {"lon": 0}, group=1), [3, np.nan, np.nan])


def test_a_netcdf_that_this_process_has_open_is_read(tmp_path):
    import h5py

    path = str(tmp_path / "a.nc")
    FORMS["netcdf4 deflate"](path, cube())
    with h5py.File(path), netCDF4.Dataset(path):
        assert_array_equal(read_values(path, "tx", {}), cube())


@pytest.mark.parametrize("form", ["netcdf3", "zarr2", "zarr3"])
@pytest.mark.filterwarnings("ignore")
def test_station_names(tmp_path, form):
    path, ds = str(tmp_path / "a"), xr.Dataset({"t": ("place", [1.0, 2.0])}, {"place": ["Köln", "Bern"]})
    ds.to_netcdf(path, format="NETCDF3_CLASSIC") if form == "netcdf3" else ds.to_zarr(
        path, zarr_format=int(form[-1])
    )
    assert list(open_file(path)[0].place.values) == ["Köln", "Bern"]


@pytest.mark.parametrize("options", [{"zarr_format": 2, "order": "F"}, {"shards": (2, 20, 30)}, {}])
def test_an_absent_zarr_chunk_holds_the_fill_value(tmp_path, options):
    path, version = str(tmp_path / "a.zarr"), options.get("zarr_format", 3)
    group = zarr.open_group(path, mode="w", zarr_format=version).create_group("inner")
    options = {key: value for key, value in options.items() if key != "zarr_format"}

    def array(name, dims, attrs, **more):
        names = {"dimension_names": dims} if version == 3 else {}
        attrs |= {"_ARRAY_DIMENSIONS": dims} if version == 2 else {}
        return group.create_array(name, fill_value=0, attributes=attrs, **names, **more)

    first = np.arange(600).reshape(20, 30)
    array("level", ["level"], {}, shape=(1,), dtype="f8")[:] = 0
    for name, dtype, attrs in (("real", "f4", {}), ("whole", "i2", {"_FillValue": -9999})):
        array(name, DIMS, attrs, shape=(3, 20, 30), chunks=(1, 20, 30), dtype=dtype, **options)[0] = first
        values = read_values(path, name, {})
        assert_array_equal(values[0], first)
        assert not values[1:].any()
    assert open_file(path)[0].level.item() == 0


@pytest.mark.parametrize("form", ["zarr2", "zarr3 sharded"])
def test_a_zarr_chunk_changed_in_place_is_not_served_from_the_cache(tmp_path, form):
    path, values = str(tmp_path / "a.zarr"), cube()
    FORMS[form](path, values)
    before = stamp(path)
    assert read_values(path, "tx", dict.fromkeys(DIMS, 0)) == values[0, 0, 0]
    assert stamp(path) == before
    zarr.open_array(path, path="tx", mode="r+")[0, 0, 0] = 99
    assert read_values(path, "tx", dict.fromkeys(DIMS, 0)) == 99
    assert stamp(path) != before


def test_a_zarr_that_grew_is_read_in_full_though_its_consolidated_copy_is_old(tmp_path):
    path = str(tmp_path / "a.zarr")
    store(2)(path, cube())
    assert open_file(path)[0].sizes["time"] == 6
    zarr.open_array(path, path="tx", mode="r+").append(cube()[:1])
    zarr.open_array(path, path="time", mode="r+").append([6])
    assert open_file(path)[0].sizes["time"] == 7


def test_geotiff_tags_masks_and_scales_by_band(tmp_path):
    path = str(tmp_path / "a.tif")
    geotiff(True)(path, np.full((2, 3, 4), 6, "f4"))
    with rasterio.open(path, "r+") as file:
        file.scales, file.descriptions = [0.25, 1], ["2020-01-01", None]
        file.update_tags(source="synthetic")
        file.update_tags(2, DATE="2020-01-02")
        file.write_mask(np.arange(12).reshape(3, 4) > 0)
    (ds,) = open_file(path)
    assert_array_equal(ds.band_data[:, 0, :2], [[np.nan, 6], [np.nan, 9]])
    assert (ds.source, ds.band_descriptions, ds.band_tags[1]) == (
        "synthetic",
        ["2020-01-01", None],
        {"DATE": "2020-01-02"},
    )
    assert ds.band_data.attrs == {"units": "degC", "grid_mapping": "spatial_ref"}
    assert "WGS 84" in ds.spatial_ref.crs_wkt


def test_a_geotiff_in_kilometres_opens_without_noise(grids, capfd):
    opening.forget()
    read_values(str(grids / "daymet" / "tmax_monavg_1980_ncss.tif"), "band_data", {})
    assert capfd.readouterr().err == ""


def test_esri_ascii_takes_its_crs_from_a_prj_file_added_later(tmp_path):
    path = tmp_path / "dem.asc"
    path.write_text(
        "NCOLS 3\r\nNROWS 2\r\nXLLCENTER 100\r\nYLLCENTER 50\r\nCELLSIZE 10\r\n"
        "NODATA_value -9999\r\n1 2 -9999\r\n4 5 6.5"
    )
    (ds,) = open_file(str(path))
    assert_array_equal(ds.band_data[0], [[1, 2, np.nan], [4, 5, 6.5]])
    assert (list(ds.x), list(ds.y)) == ([100, 110, 120], [60, 50])
    assert "crs_wkt" not in ds.spatial_ref.attrs
    before = stamp(str(path))
    path.with_suffix(".prj").write_text(rasterio.CRS.from_epsg(32632).to_wkt(version="WKT1_ESRI"))
    assert "UTM zone 32N" in open_file(str(path))[0].spatial_ref.crs_wkt
    assert stamp(str(path)) != before


def test_the_dataset_is_lazy_undecoded_in_time_and_the_callers_own(tmp_path):
    path = str(tmp_path / "a.nc")
    FORMS["netcdf4 deflate"](path, cube())
    opening.forget()
    (ds,) = open_file(path)
    assert chunk_cache.counters().decodes == 0
    assert ds.tx.encoding["preferred_chunks"] == {"time": 4, "lat": 8, "lon": 16}
    assert ds.time.identical(dataset(cube()).time)
    ds.tx.attrs["units"] = "K"
    assert open_file(path)[0].tx.units == "degC"
    with pytest.raises(GridradError, match=r"no variable 'txx'\. Did you mean 'tx'"):
        read_values(path, "txx", {})


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("encoding", [{}, {"_FillValue": None}, {**PACKED, "add_offset": 0.0}])
def test_dry_days_in_zarr_are_xarrays(tmp_path, version, encoding):
    path, rain = str(tmp_path / "a.zarr"), np.abs(np.nan_to_num(cube()))
    rain[1:4] = 0
    rain[5] = np.nan
    store(version, chunks=(1, 20, 30), **encoding)(path, rain)
    assert_array_equal(read_values(path, "tx", {}), rain)
    assert_array_equal(xr.open_zarr(path).tx, rain)


def test_a_zarr_fill_value_that_is_no_weather_is_missing(tmp_path):
    path = str(tmp_path / "a.zarr")
    group = zarr.open_group(path, mode="w")
    group.create_array("nameless", shape=(2,), dtype="f4")
    for name, fill, attrs in (("a", -9999, {}), ("b", 0, {"_FillValue": 5.0})):
        options = {"fill_value": fill, "attributes": attrs, "dimension_names": DIMS[1:]}
        group.create_array(name, shape=(3, 1), chunks=(1, 1), dtype="f4", **options)[:2] = [[0], [5]]
    assert_array_equal(read_values(path, "a", {})[:, 0], [0, 5, np.nan])
    assert_array_equal(read_values(path, "b", {})[:, 0], [0, np.nan, 0])


@pytest.mark.parametrize("form", [form for form in FORMS if "netcdf4" in form])
def test_hdf5_values_read_past_the_library_are_the_librarys(tmp_path, form):
    path = str(tmp_path / "a.nc")
    FORMS[form](path, cube() / np.float32(3))
    with xr.open_dataset(path, decode_times=False) as theirs:
        assert_array_equal(read_values(path, "tx", {}), theirs.tx.astype("f4"))


@pytest.mark.parametrize("form", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize("others", [0, 1])
def test_a_netcdf3_file_is_whole_until_it_lacks_a_value(tmp_path, form, others):
    path = tmp_path / "a.nc"
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.setncatts({"title": "Zurich", "numbers": np.int16([1, 2, 3])})
        for name, size in zip(DIMS, (None, 101, 101), strict=True):
            file.createDimension(name, size)
        for name in ("tx", "tn")[: 1 + others]:
            file.createVariable(name, "i2", DIMS)[:3] = np.ones((3, 101, 101))
    assert read_values(str(path), "tx", {}).all()
    os.truncate(path, path.stat().st_size - 6)
    with pytest.raises(GridradError, match="truncated"):
        open_file(str(path))


def test_a_degree_sign_in_latin_1(tmp_path):
    path = tmp_path / "a.nc"
    FORMS["netcdf3"](str(path), cube())
    path.write_bytes(path.read_bytes().replace(b"degC", "°C  ".encode("latin-1")))
    assert fits("tmax", open_file(str(path))[0].tx.units)
