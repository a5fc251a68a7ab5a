"""The sites of a calibration, with weather from the stations' tables or from grids."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from gridrad.calibration import sampling
from gridrad.calibration.references import common_days, open_daily, screen_cells
from gridrad.calibration.settings import CalibrateSettings
from gridrad.calibration.sites import Site
from gridrad.core.days import GREGORIAN, Days, format_day
from gridrad.core.errors import GridradError
from gridrad.core.fields import Weather
from gridrad.core.types import Array
from gridrad.core.units import input_of
from gridrad.core.variables import INPUTS
from gridrad.inputs.place.extent import points_grid
from gridrad.inputs.regrid.onto import onto
from gridrad.inputs.weather import open_weather
from gridrad.model.recipe import Recipe
from gridrad.stations.screening import screening_notes
from gridrad.stations.station import Station

_CELL_DAYS = 600_000
"""How much of a reference grid is fitted, unless one cell in each area is more."""
_MOST_CELLS = 25
_AREA_VALUES = 75
"""Areas grow until they hold this many cell-days."""


def given_inputs(settings: CalibrateSettings) -> list[str]:
    return [name for name in INPUTS if getattr(settings, name) is not None]


def table_inputs(stations: Sequence[Station], without: Collection[str]) -> set[str]:
    found = {input_of(name) for station in stations for name in Site.of(station).weather}
    return found - set(without)


def sites_from_tables(stations: Sequence[Station], settings: CalibrateSettings, recipe: Recipe) -> list[Site]:
    """Inputs that are given as flags, such as an elevation grid or a constant, replace the tables' own."""
    sites = [_with_observed(Site.of(station), recipe) for station in stations]
    if not given_inputs(settings):
        return sites
    days = np.unique(np.concatenate([station.days for station in stations]))
    period = {"start": format_day(days[0], GREGORIAN), "end": format_day(days[-1], GREGORIAN)}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*reaches beyond the data")
        gridded = sites_on_grids(stations, settings.model_copy(update=period), recipe, whole=True)
    return [
        replace(site, weather={**site.weather, **other.weather})
        for site, other in zip(sites, gridded, strict=True)
    ]


def _with_observed(site: Site, recipe: Recipe) -> Site:
    name = "global_radiation"
    return (
        replace(site, weather={**site.weather, name: site.measured[name]})
        if name in recipe.inputs and name in site.measured
        else site
    )


def sites_on_grids(
    stations: Sequence[Station], settings: CalibrateSettings, recipe: Recipe, *, whole: bool = False
) -> list[Site]:
    """The grids' weather at the stations: on their own days if ``whole``, else also on the days around."""
    target = points_grid([s.lat for s in stations], [s.lon for s in stations])
    weather = open_weather(settings, main=recipe.main, target=target)
    own, real = _with_context(weather.days, np.concatenate([s.days for s in stations]), recipe)
    if not len(own):
        raise GridradError(
            f"No station has a day within the weather's {weather.days}. Give data of one period."
        )
    values = _weather(weather, recipe, own, np.arange(len(stations)), np.zeros(len(stations), int))
    sites = []
    for index, station in enumerate(stations):
        before, after = recipe.context
        near = (real >= station.days[0] - before) & (real <= station.days[-1] + after)
        days = station.days if whole else real[near]
        gridded = replace(
            station, days=real, values={k: v[:, index] for k, v in values.items() if v.ndim == 2}
        )
        inputs = {
            k: gridded.on(k, days)[:, None] if v.ndim == 2 else v[index, None] for k, v in values.items()
        }
        site = Site.of(station)
        measured = {name: station.on(name, days)[:, None] for name in site.measured}
        sites.append(replace(site, days=days, weather=inputs, measured=measured))
    return sites


def _with_context(days: Days, wanted: Array, recipe: Recipe) -> tuple[Array, Array]:
    """The weather's own and real day numbers that lie near enough to a wanted day to affect it."""
    before, after = recipe.context
    if not np.isin(sampling.real_dates(days)[1], wanted).any():
        return np.zeros(0, int), np.zeros(0, int)
    own, real = sampling.real_dates(
        Days(days.calendar, range(days.numbers.start - before, days.numbers.stop + after))
    )
    kept = np.isin(real, np.unique(wanted)[:, None] + np.arange(-before, after + 1))
    return own[kept], real[kept]


