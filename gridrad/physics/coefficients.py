"""The numbers that were fitted for an edition of the models. Each edition has a file in ``editions``."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from gridrad.physics.network import Network


@dataclass
class Coefficients:
    clear_sky: dict[str, float]
    networks: dict[str, Network]
    """By model, with the heads ``logit``, ``lower`` and ``upper``; a published model's has no logit.

    ``fitted_temperature`` is the network of ``fitted_rain`` without the predictors of rain.
    """
    beams: dict[str, list[float]]
    """By model, the arguments of `diffuse.beam`."""
    photons_per_mj: float


def parsed(stored: dict[str, Any]) -> Coefficients:
    networks = {name: Network(**values) for name, values in stored["networks"].items()}
    return Coefficients(**stored | {"networks": networks})


def file_of(edition: int) -> Path:
    return Path(__file__).with_name("editions") / f"{edition}.json"


@cache
def of_edition(edition: int) -> Coefficients:
    return parsed(json.loads(file_of(edition).read_text(encoding="utf-8")))
