"""The entry points, one file a question, with signs, counts and modes, and the final check.

Imports `planning`, `solution` and below.
"""
