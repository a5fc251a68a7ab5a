"""Totals that run on from the start of a day or a forecast, as those of ERA5-Land and CAMS do."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.fields import Field
from gridrad.core.types import Array
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.timeline import Timeline

_CYCLES = ((0,), (0, 12), (6, 18), (0, 6, 12, 18))
"""The hours, UTC, at which products start their totals anew."""
_NOISE = 0.02
"""MJ m-2, mm or hours by which packing may make a running total fall."""
_ENOUGH = 40


@dataclass(frozen=True, eq=False)
class Differenced(Field):
    """Each step's own share of running totals."""

    records: Field
    restarts: Array
    """The slots that hold one step's total, in order."""
    steps_per_day: int

    @property
    def footprint(self) -> tuple[int, int, int]:
        return self.records.footprint

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        totals = self.records.read(range(days.start - 1, days.stop), rows, cols)
        steps = totals[1:] - totals[:-1]
        low, high = np.searchsorted(self.restarts, (days.start, days.stop))
        fresh = self.restarts[low:high] - days.start
        steps[fresh] = totals[1:][fresh]
        steps[steps < -5 * _NOISE * self.steps_per_day] = np.nan  # a restart that is off the cycle
        return steps


def restarts_of(
    line: Timeline,
    samples: Iterable[tuple[range, Array]],
    stated: str | None,
    *,
    usual: str | None,
    origin: str,
    flag: str,
) -> Array | None:
    """The slots at which running totals start anew; None if each record is one step's total.

    ``samples`` are stretches of records, as rates a day. Running totals never fall but at a restart.
    The user's word is ``stated``; a catalog's, ``usual``, counts only where the samples show too little.
    """
    if stated == "step":
        return None
    cycles = list(_possible_restarts(line))
    noise = _NOISE * DAY / line.clock.step
    evidence, seen, fell, endless = 0, False, False, False
    carried: set[int] = set()
    for slots, values in samples:
        change = np.diff(values, axis=0)
        falls = np.flatnonzero((change < -noise).any(axis=(1, 2))) + slots.start + 1
        cycles = [restarts for restarts in cycles if np.isin(falls, restarts).all()]
        seen |= bool((values > 2 * noise).any())
        held = ((change >= -noise) & (values[:-1] > 2 * noise)).any(axis=(1, 2))
        evidence, fell = evidence + int(held.sum()), fell or bool(falls.size)
        carried.update((np.flatnonzero(held) + slots.start + 1).tolist())
        endless = bool(cycles) and not fell and np.isin(cycles[0], list(carried)).sum() >= 2
        if not cycles or (evidence >= _ENOUGH and (fell or endless)):
            break
    if endless and line.lead is None and evidence >= 4:
        return cycles[0][:0]  # as WRF's, which run from the start of the simulation
    if not cycles and stated == "running":
        raise GridradError(
            f"{origin} should hold running totals, but they fall within a day or forecast. "
            f"If each is the total of one step, add {flag}step."
        )
    if cycles and ("running" in (stated, usual) or evidence >= 4):
        return cycles[0]
    if cycles and seen and usual is None:
        raise GridradError(
            f"{origin} has too little in it to tell whether its totals are of one step (ERA5) or running "
            f"(ERA5-Land, CAMS). Say which with {flag}step or {flag}running."
        )
    return None


def _possible_restarts(line: Timeline) -> Iterator[Array]:
    clock = line.clock
    slots, index = np.unique(line.slots, return_index=True)
    if line.lead is not None and (line.lead >= 0).all():
        lead = line.lead[index]
        continued = np.r_[True, (np.diff(slots) > 1) | (np.diff(lead) == clock.step)]
        if (continued | (lead == clock.step)).all():
            yield slots[lead == clock.step]
        return
    starts = (slots * clock.step + clock.phase) % DAY
    for hours in _CYCLES:
        if DAY // len(hours) > clock.step:
            yield slots[np.isin(starts, np.array(hours) * 3600)]
