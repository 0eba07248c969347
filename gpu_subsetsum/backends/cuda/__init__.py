"""The operations on a CUDA device: `trees` on bitsets, and `lists` on sorted lists.

The trees use `job_queue`, `bitsets` and `convolutions`. The lists are `sweeps`, on `resident`
arrays, and `joins`, on `meeting`. Every call reaches the device through `launching`.

Importing either loads CuPy, so `placement` does it late. `devices`, which finds out whether CUDA
works, can be imported anywhere. Imports the CUDA kernels, `cpu`, the shared modules of `backends`,
and `model` and below.
"""
