import os
import re
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

from gpu_subsetsum.backends import prices
from tests.backends.cuda import rig

if os.environ.get("CUDA_STAND_IN"):
    from tests.backends.cuda import stand_in

    stand_in.install()

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", 100)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_configure(config):
    rig.choose_device(config)


def pytest_runtest_setup(item):
    if item.get_closest_marker("device") and (reason := rig.reason_to_skip()):
        pytest.skip(reason)


@pytest.fixture(params=["fft", "shift-or"])
def sumset_path(request, monkeypatch):
    """Force every merge on the CPU down one path."""
    if request.param == "fft":
        forced = replace(prices.CPU, shifts_sets=False)
    else:
        forced = replace(prices.CPU, fft_cell=1e-4)
    monkeypatch.setattr(prices, "CPU", forced)
    return request.param


def pytest_make_parametrize_id(val, argname):
    """Short and readable. Bytes are named by their argument: packed ones hold the clock."""
    if isinstance(val, bytes):
        return f"{argname}-bytes"
    if isinstance(val, str):
        return re.sub(r"[^\w.-]+", "_", val[:24], flags=re.ASCII).strip("_") or argname
    return None
