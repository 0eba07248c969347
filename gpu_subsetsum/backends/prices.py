"""What each backend's operations cost, in seconds. `python -m benchmarks kernels` measures them."""

from gpu_subsetsum.backends.protocol import Costs

CPU = Costs(
    cached_word=0.6e-9,
    word=1.5e-9,
    cache_words=1 << 17,
    fft_cell=18e-9,
    bucket=5e-9,
    node=40e-6,
    fft_bytes=17,
    shifts_sets=True,
)

# Assumed, not measured: memory traffic per unit of work at 500 GB/s.
CUDA = Costs(
    cached_word=0.05e-9,
    word=0.05e-9,
    cache_words=0,
    fft_cell=1e-9,
    bucket=0.1e-9,
    node=40e-6,
    fft_bytes=0,
    shifts_sets=False,
    launch=200e-6,
)

DEVICE_LIST_GAIN = 10  # Assumed too: a sort at about a billion keys a second, against one core.
