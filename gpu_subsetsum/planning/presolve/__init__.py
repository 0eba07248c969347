"""Presolve: each step is a `Reduction` to a smaller instance, and postsolve is its `lift`.

`splitting` removes signs and counts. The steps in `exact` keep the optimum. Those in `narrowing`
make wide numbers fit a word, and may leave the original unsettled.
"""
