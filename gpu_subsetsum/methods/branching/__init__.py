"""Branch and bound. `fixed_cardinality` searches the subsets of one cardinality at a time.

Imports `methods.shared`, and `model` and below.
"""
