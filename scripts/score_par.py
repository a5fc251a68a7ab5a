"""Score the spectral PAR method against the constant, leaving out each station that measures PAR.

    python -m scripts.score_par

It also prints the value of ``band_form.INFRARED_LOSS`` that all stations together give.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gridrad.core.types import Array
from gridrad.model.table import SHARED_PARAMETERS
from scripts.score_longwave import series
from scripts.stations import Station, load

LOSSES = np.round(np.arange(0, 0.51, 0.01), 2)
RATIOS = np.round(np.arange(1.9, 2.3, 0.005), 3)
WEATHER = ("tmax", "tmin", "precip", "vapour_pressure")


class Errors(NamedTuple):
    """RMSE of daily PAR photons in mol m-2 d-1, for each of ``RATIOS`` and each of ``LOSSES``."""

    constant: Array
    spectral: Array


def errors(station: Station, *, measured: bool = True) -> Errors:
    """From measured global radiation, or else from the station's other weather."""
    inputs = (*("global_radiation",) * measured, *(name for name in WEATHER if station.has([name])))
    photons = station.table["par_photons"].to_numpy()

    def rmse(values: Array) -> float:
        return float(np.sqrt(np.nanmean((values - photons) ** 2)))

    total = series(station, "global_radiation", inputs)
    spectral = (
        series(station, "par_photons", inputs, par_method="spectral", param={"infrared_loss": loss})
        for loss in LOSSES.tolist()
    )
    return Errors(np.array([rmse(ratio * total) for ratio in RATIOS]), np.array([rmse(v) for v in spectral]))


def best(others: Sequence[Errors]) -> tuple[int, int]:
    """The places in ``RATIOS`` and ``LOSSES`` with the least mean RMSE."""
    constant, spectral = (int(np.mean(part, axis=0).argmin()) for part in zip(*others, strict=True))
    return constant, spectral


def main() -> None:
    stations = [station for station in load() if station.has(["par_photons"])]
    fitted = {station.name: errors(station) for station in stations}
    default = int(np.abs(RATIOS - SHARED_PARAMETERS["photons_per_mj"].default).argmin())
    print(f"infrared_loss over all stations: {LOSSES[best(list(fitted.values()))[1]]}")
    for measured in (True, False):
        print(f"\nFrom {'measured' if measured else 'estimated'} radiation: default, best constant, spectral")
        rows = []
        for station in (s for s in stations if measured or s.has(["tmax", "tmin"])):
            ratio, loss = best([found for name, found in fitted.items() if name != station.name])
            own = fitted[station.name] if measured else errors(station, measured=False)
            rows.append((own.constant[default], own.constant[ratio], own.spectral[loss]))
            print(f"{station.name:12}", *(f"{value:6.2f}" for value in rows[-1]), f" (loss {LOSSES[loss]})")
        table = np.array(rows)
        gain = table[:, 0] - table[:, 2]
        print(f"{'mean':12}", *(f"{value:6.2f}" for value in table.mean(axis=0)))
        print(
            f"Spectral beats the default at {np.sum(gain > 0)} of {len(gain)}, by {gain.mean():.2f} "
            f"with a standard error of {gain.std(ddof=1) / np.sqrt(len(gain)):.2f}."
        )


if __name__ == "__main__":
    main()
