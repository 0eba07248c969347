"""The solver's options, checked once."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from threading import Event
from typing import Any, Literal, get_args

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import InfeasibleError, InputError
from gpu_subsetsum.model.machine import parse_size
from gpu_subsetsum.numbers.amounts import NumberLike, exact_number


class _NotGiven(float):
    """A default that can be told from the same number, given."""


DEFAULT_EPS: float = _NotGiven(1e-6)
Preference = Literal["fewest", "most"]
Method = Literal["auto", "sweep", "smooth", "wu_chen"]
Backend = Literal["auto", "cpu", "cuda"]
Mode = Literal["at_most", "at_least", "nearest"]
PREFERENCES: tuple[str, ...] = get_args(Preference)
METHODS: tuple[str, ...] = get_args(Method)
BACKENDS: tuple[str, ...] = get_args(Backend)
MODES: tuple[str, ...] = get_args(Mode)
MAX_SMOOTHNESS = 12
MAX_PARTS = 100_000
_FAST_PATH_BYTES = 64 << 20  # The fast path does not count its memory, and needs less than this.
CONSTRAINTS = ("min_items", "max_items", "tolerance", "prefer")

Tolerance = float | Decimal | Fraction


@dataclass(frozen=True)
class Progress:
    """What a running solve is doing. `fraction` is of that stage, or None if it has no set end."""

    stage: str
    fraction: float | None
    seconds: float


OnProgress = Callable[[Progress], object]


@dataclass(frozen=True)
class Options:
    eps: Tolerance = DEFAULT_EPS
    mode: str = "at_most"
    overshoot: bool = False
    method: str = "auto"
    backend: str = "auto"
    smoothness: int | None = None
    time_limit: float | None = None
    memory_limit: int | str | None = None
    threads: int | None = None
    min_items: int | None = None
    max_items: int | None = None
    prefer: str | None = None
    tolerance: NumberLike | None = None
    progress: OnProgress | None = None
    cancel: Event | None = None

    def __post_init__(self) -> None:
        _require(
            _is_real(self.eps) and 0 <= self.eps < 1, "eps", "at least 0 and below 1", self.eps
        )
        for name, choices in (("mode", MODES), ("method", METHODS), ("backend", BACKENDS)):
            choice = getattr(self, name)
            _require(choice in choices, name, "one of " + ", ".join(choices), choice)
        require_flag(self.overshoot, "overshoot")
        if self.overshoot and self.mode != "at_most":
            raise InputError(f"overshoot goes with mode at_most only, not with {self.mode}")
        if self.smoothness is not None:
            in_range = is_count(self.smoothness) and self.smoothness <= MAX_SMOOTHNESS
            _require(in_range, "smoothness", f"from 1 to {MAX_SMOOTHNESS}", self.smoothness)
        if self.time_limit is not None:
            valid = _is_real(self.time_limit) and self.time_limit >= 0
            _require(valid, "time_limit", "0 or more seconds", self.time_limit)
        if self.memory_limit is not None:
            parse_size(self.memory_limit)
        if self.threads is not None:
            _require(is_count(self.threads), "threads", "a whole number above 0", self.threads)
        if self.progress is not None:
            _require(callable(self.progress), "progress", "a function", self.progress)
        if self.cancel is not None:
            is_event = callable(getattr(self.cancel, "is_set", None))
            _require(is_event, "cancel", "a threading.Event", self.cancel)
        for name in ("min_items", "max_items"):
            if (count := getattr(self, name)) is not None:
                _require(is_count(count, 0), name, "a whole number, 0 or more", count)
        if self.max_items is not None and (self.min_items or 0) > self.max_items:
            raise InfeasibleError(f"min_items is {self.min_items}, which is above max_items")
        if self.tolerance is not None:
            tolerance = exact_number(self.tolerance, "tolerance")
            _require(tolerance >= 0, "tolerance", "0 or more", tolerance)
        if self.prefer is not None:
            _require(self.prefer in PREFERENCES, "prefer", "fewest or most", self.prefer)

    @cached_property
    def has_eps(self) -> bool:
        return not isinstance(self.eps, _NotGiven)

    @cached_property
    def shown_eps(self) -> Tolerance:
        return self.eps if self.has_eps else float(self.eps)

    @cached_property
    def is_plain(self) -> bool:
        """Whether nothing is asked that would bar the fast path."""
        usual = self.mode == "at_most" and self.method == "auto" and self.backend != "cuda"
        roomy = self.memory_limit is None or parse_size(self.memory_limit) >= _FAST_PATH_BYTES
        return usual and roomy and self.time_limit != 0 and not self.has_constraints

    @cached_property
    def eps_ratio(self) -> tuple[int, int]:
        return self.exact_eps.as_integer_ratio()

    @property
    def has_constraints(self) -> bool:
        """Whether more is asked than the best total."""
        return any(getattr(self, name) is not None for name in CONSTRAINTS)

    @property
    def exact_eps(self) -> Fraction:
        return _printed_value(self.eps)


_remembered = lru_cache(maxsize=64, typed=True)(Options)


def options_for(
    *,
    eps: Tolerance = DEFAULT_EPS,
    mode: str = "at_most",
    overshoot: bool = False,
    method: str,
    backend: str,
    smoothness: int | None,
    time_limit: float | None,
    memory_limit: int | str | None,
    threads: int | None,
    min_items: int | None = None,
    max_items: int | None = None,
    prefer: str | None = None,
    tolerance: NumberLike | None = None,
    progress: OnProgress | None,
    cancel: Event | None,
) -> Options:
    """Checking the options costs more than a small solve, so those of recent calls are kept."""
    solver = eps, mode, overshoot, method, backend, smoothness
    limits = time_limit, memory_limit, threads
    # Equal tolerances may be spelt apart, and the caller's objects must not be kept alive.
    if tolerance is None and progress is None and cancel is None:
        try:
            return _remembered(*solver, *limits, min_items, max_items, prefer)
        except TypeError:  # A value has no hash. Options says which.
            pass
    return Options(*solver, *limits, min_items, max_items, prefer, tolerance, progress, cancel)


@lru_cache(maxsize=64, typed=True)
def _printed_value(eps: Tolerance) -> Fraction:
    # Below 1e-100000 a tolerance is as good as none, and its fraction would be slow to build.
    return Fraction(0 if isinstance(eps, Decimal) and eps.adjusted() < -100_000 else str(eps))


def is_count(value: object, least: int = 1) -> bool:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    return is_whole and int(value) >= least  # type: ignore[call-overload]


def require_flag(value: object, name: str) -> None:
    _require(value in (True, False), name, "true or false", value)


def require_parts(parts: Any) -> None:
    _require(
        is_count(parts) and parts <= MAX_PARTS,
        "parts",
        f"a whole number from 1 to {MAX_PARTS:,}",
        parts,
    )


def _is_real(value: object) -> bool:
    if isinstance(value, Decimal):
        return not value.is_nan()
    if isinstance(value, numbers.Rational):
        return not isinstance(value, bool)
    return isinstance(value, numbers.Real) and not math.isnan(value)


def _require(holds: bool, name: str, expected: str, given: object) -> None:
    if not holds:
        shown = given if isinstance(given, Decimal) else repr(given)
        raise InputError(f"{name} must be {expected}, not {shown}")
