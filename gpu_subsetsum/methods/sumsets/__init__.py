"""Sumset trees and their backtracking oracles (Wu and Chen, arXiv 2212.02883, Section 2).

`trees` builds a tree of `nodes` and `merges` within an error budget, `plan` orders it into levels,
and `preparation` fits the plan to the memory and picks a backend. `evaluation` computes the sets.
`backtracking` leads from a sum back to its items, with `leaf_oracle` at the bottom. `joining`
answers for a root that is never computed, and `enumeration` adds sets too sparse for a tree.

Imports `dp`, `shared` and below.
"""
