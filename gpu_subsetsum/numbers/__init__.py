"""Exact numbers: arrays of integers of any size, and the caller's amounts as such integers.

Imports only `errors`.
"""
