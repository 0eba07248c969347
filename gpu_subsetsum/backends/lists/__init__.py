"""The operations on sorted lists, as all backends share them.

They are the inner loops of dynamic programming over intervals, of meet in the middle and of
Wagner's k-tree. `jobs` has what they take and give. `arrays` states each in NumPy, for the
backends to replace by kernels. `resident` lets a list stay in a backend's form between calls.

Imports `model` and below, and neither Numba nor CuPy.
"""
