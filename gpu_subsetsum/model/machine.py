"""What the machine or container allows, and sizes in words."""

import math
import os
import re
from pathlib import Path

from gpu_subsetsum.errors import InputError

_CGROUP = Path("/sys/fs/cgroup")
_SIZE = re.compile(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE)


def _cgroup_numbers(*names: str) -> list[int]:
    """The numbers in the first of these control-group files that exists; none if unlimited."""
    for name in names:
        try:
            words = (_CGROUP / name).read_text().split()
        except OSError:
            continue
        return [int(word) for word in words] if all(map(str.isdigit, words)) else []
    return []


def _reclaimable_cache() -> int:
    for name in ("memory.stat", "memory/memory.stat"):
        if (_CGROUP / name).exists():
            found = re.search(r"inactive_file (\d+)", (_CGROUP / name).read_text())
            return int(found[1]) if found else 0
    return 0


def default_memory_limit() -> int:
    """Four fifths of the memory that is free, in the container if there is one."""
    import psutil

    free = int(psutil.virtual_memory().available)
    limit = _cgroup_numbers("memory.max", "memory/memory.limit_in_bytes")
    used = _cgroup_numbers("memory.current", "memory/memory.usage_in_bytes")
    if limit and used:
        free = min(free, limit[0] - used[0] + _reclaimable_cache())
    return max(1, free * 4 // 5)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quota = _cgroup_numbers("cpu.max")
    return min(cores or 1, math.ceil(quota[0] / quota[1])) if quota else cores or 1


def parse_size(size: object) -> int:
    """Bytes from a number, or from text such as "2GiB" or "500 MB"."""
    found = _SIZE.fullmatch(f"{size:.0f}" if isinstance(size, float) else str(size).strip())
    if found and len(found[1]) < 40:
        power = "kmgt".index(found[2].lower()) + 1 if found[2] else 0
        if count := int(float(found[1]) * (1024 if found[3] else 1000) ** power):
            return count
    raise InputError(f"memory_limit must be a size above 0, such as 2GiB or 500MB, not {size!r}")


def format_size(size: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1024
    return f"{size:.3g} TiB"
