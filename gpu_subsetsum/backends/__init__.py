"""Where the heavy loops run: the protocol, the CPU, CUDA, their prices and their self-check.

Only this folder and the kernels know Numba or CuPy, and they load them late. Imports `model`
and below.
"""
