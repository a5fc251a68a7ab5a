"""Refit gridrad's own models, their diffuse shares and every model's interval.

    python -m scripts.refit

rewrites gridrad/physics/coefficients.py from the stations in GRIDRAD_TEST_DATA.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd

from gridrad.physics.coefficients import COEFFICIENTS
from gridrad.physics.diffuse import collares_pereira
from gridrad.physics.regression import factors
from scripts import forms
from scripts.sampling import sample
from scripts.solvers import Sample, fit_mean, fit_quantile, fit_sky
from scripts.stations import ROOT, Station, load

Coefficients = dict[str, dict[str, float]]
TAIL = 0.05
_STACKED = ("fitted_cloud", "fitted_sunshine")
_HEADER = '''"""The coefficients of the fitted models and of every model's interval, by regression and term.

`python -m scripts.refit` writes this file; scripts/forms.py chooses the terms.
"""

'''


@contextmanager
def in_use(coefficients: Coefficients) -> Iterator[Coefficients]:
    """Make the model use other coefficients for a while. It sees changes to the table that this yields."""
    shipped = dict(COEFFICIENTS)
    COEFFICIENTS.update(coefficients)
    try:
        yield COEFFICIENTS
    finally:
        COEFFICIENTS.clear()
        COEFFICIENTS.update(shipped)


def _predictors(terms: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(name for term in terms for name in factors(term)))


class Fitter:
    """Fits on all stations, and then, starting from there, without any one group."""

    def __init__(self, stations: Sequence[Station]) -> None:
        self._stations = stations
        self._samples: dict[str, Sample] = {}
        self.whole: Coefficients = {}
        self.whole = self.without(None)

    def without(self, group: str | None) -> Coefficients:
        """The coefficients of whatever this group's stations took part in."""
        with in_use(self.whole) as table:
            for model in forms.FORMS:
                table |= self._sky(model, group)
            for model in (*forms.FORMS, *forms.PUBLISHED):
                table |= self._spread(model, group)
            fitted = (*forms.FORMS, *forms.PUBLISHED)
            return {name: table[name] for name in sorted(table) if name.partition(".")[0] in fitted}

    def _sky(self, model: str, group: str | None) -> Coefficients:
        form, names = forms.FORMS[model], (f"{model}.clear", f"{model}.logit")
        days = self._samples.get(model)
        if days is not None and group not in days.group:
            return {}
        if days is None or model in _STACKED:  # their predictors change with the weather models
            days = sample(model, form.cases, _predictors([*form.clear, *form.logit]), self._stations)
            self._samples.setdefault(model, days)
        start = (self.whole[names[0]], self.whole[names[1]]) if self.whole else None
        found = fit_sky(days.where(days.group != group), form.clear, form.logit, form.ridge, start)
        return dict(zip(names, found, strict=True))

    def _excess(self, group: str | None) -> float:
        """The c with which ``f - c f (1 - f)`` takes the bias out of Collares-Pereira's diffuse share f."""
        rows = []
        for station in self._stations:
            if station.group != group and station.has(["diffuse_radiation"]):
                slab = station.slab("observed", station.weather(["global_radiation"]))
                total, share = (slab[name].ravel() for name in ("global_radiation", "diffuse_fraction"))
                excess = share * total - station.table["diffuse_radiation"]
                rows.append(
                    (station.group, excess.mean() / (total * share * (1 - share))[excess.notna()].mean())
                )
        return float(pd.DataFrame(rows).groupby(0)[1].mean().mean())

    def _spread(self, model: str, group: str | None) -> Coefficients:
        """The interval, and for an own model the diffuse share."""
        form = forms.FORMS.get(model)
        cases, switches = (form.cases, form.switches) if form else forms.PUBLISHED[model]
        terms = [*forms.INTERVAL, *switches]
        key = f"{model}.spread"
        if key not in self._samples:
            self._samples[key] = sample(
                model, cases, _predictors([*terms, *forms.DIFFUSE]), self._stations, thinning=2
            )
        elif group not in self._samples[key].group:
            return {}
        days = self._samples[key].where(self._samples[key].group != group)
        estimate, measured = days["clearness"], days["measured"] / days["top"]
        # A few groups understate how much places differ, so the fewer they are, the wider the interval.
        groups = len(set(days.group))
        tail = TAIL * groups / (groups + 2)
        lower, upper = f"{model}.lower", f"{model}.upper"
        found = {
            lower: fit_quantile(days, terms, measured, estimate, tail, self.whole.get(lower)),
            upper: fit_quantile(
                days, terms, measured - estimate, 1 - estimate, 1 - tail, self.whole.get(upper)
            ),
        }
        if form:
            # Few stations measure diffuse radiation, so the target is the split of measured global radiation.
            share = collares_pereira(measured)
            target = (share - self._excess(group) * share * (1 - share)) * days["measured"]
            terms = [
                *forms.DIFFUSE,
                *(f"{name}*bright" for name in switches if name in forms.DIFFUSE_SWITCHES),
            ]
            total = estimate * days["top"]
            found[f"{model}.diffuse"] = {"1": 1.0, **fit_mean(days, terms, target - total, total)}
        return found


def as_module(coefficients: Coefficients) -> str:
    lines = ["COEFFICIENTS: dict[str, dict[str, float]] = {"]
    for name, terms in coefficients.items():
        lines += [
            f'    "{name}": {{',
            *(f'        "{t}": {value!r},' for t, value in terms.items()),
            "    },",
        ]
    return _HEADER + "\n".join([*lines, "}", ""])


def main() -> None:
    path = ROOT / "gridrad" / "physics" / "coefficients.py"
    coefficients = Fitter(load()).whole
    path.write_text(as_module(coefficients), encoding="utf-8")
    print(f"Wrote {sum(map(len, coefficients.values()))} coefficients to {path}")


if __name__ == "__main__":
    main()
