"""What several methods stand on: costs, greedy filling, bundles, lots, intervals and their trail.

Imports `backends` and below, and no method.
"""
