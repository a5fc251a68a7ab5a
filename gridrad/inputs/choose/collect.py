"""The layers of a source: its files, and the variable in each."""

import glob
import os
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrad.core import names
from gridrad.core.days import GREGORIAN
from gridrad.core.errors import GridradError, warn
from gridrad.core.remote import is_url, public
from gridrad.core.types import Array
from gridrad.core.units import Conversion
from gridrad.inputs.choose.candidates import (
    UNIDENTIFIED,
    Variable,
    choose,
    contradicts,
    refusal,
    variables_of,
)
from gridrad.inputs.date.stamps import Stamps
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.undated import dates_of_names
from gridrad.inputs.layers import Layer, Part, layers_of
from gridrad.inputs.open.files import expand, is_store, normal
from gridrad.inputs.request import Request

OPEN_ALL = 400
"""Of more files than this, those named alike, a day each, are opened only when they are read."""
_FILE_ENDING = re.compile(r"\.(nc[34]?|tiff?|asc|zarr|gri?b[12]?|h5)/?$", re.IGNORECASE)


class Absent(GridradError):
    """No file of a source has the variable."""


def split(source: str) -> tuple[str, str | None]:
    """A source's absolute path or pattern, and the variable after its '#'."""
    pattern, mark, variable = source.rpartition("#")
    if not mark or _FILE_ENDING.search(variable) or (not is_url(source) and os.path.exists(normal(source))):
        return normal(source), None
    return normal(pattern.strip()), variable.strip() or None


def files_of(pattern: str, request: Request) -> tuple[list[str], Request]:
    """The files at a pattern. In a folder, or the catalog's, only those that the catalog names."""
    paths, folder = expand(pattern), request.settings.folder
    if request.entry is None:
        return paths, request
    whole = (folder and normal(folder) == pattern) or (os.path.isdir(pattern) and not is_store(pattern))
    if whole and (listed := request.entry.matching(paths)):
        return listed, replace(request, listed=True)
    return paths, request


def alike(paths: Sequence[str]) -> list[list[str]]:
    """Files grouped by their names without the numbers of two digits or more."""
    groups = defaultdict(list)
    for path in paths:
        groups[re.sub(r"\d\d+", "#", os.path.basename(path))].append(path)
    return list(groups.values())


