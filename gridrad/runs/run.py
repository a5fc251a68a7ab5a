"""A run: files in, files out."""

import time
import warnings
from dataclasses import replace
from functools import partial

from gridrad.batch.earlier import earlier_output
from gridrad.batch.execute import execute
from gridrad.batch.job import Job
from gridrad.batch.progress import Progress
from gridrad.batch.summary import Summary
from gridrad.core.cube import Cube, TimeAxis
from gridrad.core.days import Days
from gridrad.core.errors import GridradError
from gridrad.core.fields import Weather
from gridrad.core.grid import spread
from gridrad.core.remote import public
from gridrad.core.variables import INPUTS
from gridrad.inputs.catalog_folder import resolve_catalog
from gridrad.inputs.period import BEYOND, warn_if_beyond
from gridrad.inputs.settings import WeatherSettings
from gridrad.inputs.weather import explain_empty, open_weather
from gridrad.model import world
from gridrad.model.baseline import PULL_NOTE, with_baseline
from gridrad.model.description import model_attrs, model_record
from gridrad.model.radiation import Radiation
from gridrad.model.recipe import Recipe
from gridrad.model.tile import BoundRecipe
from gridrad.outputs.energy import check_with_steps
from gridrad.runs.baseline import Baseline
from gridrad.runs.calibrated import calibrated_recipe
from gridrad.runs.converted import converted
from gridrad.runs.edition import on_its_edition, passed_over
from gridrad.runs.settings import RunSettings
from gridrad.runs.spelling import as_spelt

_OF_THE_SUN = ("extraterrestrial_radiation", "day_length")


def run_settings(settings: RunSettings, progress: Progress | None = None) -> Summary:
    began = time.perf_counter()
    if not settings.output and not settings.dry_run:
        raise GridradError("There is nowhere to write. Give an output, as in -o radiation.zarr.")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".* {BEYOND}")  # the output may have those days
        job, (recipe, weather, baseline), continued = on_its_edition(
            partial(plan_run, settings, None), settings, settings.edition
        )
    earlier = earlier_output(job, settings)
    first = earlier.purged_start(job, settings, settings.start) if earlier else None
    names = passed_over(job, settings, earlier)
    if names or first is not None:
        settings = settings.model_copy(update={"without": (*settings.without, *names)})
        with warnings.catch_warnings(action="ignore"):  # they have been given once
            job, (recipe, weather, baseline), continued = on_its_edition(
                partial(plan_run, settings, first), settings, settings.edition
            )
    if names:
        job = replace(job, settings={**job.settings, "passed_over": names})
        continued.append(
            f"The output was begun without {', '.join(names)}, and goes on so. "
            "To use all, write to another path."
        )
    if baseline:
        goes_on = earlier is not None and not settings.overwrite
        job, said = baseline.stored_for(job, settings, progress or Progress(), continued=goes_on)
        continued += said
    warn_if_beyond(settings, weather.days)
    unused = sorted(recipe.provided - set(recipe.inputs))
    job = replace(job, carried=(*job.carried, *unused))
    summary = execute(as_spelt(job, settings), settings, extend=settings.extend, progress=progress)
    if summary.complete and first is None and _is_empty(summary, job):
        raise GridradError(
            f"No cell has usable input on any day, so {summary.outputs[0]} is empty. "
            f"{explain_empty(resolve_catalog(settings), weather, recipe.main)} "
            "Then run again with --overwrite."
        )
    notes = [f"{', '.join(unused)}: recorded, but not used by {', '.join(recipe.models)}."] if unused else []
    if settings.horizon_cache and settings.scheduler not in (None, "threads", "local"):
        notes.append(
            f"Workers that do not share {settings.horizon_cache} keep horizons there on their own disks."
        )
    unit = "cell-days" if job.steps_per_day == 1 else "cell-steps"
    if repaired := summary.flags.get("repaired"):
        notes.append(f"Tmax < Tmin on {repaired:,} {unit}, taken as a range of zero and flagged.")
    if beyond := summary.flags.get("extrapolated"):
        notes.append(
            f"{beyond:,} {unit} lie outside what the models were fitted on (open sea, ice sheets, "
            "great heights, steep islands, a day or two of data), and are flagged. "
            "--mask can leave out the sea."
        )
    if baseline and summary.complete:
        notes += baseline.outcome(settings, summary)
    return replace(
        summary,
        defaults=recipe.defaults,
        notes=(*continued, *weather.notes, *notes, *summary.notes),
        method=job.cube.attrs["source"].removeprefix("gridrad, with "),
        seconds=time.perf_counter() - began,
    )


