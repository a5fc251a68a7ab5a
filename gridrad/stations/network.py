"""Stations from any mix of tables, station lists, crop-model files, folders and globs."""

import glob
import math
import os
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fnmatch import fnmatchcase
from itertools import product

import numpy as np

from gridrad.core.days import GREGORIAN, parse_day
from gridrad.core.errors import GridradError, warn
from gridrad.stations.crop_files import parse_crop_file
from gridrad.stations.screening import MEASURED
from gridrad.stations.settings import MeasurementSettings
from gridrad.stations.station import Station, by_day
from gridrad.stations.tables.columns import check_names
from gridrad.stations.tables.layout import read_layout
from gridrad.stations.tables.options import TableOptions
from gridrad.stations.tables.table import Entry, read_list, read_table
from gridrad.stations.text import decode, read_bytes

_TABLES = (".csv", ".tsv", ".txt", ".dat", ".tab", ".wth", ".wtg", ".met")
_SAME_PLACE = 0.05  # degrees


def _is_table(path: str) -> bool:
    name, suffix = os.path.splitext(os.path.basename(path).lower())
    hidden = name.startswith((".", "~$", "readme", "licen"))
    return os.path.isfile(path) and not hidden and (suffix in _TABLES or suffix[1:].isdecimal())


def _tables_in(folder: str) -> list[str]:
    names = sorted(os.listdir(folder)) if os.path.isdir(folder) else []
    return [path for name in names if _is_table(path := os.path.join(folder, name))]


def _expand(pattern: str) -> list[str]:
    path = os.path.expanduser(pattern)
    found = (
        _tables_in(path)
        if os.path.isdir(path)
        else [path]
        if os.path.exists(path)
        else sorted(glob.glob(path))
    )
    if not found:
        raise GridradError(f"There is no station file at {pattern}. Check the path.")
    return found


def _stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def _key(name: str) -> str:
    """Names match whatever their case and leading zeros, which spreadsheets drop."""
    return name.strip().casefold().lstrip("0") or name.strip()


class _Reader:
    def __init__(self, options: TableOptions) -> None:
        self.options = options
        self.entries: list[Entry] = []
        self.stations: list[Station] = []
        self.headers: dict[str, Sequence[str]] = {}
        self._found_columns: set[str] = set()
        self._seen: set[str] = set()

    def read(self, path: str) -> None:
        if os.path.realpath(path) in self._seen:
            return
        self._seen.add(os.path.realpath(path))
        content = read_bytes(path)
        if crop_file := parse_crop_file(content, path):
            wanted, values = self.options.wanted, crop_file.station.values
            kept = {name: v for name, v in values.items() if wanted is None or name in wanted}
            self.stations.append(replace(crop_file.station, values=kept))
            return
        layout = read_layout(decode(content, path, self.options.encoding), path, self.options.columns)
        self._found_columns |= {column.name for column in layout.columns if column.named}
        self.headers[path] = layout.headers
        if layout.dated:
            self.stations += read_table(layout, self.options)
        else:
            self.entries += read_list(layout, self.options)

    def read_listed(self, entries: Sequence[Entry]) -> None:
        """The files that a list names, or that are named by its ids, beside it or in ``daily/``."""
        lacking, folders = [], dict[str, dict[str, list[str]]]()
        for entry in entries:
            folder = os.path.dirname(entry.station.origin) or "."
            if folder not in folders:
                folders[folder] = {}
                for path in _tables_in(os.path.join(folder, "daily")) + _tables_in(folder):
                    folders[folder].setdefault(_key(_stem(path)), []).append(path)
            paths = [os.path.join(folder, entry.file.replace("\\", "/"))] if entry.file else None
            paths = paths or folders[folder].get(_key(entry.station.name))
            before = len(self.stations)
            for path in paths or ():
                self.read(path)
            if len(self.stations) == before + 1:
                self.stations[-1] = replace(self.stations[-1], name=entry.station.name)
            lacking += [] if paths else [entry.station.name]
        if entries and len(lacking) == len(entries):
            raise GridradError(
                f"{entries[0].station.origin} lists stations, but there is no file such as "
                f"daily/{lacking[0]}.csv beside it. Give the daily tables with a further --stations."
            )
        if lacking:
            warn(f"No daily file was found for {listing(lacking)}.")

    def check_columns(self) -> None:
        for name, header in self.options.columns.items():
            if name not in self._found_columns:
                seen = "".join(f" {p} has: {', '.join(h[:30])}." for p, h in list(self.headers.items())[-1:])
                raise GridradError(f"--column {name}={header}: no table has that header.{seen}")


