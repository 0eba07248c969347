"""Choose how to settle an instance: reduce it, narrow it, estimate the methods and race them.

Imports `methods` and below.
"""
