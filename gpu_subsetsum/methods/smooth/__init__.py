"""The schemes of Wu and Chen (arXiv 2212.02883). In the order of the paper:

Section 2 is `sumset_trees`, on `nodes`, `leaf_oracle` and `evaluation`. Section 3 is `rounding`,
4 `factor_trees`, 5 `bundling`, 6 and 7 `sparse_groups`, `dense_groups` and `bounded_scheme`, and
8 `unbounded_scheme`. `backtracking` runs a scheme and picks the answer.

Imports `shared` and below.
"""
