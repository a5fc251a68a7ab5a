"""A smooth function of place and season: a sum of round patches, each with its own yearly course."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gridrad.core.types import Array, Values

EARTH_RADIUS = 6371.0
"""km."""
WAVES = 5

Patches = Mapping[str, Sequence[Sequence[float]]]
"""By their radius in km: each patch's latitude and longitude, and then its amplitude for each wave."""


def waves(day_of_year: Values) -> tuple[Any, ...]:
    """1, and the cosine and sine of the year and of the half-year."""
    angle = (day_of_year - 0.5) * (2 * np.pi / 365.25)
    return 1.0, np.cos(angle), np.sin(angle), np.cos(2 * angle), np.sin(2 * angle)


def position(latitude: Values, longitude: Values) -> Array:
    """In km from the Earth's centre, along a first axis of three."""
    north, east = (np.radians(np.asarray(angle, float)) for angle in (latitude, longitude))
    parts = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    return EARTH_RADIUS * np.stack(np.broadcast_arrays(*parts))


def squared_distance(one: Array, other: Array) -> Array:
    """Along the straight line between two positions."""
    return (one[0] - other[0]) ** 2 + (one[1] - other[1]) ** 2 + (one[2] - other[2]) ** 2


def patch(squared_distance: Array, radius: Values) -> Array:
    """``(1 - d² / r²)³``: 1 at the centre, and exactly 0 from the radius on and at an unknown place."""
    inside = np.fmax(1 - squared_distance / radius**2, 0)
    return inside * inside * inside


def amplitudes(patches: Patches, latitude: Array, longitude: Array) -> Array:
    """Of each wave at these places, along a first axis. A place's values do not depend on the others."""
    places = position(latitude, longitude).astype(np.float32)
    found = np.zeros((WAVES, *places.shape[1:]), np.float32)
    least, most = (pick.reduce(places.reshape(3, -1), axis=1)[:, None] for pick in (np.fmin, np.fmax))
    for radius, rows in patches.items():
        table = np.array(rows, np.float32)
        centres = position(table[:, 0], table[:, 1]).astype(np.float32)
        near = squared_distance(centres, centres.clip(least, most)) <= float(radius) ** 2
        for centre, own in zip(centres.T[near], table[near, 2:], strict=True):
            found += np.multiply.outer(own, patch(squared_distance(places, centre), float(radius)))
    return found
