"""The `gpu-subsetsum` command: its commands, flags, and the words on the screen.

Imports every other folder, and none imports it.
"""

from gpu_subsetsum.cli.app import main

__all__ = ["main"]
