"""Refit the present edition: the clear sky, the networks, the diffuse splits and the photons in a MJ.

    python -m scripts.refit [PUBLISHED_MODEL ...]

rewrites gridrad/physics/coefficients.json from the stations in GRIDRAD_TEST_DATA, in about three minutes.
With names, it only adds those models' intervals and splits.
Coefficients that were released must stay: docs/architecture.md says how to start a new edition.
"""

import copy
import json
import re
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict

import numpy as np

from gridrad.core.types import Array
from gridrad.model.editions import LATEST
from gridrad.model.table import FITTED, MODELS
from gridrad.physics.coefficients import Coefficients, file_of, of_edition
from scripts.fitting import clear_sky, shares
from scripts.fitting.forms import FORMS
from scripts.fitting.ordering import pairs
from scripts.fitting.sampling import Sample, sample
from scripts.fitting.training import train
from scripts.stations import Station, everyone

COEFFICIENTS, FILE = of_edition(LATEST), file_of(LATEST)
_STACKED = ("fitted_cloud", "fitted_sunshine")
"""Their predictors change with the networks of the weather."""


@contextmanager
def in_use(coefficients: Coefficients) -> Iterator[Coefficients]:
    """Make the models use other coefficients for a while. They see changes to the ones that this yields."""
    shipped = dict(vars(COEFFICIENTS))
    vars(COEFFICIENTS).update(vars(copy.deepcopy(coefficients)))
    try:
        yield COEFFICIENTS
    finally:
        vars(COEFFICIENTS).update(shipped)


def folds(stations: Sequence[Station], count: int, seed: int) -> list[set[str]]:
    """The groups, dealt out so that each fold has its share of each region and kind of record."""
    kinds = {s.group: (s.has(["cloud"]), s.has(["sunshine"]), s.region) for s in stations}
    order = sorted(map(str, np.random.default_rng(seed).permutation(sorted(kinds))), key=kinds.__getitem__)
    return [set(order[start::count]) for start in range(count)]


class Fitter:
    """Fits on all stations but those of some groups. What those fits share is worked out once."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._stations = stations
        self._clear_sky = clear_sky.fit()
        self._samples: dict[str, tuple[Sample, Array | None]] = {}

    def without(self, groups: Collection[str] = ()) -> Coefficients:
        kept = [station for station in self._stations if station.group not in groups]
        with in_use(Coefficients(self._clear_sky, {}, {}, shares.photons_per_mj(kept))) as found:
            found.beams["observed"] = shares.observed_beam(kept)
            for model, form in FORMS.items():
                if model in _STACKED or model not in self._samples:
                    ordered = pairs(model, form, self._stations) if model in FITTED else None
                    self._samples[model] = sample(model, form, self._stations), ordered
                days, ordered = self._samples[model]
                found.networks[model] = train(form, days.without(groups), ordered)
            found.beams |= {model: shares.beam(model, kept) for model in MODELS if model != "observed"}
            return copy.copy(found)


def as_text(coefficients: Coefficients) -> str:
    """JSON with each list on a line."""
    text = json.dumps(asdict(coefficients), indent=1)
    return re.sub(r"\[[^]]*]", lambda found: json.dumps(json.loads(found[0])), text) + "\n"


def with_published(models: Sequence[str], stations: Sequence[Station]) -> Coefficients:
    with in_use(COEFFICIENTS) as found:
        for model in models:
            if model in FITTED or model not in FORMS:
                raise SystemExit(f"{model} is no published model. Enter it in gridrad/model/table.py first.")
            found.networks[model] = train(FORMS[model], sample(model, FORMS[model], stations), None)
            found.beams[model] = shares.beam(model, stations)
        return copy.copy(found)


def main() -> None:
    models, stations = sys.argv[1:], everyone()
    found = with_published(models, stations) if models else Fitter(stations).without()
    FILE.write_text(as_text(found), encoding="utf-8")
    print(f"Wrote {FILE}")


if __name__ == "__main__":
    main()
