"""Proofs that no subset is better than some total.

`chvatal_gomory` rounds a linear program, `outliers` uses a divisor that most items share, and
`relaxation` lets every item repeat.

Imports `methods.dp`, `methods.shared`, and `backends` and below.
"""
