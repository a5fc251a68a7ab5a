"""``gridrad run`` with a probe in it: python benchmarks/probe.py floor|decodes run ...

``floor`` replaces the model by a copy of the inputs, which leaves reading and writing.
``decodes`` prints how many values were decoded.
"""

import atexit
from collections.abc import Iterator
from typing import Any

from gridrad.cli import app


def copy_inputs(producer: Any, block: Any) -> Iterator[tuple[slice, dict[str, Any]]]:
    import numpy as np

    bound, days = producer.bound, producer.days.numbers[block.steps]
    fields = sorted((field for _, field in bound.used.values()), key=lambda field: field.static)
    daily = sum(not field.static for field in fields)
    for field in fields[daily:]:
        field.read(days, block.rows, block.cols)
    for start in range(0, len(days), bound.piece_days):
        part = days[start : start + bound.piece_days]
        read = [field.read(part, block.rows, block.cols) for field in fields[:daily]]
        for day in range(len(part)):
            # The last input has about radiation's size and roughness, so it costs the same to compress.
            values = dict.fromkeys(bound.recipe.settings.variables, read[-1][day : day + 1])
            yield slice(start + day, start + day + 1), values | {"quality": np.zeros((1, 1, 1), np.int8)}


def with_probe(words: list[str], execute: Any = app.execute) -> int:
    """Hooked in behind ``main``, so that the libraries load as they do in a real run."""
    from gridrad.core.chunk_cache import counters
    from gridrad.model.radiation import Radiation

    if words[0] == "floor":
        Radiation.__call__ = copy_inputs
    else:
        atexit.register(lambda: print(counters().decoded_bytes // 4))
    return execute(words[1:])


if __name__ == "__main__":
    app.execute = with_probe
    app.main()
