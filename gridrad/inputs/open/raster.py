"""GeoTIFF and ESRI ASCII grids, through rasterio."""

import functools
import os
import threading
import uuid
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import Interleaving, MaskFlags
from rasterio.errors import NotGeoreferencedWarning
from rasterio.io import MemoryFile

from gridrad.core.chunk_cache import Position
from gridrad.core.errors import GridradError
from gridrad.core.remote import public
from gridrad.inputs.open.blobs import Blob, state
from gridrad.inputs.open.faults import damaged
from gridrad.inputs.open.files import sidecars
from gridrad.inputs.open.packing import Packing
from gridrad.inputs.open.stored import Group, Index, Stored, chunk_window, read_chunks

_CHUNK = 2**20  # strips are read together up to about this many bytes
_REOPEN = 16 * 2**20  # GDAL keeps what it has decoded until the file is closed
_GLOBALS_LOCK = threading.RLock()  # warning filters and the environment are global


class _Raster:
    """The bands of one file."""

    def __init__(self, blob: Blob, driver: str) -> None:
        self.blob, self.driver = blob, driver
        self._remote = {}
        if blob.page:
            extras = [Blob.at(path, found) for path in sidecars(blob.path) if (found := state(path))]
            self._remote = {public(file.path).rpartition("/")[2]: file for file in (blob, *extras)}

    @contextmanager
    def opened(self) -> Iterator[Any]:
        failures: list[Exception] = []

        def open_remote(name: str, mode: str = "rb") -> Any:
            if name not in self._remote:
                raise FileNotFoundError(name)
            return self._remote[name].open(failures)

        # Listing a folder of thousands of files on every opening would cost more than reading one.
        with (
            rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="TRUE", GTIFF_IGNORE_READ_ERRORS="NO"),
            ExitStack() as stack,
        ):
            options: dict[str, Any] = {"DATATYPE": "Float64"} if self.driver == "AAIGrid" else {}
            name = next(iter(self._remote), self.blob.path)
            if any(extra.lower().endswith((".prj", ".tfw")) for extra in self._remote):
                folder = uuid.uuid4().hex  # GDAL cannot read these through an opener, but can from memory
                for short, blob in self._remote.items():
                    stack.enter_context(MemoryFile(blob.read(0, blob.size), folder, short))
                name = f"/vsimem/{folder}/{name}"
            elif self._remote:
                options["opener"] = open_remote
            try:
                with _proj_in_reach():
                    file = rasterio.open(name, driver=self.driver, sharing=False, **options)
                with file:
                    yield file
            finally:
                if failures:
                    raise failures[0]

    def describe(self, file: Any) -> None:
        """Note how the bands are stored."""
        self.shape = (file.count, file.height, file.width)
        stored = np.dtype(file.dtypes[0])
        self.dtype = np.dtype(np.float32)
        packing = functools.cache(lambda *marks: Packing.of(stored, dict(zip(_MARKS, marks, strict=True))))
        self._packings = list(map(packing, file.nodatavals, file.scales, file.offsets))
        self._masked = MaskFlags.per_dataset in file.mask_flag_enums[0]
        bands = file.count if file.interleaving == Interleaving.pixel else 1
        rows, columns = file.block_shapes[0]
        # Windows of a large uncompressed file are read as they are asked for, without a cache.
        plain = self.driver == "GTiff" and not (file.compression or self._masked or self.blob.page)
        self._direct = plain and bands == 1 and self.blob.size > _REOPEN
        while columns >= file.width and rows < file.height and 2 * bands * rows * columns * 4 <= _CHUNK:
            rows *= 2
        if self.driver == "AAIGrid":  # a row is found only by reading all those before it
            rows = max(rows, 4 * _REOPEN // (8 * columns))
        self.chunks = (bands, min(rows, file.height), min(columns, file.width))

    def read(self, index: Index) -> np.ndarray:
        if self._direct and all(window.stop > window.start for window in index):
            with rasterio.Env(GTIFF_DIRECT_IO="YES"), self.opened() as file:
                return self._decode(file, *index)
        with ExitStack() as stack:
            file, decoded = None, 0

            def decode(position: Position) -> np.ndarray:
                nonlocal file, decoded
                if file is None or decoded > _REOPEN:
                    stack.close()
                    file, decoded = stack.enter_context(self.opened()), 0
                values = self._decode(file, *chunk_window(position, self.shape, self.chunks))
                decoded += values.nbytes
                return values

            key = (self.blob.path, self.blob.version)
            return read_chunks(key, self.shape, self.chunks, self.dtype, decode, index)

    def _decode(self, file: Any, bands: slice, rows: slice, columns: slice) -> np.ndarray:
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        raw = file.read(list(range(bands.start + 1, bands.stop + 1)), window=window)
        packings = self._packings[bands]
        if all(packing is packings[0] for packing in packings):
            values = packings[0].unpack(raw)
        else:
            values = np.stack([packing.unpack(band) for packing, band in zip(packings, raw, strict=True)])
        if self._masked:
            values[:, file.read_masks(1, window=window) == 0] = np.nan
        return values


_MARKS = ("_FillValue", "scale_factor", "add_offset")


@contextmanager
def _proj_in_reach() -> Iterator[None]:
    """For a CRS in kilometres or feet, libgeotiff seeks PROJ's database without rasterio's search path."""
    with _GLOBALS_LOCK:
        folder = None if "PROJ_DATA" in os.environ or "PROJ_LIB" in os.environ else _proj_folder()
        if folder:
            os.environ["PROJ_DATA"] = folder
        try:
            yield
        finally:
            if folder:
                del os.environ["PROJ_DATA"]


@functools.cache
def _proj_folder() -> str | None:
    return rasterio.env.PROJDataFinder().search_wheel()


def open_groups(blob: Blob, driver: str) -> list[Group]:
    """The bands as ``band_data``, with the cell centres and the CRS."""
    raster = _Raster(blob, driver)
    with ExitStack() as stack:
        with _GLOBALS_LOCK, warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            file = stack.enter_context(raster.opened())
        if "complex" in file.dtypes[0]:
            raise GridradError(f"{public(blob.path)} holds complex numbers. Give a raster of real values.")
        raster.describe(file)
        (_check_tiff if driver == "GTiff" else _check_ascii)(blob, file)
        return [_group(raster, file)]


def _check_tiff(blob: Blob, file: Any) -> None:
    """Fail now if the blocks that writers put last are not all there."""
    rows, columns = file.block_shapes[0]
    last = ((file.width - 1) // columns, (file.height - 1) // rows)
    for band in {1, file.count}:
        for column, row in {(0, 0), last}:
            place = [file.get_tag_item(f"BLOCK_{k}_{column}_{row}", "TIFF", band) for k in ("OFFSET", "SIZE")]
            if all(place) and (end := sum(map(int, place))) > blob.size:
                raise damaged(blob.path, f"it has {blob.size:,} bytes, and its header describes {end:,}")


def _check_ascii(blob: Blob, file: Any) -> None:
    """Fail now unless there is a number for each cell: GDAL shifts the rows or pads them with zeros."""
    words, after_space = 0, True
    with blob.open() as stream:
        while (line := stream.readline(200)).lstrip()[:4].lower() in _ASCII_KEYS or line.isspace():
            pass
        while line:
            space = np.frombuffer(line, np.uint8) <= ord(" ")
            words += int(np.count_nonzero(space[:-1] & ~space[1:])) + int(after_space and not space[0])
            after_space, line = bool(space[-1]), stream.read(_CHUNK)
    if words != file.width * file.height:
        raise damaged(blob.path, f"it has {words:,} values for {file.height} rows of {file.width}")


_ASCII_KEYS = (b"ncol", b"nrow", b"xllc", b"yllc", b"cell", b"noda", b"dx", b"dy")


def _group(raster: _Raster, file: Any) -> Group:
    name, transform = public(raster.blob.path), file.transform
    if transform.is_identity:
        raise GridradError(
            f"{name} does not say where its cells are: it has no geotransform, or is cut short. "
            "Georeference it (gdal_translate -a_ullr), or copy it again with its .tfw file."
        )
    tags, band_tags = file.tags(), [file.tags(band) for band in file.indexes]
    attrs = _described(file, tags, band_tags) | {"grid_mapping": "spatial_ref"}
    mapping = {"GeoTransform": " ".join(map(repr, transform.to_gdal()))}
    if file.crs:
        mapping["crs_wkt"] = file.crs.to_wkt()
    if abs(transform.b) * file.height + abs(transform.d) * file.width > 0.01 * abs(transform.a):
        raise GridradError(
            f"{name} is rotated or sheared. Turn it north-up first, for example with gdalwarp."
        )
    variables = {
        "band_data": Stored(
            ("band", "y", "x"), raster.shape, raster.dtype, attrs, raster.read, raster.chunks
        ),
        "band": Stored.holding(("band",), np.array(file.indexes), {}),
        "y": _axis("y", file.height, transform.f, transform.e),
        "x": _axis("x", file.width, transform.c, transform.a),
        "spatial_ref": Stored.holding((), 0, mapping),
    }
    return Group(variables, tags | {"band_descriptions": list(file.descriptions), "band_tags": band_tags})


def _axis(name: str, size: int, edge: float, step: float) -> Stored:
    def centres(index: Index) -> np.ndarray:
        return edge + (np.arange(index[0].start, index[0].stop) + 0.5) * step

    return Stored((name,), (size,), np.dtype(np.float64), {}, centres)


def _described(file: Any, tags: dict[str, str], band_tags: list[dict[str, str]]) -> dict[str, str]:
    """The unit and names on which all bands agree, from the bands' tags or else the file's."""
    lowered = [{key.lower(): value for key, value in each.items()} for each in (tags, *band_tags)]
    source = lowered[1].get("netcdf_varname", "").lower()  # as gdal_translate leaves a NetCDF's attributes
    attrs = {}
    for key, spellings in (
        ("units", ("units", "unit", f"{source}#units")),
        ("long_name", ("long_name", f"{source}#long_name")),
        ("standard_name", ("standard_name", f"{source}#standard_name")),
    ):
        shared, *own = (next((each[word] for word in spellings if each.get(word)), None) for each in lowered)
        if key == "units":
            own = [unit or tag for unit, tag in zip(file.units, own, strict=True)]
        values = {value or shared for value in own} - {None}
        if len(values) == 1:
            attrs[key] = str(values.pop())
    return attrs
