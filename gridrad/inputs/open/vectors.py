"""Features of a Shapefile, GeoPackage, GeoJSON or other vector file, through pyogrio."""

import json
import os
import warnings
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from gridrad.core.errors import GridradError, suggest, warn
from gridrad.core.remote import public
from gridrad.inputs.open.blobs import Blob, on_disk, state
from gridrad.inputs.open.faults import guarded
from gridrad.inputs.open.files import sidecars, split

_ID = "gridrad:id"
_WITH_AREA = ("Polygon", "MultiPolygon")


@dataclass(frozen=True)
class Features:
    geometries: list[Any]
    """shapely's, or None."""
    properties: list[dict[str, Any]]
    ids: list[Any]
    """Those of GeoJSON; else None."""
    crs: str | None


def read_features(source: str) -> Features:
    """The features of a file in its own order; of one that has several layers, those of ``FILE#LAYER``."""
    path, layer = split(source)
    if (found := guarded(path, lambda: state(path))) is None or os.path.isdir(path):
        raise GridradError(
            f"Cannot read {public(path)}: No such file. Give a Shapefile, GeoPackage or GeoJSON."
        )
    return guarded(path, lambda: _read(Blob.at(path, found), layer))


def _read(blob: Blob, layer: str | None) -> Features:
    name = public(blob.path)
    if (
        name.lower().endswith("json")
        or blob.read(0, 200).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"{"
    ):
        return _geojson(blob.read(0, blob.size), name)
    beside = (Blob.at(path, found) for path in sidecars(blob.path) if blob.remote and (found := state(path)))
    with on_disk(blob, *beside) as path:
        layers = _layers(path, name)
        if layer is None and len(layers) > 1:
            raise GridradError(
                f"{name} has the layers {', '.join(layers)}. Choose one, as in '{name}#{next(iter(layers))}'."
            )
        if layer is not None and layer not in layers:
            raise GridradError(f"{name} has no layer '{layer}' of polygons. {suggest(layer, layers)}")
        layer = layer or next(iter(layers))
        return _by_pyogrio(layers[layer], layer=layer)


def _layers(path: str, name: str) -> dict[str, str]:
    """The layers that may hold polygons, or else all, with the path by which GDAL finds each."""
    import pyogrio

    paths = [path]
    if zipfile.is_zipfile(path):  # GDAL looks only at an archive's top, and trips over macOS's extras
        with zipfile.ZipFile(path) as archive:
            inside = [each for each in archive.namelist() if not each.startswith("__MACOSX")]
        paths = [
            f"/vsizip/{{{path}}}/{each}" for each in inside if each.lower().endswith((".shp", ".gpkg"))
        ] or paths
    try:
        found = [(str(layer), str(kind), each) for each in paths for layer, kind in pyogrio.list_layers(each)]
    except pyogrio.errors.DataSourceError as error:
        if ".shx" in str(error):
            raise GridradError(
                f"{name} lacks its .shx file. Keep all the files of a Shapefile together."
            ) from error
        found = []
    if not found:
        raise GridradError(f"{name} is not GeoJSON, a Shapefile or a GeoPackage. Give a file of polygons.")
    areas = [entry for entry in found if not any(word in entry[1] for word in ("Point", "Line", "None"))]
    return {layer: each for layer, _, each in areas or found[:1]}


def _by_pyogrio(source: str | bytes, **options: Any) -> Features:
    import pyogrio.raw

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of open rings, heights and the like
        meta, _, wkb, columns = pyogrio.raw.read(source, force_2d=True, datetime_as_string=True, **options)
    geometries = [] if wkb is None else list(shapely.from_wkb(wkb, on_invalid="fix"))
    properties: list[dict[str, Any]] = [{} for _ in geometries]
    for key, column in zip(meta["fields"], columns, strict=True):
        for row, value in zip(properties, column.tolist(), strict=False):
            if isinstance(value, float):  # whole numbers come as floats where some are missing
                value = None if np.isnan(value) else int(value) if value.is_integer() else value
            row[key] = value
    return Features(geometries, properties, [row.pop(_ID, None) for row in properties], meta["crs"])


def _geojson(raw: bytes, name: str) -> Features:
    """Tidied first: GDAL reads only UTF-8, sorts by id, fetches a linked CRS and drops malformed rings."""
    document = _document(raw, name)
    items = document.get("features") if document["type"] == "FeatureCollection" else [document]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise GridradError(f"{name}: its 'features' are not a list of GeoJSON features. Export it again.")
    features = [
        {
            "type": "Feature",
            "geometry": item.get("geometry", item),
            "properties": {
                **(item["properties"] if isinstance(item.get("properties"), dict) else {}),
                _ID: item.get("id"),
            },
        }
        for item in items
    ]
    found = _by_pyogrio(json.dumps({"type": "FeatureCollection", "features": features}).encode())
    for number, (feature, geometry) in enumerate(zip(features, found.geometries, strict=True), 1):
        given = feature["geometry"]
        if isinstance(given, dict) and given.get("type") in _WITH_AREA and _lost_rings(given, geometry):
            raise GridradError(
                f"{name}: feature {number} is malformed. A Polygon's coordinates are a list of rings, "
                "each a list of three or more [longitude, latitude]."
            )
    try:
        crs = document["crs"]["properties"]["name"] if document.get("crs") else "EPSG:4326"
    except (KeyError, TypeError):
        raise GridradError(f"{name}: its 'crs' does not name one. Export it again in EPSG:4326.") from None
    return Features(found.geometries, found.properties, found.ids, str(crs))


def _lost_rings(given: dict[str, Any], geometry: Any) -> bool:
    try:
        polygons = [given["coordinates"]] if given["type"] == "Polygon" else given["coordinates"]
        return sum(map(len, polygons)) != len(shapely.get_rings(shapely.get_parts(geometry)))
    except (KeyError, TypeError):
        return True


def _document(raw: bytes, name: str) -> dict[str, Any]:
    try:
        text, legacy = raw.decode(json.detect_encoding(raw)), False
    except UnicodeDecodeError:
        text, legacy = raw.decode("cp1252", errors="replace"), True
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        if isinstance(error, json.JSONDecodeError) and text.lstrip().startswith("{"):
            raise GridradError(
                f"{name} is not valid JSON (line {error.lineno}, column {error.colno}: {error.msg}). "
                "Is it cut short, or not UTF-8?"
            ) from error
        document = None
    if not isinstance(document, dict) or document.get("type") in (None, "Topology"):
        raise GridradError(f"{name} is not GeoJSON. Convert it with: ogr2ogr out.gpkg FILE")
    if legacy:
        warn(f"{name} is not UTF-8, so it is read as Windows-1252 and names in it may be misspelt.")
    return document