def _weather(weather: Weather, recipe: Recipe, days: Array, rows: Array, cols: Array) -> dict[str, Array]:
    return {
        name: sampling.sample(field, days[:1], rows, cols)[0]
        if field.static
        else sampling.sample(field, days, rows, cols)
        for name, field in weather.fields.items()
        if input_of(name) in recipe.inputs
    }


def sites_of_reference(settings: CalibrateSettings, recipe: Recipe) -> tuple[list[Site], float, list[str]]:
    """Square areas of the run's grid, each with a sample of its cells; their size in km; and notes."""
    weather = open_weather(settings, main=recipe.main)
    grid, (own, real) = weather.grid, sampling.real_dates(weather.days)
    references = {}
    for name, source in settings.reference.items():
        opened = open_daily(source, name, settings)
        field = onto(opened.field, opened.grid, grid, origin=opened.source.text).field
        references[name] = opened, field, *common_days(opened, real, None, None, "the weather")
    _, field, its_own, shared = next(iter(references.values()))
    probes = [(field, its_own), *([(weather.mask, own[:1])] if weather.mask else [])]
    drivers = [f for name, f in weather.fields.items() if input_of(name) in recipe.main and not f.static]
    probed = own[np.isin(real, shared)]
    cells = sampling.has_data(probes, grid.shape)
    cells &= np.any([sampling.has_data([(f, probed)], grid.shape) for f in drivers] or [cells], axis=0)
    if not cells.any():
        raise GridradError(
            "No cell has both weather and a reference value. Check that they cover one region."
        )
    own, real = _with_context(weather.days, np.concatenate([each[3] for each in references.values()]), recipe)
    least = math.ceil(math.sqrt(_AREA_VALUES / len(shared)))
    side = 1 if grid.kind == "points" else max(sampling.area_size(cells), least)
    areas = _areas(cells, side, len(real))
    rows, cols = (np.concatenate(parts) for parts in zip(*areas, strict=True))
    lat, lon = grid.centres(rows, cols)
    inputs, measured, counts = _weather(weather, recipe, own, rows, cols), {}, Counter[tuple[str, str]]()
    for name, (opened, field, its_own, shared) in references.items():
        measured[name] = np.full((len(real), len(rows)), np.nan, np.float32)
        values = screen_cells(
            name, sampling.sample(field, its_own, rows, cols), lat, shared, opened.source.text, counts
        )
        measured[name][np.searchsorted(real, shared)] = values
    sites = []
    for own_cells in np.split(np.arange(len(rows)), np.cumsum([len(area[0]) for area in areas])[:-1]):
        parts = (
            {name: values[..., own_cells] for name, values in each.items()} for each in (inputs, measured)
        )
        name = sampling.place_name(*sampling.centre(lat[own_cells], lon[own_cells]))
        sites.append(Site(name, lat[own_cells], lon[own_cells], real, *parts))
    note = f"Fitted at {len(rows):,} cells, in {len(sites):,} areas of up to {side} x {side} cells."
    return sites, side * sampling.cell_km(grid), [*weather.notes, note, *screening_notes(counts)]


def _areas(cells: Array, side: int, days: int) -> list[tuple[Array, Array]]:
    """The rows and columns of a fixed random sample of each square's cells, or of its middle one."""
    squares = np.argwhere(sampling.occupied(cells, side)) * side
    count = int(np.clip(_CELL_DAYS // (len(squares) * days), 1, _MOST_CELLS))
    areas = []
    for top, left in squares:
        rows, cols = np.nonzero(cells[top : top + side, left : left + side])
        chosen = np.random.default_rng(0).permutation(len(rows))[:count]
        if count == 1:
            chosen = np.hypot(rows - rows.mean(), cols - cols.mean()).argmin(keepdims=True)
        areas.append((top + rows[chosen], left + cols[chosen]))
    return areas
