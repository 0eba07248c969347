"""Lattice methods for inputs of low density."""
