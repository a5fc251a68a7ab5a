"""Coordinate reference systems as files state them."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
import xarray as xr
from pyproj.exceptions import ProjError

from gridrad.core.errors import GridradError
from gridrad.core.grid import Grid, spread, transformer
from gridrad.core.types import Array

EARTH_RADIUS = 6_371_007.2
"""Of the sphere with the area of the WGS 84 ellipsoid, in metres."""
DEGREE = EARTH_RADIUS * np.pi / 180
"""Of latitude, in metres."""

NATIONAL_GRIDS = (2056, 21781, 27700, 3035, 2154, 28992, 31287, 3067, 3006, 2193, 5070, 3577)
"""The EPSG codes of projections that files use without naming them."""
_ON_OLD_DATUMS = (27700, 29903, 2056, 21781, 28992, 31287)
"""Without their datum, these put a cell 100 m off or more."""

_TEXT_KEYS = (
    "crs_wkt", "spatial_ref", "esri_pe_string", "wkt", "epsg_code", "epsg", "crs", "proj4", "proj4_params",
    "proj4string", "proj4_string", "proj4text", "proj_string", "pyproj_srs", "projection", "srs",
)  # fmt: skip
_LENGTHS = {
    r"m|met(er|re)s?": 1.0,
    r"km|kilomet(er|re)s?|1000 ?m": 1000.0,
    r"100 ?km": 100_000.0,
    r"ft|f(oo|ee)t|international.f(oo|ee)t": 0.3048,
    r"us.survey.f(oo|ee)t|us.ft|ftus|foot.us": 1200 / 3937,
}


@lru_cache(maxsize=1)
def wgs84() -> pyproj.CRS:
    return pyproj.CRS("EPSG:4326")


def parse_crs(text: str, *, origin: str) -> pyproj.CRS:
    """The CRS that a user named."""
    crs = _from_text(str(text).strip())
    if crs is None:
        raise GridradError(
            f"{origin}: '{text}' is not a map's coordinate reference system. "
            "Give --crs an EPSG code (as in EPSG:32632), a PROJ string or WKT."
        )
    return crs


def grid_mapping(ds: xr.Dataset, name: str) -> Mapping[str, Any]:
    """The attributes of a variable's grid mapping: the one it names, or else the file's only one."""
    variable = ds.variables[name]
    named = str(variable.attrs.get("grid_mapping") or variable.encoding.get("grid_mapping") or "")
    for word in re.findall(r"(\S+):", named) or [named.strip()]:  # CF also allows "crs: x y other: lat lon"
        if word in ds.variables:
            return ds.variables[word].attrs
    marks = {"grid_mapping_name", "crs_wkt", "spatial_ref"}
    found = [
        other.attrs
        for key, other in ds.variables.items()
        if other.size <= 1 and (marks & set(other.attrs) or str(key).lower() in ("crs", "projection"))
    ]
    return found[0] if len(found) == 1 else {}


def stated_crs(ds: xr.Dataset, name: str, metres: float) -> pyproj.CRS | None:
    """The CRS that the file gives for a variable whose axes count so many metres, if it is usable."""
    found = next((crs for crs in _statements(ds, name, metres) if crs is not None), None)
    return found and _with_datum(found.srs)


@lru_cache(maxsize=64)
def _with_datum(srs: str) -> pyproj.CRS:
    """CF's parameters seldom name a datum. Those of a national grid, on its ellipsoid, are that grid."""
    crs = pyproj.CRS(srs)
    if not crs.is_projected or has_datum(crs) or abs(_terms(crs)["ellipsoid"] - 6_378_137) < 1:
        return crs
    for known in map(pyproj.CRS.from_epsg, _ON_OLD_DATUMS):
        ours, theirs = _terms(crs), _terms(known)
        if ours.keys() == theirs.keys() and all(math.isclose(ours[k], theirs[k], rel_tol=1e-7) for k in ours):
            return in_unit(known, unit_size(crs))
    return crs


def _terms(crs: pyproj.CRS) -> dict[str, float]:
    """A projection's parameters, in metres and radians."""
    assert crs.ellipsoid is not None
    params = crs.coordinate_operation.params if crs.coordinate_operation else []
    return {"ellipsoid": crs.ellipsoid.semi_major_metre} | {
        each.name.lower(): float(each.value) * each.unit_conversion_factor for each in params
    }


