"""The argument types of the kernels for meet in the middle and for Wagner's joins."""

from numba import int32, int64

VECTOR, TABLE, POSITIONS = int64[::1], int64[:, ::1], int32[::1]
SIDE = (VECTOR, VECTOR, int32[:, ::1], int64)

SIGNATURES = {
    ("meeting", "match_windows"): [
        (*SIDE, *SIDE, TABLE, int64, int64, int64, int64, TABLE, VECTOR)
    ],
    ("wagner", "move_limb_up"): [(TABLE, int64)],
    ("wagner", "pack_keys"): [(VECTOR, int64, int64, VECTOR)],
    ("wagner", "sample_distances"): [(VECTOR, VECTOR, int64, int64, VECTOR)],
    ("wagner", "find_partners"): [(VECTOR, VECTOR, int64, int64, POSITIONS, VECTOR)],
    ("wagner", "subtract_partners"): [
        (TABLE, TABLE, VECTOR, VECTOR, int64, POSITIONS, VECTOR, VECTOR, POSITIONS, VECTOR)
    ],
}
