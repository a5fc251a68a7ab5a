"""Rewrites the pictures in docs/img: python -m scripts.pictures. The real weather is in GRIDRAD_TEST_DATA."""

import os
import tempfile
from pathlib import Path

import xarray as xr
from matplotlib.dates import DateFormatter, MonthLocator
from matplotlib.figure import Figure
from PIL import Image

import gridrad
from gridrad.cli.app import execute
from scripts import world_maps
from scripts.normals import world_normals
from scripts.tutorial import OREGON, ROOT, follow

TUTORIAL_WIDTHS = {"months": 800, "change": 520, "vale": 800}
UNIT = "MJ m⁻² d⁻¹"


def keep(source: Path, name: str, width: int) -> None:
    """Narrower, and in few colours."""
    with Image.open(source) as picture:
        picture.thumbnail((width, 10 * width), Image.Resampling.LANCZOS)
        small = picture.convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=3)
    small.save(ROOT / "docs" / "img" / f"{name}.png", optimize=True)


def oregon(radiation: xr.Dataset) -> Figure:
    """The README's strip: the year's mean, and the days of one cell."""
    figure = Figure(figsize=(10, 3.2), dpi=110, layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(1, 2.4))
    mean = radiation["global_radiation"].mean("time")
    cell = radiation.sel(lat=43.47, lon=-119.69, method="nearest")
    figure.colorbar(left.pcolormesh(mean.lon, mean.lat, mean, cmap="inferno"), label=UNIT)
    left.plot(cell.lon, cell.lat, "o", markerfacecolor="white", markeredgecolor="black")
    left.set(title="Mean global radiation", aspect=1.38)
    left.set_xticks([-120, -118], ["120°W", "118°W"])
    left.set_yticks([42, 44], ["42°N", "44°N"])
    for name, colour in (("global", "#f6a02d"), ("diffuse", "#57106e")):
        right.fill_between(cell.time, cell[f"{name}_radiation"], color=colour, linewidth=0, label=name)
    right.set(title="Each day of 2000 at the marked cell", ylabel=UNIT, ylim=(0, None))
    right.margins(x=0)
    right.xaxis.set(major_locator=MonthLocator(), major_formatter=DateFormatter("%b"))
    right.legend(frameon=False)
    right.spines[["top", "right"]].set_visible(False)
    return figure


def main() -> None:
    data = Path(os.environ["GRIDRAD_TEST_DATA"]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        follow(folder, data)
        for picture, width in TUTORIAL_WIDTHS.items():
            keep(folder / "out" / "tutorial" / f"{picture}.png", f"tutorial_{picture}", width)
        oregon(gridrad.estimate(data / OREGON).compute()).savefig(folder / "oregon.png")
        keep(folder / "oregon.png", "oregon", 1100)
        maps = {
            "against_sse": world_maps.against_sse(world_normals(data)),
            "regional": world_maps.regional_term(),
        }
        for picture, figure in maps.items():
            figure.savefig(folder / "world.png")
            keep(folder / "world.png", picture, 900)
        execute(["demo", "-o", str(folder / "demo")])
        gridrad.plot(folder / "demo" / "synthetic_ritchie.zarr", months=True, output=folder / "months.png")
        keep(folder / "months.png", "months", 800)


if __name__ == "__main__":
    main()