def rotated_poles(ds: xr.Dataset) -> list[pyproj.CRS]:
    """Those of all the file's grid mappings."""
    mappings = [v.attrs for v in ds.variables.values() if "grid_north_pole_latitude" in v.attrs]
    return [crs for attrs in mappings if "grid_mapping_name" in attrs and (crs := _of_mapping(attrs, 1.0))]


def _of_mapping(mapping: Mapping[Any, Any], metres: float) -> pyproj.CRS | None:
    plain = {key: np.asarray(value).tolist() for key, value in mapping.items() if key not in _TEXT_KEYS}
    return _from_cf(json.dumps(plain, sort_keys=True, default=str), metres)


def states_unit(ds: xr.Dataset, name: str) -> bool:
    """Whether the file's CRS includes the axes' unit, which CF's parameters alone do not."""
    mapping = grid_mapping(ds, name)
    return "grid_mapping_name" not in mapping or any(key in mapping for key in _TEXT_KEYS[:2])


def _statements(ds: xr.Dataset, name: str, metres: float) -> Iterator[pyproj.CRS | None]:
    mapping = grid_mapping(ds, name)
    yield from _texts(mapping, _TEXT_KEYS[:2])
    if "grid_mapping_name" in mapping:
        yield _of_mapping(mapping, metres)
    for attrs in (mapping, ds.variables[name].attrs, ds.attrs):
        yield from _texts(attrs, _TEXT_KEYS)


def _texts(attrs: Mapping[Any, Any], keys: tuple[str, ...]) -> Iterator[pyproj.CRS | None]:
    lowered = {str(key).lower(): str(value).strip() for key, value in attrs.items()}
    for key in keys:
        # PROJ would match free text loosely against the names in its database.
        if re.search(r"^\d{4,6}$|(epsg|esri|ogc):|proj=|^\w+\[|^\{", lowered.get(key, ""), re.IGNORECASE):
            yield _from_text(lowered[key])


@lru_cache(maxsize=64)
def _from_text(text: str) -> pyproj.CRS | None:
    text = re.sub(
        r"^\+init=(epsg:\d+).*|^(\d+)$", lambda m: m[1] or f"EPSG:{m[2]}", text, flags=re.IGNORECASE
    )
    try:
        return _usable(pyproj.CRS(text))
    except (ProjError, ValueError):
        return None


@lru_cache(maxsize=64)
def _from_cf(attrs_json: str, metres: float) -> pyproj.CRS | None:
    attrs = json.loads(attrs_json)
    if attrs["grid_mapping_name"] == "latitude_longitude":
        return wgs84()
    try:
        return _usable(pyproj.CRS(pyproj.CRS.from_cf(_for_pyproj(attrs, metres)).to_wkt()))
    except (ProjError, KeyError, TypeError, ValueError, AttributeError):
        return None


def _for_pyproj(attrs: dict[str, Any], metres: float) -> dict[str, Any]:
    """CF parameters restated where pyproj would read them otherwise than files mean them."""
    # Naming the meridian spares pyproj a search of its whole database.
    if not attrs.get("longitude_of_prime_meridian"):
        attrs.pop("prime_meridian_name", None)
        attrs["longitude_of_prime_meridian"] = 0.0
    for key in {"earth_radius", "semi_major_axis", "semi_minor_axis"} & set(attrs):
        attrs[key] = float(attrs[key]) * (1000 if float(attrs[key]) < 1e4 else 1)
    # CF has these in the axes' unit, but an origin further off than the Earth is round must be in metres.
    origin = {key: float(attrs[key]) for key in ("false_easting", "false_northing") if key in attrs}
    if all(abs(value) * metres < 4e7 for value in origin.values()):
        attrs.update({key: value * metres for key, value in origin.items()})
    # Given one parallel, pyproj drops the latitude of the origin.
    if attrs["grid_mapping_name"] == "lambert_conformal_conic":
        parallels = np.array(re.findall(r"[-+.\de]+", str(attrs["standard_parallel"])), float)
        attrs["standard_parallel"] = parallels[[0, -1]].tolist()
        attrs.setdefault("latitude_of_projection_origin", parallels[0])
    return attrs


