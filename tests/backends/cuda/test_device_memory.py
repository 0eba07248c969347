"""Whole solves on a device that runs out of memory. They use public calls only."""

import itertools
import math
import random
import warnings
from contextlib import contextmanager
from functools import wraps

import pytest

import gpu_subsetsum as g
from gpu_subsetsum.backends import placement
from gpu_subsetsum.backends.cuda import devices
from tests.backends.cuda import rig
from tests.reference import all_sums

pytestmark = pytest.mark.device

OUT_OF_MEMORY = 2  # The same status in the driver, the runtime and cuFFT.
CUFFT_INTERNAL_ERROR = 5
CALLS_THAT_NEED_MEMORY = (
    *("cudaMalloc", "cuMemAlloc", "cuLaunchKernel", "cuLaunchKernelEx"),
    *("cufftMakePlan1d", "cufftMakePlanMany"),
    *("cufftExecR2C", "cufftExecC2R", "cufftExecD2Z", "cufftExecZ2D"),
)
# Only Wagner's tree makes more, and its later levels repeat the calls of its first.
MOST_CALLS = 120


def numbers(count, bits):
    rng = random.Random(count)
    return [rng.getrandbits(bits) | 1 << bits for _ in range(count)]


ITEMS = numbers(9, 30)
SUMS = sorted(all_sums(ITEMS))


# Each of these solves on the device, checks its answer, and returns it.


def approximate(method):
    def solve():
        target = sum(ITEMS) // 2
        answer = g.partition(ITEMS, eps=1e-3, method=method, backend="cuda")
        best = max(total for total in SUMS if total <= target)
        assert (1 - 1e-3) * best <= answer.total <= best <= answer.bound
        return answer

    return solve


def listed(method):
    def solve():
        found = g.subset_sums(ITEMS[:5], eps=1e-2, method=method, backend="cuda")
        for total in all_sums(ITEMS[:5]):
            assert abs(found.nearest(total) - total) <= found.error
        value = found[len(found) // 2]
        assert abs(sum(ITEMS[at] for at in found.recover(value)) - value) <= found.error
        return found

    return solve


def exact(count, bits, picks):
    items = numbers(count, bits)
    target = sum(random.Random(0).sample(items, picks))

    def solve():
        answer = g.subset_sum(items, target, eps=0, backend="cuda")
        assert sum(items[at] for at in answer.indices) == target
        return answer

    return solve


def sums_of_sets():
    sets = [ITEMS[:3], ITEMS[3:6], ITEMS[6:]]
    found = g.sumset(sets, eps=1e-3, backend="cuda")
    for chosen in itertools.product(*sets):
        assert abs(found.nearest(sum(chosen)) - sum(chosen)) <= found.error
    value = found[len(found) // 2]
    total = sum(each[at] for each, at in zip(sets, found.recover(value), strict=True))
    assert abs(total - value) <= found.error
    return found


def long_bitset():
    """Its row is too long for a block's shared memory."""
    items = numbers(6, 17)
    found = g.subset_sums(items, eps=0, method="smooth", backend="cuda")
    assert found.values.tolist() == sorted(set(all_sums(items)))
    assert found.recover(sum(items)).tolist() == list(range(6))
    return found


def rounded():
    found = g.smooth_round(ITEMS, eps=1e-3, backend="cuda")
    for item, rho, factors in zip(ITEMS, found.rho, found.factors.tolist(), strict=True):
        assert (1 - 1e-3) * item <= rho * math.prod(factors) <= item
    return found


SOLVES = {
    "smooth": approximate("smooth"),
    "wu_chen": approximate("wu_chen"),
    "tree and recovery": listed("wu_chen"),
    "sweep and recovery": listed("sweep"),
    "long bitset": long_bitset,
    "sweep": approximate("sweep"),
    "wagner": exact(200, 62, 100),
    "halves": exact(28, 50, 14),
    "wide halves": exact(28, 90, 14),
    "few picks": exact(120, 60, 4),
    "sumset": sums_of_sets,
    "smooth_round": rounded,
}


@pytest.fixture(autouse=True)
def everything_goes_to_the_device(monkeypatch):
    monkeypatch.setattr(placement.Tuning, "least_device_work", 0)


class Driver:
    """Counts the calls that need memory, and fails those whose numbers are `failing`."""

    def __init__(self):
        self.calls = 0
        self.failing = ()
        self.cufft_status = OUT_OF_MEMORY

    def watching(self, name, handler):
        @wraps(handler)
        def call(*arguments):
            self.calls += 1
            if self.calls - 1 not in self.failing:
                return handler(*arguments)
            return self.cufft_status if name.startswith("cufft") else OUT_OF_MEMORY

        return call

    def run(self, solve, failing=()):
        self.calls, self.failing = 0, failing
        with warnings.catch_warnings(record=True) as given:
            warnings.simplefilter("always")
            answer = solve()
        assert len(given) <= 1, [str(warning.message) for warning in given]
        assert all("going on with the CPU" in str(warning.message) for warning in given)
        return answer, bool(given)


@pytest.fixture
def driver(monkeypatch):
    if not rig.is_emulated():
        pytest.skip("only the emulated driver can be made to fail")
    from emulated_gpu import calls

    driver = Driver()
    with monkeypatch.context() as patch:
        for name in CALLS_THAT_NEED_MEMORY:
            patch.setitem(calls._handlers, name, driver.watching(name, calls._handlers[name]))
        calls._lookup.cache_clear()
        yield driver
    calls._lookup.cache_clear()


@pytest.mark.parametrize("name", SOLVES)
def test_each_allocation_and_launch_may_fail(driver, name):
    """One failure tests the retries, and a lasting one the move to the CPU."""
    solve = SOLVES[name]
    answer, has_moved = driver.run(solve)
    assert answer.backend == "cuda" and not has_moved
    for number in range(MOST_CALLS):
        driver.cufft_status = OUT_OF_MEMORY
        driver.run(solve, failing=[number])
        if driver.calls <= number:
            break
        driver.cufft_status = CUFFT_INTERNAL_ERROR
        driver.run(solve, failing=range(number, 1 << 60))
    assert number > 0


def test_another_error_of_the_device_is_not_taken_for_a_lack_of_memory(driver):
    from emulated_gpu import calls

    calls._handlers["cuLaunchKernel"] = calls._handlers["cuLaunchKernelEx"] = lambda: 719
    with pytest.raises(Exception, match="LAUNCH_FAILED"):
        SOLVES["smooth"]()


@contextmanager
def room_for(size):
    """A pool with a limit, as a caller may set on a real device."""
    import cupy

    pool = cupy.cuda.MemoryPool()
    pool.set_limit(size=size)
    with cupy.cuda.using_allocator(pool.malloc):
        yield


@pytest.mark.parametrize("name", SOLVES)
def test_a_full_device_hands_over_to_the_cpu(name):
    with room_for(1), pytest.warns(RuntimeWarning, match="going on with the CPU"):
        assert SOLVES[name]().backend == "cpu"


@pytest.mark.filterwarnings("ignore:the GPU ran out of memory")
@pytest.mark.parametrize("room", [3000, 30_000, 300_000, 3_000_000])
@pytest.mark.parametrize("name", SOLVES)
def test_a_small_device_gives_the_same_guarantee(name, room):
    with room_for(room):
        SOLVES[name]()


def test_a_device_that_was_full_at_first_is_used_once_it_has_room():
    devices._device_problem.cache_clear()
    with room_for(1), pytest.warns(RuntimeWarning, match="going on with the CPU"):
        assert SOLVES["smooth"]().backend == "cpu"
    assert SOLVES["smooth"]().backend == "cuda"
