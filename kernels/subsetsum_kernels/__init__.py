"""Compiled loops over plain arrays. Internal to gpu-subsetsum."""
