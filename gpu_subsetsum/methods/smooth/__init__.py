"""Trees beyond the paper, whose cost follows what a set holds. `method="smooth"` may pick these.

`run_trees` keeps the root's two children as runs and stops early. `run_leaves` builds only the
leaves as runs. `saturation` stops a long bitset once one convolution can stand for the rest.

Imports `wu_chen` and below.
"""
