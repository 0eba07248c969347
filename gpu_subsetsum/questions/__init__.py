"""The entry points, one file for each question: arguments in, checked result out.

All go one way: parse, fast path, driver, presolve, portfolio, postsolve, check, result.
`best_total` leads the three classic problems along it, and `checks` has the final checks.

Imports `drivers`, `solution` and below.
"""
