"""Where the cells are."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

import numpy as np
import pyproj

from gridrad.core.memo import Memo
from gridrad.core.types import Array

GridKind = Literal["geographic", "projected", "curvilinear", "points"]

LATLON_NAMES = ("lat", "lon", "latitude", "longitude")
DRIFT = 0.01
"""The share of a cell by which coordinates may differ and still mean the same cell."""

_LATLON = Memo(96 * 2**20)
_UNIT_SYMBOLS = {"metre": " m", "meter": " m", "kilometre": " km", "kilometer": " km", "degree": "°"}


@dataclass(frozen=True, eq=False)
class Grid:
    """Rows and columns of cells, in the order that the user's file has them.

    - ``geographic``: ``y`` and ``x`` are latitude and longitude of the cell centres, each monotonic.
    - ``projected`` (rotated poles too): they are coordinates of ``crs``, in its own axis unit.
    - ``curvilinear``: they only label the axes; ``lat`` and ``lon``, shaped (y, x), place the cells.
    - ``points``: a list of places as one column. ``y`` labels them, ``lat`` and ``lon`` are shaped (y, 1),
      and outputs have no x dimension.

    A cell that has no place on Earth has NaN for its latitude and longitude.
    """

    kind: GridKind
    dims: tuple[str, str]
    y: Array
    x: Array
    crs: pyproj.CRS
    lat: Array | None = None
    lon: Array | None = None
    step: tuple[float, float] | None = None
    """Signed cell size along y and x where the axes are regular; it outlives a cut to a single cell."""

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.y), len(self.x)

    @property
    def rectilinear(self) -> bool:
        """Whether ``y`` and ``x`` place the cells."""
        return self.kind in ("geographic", "projected")

    def window(self, rows: slice, cols: slice) -> "Grid":
        """A rectangular part of the grid."""
        lat, lon = (None if values is None else values[rows, cols] for values in (self.lat, self.lon))
        step = self.spacing()
        if step is not None:
            step = step[0] * (rows.step or 1), step[1] * (cols.step or 1)
        return replace(self, y=self.y[rows], x=self.x[cols], lat=lat, lon=lon, step=step)

    def latlon(self, rows: slice = slice(None), cols: slice = slice(None)) -> tuple[Array, Array]:
        """Latitude and longitude in degrees, each 2-D, read-only and broadcastable to the window."""
        if self.lat is not None and self.lon is not None:
            return self.lat[rows, cols], self.lon[rows, cols]
        y, x = self.y[rows, None], self.x[None, cols]
        if self.kind == "geographic":
            return y, x

        def project() -> Array:
            both = np.stack(self.to_degrees(y, x))
            both.flags.writeable = False
            return both

        lat, lon = _LATLON.get((self.crs.srs, _hash(y, x)), project)
        return lat, lon

    def centres(self, rows: Array, cols: Array) -> tuple[Array, Array]:
        """Latitude and longitude of the cells at these indices, which broadcast against each other."""
        if self.lat is not None and self.lon is not None:
            return self.lat[rows, cols], self.lon[rows, cols]
        return self.to_degrees(self.y[rows], self.x[cols])

    def to_degrees(self, y: Array, x: Array) -> tuple[Array, Array]:
        """Latitude and longitude of coordinates of ``crs``; NaN where there are none."""
        return self._transform(y, x, "FORWARD")

    def from_degrees(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The y and x in ``crs`` of places; NaN where it has none."""
        return self._transform(lat, lon, "INVERSE")

    def spacing(self) -> tuple[float, float] | None:
        """``step``, or what the axes show of it. None for uneven axes and for a lone cell of unknown size."""
        if self.step is not None or not self.rectilinear:
            return self.step
        dy, dx = even_step(self.y), even_step(self.x)
        if len(self.y) == 1 and dx is not None:
            dy = -abs(dx)
        if len(self.x) == 1 and dy is not None:
            dx = abs(dy)
        return None if dy is None or dx is None else (dy, dx)

    def affine(self) -> tuple[float, float, float, float, float, float] | None:
        """``(dx, 0, x0, 0, dy, y0)``, as ``rasterio.Affine`` takes them, or None without a regular step.

        ``x0, y0`` is the outer corner of the first cell in file order, so ``dy`` is positive if y ascends.
        """
        step = self.spacing()
        if step is None or not self.rectilinear:
            return None
        dy, dx = float(step[0]), float(step[1])
        return dx, 0.0, float(self.x[0]) - dx / 2, 0.0, dy, float(self.y[0]) - dy / 2

    def describe(self) -> str:
        """One line for users: the size, the kind and the span of the cell centres."""
        rows, cols = self.shape
        if self.kind == "points":
            return f"{rows:,} point{'s' * (rows != 1)}, {self._span()}"
        words = f"{rows:,} x {cols:,} cell{'s' * (rows * cols != 1)}"
        if self.kind == "curvilinear":
            return f"{words} with 2-D latitude and longitude, {self._span()}"
        if step := self.spacing():
            name = self.crs.axis_info[0].unit_name
            sizes = dict.fromkeys(f"{abs(size):.5g}" for size in step)
            words += f" of {' x '.join(sizes)}{_UNIT_SYMBOLS.get(name.lower(), f' {name}')}"
        elif rows * cols > 1:
            words += ", unevenly spaced"
        if self.kind == "projected":
            words += f", {crs_name(self.crs)}"
        return f"{words}, {self._span()}"

    def digest(self) -> str:
        """A hash of where the cells are, the same in any process. Names and wording do not count."""
        return self._digest

    @cached_property
    def _digest(self) -> str:
        if self.lat is not None and self.lon is not None:
            return _hash(np.round(self.lat.astype(float), 7), np.round(self.lon.astype(float), 7))
        parts = [np.round(np.asarray(axis, float), 7) for axis in (self.y, self.x)]
        if self.kind == "projected":
            # On the CRS's own datum, as the shift to WGS 84 depends on which PROJ data are installed.
            y, x = (axis[spread(len(axis), 3)] for axis in parts)
            own = transformer(self.crs.srs, own_datum=True).transform(*np.meshgrid(x, y))
            parts.append(np.round(own, 5))
        return _hash(*parts)

    def _transform(self, y: Array, x: Array, direction: str) -> tuple[Array, Array]:
        y, x = np.broadcast_arrays(np.asarray(y, float), np.asarray(x, float))
        if self.kind != "projected":
            return y, x
        shape, y, x = y.shape, y.flatten(), x.flatten()
        one = slice(None) if y.size != 1 else 0  # pyproj takes an array of one for a number, and warns
        x[one], y[one] = transformer(self.crs.srs).transform(x[one], y[one], direction=direction)
        lost = ~(np.isfinite(y) & np.isfinite(x))
        y[lost] = x[lost] = np.nan
        return y.reshape(shape), x.reshape(shape)

    def _span(self) -> str:
        if self.kind == "projected":
            lat, lon = self.centres(spread(self.shape[0], 65)[:, None], spread(self.shape[1], 65))
        else:
            lat, lon = self.latlon()
        lat, lon = lat[np.isfinite(lat)], lon[np.isfinite(lon)]
        if not lat.size or not lon.size:
            return "nowhere on Earth"
        if self.kind != "geographic" and np.ptp(lon % 360) < np.ptp(lon) - 1:
            lon = lon % 360
        lats, lons = (
            dict.fromkeys(f"{round(float(end), 3) + 0:g}" for end in (v.min(), v.max())) for v in (lat, lon)
        )
        return f"latitude {' to '.join(lats)}, longitude {' to '.join(lons)}"


