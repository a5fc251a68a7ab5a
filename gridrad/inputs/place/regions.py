"""A file's polygons, in longitude and latitude."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely
from shapely.affinity import translate

from gridrad.core.errors import GridradError, warn
from gridrad.core.grid import transformer
from gridrad.core.remote import public
from gridrad.core.types import Array
from gridrad.inputs.open.vectors import read_features
from gridrad.inputs.place.crs import is_latlon, parse_crs
from gridrad.inputs.place.extent import Box

_SHORT_WAY = 270
"""An edge that spans more degrees of longitude than this is taken to cross 180 the short way."""


@dataclass(frozen=True)
class Region:
    """One feature's polygons."""

    name: str
    """Its ``name`` property, its id, or else its number in the file, from 1."""
    properties: Mapping[str, Any]
    geometry: Any
    """A valid shapely geometry in longitude (-180 to 180) and latitude, cut in two where it crosses 180."""


def read_regions(source: str) -> list[Region]:
    """The features that have polygons, in the file's order."""
    features, path = read_features(source), public(source)
    try:
        degrees = _InDegrees(path, parse_crs(features.crs or "EPSG:4326", origin=path))
    except GridradError as error:
        raise GridradError(
            f"{path}: its 'crs' is not that of a map. Export it again in EPSG:4326."
        ) from error
    regions = []
    rows = zip(features.geometries, features.properties, features.ids, strict=True)
    for number, (shape, properties, own_id) in enumerate(rows, 1):
        geometry = _areas(shapely.union_all([degrees.polygon(each) for each in _polygons(shape)]))
        if not geometry.is_empty:
            names = [value for key, value in properties.items() if key.lower() == "name"]
            name = next(name for name in (*names, own_id, number) if name not in (None, ""))
            regions.append(Region(str(name), properties, geometry))
    total = len(features.geometries)
    if not regions:
        kinds = sorted(
            {shape.geom_type for shape in features.geometries if shape and not shape.area} - {"Polygon"}
        )
        found = f" (only {', '.join(kinds)})" if kinds else ""
        raise GridradError(f"{path} has no Polygon or MultiPolygon with an area{found}. Give polygons.")
    if len(regions) < total:
        warn(f"{path}: {total - len(regions)} of {total} features are left out: no area.")
    if features.crs is None:
        warn(f"{path} states no CRS (a Shapefile has it in its .prj file), so it is read as degrees.")
    if degrees.crossed:
        warn(f"{path}: edges of over {_SHORT_WAY} degrees of longitude are taken to go the short way round.")
    return regions


def _polygons(shape: Any) -> Iterator[Any]:
    if isinstance(shape, shapely.Polygon):
        yield from [shape] * (not shape.is_empty)
    for member in getattr(shape, "geoms", ()):
        yield from _polygons(member)


@dataclass
class _InDegrees:
    """Takes polygons from a CRS to valid ones between 180 west and east."""

    path: str
    crs: pyproj.CRS
    crossed: bool = False

    def polygon(self, polygon: Any) -> Any:
        shell, *holes = map(self._ring, shapely.get_rings(polygon))
        return shell.difference(shapely.union_all(holes)) if holes else shell

    def _ring(self, ring: Any) -> Any:
        on_map = not is_latlon(self.crs)
        if on_map:  # straight edges on that map are curved in degrees
            ring = shapely.segmentize(ring, np.ptp(shapely.get_coordinates(ring), axis=0).max() / 100 or 1.0)
        lon, lat = self._degrees(shapely.get_coordinates(ring))
        jumps = np.diff(lon)
        crossings = np.abs(jumps) > (180 if on_map else _SHORT_WAY)
        # From -180 to 180 is the whole world.
        if on_map or (crossings & (np.abs(jumps) < 360 - 1e-6)).any():
            self.crossed |= not on_map
            lon = lon - 360 * np.r_[0, np.cumsum(np.sign(jumps) * crossings)]
            if abs(lon[-1] - lon[0]) > 180:  # around a pole
                pole = np.copysign(90, lat.mean())
                lon, lat = np.r_[lon, lon[-1], lon[0]], np.r_[lat, pole, pole]
        return within_180(_areas(shapely.make_valid(shapely.Polygon(np.c_[lon, lat]))))

    def _degrees(self, points: Array) -> tuple[Array, Array]:
        lon, lat = transformer(self.crs.srs).transform(*points.T)
        if (wrong := np.flatnonzero(~((np.abs(lat) <= 90.001) & (np.abs(lon) <= 360.001)))).size:
            x, y = points[wrong[0]]
            raise GridradError(
                f"{self.path}: [{x:.7g}, {y:.7g}] is no place in {self.crs.name}. Are x and y swapped, or in "
                "metres? State the CRS with: ogr2ogr -a_srs EPSG:CODE out.gpkg FILE"
            )
        return lon, lat.clip(-90, 90)


def bounding_box(geometry: Any) -> Box:
    """The narrowest box around a geometry; it crosses 180 if that is narrower."""

    bounds = shapely.bounds(shapely.get_parts(geometry))
    bounds = bounds[np.argsort(bounds[:, 0])]
    reach = np.maximum.accumulate(bounds[:, 2])
    gaps = bounds[:, 0] - np.r_[reach[-1] - 360, reach[:-1]]
    west = bounds[gaps.argmax(), 0]
    return Box(west, bounds[:, 1].min(), west + 360 - max(gaps.max(), 0), bounds[:, 3].max())


def _areas(geometry: Any) -> Any:
    """Without the points and lines that repairing and clipping leave."""

    parts = shapely.get_parts(shapely.get_parts(geometry))
    parts = parts[shapely.area(parts) > 0]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))


def within_180(geometry: Any) -> Any:
    """Polygons with what lies past 180 east or west moved round the globe."""

    if geometry.is_empty or (geometry.bounds[0] >= -180 and geometry.bounds[2] <= 180):
        return geometry
    world = shapely.box(-180, -90, 180, 90)
    turns = (translate(geometry, shift).intersection(world) for shift in (-720, -360, 0, 360, 720))
    return _areas(shapely.union_all([_areas(turn) for turn in turns]))
