"""Bring another library's array to NumPy, by `__cuda_array_interface__` or DLPack.

The numbers are checked and scaled on the host, so an array on a device is copied once.
"""

import importlib.util
from typing import Any

import numpy as np

from gpu_subsetsum.errors import InputError

# DLPack's numbers for the places where an array can be.
_HOST, _CUDA, _PINNED, _MANAGED = 1, 2, 3, 13


def on_host(value: Any, name: str) -> Any:
    """A NumPy array for what offers either interface and needs it. All else is given back."""
    if isinstance(value, np.ndarray | np.generic) or (place := _place_of(value)) is None:
        return value
    is_on_host = place in (_HOST, _PINNED)
    if is_on_host and hasattr(value, "__array__"):
        return np.asarray(value)
    try:
        return np.from_dlpack(value) if is_on_host else _from_device(value, place)
    except Exception as error:  # Each library refuses in its own way.
        raise InputError(f"{name} cannot be copied to the host: {error}") from error


def _place_of(value: Any) -> int | None:
    try:
        if hasattr(value, "__dlpack_device__"):
            return int(value.__dlpack_device__()[0])
        return _CUDA if hasattr(value, "__cuda_array_interface__") else None
    except Exception:  # Arrow refuses for decimals and nulls, which are read another way.
        return None


def _from_device(array: Any, place: int) -> Any:
    """CuPy reads any array on a CUDA device, and waits for the stream that writes it."""
    if place in (_CUDA, _MANAGED) and importlib.util.find_spec("cupy"):
        import cupy

        if isinstance(array, cupy.ndarray):
            return array.get()
        return (cupy.from_dlpack if hasattr(array, "__dlpack__") else cupy.asarray)(array).get()
    if hasattr(array, "__dlpack__"):
        return np.from_dlpack(array, device="cpu")  # The array's own library makes the copy.
    raise ImportError("that takes CuPy, which is not installed")
