"""What `info --check` runs: every backend operation, and a few solves against the CPU."""

from collections.abc import Iterator
from functools import partial

from gpu_subsetsum.backends.cuda import devices
from gpu_subsetsum.backends.selfcheck import operation_checks, operation_seconds
from gpu_subsetsum.batch.generators import generate
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.questions.best_total import solve

SIZE = 200_000  # Many blocks on a device, and a few seconds for the references in NumPy.


def check_solve(family: str, backend: str, eps: float) -> bool:
    """Each answer must be as good as the contract says, by the other's bound."""
    case = generate(family, 24, eps=eps, picks=4)
    question = (case.problem, case.items, case.target, None)
    answer = solve(*question, Options(eps, method="wu_chen", backend=backend))
    reference = solve(*question, Options(eps, method="sweep"))
    consistent = answer.total <= reference.bound and reference.total <= answer.bound
    return consistent and answer.backend == backend


def checks(name: str, size: int = SIZE, eps: float = 1e-4) -> Iterator[tuple[str, str | None]]:
    """Each check's name, and its fault if it has one."""
    trials = operation_checks(name, sizes=(130, size))
    for family in ("split", "lattice", "unbounded-lattice"):
        trials[family] = partial(check_solve, family, name, eps)
    for label, trial in trials.items():
        try:
            yield label, None if trial() else "the result is wrong"
        except Exception as error:  # A device fails in many ways, and each is a finding.
            yield label, f"{type(error).__name__}: {error}"


def timings(size: int = SIZE) -> Iterator[str]:
    """The lines of a table with each operation's time on the device beside that on the CPU."""
    if not devices.is_real():
        yield "no times are measured: the device is not a real one"
        return
    on_device, on_cpu = operation_seconds("cuda", size), operation_seconds("cpu", size)
    yield f"Measured at a size of {size:,}, with transfers:"
    yield f"{'':23}{'cuda':>12}{'cpu':>12}"
    for label, seconds in on_device.items():
        yield f"{label:23}{1000 * seconds:9.2f} ms{1000 * on_cpu[label]:9.2f} ms"
