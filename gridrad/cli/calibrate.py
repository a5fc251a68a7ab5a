"""``gridrad calibrate``."""

from typing import Any

import typer

from gridrad.calibration.settings import CalibrateSettings
from gridrad.cli.flags import given, with_flags
from gridrad.cli.run import MODEL_WORDS
from gridrad.core.settings import validated


@with_flags(CalibrateSettings, MODEL_WORDS, without=("calibration", "variables", "wind"))
def command(**flags: Any) -> None:
    """Fit a model, and diffuse radiation and PAR, to stations or to a reference grid.

    The weather comes from the stations' tables, or from the grids if you give them as for `gridrad run`.
    --param holds a parameter fixed. Use the result with `gridrad run --calibration FILE`.

    \b
    gridrad calibrate --stations stations.csv -o calibration.json
    gridrad calibrate --stations site.csv --lat 17.5 --lon 78.3 --model ritchie --by-month
    gridrad calibrate --reference satellite.nc --tmax tx.nc --tmin tn.nc
    """
    from gridrad.calibration.calibrate import calibrate
    from gridrad.cli.progress import ShownProgress

    typer.echo(str(calibrate(validated(CalibrateSettings, given(flags)), ShownProgress())))
