"""The schemes of Wu and Chen (arXiv 2212.02883). In the order of the paper:

Section 2 is `sumset_trees`, on `nodes`, `leaf_oracle` and `evaluation`. Section 3 is `rounding`,
4 `factor_trees`, 5 `bundling`, 6 and 7 `sparse_groups`, `dense_groups` and `bounded_scheme`, and
8 `unbounded_scheme`. `preparation` fits a scheme to the memory, and `backtracking` runs it.

Beyond the paper, `run_trees`, `run_leaves` and `joining` make the cost follow what a set holds.

Imports `shared` and below.
"""
