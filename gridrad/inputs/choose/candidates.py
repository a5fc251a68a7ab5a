"""The variables that a file offers, and the choice of one for an input."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import xarray as xr

from gridrad.core import names
from gridrad.core.errors import GridradError, suggest
from gridrad.core.units import fits
from gridrad.inputs.open.opening import open_file
from gridrad.inputs.request import Request

RASTER = "band_data"
UNIDENTIFIED = 9
"""The rank of a variable that is taken only because it is the file's only one."""
_DAILY = re.compile(r"daily[-_]?(max|min|mean)")
_POSITIONS = re.compile(
    r"(nav_|x)?(lat|lon|long|latitude|longitude)|[xy]|.*_(bnds|bounds|vertices)|expver", re.I
)


@dataclass(frozen=True, eq=False)
class Variable:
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


def variables_of(path: str, *, outputs: bool = True) -> list[Variable]:
    """Everything in a file that could be a field; without ``outputs``, nothing if gridrad wrote it."""
    found: list[Variable] = []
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
            found.append(Variable(path, group, name, label, attrs, quantity, by_file_name=bool(statistic)))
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


def _bands(path: str, ds: xr.Dataset) -> list[Variable]:
    attrs = dict(ds.variables[RASTER].attrs)
    descriptions = [text or "" for text in ds.attrs["band_descriptions"]]
    tags = [{key.lower(): value for key, value in band.items()} for band in ds.attrs["band_tags"]]
    quantities = [names.known_name(text) for text in descriptions]
    if len(set(descriptions)) == len(descriptions) > 1 and len(set(quantities)) > 1:
        return [
            Variable(path, 0, RASTER, text or f"band{band + 1}", _units(tags[band]), quantity, band=band)
            for band, (text, quantity) in enumerate(zip(descriptions, quantities, strict=True))
        ]
    every = {key.lower(): value for key, value in ds.attrs.items()} | tags[0]
    attrs = _units(every) | attrs
    stem = re.sub(r"[\W_]*(\d{4}[\d\W_T]*|(?<=[\W_])\d+)$", "", descriptions[0])
    labels = [str(every.get(key, "")) for key in ("variable", "netcdf_varname", "short_name")] + [stem]
    label = next((text for text in labels if names.known_name(text)), "")
    if quantity := names.identify(label, attrs):
        return [Variable(path, 0, RASTER, label or quantity, attrs, quantity)]
    label = names.name_within(os.path.splitext(os.path.basename(path))[0]) or ""
    return [Variable(path, 0, RASTER, label or RASTER, attrs, names.known_name(label), by_file_name=True)]


def _units(tags: Mapping[str, Any]) -> dict[str, Any]:
    return {"units": units} if (units := tags.get("units") or tags.get("unit")) else {}


def choose(offered: Sequence[Variable], request: Request) -> tuple[int, list[Variable]] | None:
    """The variable of one file that serves a request, and its rank (lowest is best); None if none does.

    A GRIB file may hold it in several parts.
    """
    if request.listed and request.name in ("tmax", "tmin"):
        others = {"tmax", "tmin", "mean_temperature"} - {request.name}
        offered = [v for v in offered if not (v.by_file_name and v.quantity in others)]
    if request.variable is not None:
        return _named(offered, request.variable)
    entry, wanted = request.entry, request.component or request.name
    for place, name in enumerate(entry.variable if entry and not request.component else ()):
        if found := [variable for variable in offered if variable.label.lower() == name.lower()]:
            return place - 100, found
    ranked = [(names.rank(wanted, v.quantity) if wanted else None, v) for v in offered]
    ranks = [rank for rank, _ in ranked if rank is not None]
    if ranks:
        best = [variable for rank, variable in ranked if rank == min(ranks)]
        for narrower in ([v for v in best if v.label == request.name], _fitting(best, request)):
            best = narrower or best
        return min(ranks), _only(best, request.key)
    if request.key.startswith("param.") and (found_by_key := _named(offered, request.key.partition(".")[2])):
        return found_by_key
    alone = len({variable.label for variable in offered}) == 1 and not request.component
    if alone and not contradicts(offered[0], request):
        return UNIDENTIFIED, list(offered)
    return None


def _only(variables: list[Variable], wanted: str) -> list[Variable]:
    if len({variable.label for variable in variables}) > 1:
        raise GridradError(
            f"{variables[0].path} has several variables that could be {wanted}: {_listed(variables)}. "
            f"Choose one, as in '{variables[0].path}#{variables[0].label}'."
        )
    return variables


def _named(offered: Sequence[Variable], name: str) -> tuple[int, list[Variable]] | None:
    for found in (
        [v for v in offered if v.label == name.lstrip("/")],
        [v for v in offered if v.label.rpartition("/")[2].lower() == name.lower()],
    ):
        if found:
            return 0, _only(found, name)
    if len(offered) == 1 and offered[0].name == RASTER:
        if offered[0].quantity is not None and offered[0].quantity == names.known_name(name):
            return 0, list(offered)
        if name == RASTER or offered[0].label == RASTER:
            return UNIDENTIFIED, list(offered)
    return None


def _fitting(variables: Sequence[Variable], request: Request) -> list[Variable]:
    return [variable for variable in variables if request.name and fits(request.name, variable.units)]


def contradicts(variable: Variable, request: Request) -> bool:
    """Whether a variable is plainly something else than what is asked for."""
    if request.name is None or variable.quantity is None or request.conventions(variable.label).variable:
        return False
    if variable.by_file_name:
        return {variable.quantity, request.name} == {"tmax", "tmin"}
    return names.rank(request.component or request.name, variable.quantity) is None


def refusal(offered: Sequence[Variable], request: Request, where: str) -> GridradError:
    """Why nothing among the variables at ``where`` serves."""
    labels = list(dict.fromkeys(variable.label for variable in offered))
    if not offered:
        return GridradError(f"{where} holds no gridded variable. Check that it is the right file.")
    if request.variable is not None:
        return GridradError(
            f"{where} has no variable '{request.variable}'. {suggest(request.variable, labels)}"
        )
    first = offered[0]
    if len(labels) == 1:
        return GridradError(
            f"{where} holds {first}, which is {names.in_words(str(first.quantity))}, not "
            f"{request.key}. Give the right file, or insist with '{where}#{first.label}'."
        )
    likely = _fitting(offered, request) or offered
    what = f"no variable that is plainly {request.key}" if request.name else "several variables"
    return GridradError(
        f"{where} has {what}. The candidates are {_listed(likely)}. Choose one, "
        f"as in '{where}#{likely[0].label}'."
    )


def _listed(variables: Sequence[Variable]) -> str:
    texts = list({variable.label: str(variable) for variable in variables}.values())
    return "; ".join(texts[:30]) + (f"; and {len(texts) - 30} more" if len(texts) > 30 else "")
