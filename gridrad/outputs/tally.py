"""Ranges and flag counts, gathered block by block."""

from dataclasses import dataclass, field

import numpy as np

from gridrad.core.types import Array
from gridrad.core.variables import Quality


@dataclass
class Tally:
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    """The least and the greatest value of each float variable that has any."""
    flags: dict[str, int] = field(default_factory=dict)
    """The number of values that carry each quality flag."""
    gaps: list[str] = field(default_factory=list)
    """The inputs that were missing where others were not."""

    def add(self, name: str, values: Array, fill: Array) -> bool:
        """Count some values in, and say whether any differs from the fill."""
        low, high = np.fmin.reduce(values, None), np.fmax.reduce(values, None)
        if values.dtype.kind == "f":
            if np.isnan(low):
                return False
            self._widen(name, float(low), float(high))
            return True
        if name == "quality":
            for flag in Quality:
                if high >= flag:
                    self._count(str(flag.name).lower(), int(np.count_nonzero(values & np.int8(flag))))
        return not low == high == fill

    def add_missing(self, name: str, count: int) -> None:
        if name == "quality":
            self._count("input_missing", count)

    def merge(self, other: "Tally") -> None:
        for name, (low, high) in other.ranges.items():
            self._widen(name, low, high)
        for name, count in other.flags.items():
            self._count(name, count)
        self.gaps = sorted({*self.gaps, *other.gaps})

    def _widen(self, name: str, low: float, high: float) -> None:
        least, greatest = self.ranges.get(name, (low, high))
        self.ranges[name] = min(least, low), max(greatest, high)

    def _count(self, flag: str, count: int) -> None:
        if count:
            self.flags[flag] = self.flags.get(flag, 0) + count
