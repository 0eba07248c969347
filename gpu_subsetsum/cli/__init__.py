"""The `gpu-subsetsum` command."""

from gpu_subsetsum.cli.app import main

__all__ = ["main"]