def _usable(crs: pyproj.CRS) -> pyproj.CRS | None:
    if crs.is_compound:
        crs = crs.sub_crs_list[0]
    on_earth = crs.ellipsoid is not None and abs(crs.ellipsoid.semi_major_metre / EARTH_RADIUS - 1) < 0.005
    return crs if on_earth and (crs.is_geographic or crs.is_projected) else None


def is_latlon(crs: pyproj.CRS) -> bool:
    """Whether coordinates are plain degrees from the equator and Greenwich, unlike a rotated pole's."""
    crs = _unbound(crs)
    if not crs.is_geographic or crs.is_derived or (crs.prime_meridian and crs.prime_meridian.longitude):
        return False
    return bool(np.isclose(crs.axis_info[0].unit_conversion_factor, np.pi / 180))


def length_unit(units: object) -> float | None:
    """Metres in an axis's unit; None if that is no length."""
    text = re.sub(r"[ _]?(east|north)(ing)?$", "", str(units).strip().lower())
    return next((size for pattern, size in _LENGTHS.items() if re.fullmatch(pattern, text)), None)


def unit_size(crs: pyproj.CRS) -> float:
    """Metres, or radians, in the CRS's axis unit."""
    return crs.axis_info[0].unit_conversion_factor


def in_unit(crs: pyproj.CRS, metres: float) -> pyproj.CRS:
    """The same projection with its axes in a unit of so many metres."""
    if not crs.is_projected or np.isclose(unit_size(crs), metres, rtol=1e-5):
        return crs
    return _in_unit(crs.srs, metres)


@lru_cache(maxsize=32)
def _in_unit(srs: str, metres: float) -> pyproj.CRS:
    whole = pyproj.CRS(srs).to_json_dict()
    part = whole.get("source_crs", whole)
    name = {1.0: "metre", 1000.0: "kilometre", 0.3048: "foot", 1200 / 3937: "US survey foot"}.get(metres)
    unit = {"type": "LinearUnit", "name": name or f"{metres:g} m", "conversion_factor": metres}
    for axis in part["coordinate_system"]["axis"]:
        axis["unit"] = unit
    if part.pop("id", None) or part.pop("ids", None):  # the code and its name stand for the old unit
        part["name"] += f" in {unit['name']}"
    return pyproj.CRS(pyproj.CRS.from_json_dict(whole).to_wkt())


def plane_scale(a: Grid, b: Grid) -> float | None:
    """What turns the y and x of ``a`` into those of ``b``, if they differ at most in their unit.

    A CRS that names no datum, as CF's parameters seldom do, is taken to have the other's.
    """
    if not (a.rectilinear and a.kind == b.kind):
        return None
    if a.kind == "geographic" or a.crs.srs == b.crs.srs:
        return 1.0
    if a.crs.is_geographic != b.crs.is_geographic:
        return None
    scale = unit_size(a.crs) / unit_size(b.crs)
    x, y = np.meshgrid(*(np.resize(axis[spread(len(axis), 3)], 3).astype(float) for axis in (a.x, a.y)))
    own_datum = not (has_datum(a.crs) and has_datum(b.crs))
    lon_a, lat_a = transformer(a.crs.srs, own_datum).transform(x, y)
    lon_b, lat_b = transformer(b.crs.srs, own_datum).transform(x * scale, y * scale)
    apart = distance(lat_a, lon_a, lat_b, lon_b)
    apart = apart[np.isfinite(apart)]
    return scale if apart.size and apart.max() < 3.0 else None  # metres; datums are not known better


def _unbound(crs: pyproj.CRS) -> pyproj.CRS:
    return crs.source_crs if crs.is_bound and crs.source_crs else crs


def has_datum(crs: pyproj.CRS) -> bool:
    name = crs.datum.name.lower() if crs.datum else "unknown"
    return crs.is_bound or not re.search("unknown|undefined|unnamed|not.specified", name)


def unit_vectors(lat: Array, lon: Array) -> Array:
    """Places as points on the unit sphere, along a new last axis."""
    with np.errstate(invalid="ignore"):
        lat, lon = np.broadcast_arrays(np.radians(lat, dtype=float), np.radians(lon, dtype=float))
        return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def distance(lat_a: Array, lon_a: Array, lat_b: Array, lon_b: Array) -> Array:
    """The straight line between places, in metres."""
    return EARTH_RADIUS * np.linalg.norm(unit_vectors(lat_a, lon_a) - unit_vectors(lat_b, lon_b), axis=-1)
