"""The producer of daily radiation on terrain."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from gridrad.core import fused
from gridrad.core.cube import Block
from gridrad.core.types import Array
from gridrad.core.variables import OUTPUTS
from gridrad.model.kernel import compute
from gridrad.model.radiation import Radiation
from gridrad.terrain.exposure import LEVEL_TOTAL, Exposure, clear_fraction, exposed, masked
from gridrad.terrain.ground import Terrain


@dataclass(frozen=True)
class OnTerrain:
    level: Radiation
    terrain: Terrain

    def __call__(self, block: Block) -> Iterator[tuple[slice, Mapping[str, Array]]]:
        names = dict.fromkeys((*self.level.bound.recipe.settings.variables, "quality"))
        changed = [name for name in names if name in LEVEL_TOTAL]
        unchanged = names.keys() - LEVEL_TOTAL.keys()
        terms = {LEVEL_TOTAL.get(name, name) for name in names} | {"diffuse_fraction", "albedo"}
        terms |= {"clear_sky_clearness"} if "clear_sky_radiation" in names else set()
        tile, ground = self.level.tile(self.level.days.numbers[block.steps], block.rows, block.cols), None
        for days, found in compute(tile, sorted(terms)):
            # Only now is it known that the block has weather, and so needs its horizons.
            if (ground := ground or self.terrain.ground(block.rows, block.cols)) is None:
                return
            level = dict(found)
            if "clear_sky_clearness" in level:
                level["clear_fraction"] = clear_fraction(level["clear_sky_clearness"])
            beam = np.stack(
                [ground.daily_beam(d) for d in tile.sunlight.ephemeris.declination[days, 0].tolist()]
            )
            exposure = Exposure(fused.lazy(beam), ground.sky, ground.reflected(level["albedo"]))
            lazy = {name: fused.lazy(np.asarray(level[name])) for name in level.keys() - unchanged}
            wanted = exposed(changed, lazy, exposure, tile.recipe.par_scattering)
            values = fused.evaluate(wanted, (len(beam), *tile.shape))
            for name in unchanged:
                values[name] = masked(level[name], ground.mask[None], OUTPUTS[name].fill)
            yield days, values
