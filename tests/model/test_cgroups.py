"""Limits on control groups, in made-up file systems."""

import pytest

from gpu_subsetsum.model import cgroups

GIB, PLENTY = 1 << 30, 1 << 40
V2 = "30 23 0:26 {root} {mount} rw shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = (
    "31 23 0:27 / {mount}/memory rw - cgroup cgroup rw,memory\n"
    "32 23 0:28 / {mount}/cpu rw - cgroup cgroup rw,cpu,cpuacct"
)
CASES = {
    "no limits": (
        V2,
        "/",
        "0::/job",
        {"job/memory.max": "max", "job/cpu.max": "max 1"},
        PLENTY,
        64,
    ),
    "the least along the way": (
        V2,
        "/",
        "0::/slurm/job/step",
        {
            "slurm/memory.max": 8 * GIB,
            "slurm/cpu.max": "150000 100000",
            "slurm/job/memory.max": 2 * GIB,
            "slurm/job/memory.current": 2 * GIB,
            "slurm/job/memory.stat": f"active_file 5\ninactive_file {GIB}",
            "slurm/job/step/cpu.max": "400000 100000",
            "other/memory.max": 1,
        },
        GIB,
        2,
    ),
    "high": (V2, "/", "0::/a", {"a/memory.max": "max", "a/memory.high": GIB}, GIB, 64),
    "a container's own mount": (V2, "/pod", "0::/pod/a", {"a/memory.max": GIB}, GIB, 64),
    "version 1": (
        V1,
        "/",
        "5:memory:/job/step\n3:cpu,cpuacct:/unit",
        {
            "memory/job/step/memory.limit_in_bytes": 2**63 - 4096,
            "memory/job/memory.limit_in_bytes": 2 * GIB,
            "memory/job/memory.usage_in_bytes": 2 * GIB,
            "memory/job/memory.stat": f"inactive_file 0\ntotal_inactive_file {GIB}",
            "cpu/cpu.cfs_quota_us": -1,
            "cpu/cpu.cfs_period_us": 100000,
            "cpu/unit/cpu.cfs_quota_us": 100000,
            "cpu/unit/cpu.cfs_period_us": 100000,
        },
        GIB,
        1,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_limits(case, tmp_path, monkeypatch):
    mounts, root, membership, files, memory, cores = CASES[case]
    mount = tmp_path / "c groups"
    for name, content in files.items():
        (mount / name).parent.mkdir(parents=True, exist_ok=True)
        (mount / name).write_text(f"{content}\n")
    escaped = str(mount).replace(" ", "\\040")
    (tmp_path / "mountinfo").write_text(mounts.format(root=root, mount=escaped) + "\n")
    (tmp_path / "cgroup").write_text(membership + "\n")
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    assert (cgroups.free_memory(PLENTY), cgroups.cores(64)) == (memory, cores)


def test_a_system_without_them(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    assert (cgroups.free_memory(PLENTY), cgroups.cores(64)) == (PLENTY, 64)
