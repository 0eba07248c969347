"""Finding out whether CUDA works."""

import multiprocessing
import os

import pytest

from gpu_subsetsum.backends.cuda import devices


def ask_for_cuda():
    assert "forked" in devices.cuda_problem()


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_child_forked_during_the_probe_does_not_wait_for_it():
    child = multiprocessing.get_context("fork").Process(target=ask_for_cuda)
    with devices._probing:
        child.start()
    child.join(30)
    child.kill()
    assert child.exitcode == 0
