"""The interval sweep, for bounded items and, as `closure`, for items that may repeat.

Imports `shared` and below.
"""
