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

# Modelled, not measured: the kernels' counts on an emulated device, priced for an A100. In a
# nanosecond it moves 1,500 bytes, and each of its 108 multiprocessors finishes 90 instructions.
CUDA = Costs(
    cached_word=0.4e-9,  # 35 instructions, for a row that has a multiprocessor and a launch alone.
    word=0.02e-9,  # 29 bytes.
    cache_words=6000,  # What a block's shared memory holds.
    fft_cell=0.15e-9,  # 50 bytes in our kernels, and about 150 in three transforms.
    bucket=0.02e-9,  # 54 instructions, and two divisions that each take as many on a real card.
    node=40e-6,
    fft_bytes=0,
    shifts_sets=False,
    launch=45e-6,  # Numba's time on the host, for a kernel that takes three arrays.
)

# Modelled too, against one core: a meet in the middle of 46 items, with its launches and waits.
DEVICE_LIST_GAIN = 10
