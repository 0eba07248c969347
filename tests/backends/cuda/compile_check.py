"""Compile every CUDA kernel to a cubin for several architectures. Needs no GPU or driver."""

import itertools
import pkgutil
from importlib import import_module

from numba import float32, float64, int64, uint8, uint64

WORDS, VECTOR, TABLE, REALS = uint64[::1], int64[::1], int64[:, ::1], float64[:, ::1]
SIGNATURES = {
    ("rounding", "choose_products"): (VECTOR, int64, VECTOR, VECTOR),
    ("shift_or", "add_items"): (WORDS, WORDS, TABLE, VECTOR, int64[:, :, ::1], int64),
    ("extrema", "bucket_extrema"): (WORDS, TABLE, VECTOR, VECTOR),
    ("signals", "unpack"): (WORDS, TABLE, REALS),
    ("signals", "threshold"): (REALS, uint8[::1], VECTOR),
    ("signals", "pack"): (WORDS, TABLE, uint8[::1]),
}
ARCHITECTURES = ((7, 5), (8, 0), (9, 0))


def variants(key):
    """Short transforms are in single precision."""
    single = tuple(float32[:, ::1] if kind == REALS else kind for kind in SIGNATURES[key])
    return {SIGNATURES[key], single}


def kernels():
    package = import_module("subsetsum_kernels.cuda")
    for found in pkgutil.iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{found.name}")
        for name, value in vars(module).items():
            if hasattr(value, "py_func") and not value.targetoptions.get("device"):
                yield (found.name, name), value


def main():
    from cuda.core import Linker, LinkerOptions, ObjectCode
    from numba import cuda

    found = dict(kernels())
    assert set(found) == set(SIGNATURES), "every kernel needs a signature here"
    for key, kernel in found.items():
        for (major, minor), signature in itertools.product(ARCHITECTURES, variants(key)):
            ptx, _ = cuda.compile_ptx(kernel.py_func, signature, cc=(major, minor))
            options = LinkerOptions(arch=f"sm_{major}{minor}")
            cubin = Linker(ObjectCode.from_ptx(ptx.encode()), options=options).link("cubin").code
            assert cubin.startswith(b"\x7fELF") and key[1].encode() in cubin
            print(f"{key[1]:16} sm_{major}{minor} {len(cubin):7} bytes")


if __name__ == "__main__":
    main()
