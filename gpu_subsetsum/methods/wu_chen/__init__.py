"""The schemes of Wu and Chen (arXiv 2212.02883), each of which plans a tree for `sumsets`.

In the order of the paper: Section 3 is `rounding`, 4 is `factor_trees`, and 5 is `bundling`.
Sections 6 and 7 are `bounded_scheme`, on `sparse_groups` and `dense_groups`, and 8 is
`unbounded_scheme`. Beyond the paper, `shapes` lets a cost model choose its free parameters.

Imports `sumsets`, `dp`, `shared` and below.
"""
