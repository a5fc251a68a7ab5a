"""The CPUs and memory that this process may use, which in a batch job is less than the node has."""

import math
import os
from contextlib import suppress
from pathlib import Path

_PROCESS_BYTES = 500 * 2**20  # libraries and the chunk cache
_CGROUPS = Path("/sys/fs/cgroup")


def _cgroup_files(controller: str, name: str) -> list[list[str]]:
    """The words in a control file of this process's cgroup and of each group above it."""
    found = []
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(group.lstrip("/"))
                for folder in (own, *own.parents):
                    with suppress(OSError):
                        found.append((_CGROUPS / controller / folder / name).read_text().split())
    return found


def _variable(name: str) -> int | None:
    text = os.environ.get(name, "")
    return int(text) or None if text.isdigit() else None


def cpu_count() -> int:
    """The least of the CPU affinity, the cgroup's quota and the batch system's grant."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    quotas, periods = (_cgroup_files("cpu", f"cpu.cfs_{part}_us") for part in ("quota", "period"))
    pairs = _cgroup_files("", "cpu.max") + [q + p for q, p in zip(quotas, periods, strict=False)]
    limits += [math.ceil(int(quota) / int(period)) for quota, period in pairs if quota.isdigit()]
    limits += filter(None, map(_variable, ("SLURM_CPUS_PER_TASK", "NCPUS")))
    return max(1, min(limits))


def memory_limit() -> int:
    """Bytes: the least of the machine's memory, the cgroup's limit and SLURM's grant."""
    import psutil

    limits = [psutil.virtual_memory().total]
    stated = _cgroup_files("", "memory.max") + _cgroup_files("memory", "memory.limit_in_bytes")
    limits += [int(words[0]) for words in stated if words and words[0].isdigit()]
    if granted := _variable("SLURM_MEM_PER_NODE") or (_variable("SLURM_MEM_PER_CPU") or 0) * cpu_count():
        limits.append(granted * 2**20)
    return int(min(limits))


def default_workers(block_bytes: int, *, processes: bool) -> int:
    """One worker a CPU, or fewer if their blocks would not fit in 80 % of the memory."""
    each = block_bytes + (_PROCESS_BYTES if processes else 0)
    return max(1, min(cpu_count(), int((0.8 * memory_limit() - _PROCESS_BYTES) // each)))
