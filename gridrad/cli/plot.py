"""``gridrad plot``."""

from typing import Annotated, Any

import typer

from gridrad.cli.aggregate import SOURCE
from gridrad.cli.flags import given, with_flags
from gridrad.core.settings import validated
from gridrad.maps.settings import PlotSettings


@with_flags(PlotSettings, without=("grid",))
def command(source: Annotated[str, SOURCE], **flags: Any) -> None:
    """Draw a map, a panel of maps or a series. Several days give the map of their mean.

    \b
    gridrad plot daily.zarr --date 2018-06-21 --boundaries countries.geojson -o day.png
    gridrad plot daily.zarr --variable par --months -o months.pdf
    gridrad plot daily.zarr --at 40.4,-3.7 --at 52.1,5.2 -o series.png
    """
    from gridrad.maps.plot import plot

    typer.echo(f"Wrote {plot(source, validated(PlotSettings, given(flags)))}")
