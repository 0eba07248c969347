import os
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

from gpu_subsetsum.backends import costs

if mode := os.environ.get("CUDA_STAND_IN"):
    from tests.cuda import stand_in

    stand_in.install(simulated=mode == "simulator")

settings.register_profile(
    "quick",
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", 150)),
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(params=["fft", "shift-or"])
def sumset_path(request, monkeypatch):
    """Force every merge on the CPU down one path."""
    if request.param == "fft":
        forced = replace(costs.CPU, shifts_sets=False)
    else:
        forced = replace(costs.CPU, fft_cell=1e3)
    monkeypatch.setattr(costs, "CPU", forced)
    return request.param
