"""Polygons from GeoJSON files."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gridrad.core.errors import GridradError, warn
from gridrad.core.grid import transformer
from gridrad.core.types import Array
from gridrad.inputs.place.crs import is_latlon, parse_crs
from gridrad.inputs.place.extent import Box

_SHORT_WAY = 270
"""An edge that spans more degrees of longitude than this is taken to cross 180 the short way."""
_MAX_NESTING = 16
_CONVERT = "Convert it with: ogr2ogr -f GeoJSON -t_srs EPSG:4326 out.geojson FILE"


@dataclass(frozen=True)
class Region:
    """One feature's polygons."""

    name: str
    """Its ``name`` property, its id, or else its number in the file, from 1."""
    properties: Mapping[str, Any]
    geometry: Any
    """A valid shapely geometry in longitude (-180 to 180) and latitude, cut in two where it crosses 180."""


def read_regions(path: str) -> list[Region]:
    """The features of a GeoJSON file that have polygons, in the file's order."""
    document = _load(path)
    features = document.get("features") if document.get("type") == "FeatureCollection" else [document]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise GridradError(f"{path}: its 'features' are not a list of GeoJSON features. {_CONVERT}")
    reader = _Reader(path, _projection(document, path))
    regions = []
    for number, feature in enumerate(features, 1):
        geometry = reader.geometry(feature.get("geometry") if "geometry" in feature else feature, number)
        if not geometry.is_empty:
            properties = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
            names = [value for key, value in properties.items() if key.lower() == "name"]
            name = next(name for name in (*names, feature.get("id"), number) if name not in (None, ""))
            regions.append(Region(str(name), properties, geometry))
    if not regions:
        found = f" (only {', '.join(sorted(reader.skipped))})" if reader.skipped else ""
        raise GridradError(f"{path} has no Polygon or MultiPolygon with an area{found}. Give polygons.")
    if len(regions) < len(features):
        warn(f"{path}: {len(features) - len(regions)} of {len(features)} features are left out: no area.")
    if reader.crossed:
        warn(f"{path}: edges of over {_SHORT_WAY} degrees of longitude are taken to go the short way round.")
    return regions


def bounding_box(geometry: Any) -> Box:
    """The narrowest box around a geometry; it crosses 180 if that is narrower."""
    import shapely

    bounds = shapely.bounds(shapely.get_parts(geometry))
    bounds = bounds[np.argsort(bounds[:, 0])]
    reach = np.maximum.accumulate(bounds[:, 2])
    gaps = bounds[:, 0] - np.r_[reach[-1] - 360, reach[:-1]]
    west = bounds[gaps.argmax(), 0]
    return Box(west, bounds[:, 1].min(), west + 360 - max(gaps.max(), 0), bounds[:, 3].max())


def _load(path: str) -> dict[str, Any]:
    try:
        if "://" in path:
            import fsspec

            with fsspec.open(path, "rb") as file:
                raw = file.read()
        else:
            raw = Path(path).read_bytes()
    except (OSError, ValueError, ImportError) as error:
        cause = getattr(error, "strerror", None) or type(error).__name__
        raise GridradError(f"Cannot read {path}: {cause}. Give the path of a GeoJSON file.") from error
    legacy = False
    try:
        try:
            text = raw.decode(json.detect_encoding(raw))
        except UnicodeDecodeError:
            text = raw.decode("cp1252", errors="replace")
            legacy = True
        document = json.loads(text)
    except json.JSONDecodeError as error:
        if text.lstrip().startswith("{"):
            raise GridradError(
                f"{path} is not valid JSON (line {error.lineno}, column {error.colno}: {error.msg}). "
                "Is it cut short, or not UTF-8?"
            ) from error
        document = None
    except (RecursionError, ValueError):
        document = None
    if not isinstance(document, dict) or document.get("type") in (None, "Topology"):
        raise GridradError(f"{path} is not GeoJSON. {_CONVERT}")
    if legacy:
        warn(f"{path} is not UTF-8, so it is read as Windows-1252 and names in it may be misspelt.")
    return document


