"""A strict stand-in for CuPy and a device, on which the real CUDA backend runs without a GPU.

It offers only what the backend uses, and refuses what CuPy or a device refuses. Kernels run in
Numba's simulator, or else are compiled for the CPU, with bounds checks, as a grid of one thread.
"""

import sys
import types
import weakref
from collections import Counter
from importlib import import_module
from importlib.machinery import ModuleSpec
from unittest import mock

import numba
import numpy as np

from tests.backends.cuda.compile_check import SIGNATURES, variants


class Device:
    capacity = 1 << 30
    reported_free = None  # What the device claims to have, if that differs from the truth.
    used = 0
    largest_transform, transform_error = 2**31, "CUFFT_INTERNAL_ERROR"
    capability = (8, 0)
    calls = Counter()  # noqa: RUF012


class OutOfMemoryError(MemoryError):
    pass


class CuFFTError(RuntimeError):
    pass


def _release(size):
    Device.used -= size


class ndarray:
    __array_ufunc__ = None

    def __init__(self, data, base=None):
        assert data.dtype != object, "a device holds no Python objects"
        self._data, self._base = data, base
        if base is None:
            if Device.used + data.nbytes > Device.capacity:
                raise OutOfMemoryError(f"Out of memory allocating {data.nbytes} bytes")
            Device.used += data.nbytes
            weakref.finalize(self, _release, data.nbytes)

    size = property(lambda self: self._data.size)
    shape = property(lambda self: self._data.shape)
    __cuda_array_interface__ = property(lambda self: self._data.__array_interface__)

    def __array__(self, *_, **__):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __iter__(self):
        raise TypeError("a device array is not to be walked on the host")

    def __len__(self):
        return len(self._data)

    def __getitem__(self, key):
        """An index out of range raises here, where CuPy would silently wrap it."""
        found = np.asarray(self._data[_plain(key)])
        return ndarray(found, self if np.may_share_memory(found, self._data) else None)

    def __setitem__(self, key, value):
        self._data[_plain(key)] = _plain(value)

    def __int__(self):
        return int(self.get())

    def __bool__(self):
        return bool(self.get())

    def tolist(self):
        return self.get().tolist()

    def view(self, dtype):
        return ndarray(self._data.view(dtype), self)

    def astype(self, dtype):
        return ndarray(self._data.astype(dtype))

    def sort(self):
        workspace = ndarray(np.empty_like(self._data))
        self._data.sort()
        del workspace

    def argmin(self):
        return ndarray(np.asarray(self._data.argmin()))

    def all(self):
        return ndarray(np.asarray(self._data.all()))

    def get(self):
        Device.calls["get"] += 1
        return self._data.copy()

    def set(self, arr):
        Device.calls["set"] += 1
        assert type(arr) is np.ndarray
        assert (arr.dtype, arr.shape) == (self._data.dtype, self._data.shape)
        self._data[...] = arr


def _on_device(array):
    if not isinstance(array, ndarray):
        raise TypeError(f"Unsupported type {type(array)}")
    return array._data


def _plain(value):
    """What CuPy takes beside its own arrays: no host array, and no integer past 64 bits."""
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    if isinstance(value, ndarray):
        return value._data
    if isinstance(value, np.ndarray | list) or (type(value) is int and value.bit_length() > 63):
        raise TypeError(f"Unsupported type {type(value)}")
    return value


def _on_arrays(function):
    def call(*arguments, **named):
        Device.calls[function.__name__] += 1
        assert named.get("kind", "stable") == "stable" and "axis" not in named
        return ndarray(np.asarray(function(*_plain(arguments), **named)))

    return call


def _in_place(function):
    def call(self, other):
        function(self._data, _plain(other))
        return self

    return call


for _name in [
    "add",
    "sub",
    "rsub",
    "mul",
    "and",
    "or",
    "lshift",
    "rshift",
    "lt",
    "le",
    "gt",
    "ge",
    "eq",
    "ne",
]:
    setattr(ndarray, f"__{_name}__", _on_arrays(getattr(np.ndarray, f"__{_name}__")))
for _name in ["iadd", "imul", "ior", "ilshift", "irshift"]:
    setattr(ndarray, f"__{_name}__", _in_place(getattr(np.ndarray, f"__{_name}__")))

FUNCTIONS = """abs arange argsort ascontiguousarray concatenate cumsum flatnonzero maximum minimum
    ones partition repeat searchsorted sort stack where"""


class Stream:
    """Numba launches on the default stream, so a launch under another one could race."""

    current = null = None

    def __enter__(self):
        self._outer = [*getattr(self, "_outer", []), Stream.current]
        Stream.current = self

    def __exit__(self, *_):
        Stream.current = self._outer.pop()


Stream.current = Stream.null = Stream()


def asarray(a):
    Device.calls["upload"] += 1
    return ndarray(np.array(a))


