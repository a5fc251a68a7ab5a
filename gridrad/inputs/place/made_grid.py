"""``--output-crs`` and ``--resolution``: square cells on round coordinates, over another grid's area."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyproj

from gridrad.core.errors import GridradError, warn
from gridrad.core.grid import DRIFT, Grid, GridKind, crs_name, spread
from gridrad.core.types import Array
from gridrad.inputs.place import crs as systems
from gridrad.inputs.place.extent import Box, nearest_cells
from gridrad.inputs.place.frames import cell_edges, corners, has_cells
from gridrad.inputs.settings import CellSize

_MOST_CELLS = 10**10
_ROUND = np.array([1, 2, 2.5, 5, 10])


def made_grid(source: Grid, boxes: Sequence[Box], crs_text: str | None, size_text: str | None) -> Grid:
    """Over the part of ``source`` that lies in all the boxes, which must hold some of it."""
    crs = _crs(source, crs_text)
    kind: GridKind = "geographic" if systems.is_latlon(crs) else "projected"
    dims = ("lat", "lon") if kind == "geographic" else ("rlat", "rlon") if crs.is_geographic else ("y", "x")
    plane = Grid(kind, dims, np.zeros(1), np.zeros(1), crs)
    if not size_text and source.spacing() and source.crs.equals(crs, ignore_axis_order=True):
        return source
    lat, lon = _area(source, boxes)
    y, x = plane.from_degrees(lat, lon)
    if crs.is_geographic:
        x = _unbroken(x, eastward=source.kind == kind == "geographic" and source.x.max() > 180)
    else:
        _check_projection(plane, lat, lon, y, x, dense=has_cells(source))
    own = _own_size(source, plane, lat, lon)
    if size_text:
        size = _size(CellSize.parse(size_text), crs, own, np.ptp(y) * np.ptp(x), (lat, lon))
    elif own:
        power = 10.0 ** math.floor(math.log10(own))
        size = float(f"{power * _ROUND[np.abs(np.log(_ROUND * power / own)).argmin()]:.3g}")
    else:
        raise GridradError(f"The data ({source.describe()}) have no cell size to keep. Add --resolution.")
    slack = DRIFT * min(own or 0, size)
    rows, cols = _cells(y, size, slack), _cells(x, size, slack)
    if crs.is_geographic:  # no cell passes a pole, or comes round the globe twice
        pole = math.floor(90 / size + 1e-9)
        rows, cols = (
            range(max(rows.start, -pole), min(rows.stop, pole)),
            cols[: math.floor(360 / size + 1e-9)],
        )
    if not 0 < len(rows) * len(cols) <= _MOST_CELLS:
        raise GridradError(
            f"--resolution {size_text} makes {len(rows):,} x {len(cols):,} cells, which cannot be computed. "
            "Give another size, or a smaller area with --bbox."
        )
    y, x = (np.round((np.array(cells) + 0.5) * size, 10) for cells in (rows[::-1], cols))
    return replace(plane, y=y, x=x, step=(-size, size))


def _crs(source: Grid, text: str | None) -> pyproj.CRS:
    if text is None:  # with axes in km, a bare size would be misread
        in_km = source.crs.is_projected and systems.unit_size(source.crs) >= 1000
        return systems.in_unit(source.crs, 1.0) if in_km else source.crs
    try:
        crs = systems.parse_crs(text, origin="")
    except GridradError:
        crs = None
    if crs is None or (crs.is_geographic and not np.isclose(systems.unit_size(crs), math.pi / 180)):
        raise GridradError(
            f"--output-crs '{text}' is not a map's coordinate reference system in degrees or lengths. "
            "Give an EPSG code (as in EPSG:32632), a PROJ string or WKT."
        )
    return crs


def _area(source: Grid, boxes: Sequence[Box]) -> tuple[Array, Array]:
    """Latitudes and longitudes all over the area, and close together along its border."""
    found = [source.latlon()]
    if has_cells(source):
        (height, width), poles = source.shape, (np.array([-90.0, 90]), np.zeros(2))
        counts = ((257, 257), (2, 4097), (4097, 2))
        found = [corners(source, spread(height, rows), spread(width, cols)) for rows, cols in counts]
        if source.rectilinear:  # the sides of large cells are curves on another map
            y, x = (np.linspace(np.min(e), np.max(e), 257) for e in (cell_edges(source, k) for k in (0, 1)))
            found.append(source.to_degrees(y[:, None], x))
        for lat, lon in (poles, *(box.outline() for box in boxes)):
            inside = nearest_cells(source, lat, lon)[2] & (lat is not poles[0] or source.kind != "geographic")
            found.append((lat[inside], lon[inside]))
    lat, lon = (np.concatenate([part.ravel() for part in each]) for each in zip(*found, strict=True))
    placed = np.isfinite(lat + lon)
    held = np.all([placed, *(box.holds(lat, lon) for box in boxes)], axis=0)
    if not held.any():
        raise GridradError("--bbox and --mask have no place in common. Widen the box, or drop it.")
    return lat[held], lon[held]


def _unbroken(lon: Array, *, eastward: bool) -> Array:
    """Longitudes without a jump in the area. ``eastward`` prefers 0 to 360."""
    around = np.unique(np.round(lon % 360, 9))
    gaps = np.diff(around, append=around[0] + 360)
    if gaps.max() < 2:
        return np.array([0.0, 360]) - 180 * (not eastward)
    west = around[(gaps.argmax() + 1) % len(around)]
    east = west + 360 - gaps.max()
    return np.array([west, east]) - 360 * (east > 360 if eastward else west >= 180)


def _check_projection(plane: Grid, lat: Array, lon: Array, y: Array, x: Array, *, dense: bool) -> None:
    name, use = crs_name(plane.crs), plane.crs.area_of_use
    meant = f" It is meant for {','.join(f'{side:g}' for side in use.bounds)} (W,S,E,N)." if use else ""
    with np.errstate(invalid="ignore"):
        miss = systems.distance(lat, lon, *plane.to_degrees(y, x))
    metres = systems.unit_size(plane.crs) * max(np.ptp(y), np.ptp(x))
    if not ((miss < 50_000).all() and metres < 500 * systems.DEGREE):
        raise GridradError(
            f"{name} cannot show the whole area.{meant} Cut it with --bbox, or give another --output-crs."
        )
    if dense and np.diff(np.sort(x)).max() > max(
        np.ptp(x) / 2, 90 * systems.DEGREE / systems.unit_size(plane.crs)
    ):
        raise GridradError(
            f"The area lies across the edge of the map of {name}. Give an --output-crs that is centred "
            f"on it, such as {_local_crs(lat, lon)}."
        )
    if use:
        box = Box.of(use.bounds)
        if not box.holds(lat, lon, slack=6).any():
            warn(f"The area lies outside that of {name}, so its cells may be distorted.{meant}")


def _middle(lat: Array, lon: Array) -> tuple[float, float]:
    return float(lat.min() + lat.max()) / 2, float(_unbroken(lon, eastward=False).mean())


def _local_crs(lat: Array, lon: Array) -> str:
    """The UTM zone of a small area, and else a map of equal areas."""
    north, east = _middle(lat, lon)
    east = (east + 180) % 360 - 180
    if np.ptp(_unbroken(lon, eastward=False)) <= 15 and abs(north) < 80:
        return f"EPSG:{(32601 if north >= 0 else 32701) + int((east + 180) // 6)}"
    return f"'+proj=laea +lat_0={north:.0f} +lon_0={east:.0f} +datum=WGS84'"


def _own_size(source: Grid, plane: Grid, lat: Array, lon: Array) -> float | None:
    """The side of a square that is as large, on the new map, as a usual cell of the source in the area."""
    if not has_cells(source):
        return None
    some = spread(len(lat), 25)
    north, east = _middle(lat, lon)
    rows, cols, inside = nearest_cells(source, np.append(lat[some], north), np.append(lon[some], east))
    rows, cols = (at[-1:] if inside[-1] else at[inside] for at in (rows, cols))
    y, x = corners(source, rows, cols, plane.from_degrees)
    if plane.crs.is_geographic:
        x = (x - x[0] + 180) % 360 - 180
    areas = np.abs((x[2] - x[0]) * (y[3] - y[1]) - (x[3] - x[1]) * (y[2] - y[0])) / 2
    return math.sqrt(np.median(areas[areas > 0])) if (areas > 0).any() else None


def _size(
    asked: CellSize, crs: pyproj.CRS, own: float | None, area: float, places: tuple[Array, Array]
) -> float:
    """In the CRS's unit. A bare number that seems meant in another unit is refused."""
    flag, name = f"--resolution {asked.text}", crs_name(crs)
    if crs.is_geographic:
        if asked.unit == "m" or (asked.unit is None and asked.number > 10):
            what = "is a length" if asked.unit else f"would be {asked.number:g} degrees"
            raise GridradError(
                f"{flag} {what}, and {name} is in degrees. Give degrees (0.01 is about 1.1 km), or a "
                f"projection with --output-crs {_local_crs(*places)}."
            )
        return asked.number
    unit = crs.axis_info[0].unit_name
    if asked.unit == "deg":
        raise GridradError(
            f"{flag} is an angle, and {name} counts in the {unit}. Give a length, as in 1km, or degrees "
            "with --output-crs EPSG:4326."
        )
    if asked.unit:
        return asked.number / systems.unit_size(crs)
    tiny = asked.number * systems.unit_size(crs) < 5 or area / asked.number**2 > 1e7
    if tiny and (own is None or own > 100 * asked.number):
        raise GridradError(
            f"{flag} would be cells of {asked.text} {unit} in {name}. Write its unit, as in {asked.text}km "
            f"or {asked.text}m; for degrees, give --output-crs EPSG:4326."
        )
    return asked.number


def _cells(values: Array, size: float, slack: float) -> range:
    """The numbers of the cells that cover some coordinates; cell 0 starts at 0."""
    first = math.floor((values.min() + slack) / size)
    return range(first, max(math.ceil((values.max() - slack) / size), first + 1))