def _projection(document: Mapping[str, Any], path: str) -> str | None:
    """The CRS that GeoJSON from before 2016 may name, unless it is plain degrees."""
    if not document.get("crs"):
        return None
    try:
        crs = parse_crs(document["crs"]["properties"]["name"], origin=path)
    except (GridradError, KeyError, TypeError) as error:
        raise GridradError(f"{path}: its 'crs' is not one that gridrad knows. {_CONVERT}") from error
    return None if is_latlon(crs) else crs.srs


class _Reader:
    def __init__(self, path: str, srs: str | None) -> None:
        self.path, self.srs = path, srs
        self.skipped: set[str] = set()
        self.crossed = False

    def geometry(self, item: Any, number: int) -> Any:
        import shapely

        try:
            parts = [self._polygon(rings) for rings in self._polygons(item, 0) if rings]
        except GridradError:
            raise
        except (TypeError, ValueError, KeyError, IndexError, AttributeError, OverflowError) as error:
            raise GridradError(
                f"{self.path}: feature {number} is malformed. A Polygon's coordinates are a list of rings, "
                "each a list of three or more [longitude, latitude]."
            ) from error
        return _areas(shapely.union_all(parts))

    def _polygons(self, item: Any, depth: int) -> Iterator[Any]:
        if item is None:
            return
        if item["type"] == "Polygon":
            yield item["coordinates"]
        elif item["type"] == "MultiPolygon":
            yield from item["coordinates"]
        elif item["type"] == "GeometryCollection" and depth < _MAX_NESTING:
            for member in item["geometries"]:
                yield from self._polygons(member, depth + 1)
        else:
            self.skipped.add(str(item["type"]))

    def _polygon(self, rings: Any) -> Any:
        shell, *holes = map(self._ring, rings)
        for hole in holes:
            shell = shell.difference(hole)
        return shell

    def _ring(self, positions: Any) -> Any:
        import shapely

        points = np.array([position[:2] for position in positions], float)
        if points.ndim != 2 or points.shape[0] < 3 or points.shape[1] != 2 or not np.isfinite(points).all():
            raise ValueError("not a ring")
        lon, lat = self._degrees(np.r_[points, points[:1]])
        jumps = np.diff(lon)
        crossings = np.abs(jumps) > (180 if self.srs else _SHORT_WAY)
        if (
            self.srs or (crossings & (np.abs(jumps) < 360 - 1e-6)).any()
        ):  # from -180 to 180 is the whole world
            self.crossed |= self.srs is None
            lon = lon - 360 * np.r_[0, np.cumsum(np.sign(jumps) * crossings)]
            if abs(lon[-1] - lon[0]) > 180:  # around a pole
                pole = np.copysign(90, lat.mean())
                lon, lat = np.r_[lon, lon[-1], lon[0]], np.r_[lat, pole, pole]
        return within_180(_areas(shapely.make_valid(shapely.Polygon(np.c_[lon, lat]))))

    def _degrees(self, points: Array) -> tuple[Array, Array]:
        import shapely

        lon, lat = points.T
        if self.srs:  # straight edges on that map are curved in degrees
            longest = np.ptp(points, axis=0).max() / 100 or 1.0
            points = shapely.get_coordinates(shapely.segmentize(shapely.LineString(points), longest))
            lon, lat = transformer(self.srs).transform(*points.T)
        if (wrong := np.flatnonzero((np.abs(lat) > 90.001) | (np.abs(lon) > 360.001))).size:
            x, y = points[wrong[0]]
            raise GridradError(
                f"{self.path}: [{x:.7g}, {y:.7g}] is not [longitude, latitude] in degrees. "
                f"Are they swapped, or in metres? {_CONVERT}"
            )
        return lon, lat.clip(-90, 90)


def _areas(geometry: Any) -> Any:
    """Without the points and lines that repairing and clipping leave."""
    import shapely

    parts = shapely.get_parts(shapely.get_parts(geometry))
    parts = parts[shapely.area(parts) > 0]
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(list(parts))


def within_180(geometry: Any) -> Any:
    """Polygons with what lies past 180 east or west moved round the globe."""
    import shapely
    from shapely.affinity import translate

    if geometry.is_empty or (geometry.bounds[0] >= -180 and geometry.bounds[2] <= 180):
        return geometry
    world = shapely.box(-180, -90, 180, 90)
    turns = (translate(geometry, shift).intersection(world) for shift in (-720, -360, 0, 360, 720))
    return _areas(shapely.union_all([_areas(turn) for turn in turns]))
