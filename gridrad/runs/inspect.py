"""``gridrad inspect``: what files hold, which models can run on them, and how."""

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from gridrad.core import names
from gridrad.core.errors import GridradError
from gridrad.core.remote import is_url, public
from gridrad.inputs.catalog import catalog_files, load_catalog
from gridrad.inputs.catalog_folder import DRIVERS, resolve_catalog, sources_in
from gridrad.inputs.choose.candidates import Candidate
from gridrad.inputs.open.files import is_store
from gridrad.inputs.place.matching import same_grid
from gridrad.inputs.request import Request
from gridrad.inputs.settings import EVERY, ReadingSettings, WeatherSettings
from gridrad.inputs.weather import open_weather
from gridrad.model.method import Alternatives
from gridrad.model.table import AUTO, MODELS
from gridrad.runs.survey import FileSet, Use, collected_warnings, survey

_OUTPUT = ("-o", "radiation.zarr")
_TRIES = 6
"""Candidates tried for one input."""


@dataclass(frozen=True)
class Suggestion:
    """Models that the same inputs drive, best first."""

    models: tuple[str, ...]
    inputs: Mapping[str, str]


def inspect(patterns: Sequence[str], settings: ReadingSettings) -> tuple[str, list[str]]:
    """The report, and what is wrong with the files that could not be opened."""
    sets = survey(patterns, Request("", settings=settings))
    lines = [line for files in sets for line in (*_describe(files), "")]
    uses = [use for files in sets for _, each in files.variables for use in each if use.found is not None]
    suggestions = _Matcher(uses, settings).suggestions()
    flags = list(_flags(settings))
    if suggestions:
        lines.append("Models that can run")
    else:
        lines += [
            "No model can run on these files as they are read above. A model needs tmax and tmin, or cloud,",
            "sunshine or global radiation. Name a variable that was not recognised as in --tmax "
            "'FILE#VARIABLE'.",
        ]
    for suggestion in suggestions:
        words = [w for name, source in suggestion.inputs.items() for w in (_flag(name), _shown(source))]
        lines.append(f"  {', '.join(suggestion.models)}")
        lines.append(
            f"    {shlex.join(['gridrad', 'run', *words, *flags, '--model', suggestion.models[0], *_OUTPUT])}"
        )
    if len(patterns) == 1 and (catalog := _catalog_for(patterns[0], sets)):
        command = ["gridrad", "run", "--catalog", catalog, patterns[0], *flags, *_OUTPUT]
        lines += ["", "With a catalog", f"    {shlex.join(command)}"]
    text = "\n".join("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return public(text), [public(files.problem) for files in sets if not files.variables]


def _describe(files: FileSet) -> Iterator[str]:
    yield _shown(files.pattern) + (f" ({files.count:,} files)" if files.count > 1 else "")
    if files.grid:
        yield f"  grid: {files.grid}"
    spans = [use.days for _, uses in files.variables for use in uses if use.days]
    for days in dict.fromkeys(spans):
        yield f"  time: {days}, {len(days):,} day{'s' * (len(days) > 1)}, {days.calendar} calendar"
    said = set()
    for variable, uses in sorted(files.variables, key=lambda pair: not pair[1]):
        if not uses:
            yield f"  {variable}: {_why_unused(variable)}"
            continue
        yield f"  {variable}"
        for use in uses:
            yield f"      as {use.name}: {use.reading or 'cannot be read yet'}"
            yield from (f"        {text}" for text in use.remarks if (variable.label, text) not in said)
            said |= {(variable.label, text) for text in use.remarks}
    if files.problem:
        yield f"  {files.problem}"


def _why_unused(variable: Candidate) -> str:
    if variable.quantity is None:
        return "not recognised"
    if variable.quantity in ("northward_wind", "day_length"):
        return f"{names.in_words(variable.quantity)}, read with its partner"
    if variable.quantity == "temperature":
        return "air temperature; if it is the day's maximum or minimum, give it as --tmax or --tmin"
    return (
        "not used" if variable.quantity == names.OTHER else f"{names.in_words(variable.quantity)}, not used"
    )


class _Matcher:
    """Finds inputs that go together, by opening them as a run would."""

    def __init__(self, uses: Sequence[Use], settings: ReadingSettings) -> None:
        self.uses = uses
        self.reading = settings.model_dump(exclude_defaults=True)
        self.verdicts: dict[tuple[tuple[str, str], ...], bool] = {}

    def suggestions(self) -> list[Suggestion]:
        groups: dict[frozenset[str], tuple[dict[str, Use], list[str]]] = {}
        for model in dict.fromkeys([*(name for place in AUTO for name in place), *MODELS]):
            if chosen := self._required(MODELS[model].requires):
                groups.setdefault(frozenset(chosen), (chosen, []))[1].append(model)
        result = []
        for chosen, models in groups.values():
            models.sort(key=lambda model: any(need[0] not in chosen for need in MODELS[model].requires))
            main, inputs = list(chosen), dict(chosen)
            for name in (name for purpose in MODELS[models[0]].optional for name in purpose):
                if name not in inputs and name != "tmin":
                    inputs = self._with(inputs, (name,), main) or inputs
            if "elevation" in inputs:  # it serves the same purpose, and is usually finer
                inputs.pop("pressure", None)
            result.append(Suggestion(tuple(models), {name: use.source for name, use in inputs.items()}))
        return result

    def _required(self, needs: Sequence[Alternatives]) -> dict[str, Use] | None:
        for first in self._candidates(needs[0], {}) if needs else ():
            chosen: dict[str, Use] | None = {first.name: first}
            for need in needs[1:]:
                chosen = chosen and self._with(chosen, need, [*chosen, *need])
            if chosen and self._opens(chosen, list(chosen)):
                return chosen
        return None

    def _with(self, chosen: dict[str, Use], need: Alternatives, main: Sequence[str]) -> dict[str, Use] | None:
        more = ({**chosen, use.name: use} for use in self._candidates(need, chosen))
        return next((inputs for inputs in more if self._opens(inputs, main)), None)

    def _candidates(self, need: Alternatives, chosen: Mapping[str, Use]) -> list[Use]:
        beside = next((use.found for use in chosen.values()), None)

        def preference(use: Use) -> tuple[bool, int, bool, int, int]:
            assert use.found is not None
            elsewhere = beside is not None and not same_grid(beside.grid, use.found.grid)
            coarse = use.found.clock.kind not in ("day", "subdaily")
            return coarse, need.index(use.name), elsewhere, use.rank, -len(use.days or ())

        return sorted((use for use in self.uses if use.name in need), key=preference)[:_TRIES]

    def _opens(self, chosen: Mapping[str, Use], main: Sequence[str]) -> bool:
        sources = {name: use.source for name, use in chosen.items()}
        key = tuple(sorted(sources.items()))
        if key not in self.verdicts:
            reading = {**self.reading, "select": self._selection(chosen)}
            self.verdicts[key] = _opens(WeatherSettings(**sources, **reading), main)
        return self.verdicts[key]

    def _selection(self, chosen: Mapping[str, Use]) -> dict[str, str]:
        dims = {dim for use in chosen.values() if use.found for dim in use.found.variable.sizes}
        return {dim: label for dim, label in self.reading.get("select", {}).items() if dim in dims}


def _opens(settings: WeatherSettings, main: Sequence[str]) -> bool:
    try:
        with collected_warnings():
            open_weather(resolve_catalog(settings), main=main)
    except GridradError:
        return False
    return True


def _catalog_for(folder: str, sets: Sequence[FileSet]) -> str | None:
    """The catalog that alone finds the most in a folder, if that is enough for a run."""
    if not os.path.isdir(folder) or is_store(folder) or any(files.problem for files in sets):
        return None
    scores = {}
    for path in catalog_files().values():
        catalog = load_catalog(str(path))
        found = sources_in(catalog, folder, list(catalog.inputs))
        if any(set(inputs) <= found.keys() for inputs in DRIVERS):
            scores[path.stem] = len(found) + 0.5 * any(catalog.inputs[name].files for name in found)
    best = [name for name, score in scores.items() if score == max(scores.values())]
    return best[0] if len(best) == 1 and _opens(WeatherSettings(catalog=best[0], folder=folder), ()) else None


def _flags(settings: ReadingSettings) -> Iterator[str]:
    """The reading flags that were given, to be given again."""
    for name, value in settings.model_dump(exclude_defaults=True).items():
        for key, item in value.items() if isinstance(value, dict) else [(EVERY, value)]:
            text = f"{item:.9g}" if isinstance(item, float) else str(item)
            yield f"{_flag(name)}={text}" if key == EVERY else _flag(name)
            yield from () if key == EVERY else [f"{key}={text}"]


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _shown(path: str) -> str:
    """Relative to the working directory, if it lies below."""
    short = path if is_url(path) else path.removeprefix(os.getcwd().rstrip(os.sep) + os.sep)
    return path if short.startswith(("-", "~")) or short.replace(".", "").isdigit() else short
