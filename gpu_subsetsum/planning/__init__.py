"""How one instance is settled: the fast path, or else presolve, the portfolio and postsolve.

`solver` leads an instance through those stages. `portfolio` is the scheduler, which the drivers use
too, and `subsolvers` lists the methods that it runs. `trees` holds the two that answer from a
sumset tree. `all_sums`, `sumset` and `rounding` plan the questions of the same names.

Imports `methods` and below.
"""
