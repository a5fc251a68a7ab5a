"""The settings of a whole run."""

from typing import Annotated

from gridrad.batch.settings import JobSettings
from gridrad.core.settings import Flag, Section
from gridrad.core.variables import AIR_TEMPERATURE
from gridrad.hours.settings import ERBS, StepSettings
from gridrad.model.settings import BaselineSettings
from gridrad.outputs.energy import UnitSettings
from gridrad.terrain.settings import LandscapeSettings, TerrainSettings

PASSED_ON = ("tmax", "tmin", "precip", "vapour_pressure", "wind", "elevation", "pressure")
"""The inputs of a run that an export reads again."""


class ExtendSettings(Section):
    """Outputs"""

    extend: Annotated[bool, Flag("Add new days to existing outputs.")] = False


class RunSettings(
    JobSettings, UnitSettings, ExtendSettings, BaselineSettings, StepSettings, LandscapeSettings
):
    """What ``gridrad run``, a pipeline file and ``gridrad.run`` accept."""

    @property
    def plain(self) -> bool:
        """Whether nothing speaks of terrain or of steps."""
        given = any(getattr(self, name) not in (None, False) for name in TerrainSettings.model_fields)
        return not (given or self.step or self.diffuse == ERBS or AIR_TEMPERATURE in self.variables)
