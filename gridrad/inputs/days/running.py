"""Each step's own share of running totals."""

from dataclasses import dataclass

import numpy as np

from gridrad.core.fields import Wrapper
from gridrad.core.types import Array
from gridrad.inputs.date.running import NOISE


@dataclass(frozen=True, eq=False)
class Differenced(Wrapper):
    restarts: Array
    """The slots that hold one step's total, in order."""
    steps_per_day: int

    def read(self, days: range, rows: slice, cols: slice) -> Array:
        totals = self.field.read(range(days.start - 1, days.stop), rows, cols)
        steps = totals[1:] - totals[:-1]
        low, high = np.searchsorted(self.restarts, (days.start, days.stop))
        fresh = self.restarts[low:high] - days.start
        steps[fresh] = totals[1:][fresh]
        steps[steps < -5 * NOISE * self.steps_per_day] = np.nan  # a restart that is off the cycle
        return steps
