"""The limits of this process's Linux control groups: a container's, a Slurm job's, a unit's.

A limit may sit on any group between the process's own and the root, so all are read.
"""

import math
import re
from functools import cache
from pathlib import Path

_PROCESS = Path("/proc/self")
# For versions 2 and 1: the files of limits, the file of use, and the cache that can be dropped.
_MEMORY_FILES = (
    (("memory.max", "memory.high"), "memory.current", "inactive_file"),
    (("memory.limit_in_bytes",), "memory.usage_in_bytes", "total_inactive_file"),
)


def free_memory(at_most: int) -> int:
    for group in _groups(_PROCESS, "memory"):
        for limit_files, use_file, cache_name in _MEMORY_FILES:
            limits = [limit for name in limit_files for limit in _numbers(group / name)]
            if limits and (limit := min(limits)) < 1 << 62:  # Version 1's word for no limit.
                cached = re.search(rf"^{cache_name} (\d+)", _text(group / "memory.stat"), re.M)
                used = sum(_numbers(group / use_file)) - int(cached[1] if cached else 0)
                at_most = min(at_most, limit - max(0, used))
    return at_most


def cores(at_most: int) -> int:
    return min([at_most, *_quotas(_PROCESS)])


@cache
def _quotas(process: Path) -> list[int]:
    pairs = [
        _numbers(group / "cpu.max")
        or _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for group in _groups(process, "cpu")
    ]
    return [math.ceil(pair[0] / pair[1]) for pair in pairs if len(pair) == 2 and all(pair)]


@cache
def _groups(process: Path, controller: str) -> list[Path]:
    """The folders of the process's group and of those above it."""
    memberships = re.findall(r"^\d+:([^:]*):(.*)$", _text(process / "cgroup"), re.M)
    # Version 2 has one hierarchy, which names no controllers.
    group_by_controller = {
        name: Path(path) for names, path in memberships for name in names.split(",")
    }
    mounts = r"^\S+ \S+ \S+ (\S+) (\S+) .* - cgroup(2?) \S+ (\S+)$"
    folders = []
    for root, point, is_v2, options in re.findall(mounts, _text(process / "mountinfo"), re.M):
        group = group_by_controller.get("" if is_v2 else controller)
        if group is not None and (is_v2 or controller in options.split(",")):
            # A container mounts only its own part of the hierarchy.
            is_inside = group.is_relative_to(_unescaped(root)) and ".." not in group.parts
            below = group.relative_to(_unescaped(root)) if is_inside else Path()
            folders += [_unescaped(point) / step for step in (below, *below.parents)]
    return folders


def _unescaped(path: str) -> Path:
    return Path(re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path))


def _numbers(file: Path) -> list[int]:
    """Empty if the file is missing, or says "max" or -1."""
    words = _text(file).split()
    return [int(word) for word in words] if all(map(str.isdigit, words)) else []


def _text(file: Path) -> str:
    try:
        return file.read_text(errors="surrogateescape")
    except OSError:
        return ""
