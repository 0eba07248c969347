"""A thin stand-in for CuPy, on which the CUDA backend runs its kernels in Numba's simulator.

With it a plain clone tests every kernel. It offers only what the backend uses, and refuses host
arrays, argument types that the compile check has not seen, and grids that a device refuses.
"""

import sys
import types
from contextlib import nullcontext
from importlib import import_module
from importlib.machinery import ModuleSpec

import numba
import numpy as np

from tests.backends.cuda import compile_check, stand_in_fft

CAPACITY = 1 << 30


class CuFFTError(RuntimeError):
    pass


class ndarray:
    __array_ufunc__ = None

    def __init__(self, data):
        assert data.dtype != object, "a device holds no Python objects"
        self._data = data

    device = types.SimpleNamespace(id=0)
    dtype = property(lambda self: self._data.dtype)
    nbytes = property(lambda self: self._data.nbytes)
    ndim = property(lambda self: self._data.ndim)
    shape = property(lambda self: self._data.shape)
    size = property(lambda self: self._data.size)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __iter__(self):
        raise TypeError("a device array is not to be walked on the host")

    def __len__(self):
        return len(self._data)

    def __getitem__(self, key):
        return ndarray(np.asarray(self._data[_plain(key)]))

    def __setitem__(self, key, value):
        self._data[_plain(key)] = _plain(value)

    def view(self, dtype):
        return ndarray(self._data.view(dtype))

    def reshape(self, *shape):
        return ndarray(self._data.reshape(*shape))

    def fill(self, value):
        self._data.fill(value)

    def sort(self):
        self._data.sort()

    def get(self):
        return self._data.copy()

    def set(self, arr):
        assert type(arr) is np.ndarray
        assert (arr.dtype, arr.shape) == (self._data.dtype, self._data.shape)
        self._data[...] = arr


def _plain(value):
    """The data of a device array. Other values pass, but for arrays on the host."""
    if type(value) is tuple:
        return tuple(map(_plain, value))
    if isinstance(value, np.ndarray | list):
        raise TypeError(f"Unsupported type {type(value)}")
    return value._data if isinstance(value, ndarray) else value


def _on_arrays(function):
    def call(*arguments, **named):
        named = {name: _plain(value) for name, value in named.items()}
        return ndarray(np.asarray(function(*_plain(arguments), **named)))

    return call


def asarray(a, dtype=None):
    return a if isinstance(a, ndarray) else ndarray(np.array(a, dtype))


def empty(shape, dtype):
    return ndarray(np.full(shape, 0x5A, dtype))


class MemoryPool:
    def free_bytes(self):
        return 0

    def free_all_blocks(self):
        pass


CARD = {"name": b"Stand-in", "totalGlobalMem": CAPACITY, "major": 8, "minor": 0}
NAMES = {
    "cupy.ndarray": ndarray,
    "cupy.asarray": asarray,
    "cupy.empty": empty,
    "cupy.zeros": _on_arrays(np.zeros),
    "cupy.full": _on_arrays(np.full),
    "cupy.cumsum": _on_arrays(np.cumsum),
    "cupy.get_default_memory_pool": MemoryPool,
    "cupy.cuda.Stream.null": nullcontext(),
    "cupy.cuda.cufft.CuFFTError": CuFFTError,
    "cupy.cuda.runtime.deviceSynchronize": lambda: None,
    "cupy.cuda.runtime.getDevice": lambda: 0,
    "cupy.cuda.runtime.setDevice": lambda _: None,
    "cupy.cuda.runtime.getDeviceCount": lambda: 1,
    "cupy.cuda.runtime.getDeviceProperties": lambda _: CARD,
    "cupy.cuda.runtime.memGetInfo": lambda: (CAPACITY, CAPACITY),
    **{f"cupy.cuda.cufft.{name}": value for name, value in stand_in_fft.NAMES.items()},
}

launched = set()  # The (module, name) of each kernel that has run.


def _module(name):
    if name not in sys.modules:
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name].__spec__ = ModuleSpec(name, None)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(_module(parent), child, sys.modules[name])
    return sys.modules[name]


def install():
    assert numba.config.ENABLE_CUDASIM, "the stand-in needs NUMBA_ENABLE_CUDASIM=1"
    for path, value in NAMES.items():
        module, _, name = path.rpartition(".")
        setattr(_module(module), name, value)
    keys = {kernel: key for key, kernel in compile_check.kernels()}
    signatures = compile_check.signatures()

    def with_grid(kernel, blocks, threads):
        across, down = blocks if isinstance(blocks, tuple) else (blocks, 1)
        assert across < 2**31 and down < 2**16 and 0 < threads <= 1024, "a device refuses this grid"

        def run(*arguments):
            key, kinds = keys[kernel], tuple(map(numba.typeof, arguments))
            assert kinds in signatures[key], f"{key} is not compiled for {kinds}"
            launched.add(key)
            kernel[blocks, threads](*arguments)

        return run

    launching = import_module("gpu_subsetsum.backends.cuda.launching")
    launching.with_grid, launching._for_numba = with_grid, _plain
