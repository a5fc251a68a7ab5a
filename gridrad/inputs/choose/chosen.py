"""The variables that serve a request, among all the files of a source, with their units."""

import glob
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gridrad.core import names
from gridrad.core.errors import GridradError, warn
from gridrad.core.units import Conversion, conversion, fits
from gridrad.inputs.choose.candidates import Candidate, candidates_in
from gridrad.inputs.choose.ranking import UNIDENTIFIED, choose, contradicts, refusal
from gridrad.inputs.request import Request


class Absent(GridradError):
    """No file of a source has the variable."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Chosen(Candidate):
    """A variable that is to be read."""

    conversion: Conversion
    nodata: tuple[float, ...]
    """Marks for missing data that the file does not declare."""


def choose_variables(paths: Sequence[str], request: Request, pattern: str) -> list[Chosen]:
    """The best-ranked variables, in the order of the paths. Files that hold other things are passed over."""
    offered = [candidates_in(path, outputs=not request.listed) for path in paths]
    ranked = [found for each in offered if (found := choose(each, request))]
    if not ranked:
        kinds = {variable.label: variable for each in reversed(offered) for variable in each}
        raise Absent(
            str(refusal([v for each in offered for v in each if kinds[v.label] is v], request, pattern))
        )
    best = min(rank for rank, _ in ranked)
    variables = [variable for rank, each in ranked if rank == best for variable in each]
    first, unnamed = variables[0], [each[0].path for rank, each in ranked if rank == UNIDENTIFIED > best]
    if request.name == "elevation" and unnamed and glob.has_magic(pattern):
        warn(f"Of {pattern}, {first.path} is the elevation; {unnamed[0]} is not used.")
    if contradicts(first, request) and first.label != request.name and request.name != "day_length":
        warn(
            f"{first.origin} looks like {names.in_words(str(first.quantity))}, but is read as {request.key}."
        )
    return [with_unit(variable, request) for variable in variables]


def with_unit(variable: Candidate, request: Request) -> Chosen:
    return Chosen(
        **vars(variable), conversion=_conversion(variable, request), nodata=_nodata(variable, request)
    )


def _conversion(variable: Candidate, request: Request) -> Conversion:
    entry = request.conventions(variable.label)
    stated = None if request.name == "day_length" else request.settings.units.get(request.key) or entry.units
    units = stated or variable.units
    if request.name is None:
        return Conversion("", units=units or "")
    if not stated and entry.default_units and not (units and fits(request.name, units)):
        units = entry.default_units
    return conversion(request.name, units, origin=variable.origin, form=variable.quantity)


def _nodata(variable: Candidate, request: Request) -> tuple[float, ...]:
    """The mark as given, and as it would come out of the file's packing."""
    given: Any = request.setting("nodata")
    mark = request.conventions(variable.label).nodata if given is None else float(given)
    if mark is None:
        return ()
    data = variable.dataset.variables[variable.name]
    scale, offset = (
        float(data.encoding.get(key, usual)) for key, usual in (("scale_factor", 1), ("add_offset", 0))
    )
    return tuple(dict.fromkeys((mark, mark * scale + offset)))
