"""Methods that find good subsets, which prove themselves by coming close to a bound.

Imports `bounds`, `exact`, `shared` and below.
"""
