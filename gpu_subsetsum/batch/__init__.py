"""Solve many instances on local processes or a Dask cluster, and lose nothing."""
