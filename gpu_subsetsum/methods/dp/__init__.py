"""Dynamic programming over sums.

Exact tables: `bitset`, `residues`, and `counting` with its two ways to count.
Sums as `intervals`: `sweep` (with `item_order` and `checkpoints`) for items that are used once,
and `unbounded_sweep` (with `closure` and `unwinding`) for items that may repeat.

Imports `methods.shared`, and `backends` and below.
"""
