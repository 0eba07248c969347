"""Make Numba's disk cache of compiled kernels safe to lose.

Numba raises if its cache cannot be written or parsed, and runs whatever machine code it finds
there. Here any such fault is a cache miss: the kernel is compiled, and saved over the damage if the
disk allows. Numba has no public hook for this, so we wrap two private parts of a dispatcher, which
the CPU's and CUDA's have in common.
"""

import pickle
import zlib
from contextlib import suppress
from typing import Any


class _CheckedFiles:
    """Stands in for Numba's `IndexDataCacheFile`, and verifies each entry that it loads.

    An entry has a checksum, as damaged machine code may still unpickle. It also names its key and
    source: Numba writes the index first, so a failed write can leave that pointing at older code.
    """

    def __init__(self, files: Any) -> None:
        self._files = files

    def __getattr__(self, name: str) -> Any:
        return getattr(self._files, name)

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # Unpickling garbage can raise anything.
            checksum, entry = self._files.load(key)
            if zlib.crc32(entry) == checksum:
                saved_key, source_stamp, code = pickle.loads(entry)
                if saved_key == key and source_stamp == self._files._source_stamp:
                    return code
        return None

    def save(self, key: Any, code: Any) -> None:
        entry = self._files._dump((key, self._files._source_stamp, code))
        checked = (zlib.crc32(entry), entry)
        try:
            self._files.save(key, checked)
        except OSError:
            raise
        except Exception:  # Saving reads the index first, so start a new one.
            self._files.flush()
            self._files.save(key, checked)


def tolerate_faults(dispatcher: Any) -> None:
    """Does nothing to a dispatcher without a disk cache, such as the CUDA simulator's."""
    cache: Any = getattr(dispatcher, "_cache", None)
    if not hasattr(cache, "_cache_file"):
        return
    save = cache.save_overload

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):  # The kernel is compiled, and works without being saved.
            save(*arguments)

    cache._cache_file = _CheckedFiles(cache._cache_file)
    cache.save_overload = save_if_possible