def probes(group: Sequence[str]) -> list[str]:
    """The files that are looked into to learn what a group holds."""
    return list(group) if len(group) <= 50 else [group[0], group[len(group) // 2], group[-1]]


def collect(pattern: str, request: Request) -> tuple[list[Layer], Request]:
    """The layers that serve a request, all on one grid. Files that hold other things are passed over."""
    paths, request = files_of(pattern, request)
    search = _Search(request)
    for group in alike(paths) if len(paths) > OPEN_ALL else [paths]:
        if len(paths) <= OPEN_ALL or not search.presume(group):
            for path in group:
                search.look(path)
    if not search.layers:
        if search.trouble:
            raise search.trouble
        raise Absent(str(refusal(list(search.offered.values()), request, pattern)))
    if search.trouble and search.troubled_rank <= search.rank:
        raise search.trouble
    layers = sorted(search.layers, key=lambda layer: layer.variable.path)
    variable = layers[0].variable
    if (
        request.name == "elevation"
        and search.rank < UNIDENTIFIED
        and search.unnamed
        and glob.has_magic(pattern)
    ):
        warn(f"Of {pattern}, {variable.path} is the elevation; {search.unnamed[0]} is not used.")
    if contradicts(variable, request) and variable.label != request.name and request.name != "day_length":
        warn(
            f"{variable.origin} looks like {names.in_words(str(variable.quantity))}, "
            f"but is read as {request.key}."
        )
    return layers, request


class _Search:
    """Keeps the layers of the best-ranked variables, with each file opened once."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.layers: list[Layer] = []
        self.offered: dict[str, Variable] = {}
        self.unnamed: list[str] = []
        """Files that would serve if no other said what it holds."""
        self.rank = self.troubled_rank = 1000
        self.trouble: GridradError | None = None

    def look(self, path: str) -> None:
        for rank, variable in self._chosen(path):
            try:
                like = self.layers[0] if self.layers and rank == self.rank else None
                self._add(rank, layers_of(variable, self.request, like))
            except GridradError as error:  # it matters only if no other file has a better variable
                if rank <= 0:
                    raise
                if rank < self.troubled_rank:
                    self.trouble, self.troubled_rank = error, rank

    def presume(self, group: Sequence[str]) -> bool:
        """Take a group's files for copies of three of them, dated by their names, if those three agree."""
        dates = dates_of_names(group) if len(group) > 50 else None
        if dates is None or len(set(dates)) < len(dates):
            return False
        chosen = [self._chosen(path) for path in probes(group)]
        if not any(chosen):
            return True
        if any(date.day is None for date in dates):
            return False
        if any(len(found) != 1 or found[0][0] != chosen[0][0][0] for found in chosen):
            return False
        try:
            times = dict(zip(group, (date.time for date in dates), strict=True))
        except ValueError:
            return False
        rank, like = chosen[0][0][0], self.layers[0] if self.layers and chosen[0][0][0] == self.rank else None
        first, *others = layers_of(chosen[0][0][1], self.request, like)
        others += [layer for found in chosen[1:] for layer in layers_of(found[0][1], self.request, first)]
        stamps, start = first.stamps, times[group[0]]
        if len(others) != 2 or stamps.calendar != GREGORIAN or (stamps.times is None and stamps.count > 1):
            return False
        if stamps.times is not None and np.abs(stamps.times - start).max() > 1.5 * DAY:
            return False
        if not all(_same(other.stamps, stamps.shifted(times[other.part.path] - start)) for other in others):
            return False
        for path in _smallest(group):  # a download that broke off should fail now, not hours into a run
            self._chosen(path)
        copies = [
            replace(
                first,
                variable=replace(first.variable, path=path),
                stamps=stamps.shifted(times[path] - start),
                presumed=times[path] - start,
            )
            for path in group[1:]
        ]
        self._add(rank, [first, *copies])
        return True

    def _chosen(self, path: str) -> list[tuple[int, Variable]]:
        offered = variables_of(path, outputs=not self.request.listed)
        for variable in offered:
            self.offered.setdefault(variable.label, variable)
        rank, variables = choose(offered, self.request) or (0, [])
        if rank == UNIDENTIFIED:
            self.unnamed.append(path)
        return [(rank, variable) for variable in variables if rank <= self.rank]

    def _add(self, rank: int, layers: list[Layer]) -> None:
        if rank < self.rank:
            self.layers, self.rank = [], rank
        self.layers += layers


def _smallest(paths: Sequence[str]) -> list[str]:
    return [] if is_url(paths[0]) else sorted(paths, key=os.path.getsize)[:20]


def _same(one: Stamps, other: Stamps) -> bool:
    if one.times is None or other.times is None:
        return one.times is other.times and one.count == other.count
    return one.calendar == other.calendar and np.array_equal(one.times, other.times)


@dataclass(frozen=True, eq=False)
class Presumed:
    """A file that is checked, and has its own unit and packing found, only when it is read."""

    path: str
    like: Layer
    later: int
    """Seconds by which its dates should follow those of ``like``."""
    request: Request

    def read(self, first: int, count: int, rows: slice, cols: slice) -> tuple[Array, Conversion]:
        return self._part.read(first, count, rows, cols)

    @cached_property
    def _part(self) -> Part:
        _, variables = choose(variables_of(self.path), self.request) or (0, [])
        layers = [layer for variable in variables for layer in layers_of(variable, self.request, self.like)]
        if (
            len(layers) != 1
            or not _same(layers[0].stamps, self.like.stamps.shifted(self.later))
            or layers[0].part.conversion.name != self.like.part.conversion.name
        ):
            raise GridradError(
                f"{public(self.path)} does not hold {self.like.variable.label} for the date in its name, "
                "as the "
                "files named like it do. Replace it, or move it away."
            )
        return layers[0].part
