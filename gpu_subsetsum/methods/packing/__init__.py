"""Partition into several parts: first divisions, bounds, and the search that closes the gap.

Imports `shared` and below.
"""
