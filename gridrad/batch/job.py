"""What to compute, as the machinery for planning, running and resuming sees it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from gridrad.core.cube import Block, Cube
from gridrad.core.fields import ALWAYS, Source
from gridrad.core.types import Array

Producer = Callable[[Block], Iterator[tuple[slice, Mapping[str, Array]]]]
"""Yields a block's values in order of time: steps counted from the block's first, and for every variable a
3-D array that broadcasts to (those steps, the block's rows, its columns). Steps left out are missing.
It is picklable, is called from many threads, and gives the same values however the cube is cut."""


@dataclass(frozen=True)
class Job:
    """Hand one to ``execute.execute``. The cube's precision is set there."""

    cube: Cube
    produce: Producer
    settings: Mapping[str, Any]
    """Whatever decides the values, as JSON can hold it. A run only resumes under the same settings."""
    sources: Mapping[str, Source] = field(default_factory=dict)
    context: tuple[int, int] = (0, 0)
    """The days of input before and after a step on which its values depend."""
    footprint: tuple[int, int, int] = (1, 1, 1)
    """The steps, rows and columns of the cube that one stored input chunk serves."""
    steps_per_day: int = 1
    """Blocks start and end on whole days."""
    block_days: int = 192
    """The least length of a block, in days (in steps, if those are longer). Long ones reread less context."""
    cell_bytes: int = 1024
    """The producer's memory for each cell of a block's window."""
    flagged: bool = False
    """The producer always yields ``quality``, which is counted even if the cube does not hold it."""
    prepare: Callable[[], None] | None = None
    """Called once, after all checks and before anything is written; not at all if no block is left to do."""
    span: tuple[int, int] | None = None
    """The first and last day that count, where the steps may reach beyond them."""
    extras: tuple[str, ...] = ()
    """Variables that only go where all others are: they get no file of their own."""
    carried: tuple[str, ...] = ("grid", "mask", "calibration")
    """The sources that ``produce`` never opens, so that workers need not see their files."""

    def period(self) -> tuple[int, int]:
        """The first and last day of the output."""
        (first, last), span = self.cube.time.days(), self.span or ALWAYS
        return max(first, span[0]), min(last, span[1])

    def cell_days(self) -> int:
        (first, last), (height, width) = self.period(), self.cube.grid.shape
        return (last - first + 1) * height * width

    def input_days(self, steps: slice | None = None) -> tuple[int, int]:
        """The first and last day of input on which some steps depend, or all."""
        first, last = self.period() if steps is None else self.cube.time.days(steps)
        return first - self.context[0], last + self.context[1]


def precision_step(wanted: float) -> float:
    """The largest power of two that is no coarser than wanted; such steps are exact and compress well."""
    return 2.0 ** math.floor(math.log2(wanted)) if wanted > 2**-20 else 0.0
