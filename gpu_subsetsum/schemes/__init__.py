"""The approximation schemes of Wu and Chen, from preprocessing to the choice of a cell."""
