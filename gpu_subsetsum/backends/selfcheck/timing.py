"""Time a backend's share of a check, without the NumPy that makes its inputs and judges it."""

import time
from collections.abc import Callable
from typing import Any


class Stopwatch:
    """Stands in for a backend, and adds up the `seconds` of the calls that it passes on.

    A call on a device returns before its work is done, so the clock stops only after `wait`.
    """

    def __init__(self, backend: Any, wait: Callable[[], None]) -> None:
        self._backend = backend
        self._wait = wait
        self.seconds = 0.0

    def __getattr__(self, name: str) -> Any:
        member = getattr(self._backend, name)
        if not callable(member):
            return member

        def timed(*arguments: Any, **named: Any) -> Any:
            start = time.perf_counter()
            outcome = member(*arguments, **named)
            self._wait()
            self.seconds += time.perf_counter() - start
            return outcome

        return timed
