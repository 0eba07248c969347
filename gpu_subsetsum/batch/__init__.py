"""Many instances: generate them, solve them on local processes or Dask, and lose nothing.

Imports `files` and below.
"""
