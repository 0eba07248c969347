"""Runs after the simulator_*.py files, in their process."""

from tests.backends.cuda import compile_check, stand_in


def test_every_kernel_has_run():
    assert {key for key, _ in compile_check.kernels()} - stand_in.launched == set()
