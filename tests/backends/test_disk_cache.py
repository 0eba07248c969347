"""A cache of compiled kernels that is damaged or cannot be written stops nothing, and heals."""

import errno
import os

import numba
import pytest

from subsetsum_kernels.cpu.compiler import kernel


def doubled(value):
    return 2 * value


def run_afresh(value=21):
    """Call a new dispatcher, as a new process would. Returns whether the cache served it."""
    compiled = kernel(doubled)
    result = compiled(value)
    assert result == 2 * value and type(result) is type(value)
    return bool(compiled.stats.cache_hits)


@pytest.fixture(autouse=True)
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))  # Numba reads it again as it compiles.
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def with_a_flipped_bit(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


DAMAGE = {
    "emptied": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: bytes(reversed(data)),
}


@pytest.mark.parametrize(
    "suffix, damage",
    [(suffix, damage) for suffix in ("nbi", "nbc") for damage in DAMAGE] + [("nbc", "flipped")],
)
def test_a_damaged_file_is_replaced(folder, suffix, damage):
    assert [run_afresh(), run_afresh()] == [False, True]
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE.get(damage, with_a_flipped_bit)(path.read_bytes()))
    assert [run_afresh(), run_afresh()] == [False, True]


def fill_the_disk(monkeypatch, suffixes):
    replace = os.replace

    def failing(source, target):
        if str(target).endswith(suffixes):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)


def test_a_full_disk_only_loses_the_cache(monkeypatch):
    with monkeypatch.context() as patch:
        fill_the_disk(patch, ("nbi", "nbc"))
        assert [run_afresh(), run_afresh()] == [False, False]
    assert [run_afresh(), run_afresh()] == [False, True]


def test_a_half_written_entry_does_not_run_the_code_of_another(monkeypatch, folder):
    run_afresh(21)
    next(folder.rglob("*.nbi")).unlink()
    fill_the_disk(monkeypatch, "nbc")
    assert [run_afresh(0.25), run_afresh(0.25)] == [False, False]


def test_cuda_kernels_survive_a_damaged_index(folder):
    pytest.importorskip("numba_cuda")
    from subsetsum_kernels.cuda import common

    files = common.kernel(doubled)._cache._cache_file
    files.save("key", "code")
    next(folder.rglob("*.nbi")).write_bytes(b"")
    assert files.load("key") is None
    files.save("key", "code")
    assert files.load("key") == "code"
