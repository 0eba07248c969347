"""Proofs that no subset is better than some total.

Imports `shared` and below.
"""
