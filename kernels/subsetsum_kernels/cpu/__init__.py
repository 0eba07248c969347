"""Numba kernels for the CPU, an algorithm a file. `compiler` says how they are compiled.

A row is a bitset of cells, packed 64 to a uint64, lowest bit first. No kernel checks its bounds or
can be interrupted, so the caller sizes the outputs and keeps each call short. Hot loops use
unsigned positions, which spare Numba's test for negative ones, and add a comparison to a count
where a branch could not be predicted.

Imports Numba, `arrays` and `disk_cache`.
"""
