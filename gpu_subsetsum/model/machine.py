"""What the machine or container allows, and sizes in words."""

import os
import re

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.model import cgroups

_SIZE = re.compile(r"(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?", re.IGNORECASE)


def default_memory_limit() -> int:
    """Four fifths of the memory that is free, within the limits of the container or job."""
    import psutil

    return max(1, cgroups.free_memory(int(psutil.virtual_memory().available)) * 4 // 5)


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return cgroups.cores(cores or 1)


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
