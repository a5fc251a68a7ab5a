"""Sums of products of named predictors."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from gridrad.physics.maths import into

Terms = Mapping[str, float]
"""Coefficients by the product that they multiply, as in ``{"1": 0.5, "range*sun": -0.1}``."""

_Tree = tuple[float, tuple[tuple[str, "_Tree"], ...]]


def factors(term: str) -> list[str]:
    """The predictors in a product; none for the constant."""
    return [] if term == "1" else term.split("*")


@lru_cache(maxsize=256)
def _nest(terms: tuple[tuple[str, float], ...]) -> _Tree:
    branches: dict[str, list[tuple[str, float]]] = {}
    for term, coefficient in terms:
        if term != "1":
            first, _, rest = term.partition("*")
            branches.setdefault(first, []).append((rest or "1", coefficient))
    return dict(terms).get("1", 0.0), tuple((name, _nest(tuple(rest))) for name, rest in branches.items())


def evaluate(terms: Terms, predictor: Callable[[str], Any]) -> Any:
    """The sum of the terms by Horner's rule, always in the same order.

    Parameters
    ----------
    terms
        The coefficients.
    predictor
        Gives a predictor by name. None stands for zero everywhere: then the factors that follow it in a
        product are never asked for, so a switch that is off costs nothing.
    """
    return _sum(_nest(tuple(terms.items())), predictor)


def _sum(tree: _Tree, predictor: Callable[[str], Any]) -> Any:
    total: Any = tree[0]
    for name, branch in tree[1]:
        values = predictor(name)
        if values is None:
            continue
        part = _sum(branch, predictor)
        if values is not True:
            part = into(np.multiply, part, values)
        if isinstance(total, float) and isinstance(part, float):
            total = float(np.float32(total) + np.float32(part))  # as an array would round it
        elif isinstance(total, float):
            total = into(np.add, part, total) if total else part
        else:
            total = into(np.add, total, part)
    return total
