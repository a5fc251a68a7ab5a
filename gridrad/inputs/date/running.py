"""Totals that run on from the start of a day or a forecast, as those of ERA5-Land and CAMS do."""

from collections.abc import Iterable, Iterator

import numpy as np

from gridrad.core.errors import GridradError
from gridrad.core.types import Array
from gridrad.inputs.date.text import DAY
from gridrad.inputs.date.timeline import Timeline

_CYCLES = ((0,), (0, 12), (6, 18), (0, 6, 12, 18))
"""The hours, UTC, at which products start their totals anew."""
_ENOUGH = 40
NOISE = 0.02
"""MJ m-2, mm or hours by which packing may make a running total fall."""


def running_since(
    line: Timeline,
    samples: Iterable[tuple[range, Array]],
    stated: str | None,
    *,
    usual: str | None,
    origin: str,
    flag: str,
) -> Array | None:
    """When the running total in each slot began, in seconds; None if each record is one step's total.

    ``samples`` are stretches of records, as rates a day. Running totals never fall but at a restart.
    The user's word is ``stated``; a catalog's, ``usual``, counts only where the samples show too little.
    """
    if stated == "step":
        return None
    held_slots, index = np.unique(line.slots, return_index=True)
    starts = held_slots * line.clock.step + line.clock.phase
    cycles = list(_possible_origins(line, held_slots, starts, index))
    noise = NOISE * DAY / line.clock.step
    evidence, seen, fell, endless = 0, False, False, False
    carried: set[int] = set()
    for slots, values in samples:
        change = np.diff(values, axis=0)
        falls = np.flatnonzero((change < -noise).any(axis=(1, 2))) + slots.start + 1
        cycles = [since for since in cycles if np.isin(falls, held_slots[since == starts]).all()]
        seen |= bool((values > 2 * noise).any())
        held = ((change >= -noise) & (values[:-1] > 2 * noise)).any(axis=(1, 2))
        evidence, fell = evidence + int(held.sum()), fell or bool(falls.size)
        carried.update((np.flatnonzero(held) + slots.start + 1).tolist())
        endless = (
            bool(cycles) and not fell and np.isin(held_slots[cycles[0] == starts], list(carried)).sum() >= 2
        )
        if not cycles or (evidence >= _ENOUGH and (fell or endless)):
            break
    if endless and line.lead is None and evidence >= 4:
        return np.full_like(starts, starts[0] - 1)  # as WRF's, from some time before the first record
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


def _possible_origins(line: Timeline, slots: Array, starts: Array, index: Array) -> Iterator[Array]:
    step = line.clock.step
    if line.lead is not None and (line.lead >= 0).all():
        lead = line.lead[index]
        continued = np.r_[True, (np.diff(slots) > 1) | (np.diff(lead) == step)]
        if (continued | (lead == step)).all():
            yield starts + step - lead
        return
    for hours in _CYCLES:
        if (period := DAY // len(hours)) > step:
            yield starts - (starts - hours[0] * 3600) % period