def listing(names: Sequence[str]) -> str:
    return ", ".join(names[:5]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")


def read_stations(
    settings: MeasurementSettings, options: TableOptions, start: str | None = None, end: str | None = None
) -> list[Station]:
    """The stations that have coordinates and radiation. Outside ``start`` to ``end`` only weather is kept."""
    check_names(settings.column)
    options = replace(
        options,
        columns=settings.column,
        date_format=settings.date_format,
        decimal=settings.decimal,
        encoding=settings.encoding,
    )

    def chosen(*names: str) -> bool:
        return not settings.only or any(
            fnmatchcase(n.lower(), p.lower()) for n in names for p in settings.only
        )

    reader = _Reader(options)
    for path in (path for pattern in settings.stations for path in _expand(pattern)):
        reader.read(path)
    if not reader.stations:
        reader.read_listed([entry for entry in reader.entries if chosen(entry.station.name, entry.alias)])
    reader.check_columns()
    aliases = {entry.station.name: entry.alias for entry in reader.entries}
    stations = [
        s
        for s in _merged(list(_located(reader.stations, reader.entries)))
        if chosen(s.name, aliases.get(s.name, s.name))
    ]
    if not stations:
        raise GridradError(f"--only {','.join(settings.only)} matches no station. Check the names.")
    stations = _with_coordinates(stations, settings.lat, settings.lon)
    first = -math.inf if start is None else parse_day(start, GREGORIAN)
    last = math.inf if end is None else parse_day(end, GREGORIAN, last=True)
    if not any(name in station.values for station in stations for name in MEASURED):
        headers = reader.headers.get(stations[0].origin)
        raise GridradError(
            f"{stations[0].origin} has no values of radiation"
            + (f" under a known header (it has: {', '.join(headers[:20])})" if headers else "")
            + ". Name the column, as in --column global_radiation=HEADER."
        )
    stations = [_within(station, first, last) for station in stations]
    empty = [station.name for station in stations if not set(MEASURED) & set(station.values)]
    if len(empty) == len(stations):
        raise GridradError("No station measured radiation between --start and --end. Widen the period.")
    if empty:
        warn(f"No radiation was measured at {listing(empty)}{' in the period' * bool(start or end)}.")
    return [station for station in stations if station.name not in empty]


def _within(station: Station, first: float, last: float) -> Station:
    inside = (station.days >= first) & (station.days <= last)
    values = {k: np.where(inside, v, np.nan) if k in MEASURED else v for k, v in station.values.items()}
    return replace(station, values={k: v for k, v in values.items() if not np.isnan(v).all()})


def _located(stations: Sequence[Station], entries: Sequence[Entry]) -> Iterator[Station]:
    """With what a station list says of each, found by its id, its name or its file."""
    listed: dict[str, Station] = {}
    for entry in entries:
        place, other = entry.station, listed.setdefault(_key(entry.station.name), entry.station)
        if _apart(place, other):
            raise GridradError(f"{place.origin} lists {place.name} in two places. Keep one row for it.")
    listed = {_key(n): e.station for e in entries for n in (e.alias, _stem(e.file)) if n} | listed
    in_file = Counter(station.origin for station in stations)
    for station in stations:
        alone = in_file[station.origin] == 1
        known = listed.get(_key(station.name)) or (listed.get(_key(_stem(station.origin))) if alone else None)
        if known is not None:
            given = {k: v for k in ("lat", "lon", "elevation") if not math.isnan(v := getattr(known, k))}
            station = replace(station, name=known.name, **given)
        yield station


def _apart(one: Station, other: Station) -> bool:
    return (
        abs(one.lat - other.lat) > _SAME_PLACE or abs((one.lon - other.lon + 180) % 360 - 180) > _SAME_PLACE
    )


def _merged(stations: Sequence[Station]) -> Iterator[Station]:
    """Files of one name and place, such as a station's years, become one station."""
    groups: dict[str, list[Station]] = {}
    for station in stations:
        name = station.name
        if name in groups and _apart(groups[name][0], station):
            name = f"{name} ({station.lat:g}, {station.lon:g})"
        groups.setdefault(name, []).append(station)
    for name, given in groups.items():
        parts = _without_second_opinions(given)
        names: Collection[str] = dict.fromkeys(key for part in parts for key in part.values)
        values = {key: np.concatenate([part.on(key, part.days) for part in parts]) for key in names}
        origin = parts[0].origin + (f" with {len(parts) - 1} more" if len(parts) > 1 else "")
        days, values = by_day(np.concatenate([part.days for part in parts]), values, origin)
        place = (
            [v for p in parts if not math.isnan(v := getattr(p, k))] for k in ("lat", "lon", "elevation")
        )
        lat, lon, elevation = (known[0] if known else math.nan for known in place)
        unlabelled = frozenset(key for part in parts for key in part.unlabelled)
        yield Station(name, lat, lon, elevation, days, values, origin, unlabelled=unlabelled)


def _without_second_opinions(parts: Sequence[Station]) -> list[Station]:
    """Where two files give the same day's weather, as DWD's do for sunshine, the first one's counts."""
    kept: list[Station] = []
    for part in parts:
        values = dict(part.values)
        for first, name in product(kept, sorted(set(values) - set(MEASURED))):
            if not len(part.days) or not len(first.days) or first.days[-1] < part.days[0]:
                continue
            earlier = first.on(name, part.days)
            if count := np.count_nonzero(np.abs(values[name] - earlier) > 1e-4):
                warn(
                    f"{first.origin} and {part.origin} differ in {name} on {count:,} day(s) at {part.name}. "
                    "The first is used; give the other first to use that."
                )
            values[name] = np.where(np.isnan(earlier), values[name], np.nan)
        kept.append(replace(part, values=values))
    return kept


def _with_coordinates(stations: list[Station], lat: float | None, lon: float | None) -> list[Station]:
    if lat is not None or lon is not None:
        if len(stations) > 1:
            raise GridradError(
                f"--lat and --lon place one station, but there are {len(stations)} "
                f"({listing([s.name for s in stations])}). "
                "Give a list with id, lat and lon as a further --stations."
            )
        (one,) = stations
        stations = [replace(one, lat=one.lat if lat is None else lat, lon=one.lon if lon is None else lon)]
    lost = [station for station in stations if math.isnan(station.lat + station.lon)]
    if len(lost) == len(stations):
        raise GridradError(
            f"{lost[0].origin} does not say where {lost[0].name} is. Add --lat and --lon, or a list with id, "
            "lat and lon as a further --stations."
        )
    if lost:
        warn(f"There are no coordinates for {listing([station.name for station in lost])}; left out.")
    return [station for station in stations if station not in lost]
