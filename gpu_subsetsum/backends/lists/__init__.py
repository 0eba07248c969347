"""The heavy loops over sorted lists: the sweep's pass, and the two kinds of join.

`arrays` states each in array calls, which run on NumPy and, as `device`, on CuPy. `compiled` has
the same results from Numba kernels on all threads. `placement` chooses among the three.
"""
