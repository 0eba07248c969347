"""Where the heavy loops run: the trees' protocol with its CPU and CUDA backends, the `lists` of
the sweep and the joins, `lattices`, their prices and their self-check.

Only this folder and the kernels know Numba or CuPy, and they load them late. Imports `model`
and below.
"""
