"""One local day's values, spread over the steps that it lies on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gridrad.core.types import Array
from gridrad.core.variables import AIR_TEMPERATURE, Quality
from gridrad.hours import equations
from gridrad.hours.settings import ERBS
from gridrad.hours.solar_day import SolarDay
from gridrad.model.table import MODELS
from gridrad.physics import diffuse
from gridrad.terrain.exposure import LEVEL_TOTAL, Exposure, clear_fraction, exposed
from gridrad.terrain.ground import Ground

SPLITS = (ERBS, "de_jong", "bristow_campbell")
"""The diffuse methods that are applied step by step."""
SPLIT_PARAMETERS = ("diffuse_a", "diffuse_b", "max_clearness", "diffuse_scale")

Day = Mapping[str, Any]
"""A day's terms by name, each broadcasting to (1, rows, cols); see ``days.local_days``."""

_NOTICED = 1.0  # W m-2 of an observation that may be clipped without a flag


@dataclass(frozen=True)
class Course:
    """How days are spread."""

    names: tuple[str, ...]
    split: str | None
    """One of ``SPLITS``, or None to keep the day's diffuse share."""
    circumsolar: bool
    par_scattering: float

    def spread(
        self, sun: SolarDay, days: tuple[Day, Day, Day], observed: Array | None, ground: Ground | None
    ) -> dict[str, Array]:
        """The middle day's part of each step. The parts of all days add up to the step, and flags combine.

        A part is 0 where the day has nothing to do with the step, even if the day is missing.
        """
        day, top = days[1], sun.top
        total, fraction = day["clearness"] * top, day["diffuse_fraction"]  # eq. 9 and 14
        quality, model = day["quality"], day["model_used"]
        if "held" in day:
            quality = quality | (day["held"] & (top > 0)) * np.int8(Quality.DEFAULT_USED)
        if observed is not None:
            seen = np.isfinite(observed)
            scattered, total = total * fraction, np.where(seen, np.minimum(observed, top), total)
            quality = np.where(seen, (observed > top + _NOTICED) * np.int8(Quality.CLIPPED), quality)
            model = np.where(seen, np.int8(MODELS["observed"].code), model)
            if not self.split:  # eq. 14 with its bound; a day with gaps has no diffuse total to spread
                lacking = seen & np.isnan(scattered)
                fraction = np.where(total > 0, np.minimum(scattered / total, 1), np.float32(1))
                fraction = np.where(lacking, self._fraction(ERBS, total, sun, day), fraction)
                quality = quality | lacking * np.int8(Quality.FALLBACK_MODEL)
        if self.split:
            fraction = self._fraction(self.split, total, sun, day)

        level = {"global_radiation": total, "diffuse_fraction": fraction}
        ratios = {"par": "par_fraction", "par_photons": "photons_per_mj"}
        level |= {name: total * day[ratio] for name, ratio in ratios.items() if ratio in day}
        if "clear_sky_radiation" in self.names:
            clear = np.clip(day["clear_sky_clearness"], 0, 1)
            level |= {"clear_sky_radiation": clear * top, "clear_fraction": clear_fraction(clear)}
        exposure = Exposure()
        if ground is not None:
            beams = _beams(ground, sun, as_daily=observed is None)
            exposure = Exposure(beams, ground.sky, ground.reflected(day["albedo"]))
        found = exposed(
            [name for name in self.names if name in LEVEL_TOTAL], level, exposure, self.par_scattering
        )

        concerned = sun.home | (top > 0)
        for name, values in found.items():
            if np.isnan(values.min()):
                found[name] = np.where(concerned, values, np.float32(0))
        found |= {
            "quality": quality * concerned,
            "model_used": model * sun.home,
            "extraterrestrial_radiation": top,
        }
        if AIR_TEMPERATURE in self.names:
            found[AIR_TEMPERATURE], stood_in = _temperature(sun, *days)
            found["quality"] = found["quality"] | stood_in * np.int8(Quality.DEFAULT_USED)
        return {name: found[name] for name in self.names}

    def _fraction(self, split: str, total: Array, sun: SolarDay, day: Day) -> Array:
        clearness = total / np.maximum(
            sun.top, np.maximum(sun.overlap, 1e-3) * (equations.LOWEST_SINE * sun.normal)
        )
        if split == ERBS:
            fraction = equations.erbs(clearness)
        elif split == "de_jong":
            fraction = equations.de_jong(clearness, sun.sine)
        else:
            fraction = diffuse.bristow_campbell(
                clearness, day["diffuse_a"], day["diffuse_b"], day.get("max_clearness")
            )
        if "diffuse_scale" in day and np.any(day["diffuse_scale"] != 1):
            fraction = np.minimum(fraction * day["diffuse_scale"], 1)
        return (
            diffuse.without_circumsolar(fraction, np.minimum(sun.sine, 1)) if self.circumsolar else fraction
        )


def _beams(ground: Ground, sun: SolarDay, *, as_daily: bool) -> Array:
    """Each step's ratio of direct radiation.

    Eq. 9 gives a low sun the beam of a high one, which steep slopes magnify. ``as_daily`` takes that out
    again, by scaling a cell's ratios so that the day has the ratio of a daily run.
    """
    beams = ground.step_beams(sun.declination, sun.at_greenwich)
    if not as_daily:
        return beams
    got, wanted = sum(beams * sun.top), ground.daily_beam(sun.declination) * sum(sun.top)
    return beams * (wanted / np.maximum(got, np.maximum(0.1 * wanted, 1e-12)))


def _temperature(sun: SolarDay, before: Day, day: Day, after: Day) -> tuple[Array, Array]:
    """The day's part of each step's mean, and where its own extremes stood in for a neighbour's."""
    no_before, no_after = np.isnan(before["tmax"]), np.isnan(after["tmin"])
    first: Any = np.where(no_before, day["tmax"], before["tmax"])
    last: Any = np.where(no_after, day["tmin"], after["tmin"])
    extremes = first, day["tmin"], day["tmax"]
    means = equations.temperature_integrals(sun.times, sun.sunrise, *extremes, last) / sun.places.hours
    stood_in = (no_before & (sun.times[:-1] < sun.sunrise)) | (no_after & (sun.times[1:] > equations.WARMEST))
    inside = sun.overlap > 0
    stood_in = stood_in | day.get("held_temperature", False)
    return np.where(inside, means, np.float32(0)), stood_in & inside & np.isfinite(means)
