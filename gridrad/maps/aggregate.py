"""``gridrad aggregate``: summaries over time as rasters, and over polygons as a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridrad.batch.execute import execute
from gridrad.batch.job import Job
from gridrad.batch.progress import Progress
from gridrad.core.cube import Block, Cube, TimeAxis
from gridrad.core.errors import GridradError, warn
from gridrad.core.types import Array
from gridrad.inputs.open.stamping import polygon_source
from gridrad.inputs.place.matching import same_grid
from gridrad.maps import zonal
from gridrad.maps.settings import AggregateSettings
from gridrad.maps.stacks import Stack, open_stacks
from gridrad.maps.summaries import Reduced, Schedule, Summarised, Unchanged, objection, steps_within

_PROVENANCE = {
    "source": "source",
    "gridrad_defaults": "gridrad_defaults",
    "gridrad_settings": "gridrad_input_settings",
    "gridrad_sources": "gridrad_input_sources",
}
"""The source's attributes that are passed on, and their new names."""
_RASTERS_ONLY = ("scheduler", "cluster", "part", "dry_run", "stac", "chunks", "zarr_format", "precision")


def aggregate(source: str, settings: AggregateSettings, progress: Progress | None = None) -> str:
    """Write the outputs, and return the closing summary."""
    as_table = _wants_table(settings)
    stacks, notes = _choose(open_stacks(source, settings.variables), settings)
    stacks = [stack.cut(settings.bbox, settings.mask) for stack in stacks]
    first = stacks[0]
    outputs: Sequence[Summarised]
    asks_nothing = not (
        settings.by or settings.climatology or settings.anomaly or settings.statistic == "sum"
    )
    if as_table and asks_nothing and first.time.kind != "day":
        steps = steps_within(first, first.within(settings.start, settings.end))
        outputs = [Unchanged(stack.name, stack.variable, stack.fields, steps.start) for stack in stacks]
        time = replace(first.time, starts=first.time.starts[steps], ends=first.time.ends[steps])
    else:
        by = settings.by or ("day" if as_table and asks_nothing else "month")
        schedule = Schedule.of(first, settings, by)
        outputs = [Reduced.of(stack, schedule, by, settings.statistic) for stack in stacks]
        time = schedule.time
        notes += [
            f"{schedule.in_words([period])} is left out: too few of its days are there."
            for period in schedule.left_out
        ]
    if as_table:
        written = zonal.write_table(first, time, outputs, settings, progress or Progress())
        return "\n".join([written, *(f"Note: {note}" for note in notes)])
    summary = execute(_job(stacks, outputs, time, schedule, settings, by), settings, progress=progress)
    if summary.blocks_computed and summary.complete and not summary.ranges:
        warn("Every value is missing. Check the box and the mask, or raise --max-missing.")
    return str(replace(summary, notes=(*notes, *summary.notes)))


def _wants_table(settings: AggregateSettings) -> bool:
    tables = [path for path in settings.output if path.lower().endswith(".csv")]
    if not tables and not settings.polygons:
        if not settings.output:
            raise GridradError("There is nowhere to write. Give an output, as in -o monthly.zarr.")
        return False
    if len(settings.output) != 1 or not tables:
        raise GridradError(
            "Means over --polygons go to one table. Give -o NAME.csv alone; --mask cuts rasters to polygons."
        )
    for name in settings.model_fields_set & set(_RASTERS_ONLY):
        raise GridradError(
            f"--{name.replace('_', '-')} is for rasters, and {tables[0]} is a table. Leave it out."
        )
    return True


def _choose(stacks: list[Stack], settings: AggregateSettings) -> tuple[list[Stack], list[str]]:
    """The variables that can be aggregated, and notes on the rest."""
    reasons = {stack.name: reason for stack in stacks if (reason := objection(stack, settings.statistic))}
    kept = [stack for stack in stacks if stack.name not in reasons]
    if reasons and (settings.variables or not kept):
        name, reason = next(iter(reasons.items()))
        raise GridradError(f"{name} cannot be aggregated: {reason}. Choose others with --variables.")
    for stack in kept[1:]:
        same_steps = stack.time.kind == kept[0].time.kind and np.array_equal(
            stack.time.starts, kept[0].time.starts
        )
        if not (same_steps and stack.members == kept[0].members and same_grid(stack.grid, kept[0].grid)):
            raise GridradError(
                f"{kept[0].source.text} and {stack.source.text} differ in grid, dates or members. "
                "Aggregate them one by one, with --variables."
            )
    flags = {stack.name for stack in stacks if stack.is_flag}
    return kept, [f"{name} is left out: {reason}." for name, reason in reasons.items() if name not in flags]


@dataclass(frozen=True)
class _Producer:
    outputs: Sequence[Summarised]

    def __call__(self, block: Block) -> Iterator[tuple[slice, Mapping[str, Array]]]:
        streams = [output.maps(block.steps, block.rows, block.cols, block.member) for output in self.outputs]
        for step, maps in enumerate(zip(*streams, strict=True)):
            yield (
                slice(step, step + 1),
                {out.name: map_[None] for out, map_ in zip(self.outputs, maps, strict=True)},
            )


def _job(
    stacks: Sequence[Stack],
    outputs: Sequence[Summarised],
    time: TimeAxis,
    schedule: Schedule,
    settings: AggregateSettings,
    by: str,
) -> Job:
    first = stacks[0]
    attrs = {new: first.attrs[old] for old, new in _PROVENANCE.items() if old in first.attrs}
    attrs["title"] = f"{first.attrs.get('title', 'Daily values')}, aggregated"
    attrs["missing_days"] = f"A period is missing where more than {schedule.tolerance} of its days are."
    record = settings.model_dump(
        include={"statistic", "climatology", "anomaly", "max_missing", "bbox"}, mode="json"
    )
    record |= {"by": by, "days": str(schedule.span), "variables": [output.name for output in outputs]}
    sources = {stack.name: stack.source for stack in stacks}
    if settings.mask:
        sources["mask"] = polygon_source(settings.mask)
    normals = 0
    if schedule.baseline:
        record["baseline"], normals = str(schedule.baseline_span), len(set(schedule.keys))
    days, rows, cols = first.fields[0].footprint
    return Job(
        Cube(first.grid, time, {output.name: output.variable for output in outputs}, attrs, first.members),
        _Producer(outputs),
        record,
        sources,
        footprint=(-(-days // len(schedule.periods[0].days)), rows, cols),
        # A block that holds every step reads the years of the baseline once.
        block_days=2 * len(time) if normals else 1,
        cell_bytes=len(outputs) * (320 + 6 * normals),
    )
