"""Methods that visit every sum that matters, and so end with the optimum.

Imports `shared` and below.
"""
