"""The operations on sorted lists, as all backends share them.

They are the inner loops of dynamic programming over intervals, of meet in the middle and of
Wagner's k-tree. `jobs` has what they take and give. `arrays` states each in array calls, which run
on NumPy and on CuPy. `resident` lets a list stay in a backend's form between calls.

Imports `model` and below, and neither Numba nor CuPy.
"""
