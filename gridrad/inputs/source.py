"""A source as its headers describe it. No value is read here."""

import os
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.fields import SourceFile
from gridrad.core.grid import Grid
from gridrad.core.names import known_name
from gridrad.core.remote import public
from gridrad.core.types import Array
from gridrad.core.units import Conversion, spec_of
from gridrad.inputs.catalog import components
from gridrad.inputs.choose.candidates import RASTER, Variable, choose, refusal, variables_of
from gridrad.inputs.choose.collect import Absent, Presumed, collect, files_of, split
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.timeline import Clock, Timeline, timeline_of
from gridrad.inputs.days.records import Readable, Series, arrange
from gridrad.inputs.days.subdaily import first_slots, offsets
from gridrad.inputs.layers import Layer, locate
from gridrad.inputs.open.files import stamp
from gridrad.inputs.place.axes import same_grid
from gridrad.inputs.request import Request


@dataclass(frozen=True, eq=False)
class Found:
    """The layers of one source in the order of time."""

    pattern: str
    request: Request
    layers: list[Layer]
    line: Timeline
    partner: "Found | None" = None
    """The northward wind, or the day length by which a daylight mean is multiplied."""

    @property
    def variable(self) -> Variable:
        return self.layers[0].variable

    @property
    def grid(self) -> Grid:
        return self.layers[0].located.grid

    @property
    def clock(self) -> Clock:
        return self.line.clock

    @property
    def conversion(self) -> Conversion:
        return self.layers[0].part.conversion

    @property
    def text(self) -> str:
        """The source as a user would give it again."""
        labels = {layer.variable.label for layer in self.layers}
        label = self.request.variable or (self.variable.label if len(labels) == 1 else RASTER)
        if self.partner is not None:
            label += f"{',' if self.request.name == 'wind' else '*'}{self.partner.variable.label}"
        plain = self.variable.name == RASTER and self.variable.band is None and self.request.variable is None
        return public(self.pattern) + ("" if label == RASTER or plain else f"#{label}")

    @property
    def dated(self) -> bool:
        return self.clock.kind in ("subdaily", "day", "period", "month")

    @cached_property
    def slots(self) -> Array:
        """Those that have a record."""
        return np.unique(self.line.slots)

    @cached_property
    def series(self) -> Series:
        originals = {layer.part.path: layer for layer in self.layers if layer.presumed is None}
        parts: list[Readable] = [
            layer.part
            if layer.presumed is None
            else Presumed(
                layer.variable.path, _bare(originals, layer.part.path), layer.presumed, self.request
            )
            for layer in self.layers
        ]
        tolerance = 0.0
        if self.conversion.name:  # the same values may have been packed in different ways
            spec = spec_of(self.conversion.name)
            tolerance = min(5e-4 * (spec.high - spec.low), 0.1)
        runs = arrange(self.line.slots, self.line.layers, self.line.positions)
        return Series(parts, runs, self.layers[0].footprint, self.clock, tolerance, DAY // self.clock.step)

    def span(self, calendar: str, grid: Grid) -> range:
        """From the first record's day to the last's, in the source's calendar or, for months, ``calendar``.

        A first or last day of which ``grid`` has no more than half the hours is left out.
        """
        first, last = int(self.slots[0]), int(self.slots[-1])
        if self.clock.kind != "subdaily":
            days = self.clock.days(first, last, calendar)
            assert days is not None
            return range(days[0], days[1] + 1)
        zones, per_day = self.zones(grid), DAY // self.clock.step
        zone, half = zones[len(zones) // 2], per_day // 2
        return range((first - zone + half) // per_day, (last - zone - half) // per_day + 1)

    def zones(self, grid: Grid) -> list[int]:
        """The first slots of day 0 that occur on a grid."""
        rows, cols = (np.unique(np.linspace(0, size - 1, 200).astype(int)) for size in grid.shape)
        lon = grid.centres(rows[:, None], cols)[1]
        known = lon[np.isfinite(lon)] if np.isfinite(lon).any() else np.zeros(1)
        return np.unique(first_slots(self.clock, offsets(known, self.request.settings.day_offset))).tolist()

    def files(self, calendar: str) -> tuple[SourceFile, ...]:
        """Each file with the days of ``calendar`` that depend on it."""
        first, last = (
            np.full(len(self.layers), extreme) for extreme in (self.slots[-1] + 1, self.slots[0] - 1)
        )
        np.minimum.at(first, self.line.layers, self.line.slots)
        np.maximum.at(last, self.line.layers, self.line.slots)
        slots: dict[str, tuple[int, int]] = {}
        for layer, low, high in zip(self.layers, first.tolist(), last.tolist(), strict=True):
            if low <= high:
                known = slots.get(layer.variable.path, (low, high))
                slots[layer.variable.path] = min(low, known[0]), max(high, known[1])
        comparable = self.clock.kind == "month" or self.clock.calendar == calendar
        own = tuple(
            SourceFile(public(path), stamp(path), self.clock.days(*ends, calendar) if comparable else None)
            for path, ends in slots.items()
        )
        paths = {file.path for file in own}
        others = self.partner.files(calendar) if self.partner else ()
        return own + tuple(file for file in others if file.path not in paths)


def _bare(originals: dict[str, Layer], path: str) -> Layer:
    """A layer without its attributes' ties to an open Dataset, fit to be sent to workers."""
    layer = originals[path]
    if layer.variable.attrs:
        originals[path] = layer = replace(layer, variable=replace(layer.variable, attrs={}))
    return layer


def find(source: str, request: Request) -> Found:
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


def _one(pattern: str, request: Request, component: str | None = None) -> Found:
    layers, request = collect(pattern, replace(request, component=component))
    if (
        request.name == "elevation" and layers[0].stamps.times is not None
    ):  # a reanalysis repeats it in each file
        layers = [layer for layer in layers if layer.variable.path == layers[0].variable.path]
    kinds = {layer.part.conversion.name: layer.variable.origin for layer in layers}
    if len(kinds) > 1:
        described = " and ".join(f"{origin} holds {kind.replace('_', ' ')}" for kind, origin in kinds.items())
        raise GridradError(f"{described}. Narrow the pattern to one of them.")
    origin = layers[0].variable.origin if len(layers) == 1 else pattern
    return Found(pattern, request, layers, timeline_of(layers, request, origin))


def _is_daylight_mean(found: Found) -> bool:
    """Daymet's radiation is a mean over the hours of daylight."""
    described = str(found.variable.attrs.get("long_name", "")).lower()
    daymet = found.variable.label == "srad" and "daymet" in os.path.basename(found.variable.path).lower()
    watts = found.request.name == "global_radiation" and found.conversion.scale == 0.0864
    return watts and (daymet or "daylight av" in described or "daylight mean" in described)


def _day_lengths(found: Found, variable: str) -> Found:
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
    path = files_of(pattern, request)[0][0]
    offered = variables_of(path)
    if name is not None:
        offered = (choose(offered, request) or (0, []))[1]
    if not offered:
        raise refusal(variables_of(path), request, path)
    errors = []
    for variable in sorted(offered, key=lambda variable: variable.quantity is None):
        try:
            return locate(variable, request).grid, SourceFile(public(path), stamp(path))
        except GridradError as error:
            errors.append(error)
    raise errors[0]