def zeros(shape, dtype):
    return ndarray(np.zeros(shape, dtype))


def empty(shape, dtype):
    return ndarray(np.full(shape, 0x5A, dtype))


def _transform(function, x, n, axis):
    Device.calls["fft"] += 1
    assert Stream.current is Stream.null
    if _on_device(x).size > Device.largest_transform:
        raise CuFFTError(Device.transform_error)
    assert _on_device(x).size < 2**31 and n % 2 == 0
    workspace = ndarray(np.empty_like(x._data))
    result = ndarray(function(x._data, n, axis))
    del workspace
    return result


def rfft(x, n, axis):
    return _transform(np.fft.rfft, x, n, axis)


def irfft(x, n, axis, overwrite_x):
    result = _transform(np.fft.irfft, x, n, axis)
    if overwrite_x:
        x._data[...] = np.nan
    return result


class PlanCache:
    def set_size(self, size):
        assert size > 0

    def clear(self):
        Device.calls["clear plans"] += 1


class MemoryPool:
    def free_bytes(self):
        return 0

    def free_all_blocks(self):
        Device.calls["free pool"] += 1


NAMES = {
    **{f"cupy.{name}": _on_arrays(getattr(np, name)) for name in FUNCTIONS.split()},
    "cupy.cuda.Stream": Stream,
    "cupy.cuda.runtime.getDevice": lambda: 0,
    "cupy.cuda.runtime.runtimeGetVersion": lambda: 13000,
    "cupy.ndarray": ndarray,
    "cupy.asarray": asarray,
    "cupy.zeros": zeros,
    "cupy.empty": empty,
    "cupy.get_default_memory_pool": MemoryPool,
    "cupy.fft.config.get_plan_cache": PlanCache,
    "cupy.cuda.cufft.CuFFTError": CuFFTError,
    "cupy.cuda.memory.OutOfMemoryError": OutOfMemoryError,
    "cupy.cuda.runtime.getDeviceCount": lambda: 2,
    "cupy.cuda.runtime.getDeviceProperties": lambda _: {
        "name": b"Stand-in",
        "totalGlobalMem": 2**30,
        "major": Device.capability[0],
        "minor": Device.capability[1],
    },
    "cupy.cuda.runtime.deviceSynchronize": lambda: None,
    "cupy.cuda.runtime.memGetInfo": lambda: (
        Device.reported_free or Device.capacity - Device.used,
        Device.capacity,
    ),
    "cupyx.scipy.fft.rfft": rfft,
    "cupyx.scipy.fft.irfft": irfft,
}


class Kernel:
    def __init__(self, kernel, signatures, simulated):
        self._kernel, self._signatures, self._simulated = kernel, signatures, simulated

    def __getitem__(self, grid):
        blocks, threads = grid
        assert 0 < blocks < 2**31 and 0 < threads <= 1024, "a device refuses this grid"

        def launch(*arguments):
            Device.calls["launch"] += 1
            assert Stream.current is Stream.null, "CuPy and Numba are on different streams"
            plain = [a if type(a) is int else _on_device(a) for a in arguments]
            assert tuple(map(numba.typeof, plain)) in self._signatures, "not what was compiled"
            (self._kernel[grid] if self._simulated else self._kernel)(*plain)

        return launch


def _module(name):
    if name not in sys.modules:
        sys.modules[name] = types.ModuleType(name)
        sys.modules[name].__spec__ = ModuleSpec(name, None)
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(_module(parent), child, sys.modules[name])
    return sys.modules[name]


def _one_thread_cuda():
    """What the kernels use of numba.cuda, for a grid of one thread on the CPU."""

    def or_(array, index, value):
        array[index] |= value

    def add(array, index, value):
        array[index] += value

    def max_(array, index, value):
        array[index] = max(array[index], value)

    def jit(function=None, **_):
        return numba.njit(function, boundscheck=True) if function else jit

    cuda, atomic = types.ModuleType("cuda"), types.ModuleType("atomic")
    atomic.or_, atomic.add, atomic.max = map(numba.njit, (or_, add, max_))
    cuda.grid, cuda.gridsize = numba.njit(lambda _: 0), numba.njit(lambda _: 1)
    cuda.jit, cuda.atomic = jit, atomic
    return cuda


def install(simulated):
    for path, value in NAMES.items():
        module, _, name = path.rpartition(".")
        setattr(_module(module), name, value)
    cuda = import_module("numba.cuda") if simulated else _one_thread_cuda()
    _module("numba_cuda")
    for module_name, name in SIGNATURES:
        with mock.patch.object(numba, "cuda", cuda, create=True):
            module = import_module(f"subsetsum_kernels.cuda.{module_name}")
        kernel = getattr(module, name)
        setattr(module, name, Kernel(kernel, variants((module_name, name)), simulated))
