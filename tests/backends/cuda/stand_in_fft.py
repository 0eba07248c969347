"""The part of `cupy.cuda.cufft` that the trees use, in NumPy, for the CuPy stand-in."""

import numpy as np

_TYPES = {
    "CUFFT_R2C": (np.float32, np.complex64),
    "CUFFT_C2R": (np.complex64, np.float32),
    "CUFFT_D2Z": (np.float64, np.complex128),
    "CUFFT_Z2D": (np.complex128, np.float64),
}


class Plan1d:
    def __init__(self, length, kind, batch):
        self.length, self.types, self.batch = length, _TYPES[kind], batch

    def fft(self, source, target, direction):
        """As in cuFFT, the inverse does not divide by the length, and destroys its input."""
        lines = source.get().reshape(self.batch, -1)
        assert lines.dtype == self.types[0]
        if direction == "CUFFT_FORWARD":
            result = np.fft.rfft(lines, self.length)
        else:
            result = np.fft.irfft(lines, self.length, norm="forward")
            source.set(np.full(source.shape, np.nan, lines.dtype))
        target.set(result.astype(self.types[1]).reshape(target.shape))


NAMES = {"Plan1d": Plan1d, **{name: name for name in (*_TYPES, "CUFFT_FORWARD", "CUFFT_INVERSE")}}
