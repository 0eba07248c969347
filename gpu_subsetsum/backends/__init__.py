"""Where trees run. Only this package and the kernels know Numba or CuPy, and load them late."""
