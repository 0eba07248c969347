"""The operations on a CUDA device: `trees` on bitsets, and `lists` on sorted lists.

Importing either loads CuPy, so `placement` does it late. `devices`, which finds out whether CUDA
works, can be imported anywhere. Imports the CUDA kernels, `cpu`, the shared modules of `backends`,
and `model` and below.
"""
