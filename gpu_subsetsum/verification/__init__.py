"""Recheck a saved answer against its instance by plain arithmetic, without any of the solvers.

`saved` reads the fields and the chosen rows, `claims` checks what the answer says of them, and
`plain_sums` redoes the bound where that is quick.
"""
