"""Compile every CUDA kernel for several architectures, and refuse spills. Needs no GPU or driver.

Each signatures_*.py beside this file lists the argument types of one family of kernels.
"""

import itertools
import pkgutil
import re
import sys
from importlib import import_module
from pathlib import Path

ARCHITECTURES = ((7, 5), (8, 0), (9, 0))


def signatures():
    """For each (module, kernel name), all the argument types with which it is launched."""
    found = {}
    for path in sorted(Path(__file__).parent.glob("signatures_*.py")):
        for key, listed in import_module(f"tests.backends.cuda.{path.stem}").SIGNATURES.items():
            found.setdefault(key, []).extend(listed)
    return found


def kernels():
    """Each kernel, under the module that defines it."""
    package = import_module("subsetsum_kernels.cuda")
    for found in pkgutil.iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{found.name}")
        for name, value in vars(module).items():
            is_own = hasattr(value, "py_func") and value.py_func.__module__ == module.__name__
            if is_own and not _is_device_function(value):
                yield (found.name, name), value


def _is_device_function(compiled):
    if hasattr(compiled, "targetoptions"):
        return compiled.targetoptions.get("device")
    return compiled._device  # The simulator's kernels have no options.


def linker_report(ptx, architecture):
    from cuda.core import Linker, LinkerOptions, ObjectCode

    # The linker says nothing about code that it finds in its cache.
    options = LinkerOptions(arch=architecture, ptxas_options=["-v"], verbose=True, no_cache=True)
    linker = Linker(ObjectCode.from_ptx(ptx.encode()), options=options)
    assert linker.link("cubin").code.startswith(b"\x7fELF")
    return linker.get_info_log()


def registers_and_spills(report):
    """The registers of a thread, and the bytes that it spills and reloads."""
    registers = re.findall(r"[Uu]sed (\d+) registers", report)
    spills = re.findall(r"(\d+) bytes spill (?:stores|loads)", report)
    assert registers and spills, f"the linker's report has changed its form:\n{report}"
    return max(map(int, registers)), sum(map(int, spills))


def main():
    from subsetsum_kernels.cuda.common import cuda

    found, listed = dict(kernels()), signatures()
    faults = [f"{'.'.join(key)} has no signature" for key in found if not listed.get(key)]
    faults += [f"{'.'.join(key)} is not a kernel" for key in listed if key not in found]
    for key, kernel in found.items():
        for signature, (major, minor) in itertools.product(listed.get(key, ()), ARCHITECTURES):
            name, architecture = ".".join(key), f"sm_{major}{minor}"
            ptx, _ = cuda.compile_ptx(kernel.py_func, signature, cc=(major, minor))
            registers, spilled = registers_and_spills(linker_report(ptx, architecture))
            print(f"{name:36} {architecture} {registers:4} registers {spilled:4} bytes spilled")
            if spilled:
                faults.append(f"{name} spills on {architecture}")
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main()
