"""A source through the first four stages: open, choose, place and date."""

import os
from dataclasses import replace

from gridrad.core.errors import GridradError
from gridrad.core.fields import SourceFile
from gridrad.core.grid import Grid
from gridrad.core.names import known_name
from gridrad.core.remote import public
from gridrad.inputs.catalog import components
from gridrad.inputs.choose.candidates import candidates_in
from gridrad.inputs.choose.chosen import Absent, choose_variables
from gridrad.inputs.choose.ranking import choose, refusal
from gridrad.inputs.date.dated import Dated, date
from gridrad.inputs.date.unopened import thin_out
from gridrad.inputs.open.files import expand, is_store, normal, split
from gridrad.inputs.open.stamping import stamp
from gridrad.inputs.place.matching import same_grid
from gridrad.inputs.place.placed import locate, place
from gridrad.inputs.request import Request


def find(source: str, request: Request) -> Dated:
    """Look into the files of a source."""
    pattern, variable = split(source)
    (first, *second), sign = components(variable) if variable else ([None], "")
    if sign == "," and request.name != "wind":
        raise GridradError(f"{source}: only wind can be made of two variables. Name one.")
    eastward = sign == "," or (request.name == "wind" and known_name(first or "") == "eastward_wind")
    try:
        found = _one(pattern, replace(request, variable=first), "eastward_wind" if eastward else None)
    except Absent as error:
        if request.name != "wind" or variable is not None:
            raise
        try:
            found, eastward = _one(pattern, request, "eastward_wind"), True
        except Absent:
            raise error from None
    if eastward:
        twin = found.variable.label.translate(str.maketrans("uU", "vV"))
        northward = second[0] if second else twin if known_name(twin) == "northward_wind" else None
        partner = _one(pattern, replace(request, variable=northward), "northward_wind")
    elif sign or _is_daylight_mean(found):
        partner = _day_lengths(found, str(second[0]) if second else "dayl")
    else:
        return found
    clocks = {
        (each.clock.kind, each.clock.calendar, each.clock.step, each.clock.phase) for each in (found, partner)
    }
    if len(clocks) > 1 or not same_grid(found.grid, partner.grid):
        raise GridradError(
            f"{found.text} and {partner.text} differ in grid or time step. Give a matching pair."
        )
    return replace(found, partner=partner)


def _one(pattern: str, request: Request, component: str | None = None) -> Dated:
    paths, request = _files_of(pattern, replace(request, component=component))
    paths, followers = thin_out(paths, request)
    chosen = choose_variables(paths, request, pattern)
    placed = place(chosen, request)
    return date(placed, followers, request, pattern)


def _files_of(pattern: str, request: Request) -> tuple[list[str], Request]:
    """The files at a pattern. In a folder, or the catalog's, only those that the catalog names."""
    paths, folder = expand(pattern), request.settings.folder
    if request.entry is None:
        return paths, request
    whole = (folder and normal(folder) == pattern) or (os.path.isdir(pattern) and not is_store(pattern))
    if whole and (listed := request.entry.matching(paths)):
        return listed, replace(request, listed=True)
    return paths, request


def _is_daylight_mean(found: Dated) -> bool:
    """Daymet's radiation is a mean over the hours of daylight."""
    described = str(found.variable.attrs.get("long_name", "")).lower()
    daymet = found.variable.label == "srad" and "daymet" in os.path.basename(found.variable.path).lower()
    watts = found.request.name == "global_radiation" and found.conversion.scale == 0.0864
    return watts and (daymet or "daylight av" in described or "daylight mean" in described)


def _day_lengths(found: Dated, variable: str) -> Dated:
    request = replace(found.request, name="day_length", variable=variable, listed=False)
    folder, name = os.path.split(found.pattern)
    for pattern in dict.fromkeys((found.pattern, f"{folder}/{name.replace(found.variable.label, variable)}")):
        try:
            return _one(pattern, request)
        except GridradError as error:
            if pattern == found.pattern and not isinstance(error, Absent):
                raise
    raise GridradError(
        f"{found.text} is a mean over the hours of daylight, so it needs their length, '{variable}'. "
        f"Put that variable's files beside it, and give both as 'PATTERN#{found.variable.label}*{variable}'."
    )


def grid_of(source: str, request: Request) -> tuple[Grid, SourceFile]:
    """The grid of a source's first file, whatever it holds."""
    pattern, name = split(source)
    request = replace(request, variable=name)
    path = _files_of(pattern, request)[0][0]
    offered = candidates_in(path)
    if name is not None:
        offered = (choose(offered, request) or (0, []))[1]
    if not offered:
        raise refusal(candidates_in(path), request, path)
    errors = []
    for variable in sorted(offered, key=lambda variable: variable.quantity is None):
        try:
            return locate(variable, request).grid, SourceFile(public(path), stamp(path))
        except GridradError as error:
            errors.append(error)
    raise errors[0]
