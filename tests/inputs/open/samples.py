"""One synthetic cube, saved by the usual libraries in every form."""

import warnings

import numpy as np
import xarray as xr

DIMS = ("time", "lat", "lon")


def cube(shape=(6, 20, 30), seed=0):
    """Values in quarters, which every form holds exactly, with some missing."""
    values = (np.random.default_rng(seed).integers(-80, 160, shape) / 4).astype("f4")
    values[:, 2:4, 5:9] = np.nan
    return values


def dataset(values):
    days, rows, columns = values.shape
    coords = {
        "time": ("time", np.arange(days), {"units": "days since 2020-01-01", "calendar": "noleap"}),
        "lat": 50 - 0.125 * np.arange(rows),
        "lon": 0.125 * np.arange(columns),
    }
    return xr.Dataset({"tx": (DIMS, values, {"units": "degC"})}, coords)


def netcdf(form="NETCDF4", unlimited=(), **encoding):
    def save(path, values):
        dataset(values).to_netcdf(
            path, format=form, engine="netcdf4", unlimited_dims=unlimited, encoding={"tx": dict(encoding)}
        )

    return save


def store(version, consolidated=True, **encoding):
    def save(path, values):
        with warnings.catch_warnings(action="ignore"):
            given = {key: value() if callable(value) else value for key, value in encoding.items()}
            dataset(values).to_zarr(
                path, mode="w", zarr_format=version, consolidated=consolidated, encoding={"tx": given}
            )

    return save


def geotiff(packed=False, **profile):
    def save(path, values):
        import rasterio

        count, height, width = values.shape
        data = np.where(np.isnan(values), -9999, (values - 5) * 4).astype("i2") if packed else values
        grid = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.125, 0, -0.0625, 0, -0.125, 50.0625)}
        grid["nodata"] = -9999 if packed else np.nan
        with rasterio.open(
            path, "w", "GTiff", width, height, count, dtype=data.dtype, **grid | profile
        ) as file:
            file.units = ["degC"] * count
            if packed:
                file.scales, file.offsets = [0.25] * count, [5] * count
            file.write(data)

    return save


def grib(edition, multi=False):
    def save(path, values):
        import eccodes

        _, rows, columns = values.shape
        with open(path, "wb") as file:
            bundle = eccodes.codes_grib_multi_new() if multi else None
            for step, field in enumerate(values):
                message = eccodes.codes_grib_new_from_samples(f"regular_ll_sfc_grib{edition}")
                for key, value in {
                    "shortName": "2t",
                    "step": step,
                    "Ni": columns,
                    "Nj": rows,
                    "latitudeOfFirstGridPointInDegrees": 50.0,
                    "latitudeOfLastGridPointInDegrees": 50 - 0.125 * (rows - 1),
                    "longitudeOfFirstGridPointInDegrees": 0.0,
                    "longitudeOfLastGridPointInDegrees": 0.125 * (columns - 1),
                    "iDirectionIncrementInDegrees": 0.125,
                    "jDirectionIncrementInDegrees": 0.125,
                    "bitsPerValue": 16,
                    "bitmapPresent": 1,
                }.items():
                    eccodes.codes_set(message, key, value)
                eccodes.codes_set_values(message, np.nan_to_num(field.astype("f8"), nan=9999).ravel())
                if multi:
                    eccodes.codes_grib_multi_append(message, 4, bundle)
                else:
                    eccodes.codes_write(message, file)
                eccodes.codes_release(message)
            if multi:
                eccodes.codes_grib_multi_write(bundle, file)
                eccodes.codes_grib_multi_release(bundle)
                eccodes.codes_grib_multi_support_off()

    return save


def _codec(module, name, **options):
    return lambda: [getattr(__import__(module, fromlist=[name]), name)(**options)]


PACKED = {"dtype": "int16", "scale_factor": 0.25, "add_offset": 5.0, "_FillValue": -9999}
_CHUNKS = (4, 8, 16)

FORMS = {
    "netcdf3": netcdf("NETCDF3_CLASSIC"),
    "netcdf3 records packed": netcdf("NETCDF3_64BIT", ["time"], **PACKED),
    "netcdf4 contiguous": netcdf(),
    "netcdf4 deflate": netcdf(zlib=True, shuffle=True, chunksizes=_CHUNKS),
    "netcdf4 classic packed": netcdf("NETCDF4_CLASSIC", ["time"], zlib=True, fletcher32=True, **PACKED),
    "netcdf4 series": netcdf(chunksizes=(6, 1, 1), _FillValue=1e20),
    "netcdf4 zstd": netcdf(compression="zstd", chunksizes=_CHUNKS),
    "netcdf4 bzip2": netcdf(compression="bzip2", chunksizes=_CHUNKS),
    "netcdf4 szip": netcdf(compression="szip", szip_coding="nn", szip_pixels_per_block=8, chunksizes=_CHUNKS),
    "zarr2": store(2, chunks=_CHUNKS),
    "zarr2 unconsolidated packed": store(2, False, chunks=_CHUNKS, **PACKED),
    "zarr2 filters": store(
        2, filters=_codec("numcodecs", "Shuffle"), compressors=_codec("numcodecs", "Zlib"), chunks=_CHUNKS
    ),
    "zarr3": store(3, chunks=_CHUNKS),
    "zarr3 unconsolidated packed": store(3, False, chunks=_CHUNKS, **PACKED),
    "zarr3 sharded": store(
        3, chunks=(2, 4, 8), shards=_CHUNKS, compressors=_codec("zarr.codecs", "BloscCodec")
    ),
    "zarr3 transposed": store(
        3,
        chunks=_CHUNKS,
        filters=_codec("zarr.codecs", "TransposeCodec", order=(1, 2, 0)),
        compressors=_codec("zarr.codecs", "GzipCodec"),
    ),
    "zarr3 unusual codec": store(3, chunks=_CHUNKS, compressors=_codec("zarr.codecs.numcodecs", "LZ4")),
    "geotiff": geotiff(),
    "geotiff tiled packed": geotiff(
        True, tiled=True, blockxsize=16, blockysize=16, compress="deflate", predictor=2, interleave="band"
    ),
    "bigtiff": geotiff(bigtiff="yes", compress="lzw"),
    "grib1": grib(1),
    "grib2": grib(2),
    "grib2 multi-field": grib(2, multi=True),
}


def variable(form):
    """The name under which a form holds the cube."""
    return "band_data" if "tiff" in form else "t2m" if "grib" in form else "tx"
