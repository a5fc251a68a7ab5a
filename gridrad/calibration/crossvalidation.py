"""What a run with a calibration gives on measurements that the calibration has not seen."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gridrad.calibration.fitting import fit_site, usable
from gridrad.calibration.scores import SUMS, Scores, sums
from gridrad.calibration.sites import Site, only, predict
from gridrad.core.days import GREGORIAN, year_month_day
from gridrad.core.types import Array
from gridrad.model.recipe import Recipe
from gridrad.runs.spreading import Spread

FOLDS = 5
_LEAST_GAIN = 0.005

Subject = tuple[str, str]
"""An output, and one model of the chain if that is scored alone."""


@dataclass(frozen=True)
class Comparison:
    """The scores of one output without and with calibration."""

    left_out: str
    variable: str
    model: str
    """Empty for the run as a whole."""
    before: Scores
    after: Scores
    by_site: Mapping[str, tuple[Scores, Scores]]

    @property
    def helps(self) -> bool:
        return self.after.rmse < (1 - _LEAST_GAIN) * self.before.rmse


class _Ledger:
    """Adds up the errors before and after, by subject and site."""

    def __init__(self, recipe: Recipe, sites: Sequence[Site]) -> None:
        self.recipe, self.sites = recipe, sites
        self.totals: dict[Subject, Array] = defaultdict(lambda: np.zeros((len(sites), 2, SUMS)))

    def add(
        self, index: int, spread: Spread, *, without: int | None = None, days: Array | None = None
    ) -> None:
        site = self.sites[index]
        after = spread.at(site.lat, site.lon, without)
        params = {
            key: np.stack(np.broadcast_arrays(default[:, None], values), axis=-1)
            for (key, default), values in zip(spread.defaults.items(), after, strict=True)
        }
        chosen = slice(None) if days is None else days
        for subject, estimates, measured in self._results(site, params):
            for trial in (0, 1):
                self.totals[subject][index, trial] += sums(estimates[chosen, :, trial], measured[chosen])

    def _results(self, site: Site, params: Mapping[str, Array]) -> Iterator[tuple[Subject, Array, Array]]:
        for name, estimates in predict(site, only(self.recipe, *site.measured), params).items():
            yield (name, ""), estimates, site.measured[name]
        name = "global_radiation"
        for model in self.recipe.models if len(self.recipe.models) > 1 and name in site.measured else ():
            if (where := usable(site, self.recipe, model)).any():
                estimates = predict(site, only(self.recipe, name, models=(model,)), params)[name]
                yield (name, model), estimates, np.where(where, site.measured[name], np.nan)

    def comparisons(self, left_out: str) -> list[Comparison]:
        found = []
        for subject, totals in self.totals.items():
            by_site = {
                site.name: (Scores.of(own[0]), Scores.of(own[1]))
                for site, own in zip(self.sites, totals, strict=True)
                if own[0, 0]
            }
            before, after = map(Scores.of, totals.sum(axis=0))
            found += [Comparison(left_out, *subject, before, after, by_site)] if by_site else []
        return sorted(found, key=lambda each: (each.variable != "global_radiation", each.variable))


def leave_sites_out(recipe: Recipe, sites: Sequence[Site], spread: Spread, word: str) -> list[Comparison]:
    """Each site with the maps that the others give. ``spread`` has one anchor for each site."""
    ledger = _Ledger(recipe, sites)
    for index in range(len(sites)):
        ledger.add(index, spread, without=index)
    return ledger.comparisons(word)


def leave_days_out(
    recipe: Recipe, sites: Sequence[Site], spread: Spread, monthly: bool, count: int = FOLDS
) -> list[Comparison]:
    """Whole years, or blocks of days in short records, with the maps that the other days give."""
    word, folds = _folds(sites, count)
    ledger = _Ledger(recipe, sites)
    for fold in range(count):
        if not any((own == fold).any() for own in folds):
            continue
        anchors = [
            replace(anchor, fit=fit_site(site, recipe, monthly=monthly, days=own != fold))
            for anchor, site, own in zip(spread.anchors, sites, folds, strict=True)
        ]
        unseen = replace(spread, anchors=anchors)
        for index, own in enumerate(folds):
            ledger.add(index, unseen, days=own == fold)
    return ledger.comparisons(word)


def _folds(sites: Sequence[Site], count: int) -> tuple[str, list[Array]]:
    """Each day's fold, which is the same at every site, since neighbours share their weather."""
    measured = [
        site.days[np.any([np.isfinite(values).any(axis=1) for values in site.measured.values()], axis=0)]
        for site in sites
    ]
    every, usual = np.unique(np.concatenate(measured)), int(np.median([len(days) for days in measured]))
    if usual > 900:
        years = np.unique(year_month_day(every, GREGORIAN)[0])
        own = (year_month_day(site.days, GREGORIAN)[0] for site in sites)
        return "years", [np.searchsorted(years, year) % count for year in own]
    length = int(np.clip(usual // count, 1, 30))
    return "blocks of days", [np.searchsorted(every, site.days) // length % count for site in sites]
