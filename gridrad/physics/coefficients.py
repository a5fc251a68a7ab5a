"""The numbers that were fitted for an edition of the models. Each edition has a file in ``editions``."""

import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from gridrad.physics.network import Network
from gridrad.physics.regions import Patches


@dataclass
class Coefficients:
    clear_sky: dict[str, float]
    networks: dict[str, Network]
    """By fitted model, with the head ``logit``."""
    beams: dict[str, list[float]]
    """By model, the arguments of `diffuse.beam`."""
    photons_per_mj: float
    intervals: dict[str, Network] = field(default_factory=dict)
    """By model, with the heads ``lower`` and ``upper``."""
    regions: dict[str, Patches] = field(default_factory=dict)
    """The logarithm of a model's regional term, and under ``MODEL.haze`` that of what aerosol explains."""


def parsed(stored: dict[str, Any]) -> Coefficients:
    networks: dict[str, Any] = {
        key: {name: Network(**values) for name, values in stored.get(key, {}).items()}
        for key in ("networks", "intervals")
    }
    return Coefficients(**stored | networks)


def file_of(edition: int) -> Path:
    return Path(__file__).with_name("editions") / f"{edition}.json"


@cache
def of_edition(edition: int) -> Coefficients:
    return parsed(json.loads(file_of(edition).read_text(encoding="utf-8")))
