"""Settings that say what to write, and where the work runs."""

import re
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, PositiveInt, field_validator

from gridrad.core.settings import Flag, Listed, Pairs, Section, Text

DEFAULT_PRECISION = 1 / 256


def _one_or_many(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class OutputSettings(Section):
    """Outputs"""

    output: Annotated[
        tuple[Text, ...],
        BeforeValidator(_one_or_many),
        Flag(
            "Where to write: NAME.zarr, NAME.nc, or GeoTIFFs such as 'maps/{variable}_{date}.tif' "
            "({month} or {year} for stacks). Repeatable.",
            "PATH",
            repeat=True,
            short="-o",
            path=True,
        ),
    ] = ()
    overwrite: Annotated[bool, Flag("Replace existing gridrad outputs.")] = False
    precision: Annotated[
        float,
        Field(ge=0, le=1),
        Flag("The coarsest step to keep on disk, in MJ (default 1/256); 0 keeps all of float32.", "MJ"),
    ] = DEFAULT_PRECISION
    zarr_format: Annotated[int, Field(ge=2, le=3), Flag("3 (default) or 2.", "N")] = 3
    chunks: Annotated[
        Annotated[tuple[PositiveInt, PositiveInt, PositiveInt], Listed] | None,
        Flag("The zarr chunk's time steps, rows and columns.", "T,Y,X"),
    ] = None
    stac: Annotated[bool, Flag("Write a static STAC collection beside the GeoTIFFs.")] = False


class ExecutionSettings(Section):
    """Running"""

    scheduler: Annotated[
        Text | None,
        Flag("threads (default), local (worker processes), slurm, pbs, or a Dask address.", "NAME"),
    ] = None
    """None is the caller's Dask client, if there is one that can do the job, and else threads."""
    workers: Annotated[
        PositiveInt | None,
        Flag("Threads, processes or batch jobs (default: what CPUs and memory allow).", "N"),
    ] = None
    cluster: Annotated[
        dict[str, Any],
        Pairs,
        Flag("A dask-jobqueue option, as in queue=short or walltime=02:00:00.", "NAME=VALUE", repeat=True),
    ] = Field(default_factory=dict)
    part: Annotated[Text | None, Flag("Do part I of N, counted from 1, for job arrays.", "I/N")] = None
    dry_run: Annotated[bool, Flag("Show the plan and the output size, and write nothing.")] = False

    @field_validator("scheduler")
    @classmethod
    def _known_scheduler(cls, value: str | None) -> str | None:
        if value is None or value.lower() in SCHEDULERS:
            return value and value.lower()
        if not re.fullmatch(r"(\w+://)?\S+:\d+|\S+\.json", value):
            raise ValueError(
                f"choose {', '.join(SCHEDULERS)}, an address (tcp://host:8786) or a scheduler file"
            )
        return value

    @field_validator("part")
    @classmethod
    def _valid_part(cls, value: str | None) -> str | None:
        match = re.fullmatch(r"(\d+)\s*/\s*(\d+)", value or "1/1")
        if not match or not 1 <= int(match[1]) <= int(match[2]):
            raise ValueError("write it as I/N with I from 1 to N, as in 3/8")
        return value

    @property
    def share(self) -> tuple[int, int]:
        """This part's index from 0, and the number of parts."""
        index, count = (self.part or "1/1").split("/")
        return int(index) - 1, int(count)


SCHEDULERS = ("threads", "local", "slurm", "pbs")


class JobSettings(ExecutionSettings, OutputSettings):
    """Everything that writing a cube needs."""
