"""The coefficients refitted without each fold of places, kept for as long as the shipped ones stay."""

import json
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import cache

from platformdirs import user_cache_path

from gridrad.core.text import digest
from gridrad.physics.coefficients import Coefficients, parsed
from scripts.cells import everywhere
from scripts.normals import trusted_normals
from scripts.refit import COEFFICIENTS, Fitter, folds

FOLDS = 6
_SEED = 0
"""The forms were chosen on three folds of seed 1."""


@cache
def _fitter() -> Fitter:
    return Fitter(everywhere(), trusted_normals())


def _without(groups: set[str]) -> dict[str, object]:
    return asdict(_fitter().without(groups, COEFFICIENTS.clear_sky))


def refits() -> list[tuple[set[str], Coefficients]]:
    """Each fold's groups, with the coefficients that have not seen them."""
    parts = folds(everywhere(), FOLDS, _SEED)
    path = user_cache_path("gridrad", ensure_exists=True) / f"left-out-{digest(asdict(COEFFICIENTS))}.json"
    if not path.exists():
        with ProcessPoolExecutor(2) as pool:  # each takes some GB
            path.write_text(json.dumps(list(pool.map(_without, parts))), encoding="utf-8")
    return list(zip(parts, map(parsed, json.loads(path.read_text(encoding="utf-8"))), strict=True))
