"""NumPy's equations, compiled into one loop that releases Python's lock.

A function of arrays is called with `Lazy` stand-ins, which record what is done to them. `evaluate` turns the
record into machine code through LLVM, as numba does, and runs it once over all values. The same
function still takes plain arrays, so an equation is written once.

numba itself would need a second form of each equation, with float32 constants, and seconds to compile each
combination of inputs and outputs. This takes a fraction of a second, and so needs no cache on disk.
"""

from gridrad.core.fused.lazy import Lazy, greatest, lazy, seldom, to_multiples, weighted_sums, window_mean
from gridrad.core.fused.running import evaluate

__all__ = ["Lazy", "evaluate", "greatest", "lazy", "seldom", "to_multiples", "weighted_sums", "window_mean"]
