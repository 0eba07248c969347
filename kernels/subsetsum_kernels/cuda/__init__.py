"""Numba kernels for CUDA devices.

Each is a grid-stride loop, so any launch size is right. A batch of rows of unequal length is a
table of jobs with `starts`, the running count of work elements before each job. Rows live in one
array of uint64, the arena, packed as on the CPU.
"""
