"""The operations on the CPU, by Numba kernels on all threads.

`trees` works on bitsets, with `fft` for dense sumsets. `lists` works on sorted lists, with
`merging` for the pass over intervals and `limbs` for numbers past one word.

Importing `trees` or `lists` loads Numba, so `placement` does it late. Imports the CPU kernels, the
shared modules of `backends`, and `model` and below.
"""
