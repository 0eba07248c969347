"""The argument types with which the trees' kernels are launched."""

from numba import complex64, complex128, float32, float64, int64, uint8, uint64

WORDS, BYTES, INTEGERS = uint64[::1], uint8[::1], int64[::1]
JOBS = INTEGERS, int64  # The table, and the place of a launch's jobs in it.
SIGNALS = float32[:, ::1], float64[:, ::1]  # Short transforms are in single precision.
SPECTRA = complex64[::1], complex128[::1]

SIGNATURES = {
    ("backtracking", "scan_rows"): [(WORDS, *JOBS, INTEGERS)],
    ("backtracking", "split_sums"): [(WORDS, *JOBS, INTEGERS)],
    ("extrema", "bucket_extrema"): [(WORDS, *JOBS, INTEGERS)],
    ("rounding", "choose_products"): [(INTEGERS, int64, INTEGERS, INTEGERS)],
    ("rows", "gather_rows"): [(WORDS, *JOBS, WORDS)],
    ("shift_or", "add_in_block"): [(WORDS, *JOBS)],
    ("shift_or", "add_pair"): [(WORDS, WORDS, *JOBS)],
    ("signals", "unpack"): [(BYTES, *JOBS, signals) for signals in SIGNALS],
    ("signals", "multiply"): [(spectra, spectra) for spectra in SPECTRA],
    ("signals", "square"): [(spectra,) for spectra in SPECTRA],
    ("signals", "pack"): [(signals, *JOBS, BYTES, INTEGERS) for signals in SIGNALS],
}
