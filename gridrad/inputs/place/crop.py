"""``--bbox`` and ``--mask``."""

from gridrad.core.errors import GridradError, warn
from gridrad.core.fields import Field
from gridrad.core.grid import Grid
from gridrad.inputs.place.extent import Box, cut_to


def crop(
    grid: Grid, bbox: tuple[float, float, float, float] | None, mask_path: str | None
) -> tuple[Grid, Field | None]:
    """The part of a grid within a box and around a file's polygons, and the mask of the polygons on it."""
    if bbox is not None:
        box = Box.of(bbox)
        if bbox[0] > bbox[2] and box.east - box.west > 270:
            warn(
                f"--bbox has its west, {bbox[0]:g}, beyond its east, {bbox[2]:g}, so it spans "
                f"{box.east - box.west:g} degrees of longitude. Give it as west,south,east,north."
            )
        cut = cut_to(grid, box)
        if cut is None:
            raise GridradError(
                f"--bbox {','.join(f'{side:g}' for side in bbox)} holds no cell of the grid "
                f"({grid.describe()}). Give it as west,south,east,north in degrees."
            )
        grid = cut
    if mask_path is None:
        return grid, None
    from gridrad.inputs.place.mask import masked

    return masked(grid, mask_path)
