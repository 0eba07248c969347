"""Tasks pause, resume, and say how they ended."""

import math

import pytest

from gpu_subsetsum.model.context import Interrupted, OutOfReach, SolveContext
from gpu_subsetsum.model.options import Options
from gpu_subsetsum.model.steps import CutShort, Finished, Step, Task


def counting(done, steps=5):
    for number in range(steps):
        yield Step(1.0)
        done.append(number)
    return "all"


def test_a_task_resumes_where_its_budget_ended():
    done = []
    task = Task(counting(done), SolveContext())
    assert (task.run(2.5), done) == (CutShort(), [0, 1])
    assert (task.run(until=lambda: len(done) == 3), done) == (CutShort(), [0, 1, 2])
    assert (task.run(), done) == (Finished("all"), [0, 1, 2, 3, 4])


def test_budgets_nest_and_are_left():
    context, seen = SolveContext(), []

    def inner():
        for _ in range(3):
            yield Step(1.0)
            seen.append(context.work_left)

    def outer():
        yield from Task(inner(), context).within(2.0)
        seen.append(context.work_left)
        yield from Task(inner(), context).within(100.0)

    Task(outer(), context).run(10.0)
    assert seen == [1, 0, 8, 7, 6, 5] and context.work_left == math.inf


def test_interrupted_work_never_passes_for_finished():
    def stopped():
        yield Step(1.0)
        raise Interrupted

    task = Task(stopped(), SolveContext())
    assert task.run() == task.run() == CutShort()


def test_a_refusal_is_kept_and_other_errors_pass():
    def failing(error):
        yield Step(1.0)
        raise error

    assert Task(failing(OutOfReach("too large", 7)), SolveContext()).run().refusal.slack == 7
    with pytest.raises(ZeroDivisionError):
        Task(failing(ZeroDivisionError()), SolveContext()).run()


def test_the_limits_end_with_the_call():
    context = SolveContext(Options(time_limit=0))
    assert Task(counting([]), context).run() == CutShort()
    context.finish()
    assert Task(counting([]), context).run() == Finished("all")
