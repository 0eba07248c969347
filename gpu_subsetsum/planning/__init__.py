"""How one instance is settled: the fast path, or else presolve, the portfolio and postsolve.

`solver` leads an instance through those stages. `portfolio` is the scheduler, which the drivers use
too, and `subsolvers` lists the methods that it runs. `sum_sets` plans the list of all sums.

Imports `methods` and below.
"""
