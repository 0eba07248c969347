"""Searches that call the solver many times: for a cardinality, for matches, for several parts.

A driver is a step generator like any method, so it can be paused and resumed, and the portfolio can
schedule it. It reports each better answer as it finds it, so a limit loses nothing.

Imports `planning` and below.
"""
