"""What all entry points share before the solve starts."""

from collections.abc import Iterable

from gpu_subsetsum.backends.cuda.devices import require_cuda
from gpu_subsetsum.model.context import HORIZON, SolveContext
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.numbers.amounts import Amounts, NumberLike

Items = Iterable[NumberLike] | Amounts


def open_context(
    options: Options, started: float | None = None, horizon: float = HORIZON
) -> SolveContext:
    if options.backend == "cuda":
        require_cuda()
        started = None  # Loading CUDA is not charged to the time limit.
    return SolveContext(options, started, horizon)
