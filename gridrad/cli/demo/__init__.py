"""``gridrad demo``."""

from typing import Annotated

import typer


def command(
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="DIR", help="The folder to fill.")
    ] = "demo",
) -> None:
    """Run three models on a year of synthetic weather, and write zarr, GeoTIFFs and a picture.

    Nothing is downloaded. The pipeline files that it leaves are a start for your own.

    \b
    gridrad demo -o demo
    """
    from gridrad.cli.demo.steps import demo

    for line in demo(output):
        typer.echo(line)
