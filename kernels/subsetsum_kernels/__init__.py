"""Compiled loops over plain arrays. Internal to gpu-subsetsum.

`cpu` and `cuda` hold the kernels, `arrays` their types, and `disk_cache` guards their machine code
on disk. Imports NumPy and Numba, and nothing of `gpu_subsetsum`.
"""
