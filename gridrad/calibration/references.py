"""Where the measurements come from: stations, or a reference grid."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from gridrad.calibration.sampling import real_dates
from gridrad.core.days import GREGORIAN, parse_day
from gridrad.core.errors import GridradError, suggest
from gridrad.core.settings import as_flag
from gridrad.core.types import Array
from gridrad.inputs.settings import ReadingSettings
from gridrad.inputs.weather import Opened, open_field
from gridrad.stations.screening import MEASURED, impossible, top_of_atmosphere, wrong_unit
from gridrad.stations.settings import MeasurementSettings

_FOR_STATIONS = set(MeasurementSettings.model_fields) - {"stations", "reference"}


def check_measurements(settings: MeasurementSettings) -> None:
    if bool(settings.stations) == bool(settings.reference):
        raise GridradError("Give the measurements either with --stations FILE or with --reference GRID.")
    check_measured("--reference", settings.reference)
    if settings.reference and (
        idle := sorted(name for name in _FOR_STATIONS if getattr(settings, name) not in (None, (), {}))
    ):
        raise GridradError(f"{as_flag(idle[0])} is for --stations, not for --reference. Drop it.")


def check_measured(flag: str, names: Collection[str]) -> None:
    for name in names:
        if name not in MEASURED:
            raise GridradError(
                f"{flag}: '{name}' cannot be compared with measurements. {suggest(name, MEASURED)}"
            )


def open_daily(source: str, name: str, settings: ReadingSettings) -> Opened:
    """A grid with a value for each day."""
    opened = open_field(source, name=name, settings=settings)
    coarse = {"monthly", "climatology", "static", "periods of several days"}
    if opened.days is None or coarse.intersection(opened.source.reading.split(", ")):
        raise GridradError(
            f"{opened.source.text} does not hold daily or hourly values. Give a grid that does."
        )
    return opened


def common_days(
    one: Opened, other_days: Array, start: str | None, end: str | None, other: str
) -> tuple[Array, Array]:
    """A grid's own day numbers and the real ones, for the dates in the period that the other side has too."""
    assert one.days is not None
    own, real = real_dates(one.days)
    kept = np.isin(real, other_days)
    kept &= start is None or real >= parse_day(start, GREGORIAN)
    kept &= end is None or real <= parse_day(end, GREGORIAN, last=True)
    if not kept.any():
        first, last = (np.datetime64(int(day), "D") for day in (other_days.min(), other_days.max()))
        raise GridradError(
            f"{one.source.text} ({one.days}) has no day in common with {other} ({first} to {last})"
            f"{' between --start and --end' * bool(start or end)}. Give data of the same period."
        )
    return own[kept], real[kept]


def screen_cells(
    name: str, values: Array, lat: Array, days: Array, origin: str, counts: Counter[tuple[str, str]]
) -> Array:
    """A grid's values, with days along the first axis, without the impossible ones, which are counted."""
    top = top_of_atmosphere(lat, days.reshape(-1, *[1] * lat.ndim))
    if name == "global_radiation" and (fault := wrong_unit(values, top, strict=False)):
        raise GridradError(f"{origin} {fault}.")
    for reason, wrong in impossible(name, values, top):
        if count := int(np.count_nonzero(wrong & ~np.isnan(values))):
            counts[name, reason] += count
            values = np.where(wrong, np.float32(np.nan), values)
    return values
