"""Write findings as JSON and Markdown, with the machine that they came from."""

import datetime
import json
import os
import platform
import re
import subprocess
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from benchmarks.model import Findings, Row, Scale, Table, Target
from gpu_subsetsum.backends.cuda.devices import cuda_problem
from gpu_subsetsum.model.machine import usable_cores

_PACKAGES = (
    *("gpu-subsetsum", "numpy", "numba", "scipy", "cupy-cuda12x", "cupy-cuda13x"),
    *("ortools", "fpylll", "dpss", "prtpy", "pandas"),
)


def circumstances(scale: Scale) -> dict[str, Any]:
    processor, versions = platform.processor(), {"Python": platform.python_version()}
    commit = os.environ.get("GPU_SUBSETSUM_COMMIT") or "unknown"
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "-C", str(Path(__file__).parent), "describe", "--always", "--dirty"]
        commit = subprocess.run(command, capture_output=True, check=True, text=True).stdout.strip()
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    devices = []
    if not cuda_problem():
        from gpu_subsetsum.backends.cuda.devices import device_names

        devices = device_names()
    hardware = {
        "cpu": processor,
        "cores": usable_cores(),
        "memory_gib": round(psutil.virtual_memory().total / 2**30),
        "gpus": devices,
    }
    return {
        "format_version": 1,
        "scale": scale.name,
        "date": datetime.date.today().isoformat(),
        "commit": commit,
        "hardware": hardware,
        "versions": versions,
    }


def write_reports(folder: Path, about: dict[str, Any], findings: Findings) -> None:
    targets = [asdict(target) | {"met": target.met} for target in findings.targets]
    saved = about | {"tables": list(map(asdict, findings.tables)), "targets": targets}
    (folder / "results.json").write_text(json.dumps(saved, indent=1) + "\n")
    (folder / "results.md").write_text(markdown(about, findings))


def markdown(about: dict[str, Any], findings: Findings) -> str:
    hardware = about["hardware"]
    versions = ", ".join(f"{name} {version}" for name, version in about["versions"].items())
    introduction = (
        f"Written by `python -m benchmarks --scale {about['scale']}` on {about['date']}, at commit "
        f"{about['commit']}.\n\n- Hardware: {hardware['cpu']}, {hardware['cores']} cores, "
        f"{hardware['memory_gib']} GiB, {', '.join(hardware['gpus']) or 'no GPU'}.\n"
        f"- Versions: {versions}.\n"
    )
    method = (
        "Each ratio is taken within this run. A lead is the best rival's time over the engine's. "
        "The goals are set for the full scale."
    )
    targets = Table("Targets", method, list(map(_target_row, findings.targets)))
    sections = [table_text(table) for table in (targets, *findings.tables) if table.rows]
    return "\n".join(["# Benchmark results\n", introduction, *sections])


def _target_row(target: Target) -> Row:
    is_floor = target.at_most is None
    goal = f"at least {target.at_least:g}" if is_floor else f"at most {target.at_most:g}"
    verdict = "met" if target.met else "**missed**"
    return {"target": target.name, "measured": target.measured, "goal": goal, "verdict": verdict}


def table_text(table: Table) -> str:
    columns = list(table.rows[0])
    rows = [
        columns,
        ["---"] * len(columns),
        *([_cell(row[c]) for c in columns] for row in table.rows),
    ]
    lines = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    return f"## {table.title}\n\n{table.method}\n\n{lines}"


def _cell(value: object) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {_cell(entry)}" for name, entry in value.items())
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= value < 10**5 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
