"""Numba kernels for CUDA devices. `common` is the only module that imports numba-cuda.

The sumset trees use `rounding`, `shift_or`, `signals`, `extrema`, `backtracking` and `rows`. Their
rows live in one array of uint64, the arena, packed as on the CPU. The sweep uses `intervals` and
`sorted_lists`, meet in the middle `meeting`, and Wagner's k-tree `wagner`.
"""
