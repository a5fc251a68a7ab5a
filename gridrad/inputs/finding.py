"""Which variables of one Dataset are inputs, by the rules for files, and which nearly are."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from gridrad.core import names
from gridrad.core.errors import GridradError
from gridrad.core.settings import as_flag
from gridrad.core.variables import INPUTS
from gridrad.inputs.catalog_folder import DRIVERS
from gridrad.inputs.choose.candidates import Candidate, candidates_in
from gridrad.inputs.choose.chosen import with_unit
from gridrad.inputs.choose.ranking import UNIDENTIFIED, choose
from gridrad.inputs.request import Request
from gridrad.inputs.settings import ReadingSettings

GLOBAL = "global_radiation"
_SPELT_OUT = {"precipitation": "precip", "rainfall": "precip", "humidity": "vapour_pressure"}


@dataclass
class Finding:
    variables: dict[str, tuple[Candidate, ...]] = field(default_factory=dict)
    """By input: one variable, or the two that make it up."""
    misses: dict[str, str] = field(default_factory=dict)
    """By input: why a variable that seems meant for it is not used."""

    def source(self, name: str) -> str:
        first, *second = self.variables[name]
        return first.origin + "".join(names.PAIRS[name][1] + each.label for each in second)


def is_driven(inputs: Collection[str]) -> bool:
    return any(set(group) <= set(inputs) for group in DRIVERS)


def find_inputs(path: str, settings: ReadingSettings, given: Collection[str], *, subdaily: bool) -> Finding:
    """Besides those ``given``. Only ``subdaily`` temperatures give the extremes."""
    offered, found = candidates_in(path), Finding()
    for name in (name for name in INPUTS if name not in (*given, *settings.without)):
        request = Request(name, name, settings=settings)
        if own := [v for v in offered if v.name.removeprefix("relative_") == name]:
            found.variables[name] = (own[0],)
        elif name != "climatology" and not (name == "pressure" and "elevation" in given):
            try:
                if chosen := _chosen(offered, request, subdaily):
                    found.variables[name] = chosen
            except GridradError as error:
                found.misses[name] = str(error)
    used = {v.name for each in found.variables.values() for v in each}
    for name, text in _near([v for v in offered if v.name not in used], settings):
        if name not in (*found.variables, *given, *settings.without):
            found.misses.setdefault(name, text)
    return found


def _chosen(offered: Sequence[Candidate], request: Request, subdaily: bool) -> tuple[Candidate, ...]:
    name = request.key
    try:
        rank, variables = choose(offered, request) or (UNIDENTIFIED, [])
    except GridradError:
        rivals = [v for v in offered if names.rank(name, v.quantity) is not None and not v.unfit]
        raise GridradError(
            f"Several variables could be {name}: {', '.join(v.label for v in rivals)}. Choose one, as in "
            f"{_flag(name, rivals[0])}."
        ) from None
    if rank == UNIDENTIFIED:
        parts = [
            [v for v in offered if v.quantity == q and not v.unfit] for q in names.PAIRS.get(name, ())[::2]
        ]
        return tuple(each[0] for each in parts) if all(len(each) == 1 for each in parts) else ()
    if name in ("tmax", "tmin") and rank and not subdaily:
        return ()
    with_unit(variables[0], request)
    return (variables[0],)


def _near(unused: Sequence[Candidate], settings: ReadingSettings) -> Iterator[tuple[str, str]]:
    """Variables of another level or statistic, and unknown names that resemble an input's."""
    for variable in unused:
        name = next((n for n in INPUTS if names.rank(n, variable.quantity) is not None), None)
        if name and variable.unfit:
            yield (
                name,
                f"{variable.origin} is {variable.unfit}. If it is {name}, add {_flag(name, variable)}.",
            )
        elif variable.quantity is None and (name := resembled(variable.name)):
            yield name, f"{variable.origin} is not recognised. If it is {name}, add {_flag(name, variable)}."


def resembled(label: str) -> str | None:
    """The input whose name an unknown one is close to, or holds as a word."""
    plain = re.sub(r"[^a-z\d]+", "_", label.lower())
    spelt: Mapping[str, str] = {**{name: name for name in INPUTS}, **_SPELT_OUT}
    close = difflib.get_close_matches(plain, spelt, 1, 0.8)
    quantity = spelt[close[0]] if close else names.known_name(names.name_within(plain) or "")
    if re.search(r"(^|_)(qc|flags?|std|sd|err\w*|anom\w*|count|quality)($|_)", plain):
        return None
    serves = (
        n
        for n in INPUTS
        if names.rank(n, quantity) == 0 or (n == "vapour_pressure" and names.rank(n, quantity))
    )
    return next(serves, None)


def _flag(name: str, variable: Candidate) -> str:
    return f"{as_flag(name)} '{variable.origin}'"
