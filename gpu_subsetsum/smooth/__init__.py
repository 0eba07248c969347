"""Number-theoretic rounding, and the factor trees that profit from it."""
