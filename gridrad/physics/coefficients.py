"""The numbers fitted for the present edition. `python -m scripts.refit` writes coefficients.json."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gridrad.physics.network import Network

FILE = Path(__file__).with_suffix(".json")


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
    return Coefficients(stored["clear_sky"], networks, stored["beams"], stored["photons_per_mj"])


COEFFICIENTS = parsed(json.loads(FILE.read_text(encoding="utf-8")))
