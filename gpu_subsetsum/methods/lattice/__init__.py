"""Lattice methods, for instances of low density: fewer items than bits.

    embedding         the instance as a closest vector problem
    pruning           bounds for pruned enumeration, and estimates of its work
    basis_reduction   the subsolver: LLL, then BKZ and enumeration by turns

The floating-point work is in `backends.lattices`. Imports `shared` and below.
"""
