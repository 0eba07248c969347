"""The argument types with which the sweep's kernels are launched."""

from numba import int64

VECTOR, TABLE = int64[::1], int64[:, ::1]

SIGNATURES = {
    ("intervals", "cut_path"): [(VECTOR, VECTOR, VECTOR, TABLE, int64, int64)],
    ("intervals", "find_gaps"): [(VECTOR, VECTOR, VECTOR, TABLE, TABLE)],
    ("intervals", "scan_gaps"): [(VECTOR, VECTOR, TABLE, int64)],
    ("intervals", "scatter_gaps"): [(TABLE, VECTOR, TABLE, VECTOR, VECTOR)],
    ("sorted_lists", "find_ranks"): [(VECTOR, VECTOR)],
    ("sorted_lists", "find_entries"): [(VECTOR, VECTOR)],
    ("sorted_lists", "nearest_pairs"): [(VECTOR, VECTOR, VECTOR, VECTOR, int64, int64, TABLE)],
}
