"""Selections with a given number of items (`exact`), a range of them, or the fewest or most."""
