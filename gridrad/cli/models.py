"""``gridrad models``."""

from collections.abc import Iterator, Mapping

import typer

from gridrad.core.variables import DEFAULT_OUTPUTS, OUTPUTS
from gridrad.model.method import Method, Parameter
from gridrad.model.presets import PRESETS
from gridrad.model.table import AUTO, DIFFUSE, MODELS, SHARED_PARAMETERS


def command() -> None:
    """List the models, diffuse methods, parameters, presets and outputs."""
    from gridrad.model.editions import EDITIONS, LATEST
    from gridrad.model.needs import ANCHOR, OUTPUT_NEEDS

    order = ", ".join(dict.fromkeys(place[0] for place in AUTO))
    lines = ["Models (--model)", f"  auto: for each cell-day the first usable of {order}", *_methods(MODELS)]
    lines += ["", "Diffuse methods (--diffuse)", *_methods(DIFFUSE)]
    lines.append("  erbs: quartic in each step's clearness; only with --step")
    lines += ["", "Parameters of every model (--param)", *_parameters(SHARED_PARAMETERS)]
    fitted = ", ".join(
        f"{name} = {value:g}" for name, value in EDITIONS[LATEST].defaults("auto", MODELS).items()
    )
    lines += [f"    with auto or a fitted model: {fitted}"]
    lines += _parameters({**EDITIONS[LATEST].parameters(MODELS), **ANCHOR.parameters})
    lines += ["", "Presets (--preset)"]
    for name, preset in PRESETS.items():
        lines.append(f"  {name}: for {', '.join(dict.fromkeys(key.rpartition('.')[0] for key in preset))}")
    lines += ["", "Outputs (--variables; * by default)"]
    for name, spec in OUTPUTS.items():
        unit = f" ({spec.units})" if spec.units else ""
        lines.append(f"  {name}{'*' * (name in DEFAULT_OUTPUTS)}: {spec.long_name}{unit}")
        lines += _parameters(OUTPUT_NEEDS[name].parameters if name in OUTPUT_NEEDS else {})
    lines.append("  air_temperature: air temperature through the day (degC); only with --step")
    typer.echo("\n".join(lines))


def _methods(table: Mapping[str, Method]) -> Iterator[str]:
    for name, method in table.items():
        yield f"  {name}: {method.description}"
        for label, groups in (("needs", method.requires), ("uses", method.optional)):
            if groups:
                yield f"      {label} {'; '.join(' or '.join(group) for group in groups)}"
        yield from _parameters(method.parameters)


def _parameters(table: Mapping[str, Parameter]) -> Iterator[str]:
    for name, spec in table.items():
        default = "(unset)" if spec.default is None else f"{spec.default:g}"
        yield f"      {name} = {default}: {spec.description}"
