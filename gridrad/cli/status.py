"""``gridrad status``."""

import json
from typing import Annotated

import typer

INCOMPLETE = 3
_MOST_LINES = 20


def command(
    output: Annotated[str, typer.Argument(metavar="OUT", help="A store, a file, or a folder of GeoTIFFs.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Say what of an output is done and what is missing. Exits with 3 if it is incomplete.

    \b
    gridrad status radiation.zarr
    """
    from gridrad.batch.status import status

    report = status(output)
    lines = [f"{report['output']}: {'complete' if report['complete'] else 'incomplete'}"]
    if report["blocks"]["total"]:
        lines.append("  {done:,} of {total:,} blocks done".format(**report["blocks"]))
    lines += [
        "  missing {first} to {last}: {blocks:,} blocks".format(**m) for m in report["missing"][:_MOST_LINES]
    ]
    if len(report["missing"]) > _MOST_LINES:
        lines.append(f"  and {len(report['missing']) - _MOST_LINES} more periods; --json lists them")
    lines += ["  {done:,} of {total:,} files done: {name}".format(**files) for files in report["files"]]
    if not report["complete"]:
        lines.append("Unless it is still running, run the same command again to resume.")
    typer.echo(json.dumps(report, indent=2) if as_json else "\n".join(lines))
    raise typer.Exit(0 if report["complete"] else INCOMPLETE)