def drift(values: Array, size: float) -> float:
    """How far coordinates of cells of this size may stray through rounding or storage as float32."""
    return min(DRIFT * abs(size) + 1.2e-7 * float(np.abs(values).max()), 0.2 * abs(size))


def even_step(values: Array) -> float | None:
    """The signed step of evenly spaced values; None if they are uneven or there is only one."""
    if len(values) < 2:
        return None
    step = (float(values[-1]) - float(values[0])) / (len(values) - 1)
    stray = np.abs(values - (float(values[0]) + step * np.arange(len(values)))).max()
    return step if step and stray <= drift(values, step) else None


def spread(length: int, count: int) -> Array:
    """At most ``count`` indices spread evenly over an axis, its ends included."""
    return np.linspace(0, length - 1, min(length, count)).round().astype(np.intp)


def crs_name(crs: pyproj.CRS) -> str:
    """A short name for messages."""
    if crs.name.lower() not in ("unknown", "undefined", "unnamed", ""):
        return crs.name
    operation = (crs.source_crs if crs.is_bound and crs.source_crs else crs).coordinate_operation
    if operation is None:
        return "latitude and longitude"
    return "rotated pole" if crs.is_geographic else operation.method_name


@lru_cache(maxsize=32)
def transformer(srs: str, own_datum: bool = False) -> pyproj.Transformer:
    """From a CRS's (x, y) to longitude and latitude, on WGS 84 or on the CRS's own datum."""
    crs, degrees = pyproj.CRS(srs), pyproj.CRS("EPSG:4326")
    if own_datum:
        crs = crs.source_crs if crs.is_bound and crs.source_crs else crs
        degrees = (crs.source_crs if crs.is_derived else crs.geodetic_crs) or degrees
    return pyproj.Transformer.from_crs(crs, degrees, always_xy=True)


def _hash(*arrays: Array) -> str:
    digest = hashlib.sha256()
    for values in arrays:
        plain = np.where(np.isfinite(values), values + 0.0, np.inf)  # one spelling of -0 and of NaN
        digest.update(repr(plain.shape).encode() + plain.astype("<f8").tobytes())
    return digest.hexdigest()[:32]