def _is_empty(summary: Summary, job: Job) -> bool:
    """Files that were all there already are not counted again."""
    weathered = [
        name
        for name, each in job.cube.variables.items()
        if each.dtype == "float32" and name not in _OF_THE_SUN
    ]
    counted = bool(summary.blocks_computed or summary.flags or summary.ranges)
    return counted and bool(weathered) and not any(name in summary.ranges for name in weathered)


def plan_run(
    settings: RunSettings, first: int | None, edition: int | None
) -> tuple[Job, tuple[Recipe, Weather, Baseline | None]]:
    """``first`` is the output's first day, where the inputs no longer reach back to it."""
    settings, surface = settings.model_copy(update={"edition": edition}), None
    if settings.terrain and settings.makes_grid:
        raise GridradError(
            "--terrain works on the cells of the DEM. Drop --output-crs and --resolution, or resample the "
            "DEM first, as with gdalwarp."
        )
    if settings.step:
        check_with_steps(settings.output_units)
    if not settings.plain:
        from gridrad.runs.surface import settle

        settings, surface = settle(settings)
    settings = resolve_catalog(settings)
    recipe, weather = open_inputs(settings)
    if first is not None:
        weather = replace(weather, days=Days(weather.days.calendar, range(first, weather.days.numbers.stop)))
    recipe = recipe.with_wind_from(weather.sources.get("wind"))
    if recipe.anchored:
        weather = replace(weather, notes=(*weather.notes, PULL_NOTE))
    if surface:
        surface, weather = surface.under(weather)
    job = radiation_job(settings, recipe, weather)
    if baseline := Baseline.of(job, weather, recipe.baseline) if recipe.baseline else None:
        job = baseline.scale(job, settings)
    if surface:
        job, recipe, weather = surface.reshape(job, weather)
    if "elevation" in recipe.defaults:
        world.warn_of_ice(
            *weather.grid.centres(
                spread(weather.grid.shape[0], 500)[:, None], spread(weather.grid.shape[1], 500)
            )
        )
    return converted(job, settings.output_units), (recipe, weather, baseline)


def open_inputs(settings: RunSettings) -> tuple[Recipe, Weather]:
    """Settle the recipe first, since a mistake there shows without opening any file."""
    calibrated = calibrated_recipe(settings, [name for name in INPUTS if getattr(settings, name) is not None])
    recipe, maps = with_baseline(calibrated.recipe, settings.baseline, settings), calibrated.given_maps
    for name, value in maps.items():
        if not isinstance(value, str):
            raise GridradError(f"The parameter {name} is an array. Save it to a file and give the path.")
    weather = open_weather(settings, main=recipe.main, params=maps, baseline=settings.baseline)
    return recipe, calibrated.attach(weather)


def radiation_job(settings: RunSettings, recipe: Recipe, weather: Weather) -> Job:
    origins = {name: public(source.text) for name, source in weather.sources.items()}
    calendar = weather.days.calendar
    bound = BoundRecipe(recipe, calendar, weather.fields, weather.params, weather.mask, origins)
    producer = Radiation(bound, weather.grid, weather.days)
    reading = settings.model_dump(
        include=set(WeatherSettings.model_fields), exclude_defaults=True, mode="json"
    )
    reading |= {name: origins[name] for name in reading if name in origins and weather.sources[name].files}
    model = model_record(recipe)
    model["param"] |= {name: origins[f"param.{name}"] for name in recipe.maps if f"param.{name}" in origins}
    if "folder" in reading:
        reading["folder"] = public(reading["folder"])
    return Job(
        Cube(weather.grid, TimeAxis.of(weather.days), recipe.variables, model_attrs(recipe)),
        producer,
        {**reading, **model},
        weather.sources,
        context=recipe.context,
        footprint=producer.footprint,
        cell_bytes=producer.cell_bytes,
        flagged=True,
    )
