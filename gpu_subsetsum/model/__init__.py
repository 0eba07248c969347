"""The types that every layer shares: problems, instances, incumbents, steps, limits and options.

Imports `numbers` and below.
"""
