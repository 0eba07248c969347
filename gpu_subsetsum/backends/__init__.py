"""Where the heavy loops run.

There are two families of operations. Those of the sumset trees work on bitsets, and `protocol`
states them. Those on sorted lists are stated in `lists`.

    placement   the one rule for where work runs, and for what happens when the device is full
    cpu, cuda   both families on each kind of processor, as `trees` and `lists`
    selfcheck   every operation against plain NumPy
    rows        bitsets in host memory
    prices      what the operations cost
    lattices    basis reduction and enumeration, which run on the CPU only

Only this folder and the kernels compute with Numba or CuPy. Both load late, so that a small job
needs neither. Imports `model` and below.
"""
