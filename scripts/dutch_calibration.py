"""The gain from calibration on the Dutch network, leaving each station out.

    python scripts/dutch_calibration.py STATIONS.csv

Prints the table of docs/calibration.md. Each model gets its required inputs and the elevation.
"""

import sys
import warnings

import numpy as np

from gridrad.calibration.calibrate import fit_and_score
from gridrad.calibration.crossvalidation import Comparison
from gridrad.calibration.settings import CalibrateSettings
from gridrad.core.errors import GridradWarning
from gridrad.core.variables import INPUTS
from gridrad.model.table import MODELS


def left_out(stations: str, model: str, by_month: bool) -> Comparison:
    needed = {"elevation", *(group[0] for group in MODELS[model].requires)}
    settings = CalibrateSettings(
        stations=(stations,),
        only=("knmi_*",),
        start="2010",
        model=model,
        by_month=by_month,
        without=tuple(set(INPUTS) - needed),
    )
    return fit_and_score(settings, in_time=False).comparisons[0]


def main(stations: str) -> None:
    warnings.simplefilter("ignore", GridradWarning)
    print(
        "| model | stations | RMSE, defaults | calibrated | by month "
        "| station bias, defaults | calibrated | improved |"
    )
    print("|---|" + "--:|" * 7)
    for model in (name for name, method in MODELS.items() if method.parameters):
        overall, monthly = (left_out(stations, model, by_month) for by_month in (False, True))
        pairs = list(overall.by_site.values())
        biases = np.mean([[abs(scores.bias) for scores in pair] for pair in pairs], axis=0)
        figures = overall.before.rmse, overall.after.rmse, monthly.after.rmse, *biases
        improved = sum(after.rmse < before.rmse for before, after in pairs)
        print(
            f"| `{model}` | {len(pairs)} | {' | '.join(f'{x:.2f}' for x in figures)} | {improved} |",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
