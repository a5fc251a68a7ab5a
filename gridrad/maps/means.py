"""Means over days, read in batches."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.core.variables import FLUX, Variable
from gridrad.maps.periods import Tolerance
from gridrad.maps.stacks import Stack

_BATCH_VALUES = 1 << 21
_DAILY_UNITS = {"W m-2": (FLUX, 0.0864), "umol m-2 s-1": ("mol m-2 d-1", 0.0864)}
"""What a mean over the steps of a day becomes, and the factor."""


def daily(stack: Stack) -> tuple[Variable, tuple[Field, ...]]:
    """A stack's variable and its fields by day. Steps of less than a day make up UTC days."""
    time, variable = stack.time, stack.variable
    if time.kind not in ("day", "subdaily"):
        raise GridradError(
            f"{stack.source.text} is already aggregated. Give the daily output that it came from."
        )
    per_day, factor = round(1 / (time.ends[0] - time.starts[0])), 1.0
    if time.kind == "subdaily" and variable.units in _DAILY_UNITS:
        units, factor = _DAILY_UNITS[variable.units]
        variable = replace(variable, units=units)
    elif variable.cell_methods == "time: sum":
        factor = per_day
    slots = np.rint(time.starts * per_day).astype(np.int64)
    return variable, tuple(_ByDay(field, slots, per_day, factor) for field in stack.fields)


@dataclass(frozen=True, eq=False)
class _ByDay(Field):
    field: Field
    slots: Array
    """The number since the epoch of each step that there is."""
    per_day: int
    factor: float

    @property
    def footprint(self) -> tuple[int, int, int]:
        steps, rows, cols = self.field.footprint
        return -(-steps // self.per_day), rows, cols

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        shape = (rows.stop - rows.start, cols.stop - cols.start)
        stride = max(1, _BATCH_VALUES // (self.per_day * math.prod(shape)))
        if self.per_day > 1 and len(days) > stride:
            parts = (days[first : first + stride] for first in range(0, len(days), stride))
            return np.concatenate([self.read(part, rows, cols) for part in parts])
        first, count = days.start * self.per_day, len(days) * self.per_day
        steps = range(*np.searchsorted(self.slots, (first, first + count)).tolist())
        if len(steps) == count:
            values = np.broadcast_to(self.field.read(steps, rows, cols), (count, *shape))
        else:
            values = np.full((count, *shape), np.nan, np.float32)
            if steps:
                values[self.slots[steps.start : steps.stop] - first] = self.field.read(steps, rows, cols)
        if self.per_day == 1:
            return values
        return values.reshape(len(days), self.per_day, *shape).mean(axis=1) * np.float32(self.factor)


def layers(field: Field, spans: Sequence[range], rows: slice, cols: slice) -> Iterator[Array]:
    """The map of each day of some spans in turn, read in batches of bounded size."""
    runs: list[range] = []
    for span in filter(None, spans):
        runs.append(range(runs.pop().start, span.stop) if runs and runs[-1].stop == span.start else span)
    shape = (rows.stop - rows.start, cols.stop - cols.start)
    stride = max(1, _BATCH_VALUES // math.prod(shape))
    for run in runs:
        for first in range(0, len(run), stride):
            days = run[first : first + stride]
            yield from np.broadcast_to(field.read(days, rows, cols), (len(days), *shape))


def overlap(days: range, other: range) -> range:
    return range(max(days.start, other.start), min(days.stop, other.stop))


def period_means(
    field: Field, periods: Sequence[range], span: range, tolerance: Tolerance, rows: slice, cols: slice
) -> Iterator[Array]:
    """The mean map of each period in turn, NaN where too few days have a value.

    Days outside ``span`` count as missing.
    """
    present = [overlap(period, span) for period in periods]
    maps = layers(field, present, rows, cols)
    shape = (rows.stop - rows.start, cols.stop - cols.start)
    for period, days in zip(periods, present, strict=True):
        if len(period) == len(days) == 1:
            yield next(maps)
            continue
        total, count = np.zeros(shape), np.zeros(shape, np.int32)
        for _ in days:
            layer = next(maps)
            known = np.isfinite(layer)
            np.add(total, layer, out=total, where=known)
            count += known
        enough = count >= tolerance.needed(len(period))
        if count[~enough].any():
            warn(
                f"Some cells are left empty, as more than {tolerance} of a period's days are missing there. "
                "--max-missing allows more."
            )
        yield np.divide(total, count, out=np.full(shape, np.nan), where=enough)
