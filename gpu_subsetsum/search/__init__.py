"""Methods without sumset trees: searches, bounds, the interval sweep and exact solvers."""
