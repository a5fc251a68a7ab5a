"""The variables that a file offers."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import xarray as xr

from gridrad.core import names
from gridrad.core.errors import GridradError
from gridrad.inputs.open.opening import open_file

RASTER = "band_data"
_DAILY = re.compile(r"daily[-_]?(max|min|mean)")
_POSITIONS = re.compile(
    r"(nav_|x)?(lat|lon|long|latitude|longitude)|[xy]|.*_(bnds|bounds|vertices)|expver", re.I
)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A variable of a file, or a band of a raster whose bands are different quantities."""

    path: str
    group: int
    name: str
    label: str
    """What a user writes after '#'."""
    attrs: Mapping[str, Any]
    quantity: str | None
    by_file_name: bool = False
    """Only the file's name suggests the quantity."""
    band: int | None = None

    @property
    def dataset(self) -> xr.Dataset:
        return open_file(self.path)[self.group]

    @property
    def units(self) -> str | None:
        units = next(
            (self.attrs[key] for key in ("units", "unit", "Units", "UNITS") if key in self.attrs), None
        )
        return None if units is None else str(units)

    @property
    def origin(self) -> str:
        """For messages."""
        return self.path if self.name == RASTER and self.band is None else f"{self.path}#{self.label}"

    def __str__(self) -> str:
        details = [str(text) for text in (self.attrs.get("long_name"), self.units) if text]
        return f"{self.label} ({', '.join(details)})" if details else self.label


def candidates_in(path: str, *, outputs: bool = True) -> list[Candidate]:
    """Everything in a file that could be a field; without ``outputs``, nothing if gridrad wrote it."""
    found: list[Candidate] = []
    for group, ds in enumerate(open_file(path)):
        if not outputs and any(str(key).startswith("gridrad_") for key in ds.attrs):
            return []
        if str(ds.attrs.get("gridrad_complete", True)).lower() in ("false", "0"):
            raise GridradError(
                f"{path} is a gridrad output that is not finished. "
                "Run the command that made it again to finish it."
            )
        if RASTER in ds.variables and "band_descriptions" in ds.attrs:
            found += _bands(path, ds)
            continue
        for name in _fields(ds):
            attrs = ds.variables[name].attrs
            label = f"{ds.encoding.get('group', '')}/{name}".lstrip("/")
            quantity = names.identify(name, attrs)
            statistic = quantity == "temperature" and _DAILY.search(os.path.basename(path).lower())
            if statistic:  # the Climate Data Store's daily statistics all call it t2m
                quantity = "mean_temperature" if statistic[1] == "mean" else f"t{statistic[1]}"
            found.append(Candidate(path, group, name, label, attrs, quantity, by_file_name=bool(statistic)))
    return found


def _fields(ds: xr.Dataset) -> list[str]:
    helpers = {
        word
        for variable in ds.variables.values()
        for key in ("bounds", "climatology", "grid_mapping", "cell_measures")
        for word in str(variable.attrs.get(key, "")).split()
    }
    coordinates = {w for v in ds.variables.values() for w in str(v.attrs.get("coordinates", "")).split()}
    fields = []
    for key, variable in ds.variables.items():
        name, units = str(key), str(variable.attrs.get("units", ""))
        if name in helpers or name in ds.dims or not variable.ndim or variable.dtype.kind not in "fiu":
            continue
        if " since " in units or re.match(r"degrees?_?[ne]", units.lower()) or _POSITIONS.fullmatch(name):
            continue
        if "grid_mapping_name" in variable.attrs or variable.attrs.get("axis") or "cf_role" in variable.attrs:
            continue
        if (name in coordinates or name in ds.coords) and names.identify(name, variable.attrs) != "elevation":
            continue
        fields.append(name)
    return fields


def _bands(path: str, ds: xr.Dataset) -> list[Candidate]:
    attrs = dict(ds.variables[RASTER].attrs)
    descriptions = [text or "" for text in ds.attrs["band_descriptions"]]
    tags = [{key.lower(): value for key, value in band.items()} for band in ds.attrs["band_tags"]]
    quantities = [names.known_name(text) for text in descriptions]
    if len(set(descriptions)) == len(descriptions) > 1 and len(set(quantities)) > 1:
        return [
            Candidate(path, 0, RASTER, text or f"band{band + 1}", _units(tags[band]), quantity, band=band)
            for band, (text, quantity) in enumerate(zip(descriptions, quantities, strict=True))
        ]
    every = {key.lower(): value for key, value in ds.attrs.items()} | tags[0]
    attrs = _units(every) | attrs
    stem = re.sub(r"[\W_]*(\d{4}[\d\W_T]*|(?<=[\W_])\d+)$", "", descriptions[0])
    labels = [str(every.get(key, "")) for key in ("variable", "netcdf_varname", "short_name")] + [stem]
    label = next((text for text in labels if names.known_name(text)), "")
    if quantity := names.identify(label, attrs):
        return [Candidate(path, 0, RASTER, label or quantity, attrs, quantity)]
    label = names.name_within(os.path.splitext(os.path.basename(path))[0]) or ""
    return [Candidate(path, 0, RASTER, label or RASTER, attrs, names.known_name(label), by_file_name=True)]


def _units(tags: Mapping[str, Any]) -> dict[str, Any]:
    return {"units": units} if (units := tags.get("units") or tags.get("unit")) else {}
