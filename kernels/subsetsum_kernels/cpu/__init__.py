"""Numba kernels for the CPU. A row is a set of cells, packed 64 to a uint64, lowest bit first."""
