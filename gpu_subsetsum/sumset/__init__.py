"""Sets of sums with their error and oracle, the trees that join them, and their execution."""
