"""What the first edition's models read."""

from collections.abc import Mapping
from dataclasses import replace

from gridrad.model import table
from gridrad.model.method import CLEAR_SKY, PRESSURE, Method

_WEATHER = ("tmax", "tmin", "precip", "vapour_pressure")
_MONTH_AROUND = dict.fromkeys(_WEATHER, (15, 15))

MODELS: Mapping[str, Method] = {
    **table.MODELS,
    **{
        name: replace(table.MODELS[name], optional=(PRESSURE, ("vapour_pressure",)), context=_MONTH_AROUND)
        for name in ("fitted_temperature", "fitted_rain")
    },
    **{
        f"fitted_{sky}": replace(
            table.MODELS[f"fitted_{sky}"],
            optional=(*CLEAR_SKY, *((name,) for name in _WEATHER)),
            context={sky: (8, 8), **_MONTH_AROUND},
        )
        for sky in ("cloud", "sunshine")
    },
}
