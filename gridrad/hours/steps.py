"""The producer of steps: local days are spread, and gathered again into days of UTC."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial, reduce
from itertools import chain, pairwise
from typing import Any

import numpy as np

from gridrad.core.cube import Block
from gridrad.core.types import Array
from gridrad.core.variables import AIR_TEMPERATURE, OUTPUTS, Quality
from gridrad.hours.course import Course, Day
from gridrad.hours.days import held, local_days
from gridrad.hours.observed import Observed
from gridrad.hours.solar_day import Places, SolarDay
from gridrad.model.radiation import Radiation
from gridrad.terrain.exposure import masked, share_of
from gridrad.terrain.ground import Ground, Terrain

_FLAGS = ("quality", "model_used")
_MISSING = np.int8(Quality.INPUT_MISSING)


@dataclass(frozen=True)
class Steps:
    """What is made of the days of a run."""

    names: tuple[str, ...]
    per_day: int
    split: str | None
    circumsolar: bool
    par_scattering: float
    days: range
    observed: Observed | None = None

    @property
    def inner(self) -> int:
        """The steps a day that are computed. The splits are for hours, so longer steps are their means."""
        return max(self.per_day, 24)

    @property
    def margin(self) -> int:
        """The days on each side of a UTC day whose values it needs."""
        return 2 if AIR_TEMPERATURE in self.names else 1

    @property
    def course(self) -> Course:
        parts = [
            ("global_radiation", "diffuse_radiation") if n == "diffuse_fraction" else (n,) for n in self.names
        ]
        names = tuple(dict.fromkeys(chain(*parts, ["quality"])))
        return Course(names, self.split, self.circumsolar, self.par_scattering)

    @property
    def cell_bytes(self) -> int:
        """Three UTC days and one local day of each output, and the terms of a local day."""
        return 4 * self.inner * (5 * len(self.course.names) + 30)

    def around(self, days: range) -> range:
        return range(days.start - self.margin, days.stop + self.margin)

    def spread(
        self,
        days: Iterator[Day],
        numbers: range,
        places: Places,
        ground: Ground | None = None,
        observe: Callable[[SolarDay], Array] | None = None,
    ) -> Iterator[tuple[int, dict[str, Array]]]:
        """The number and the steps of each UTC day, from the local days ``around`` them."""
        course, wanted, first = self.course, numbers[self.margin : -self.margin], next(days)
        shape = np.broadcast_shapes(places.latitude.shape, places.ahead.shape)
        gathered: dict[int, dict[str, Array]] = {}
        # The outermost days have a neighbour on one side only, and need none on the other.
        trios = pairwise(pairwise(chain([first, first], days, [first])))
        for number, ((before, day), (_, after)) in zip(numbers, trios, strict=True):
            if not wanted.start - 1 <= number <= wanted.stop:
                continue
            if number not in self.days:
                day = held(day, after if number < self.days.start else before)
            sun = SolarDay(places, number)
            with np.errstate(all="ignore"):
                parts = course.spread(sun, (before, day, after), observe(sun) if observe else None, ground)
            self._gather(gathered, sun.steps, parts, wanted, shape)
            if number - 1 in wanted:
                yield number - 1, self._finished(gathered.pop(number - 1))

    def _gather(
        self,
        gathered: dict[int, dict[str, Array]],
        steps: range,
        parts: Mapping[str, Array],
        wanted: range,
        shape: tuple[int, ...],
    ) -> None:
        for number in range(steps.start // self.inner, -(-steps.stop // self.inner)):
            if number in wanted:
                first, stop = (
                    max(steps.start, number * self.inner),
                    min(steps.stop, (number + 1) * self.inner),
                )
                if number not in gathered:
                    gathered[number] = {n: np.zeros((self.inner, *shape), v.dtype) for n, v in parts.items()}
                for name, values in parts.items():
                    sums = gathered[number][name][first - number * self.inner : stop - number * self.inner]
                    combine = np.bitwise_or if name in _FLAGS else np.add
                    combine(sums, values[first - steps.start : stop - steps.start], out=sums)

    def _finished(self, sums: dict[str, Array]) -> dict[str, Array]:
        each = self.inner // self.per_day
        found: dict[str, Any] = {}
        for name in self.course.names:
            parts = [sums[name][i::each] for i in range(each)]
            if name == "quality":
                flags = reduce(np.bitwise_or, parts)
                found[name] = np.where(flags & _MISSING, _MISSING, flags)
            else:
                found[name] = (
                    parts[each // 2] if name in _FLAGS or each == 1 else sum(parts) / np.float32(each)
                )
        if "model_used" in found:
            found["model_used"] = found["model_used"] * (found["quality"] != _MISSING)
        if "diffuse_fraction" in self.names:
            found["diffuse_fraction"] = share_of(found["diffuse_radiation"], found["global_radiation"])
        return found


@dataclass(frozen=True)
class InSteps:
    daily: Radiation
    steps: Steps
    terrain: Terrain | None

    def __call__(self, block: Block) -> Iterator[tuple[slice, Mapping[str, Array]]]:
        count = self.steps.per_day
        days = self.steps.days[block.steps.start // count : block.steps.stop // count]
        tile = self.daily.tile(self.steps.around(days), block.rows, block.cols)
        observed = self.steps.observed
        local = local_days(tile, self.steps.course.names, always=observed is not None)
        if (first := next(local, None)) is None:
            return
        ground = self.terrain.ground(block.rows, block.cols) if self.terrain else None
        if self.terrain and ground is None:
            return
        masks = [
            m for m in (tile.mask, ground.mask if ground else None) if m is not None and np.isnan(m).any()
        ]
        places = Places.of(*tile.latlon, tile.bound.calendar, self.steps.inner)
        observe = partial(observed.read, rows=block.rows, cols=block.cols) if observed else None
        for number, values in self.steps.spread(chain([first], local), tile.days, places, ground, observe):
            for mask in masks:
                values = {
                    n: masked(v, mask, OUTPUTS[n].fill if n in _FLAGS else None) for n, v in values.items()
                }
            yield slice((number - days.start) * count, (number + 1 - days.start) * count), values
