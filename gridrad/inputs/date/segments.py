"""A variable's records in one file: which dimensions count them, and when they are stamped."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from gridrad.core.errors import GridradError
from gridrad.inputs.choose.candidates import Candidate
from gridrad.inputs.date.stamps import TimeStamps, find_stamps
from gridrad.inputs.place.placed import Placed
from gridrad.inputs.request import Request

_TIME_DIMS = ("band", "time", "t", "day", "days", "date", "month", "layer")


@dataclass(frozen=True, eq=False, kw_only=True)
class Segment(Placed):
    """The records of a source in one file, with one member chosen."""

    sizes: dict[str, int]
    fixed: dict[str, int]
    """The position along each dimension that is neither time nor space."""
    stamps: TimeStamps
    footprint: tuple[int, int, int]
    like: "Segment | None" = None
    """For a file that was not opened: the one that it is taken to be like, but for its dates."""


def segments_of(variable: Placed, request: Request) -> list[Segment]:
    """One segment; two where ERA5's final and provisional data complete each other."""
    ds, located = variable.dataset, variable.located
    data = ds.variables[variable.name]
    sizes = {str(dim): size for dim, size in data.sizes.items()}
    fixed = {"band": variable.band} if variable.band is not None else {}
    free = [dim for dim in sizes if dim not in (located.y_dim, located.x_dim, *fixed)]
    for dim in free:
        if dim in request.settings.select:
            fixed[dim] = _position(ds, dim, request.settings.select[dim], variable.origin)
    stamps = _stamps(ds, variable, request, free, fixed)
    free = [dim for dim in free if dim not in (*stamps.dims, *fixed)]
    for dim in free:
        if sizes[dim] != 1 and dim != "expver":
            labels = _labels(ds, dim)
            raise GridradError(
                f"{variable.origin} has the extra dimension '{dim}' ({_some(labels)}). "
                f"Choose one, as in --select {dim}={labels[0] if labels else 0}."
            )
    fixed |= dict.fromkeys(free, 0)
    if len(stamps.dims) > 2:
        raise GridradError(f"{variable.origin} has three time dimensions. Keep two with --select.")
    axes = (stamps.dims[-1] if stamps.dims else None, located.y_dim, located.x_dim)
    chunks = data.encoding.get("preferred_chunks") or {}
    steps, rows, cols = (int(chunks.get(dim, 1)) for dim in axes)
    versions = [{"expver": i} for i in range(sizes["expver"])] if "expver" in free else [{}]
    return [
        Segment(
            **vars(variable), sizes=sizes, fixed=fixed | version, stamps=stamps, footprint=(steps, rows, cols)
        )
        for version in versions
    ]


def _stamps(
    ds: xr.Dataset, variable: Candidate, request: Request, free: list[str], fixed: dict[str, int]
) -> TimeStamps:
    stamps = find_stamps(ds, variable.name, free, request.axes.get("time"), variable.origin)
    if stamps is not None and not set(stamps.dims) & set(fixed):
        return stamps
    if stamps is not None and stamps.times is not None:  # --select on a dimension of time
        kept = tuple(dim for dim in stamps.dims if dim not in fixed)
        index = tuple(fixed.get(dim, slice(None)) for dim in stamps.dims)
        at = np.arange(stamps.count).reshape([ds.sizes[dim] for dim in stamps.dims])[index].ravel()
        times, bounds, lead = (v if v is None else v[at] for v in (stamps.times, stamps.bounds, stamps.lead))
        return replace(stamps, dims=kept, count=at.size, times=times, bounds=bounds, lead=lead)
    real = [dim for dim in free if dim not in fixed and ds.sizes[dim] > 1 and dim != "expver"]
    told = request.setting("first_date") or request.setting("time_step")
    along = [dim for dim in real if dim.lower() in _TIME_DIMS] or (real if told and len(real) == 1 else [])
    return TimeStamps(tuple(along[:1]), ds.sizes[along[0]] if along else 1)


def _labels(ds: xr.Dataset, dim: str) -> list[str]:
    if dim not in ds.variables or ds.variables[dim].ndim != 1:
        return [str(i + (dim == "band")) for i in range(ds.sizes[dim])]
    return [
        f"{label:g}"
        if isinstance(label, float)
        else label.decode()
        if isinstance(label, bytes)
        else str(label)
        for label in ds.variables[dim].values.tolist()
    ]


def _position(ds: xr.Dataset, dim: str, label: str, origin: str) -> int:
    labels = [text.strip() for text in _labels(ds, dim)]
    for text in (label, label.removesuffix(".0"), label.lstrip("0") or "0"):
        if text in labels:
            return labels.index(text)
    raise GridradError(f"{origin} has no {dim}={label}. Choose from {_some(labels)}.")


def _some(labels: Sequence[str]) -> str:
    return ", ".join(labels if len(labels) <= 12 else [*labels[:4], "...", labels[-1]])
