"""What the releases have promised. Entries may be added here, and never changed or removed."""

import doctest
import inspect
import json
import pickle
import threading
from decimal import Decimal
from pathlib import Path

import pytest
from click.testing import CliRunner

import gpu_subsetsum
from gpu_subsetsum.cli import main
from gpu_subsetsum.cli.terminal import Exit

NAMES = """BackendError ContractError InfeasibleError InputError LimitError Partition Progress
    Match Matches matches MultiwayPartition multiway_partition
    Solution SubsetSumError SubsetSums __version__ partition solve_many subset_sum subset_sums
    unbounded_subset_sum Sumset sumset SmoothRounding smooth_round"""
CONSTRAINTS = "min_items max_items tolerance prefer"
SIGNATURES = {
    "subset_sum": f"items target * eps mode counts overshoot method backend {CONSTRAINTS} **",
    "unbounded_subset_sum": f"items target * eps mode overshoot method backend {CONSTRAINTS} **",
    "matches": "items target * tolerance min_items max_items counts limit method backend **",
    "partition": f"items * eps counts equal_sizes method backend {CONSTRAINTS} **",
    "multiway_partition": "items parts * eps counts equal_sizes method backend **",
    "subset_sums": "items * eps cap counts method backend **",
    "solve_many": "instances * output workers client **",
}
DEFAULTS = {
    "mode": "at_most",
    "overshoot": False,
    "method": "auto",
    "backend": "auto",
    "limit": 20,
    "equal_sizes": False,
    **dict.fromkeys(["counts", "cap", "output", "workers", "client"]),
}
CONTROLS = {
    "time_limit": 9,
    "memory_limit": "1GiB",
    "threads": 1,
    "smoothness": 2,
    "progress": id,
    "cancel": threading.Event(),
}
BATCH_DEFAULTS = """problem target exact eps mode overshoot min_items max_items tolerance prefer
    parts equal_sizes method backend smoothness time_limit memory_limit threads
    format column label_column count_column debit_column credit_column credits
    currency header_line decimal delimiter encoding sheet total_row hidden_rows
    cell_values skip_invalid"""

SIZES = "--target -t --min-items --max-items --tolerance"
QUESTION = f"{SIZES} --prefer --mode --overshoot"
SOLVER = "--eps --exact --method --backend --time-limit --memory-limit --threads --smoothness"
READING = """--format --column --label-column --count-column --decimal --delimiter --encoding
    --sheet --total-row --skip-invalid --debit-column --credit-column --credits --currency
    --header-line --hidden-rows --cell-values"""
SPLIT = "--parts --equal-sizes"
REPORTING = "--json --output -o --verbose -v"
FLAGS = {
    "solve": f"file {QUESTION} {SOLVER} {READING} {REPORTING}",
    "unbounded": f"file {QUESTION} {SOLVER} {READING} {REPORTING}",
    "partition": f"file {SPLIT} --plot {SOLVER} {READING} {REPORTING}",
    "sums": f"file --cap --target -t --plot {SOLVER} {READING} {REPORTING}",
    "verify": f"instance result {SIZES} --prefer {SPLIT} {READING}",
    "matches": (
        f"file {SIZES} --limit --backend --time-limit --memory-limit --threads {READING} "
        f"{REPORTING}"
    ),
    "show": f"file --all {READING}",
    "info": "--check",
    "batch": (
        f"source --output -o --workers --scheduler --problem {QUESTION} {SPLIT} {SOLVER} {READING}"
    ),
    "generate": "family --n --seed --count --eps --bits --picks --output -o",
}

ANSWER = """format_version problem mode target eps overshoot status total bound gap method backend
    indices counts stats"""
FIELDS = {
    "solve - -t 4": ANSWER,
    "unbounded - -t 4": ANSWER,
    (
        "solve - -t 4 --min-items 1 --max-items 2 --tolerance 1 --prefer most"
    ): f"{ANSWER} {CONSTRAINTS} count_bound",
    "matches - -t 5": (
        "format_version problem target tolerance min_items max_items status count count_is_exact "
        "matches stats"
    ),
    "partition -": f"{ANSWER} difference rest rest_counts",
    "partition - --equal-sizes": f"{ANSWER} difference rest rest_counts equal_sizes",
    "partition - --parts 3": (
        "format_version problem parts equal_sizes eps status total bound gap method backend totals "
        "groups counts stats"
    ),
    "sums -": "format_version problem cap error method backend values stats",
}
STATS = """groups smooth_items dense_items plain_items fft_cells bitset_words interval_steps
    pair_sums seconds"""


def test_names():
    assert set(gpu_subsetsum.__all__) == set(NAMES.split())
    assert all(hasattr(gpu_subsetsum, name) for name in gpu_subsetsum.__all__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_arguments(name):
    found = inspect.signature(getattr(gpu_subsetsum, name)).parameters.values()
    positional, named = (part.split() for part in SIGNATURES[name].removesuffix("**").split("*"))
    assert [p.name for p in found if p.kind is p.POSITIONAL_OR_KEYWORD] == positional
    shared = BATCH_DEFAULTS.split() if name == "solve_many" else CONTROLS
    assert {p.name for p in found if p.kind is p.KEYWORD_ONLY} == {*named, *shared}
    assert not any(p.kind is p.VAR_KEYWORD for p in found)
    own = [p for p in found if p.name in DEFAULTS and p.name in named]
    assert all(p.default == DEFAULTS[p.name] for p in own)


def test_the_building_blocks_take_the_limits():
    limits = {name: value for name, value in CONTROLS.items() if name != "smoothness"}
    sums = gpu_subsetsum.sumset(sets=[[0, 2], [1]], eps=0, cap=9, backend="cpu", **limits)
    assert (sums.values.tolist(), sums.error, sums.nearest(9), sums.recover(3)) == (
        ([1, 3], 0, 3, [1, 0])
    )
    found = gpu_subsetsum.smooth_round(items=[10**9], eps=0.01, backend="cpu", **CONTROLS)
    assert found.rho[0] * found.factors[0].prod() == found.rounded[0]


def test_every_entry_point_takes_the_controls():
    assert gpu_subsetsum.subset_sum([2, 3], 4, **CONTROLS).eps == 1e-6
    assert gpu_subsetsum.unbounded_subset_sum([2, 3], 4, **CONTROLS).eps == 1e-6
    assert gpu_subsetsum.partition([2, 3], **CONTROLS).eps == 1e-6
    assert len(gpu_subsetsum.subset_sums([2, 3], eps=0, **CONTROLS)) == 4


def test_flags():
    found = {
        name: {flag for parameter in command.params for flag in parameter.opts}
        for name, command in main.commands.items()
    }
    assert found == {name: set(flags.split()) for name, flags in FLAGS.items()}


def test_exit_codes():
    assert [Exit.FAILED, Exit.BAD_INPUT, Exit.LIMIT, Exit.INTERRUPTED] == [1, 2, 3, 130]


@pytest.mark.parametrize("command", FIELDS)
def test_json_fields(command):
    saved = json.loads(CliRunner().invoke(main, [*command.split(), "--json"], "2 3").stdout)
    assert set(saved) == set(FIELDS[command].split())
    assert set(saved["stats"]) == set(STATS.split())


def test_results_and_errors_pickled_by_the_first_release_load():
    saved = (Path(__file__).parent / "saved/results-1.pickle").read_bytes()
    solution, split, limit, bad_item, infeasible = pickle.loads(saved)
    assert (solution.total, solution.to_dict()["indices"]) == (Decimal("11.21"), [0, 2])
    assert solution.prefer is None and not solution.hit
    assert isinstance(split, gpu_subsetsum.Partition) and split.to_dict()["rest"] == [2]
    assert isinstance(limit, gpu_subsetsum.LimitError) and limit.eps == 1e-3
    assert isinstance(bad_item, gpu_subsetsum.InputError) and bad_item.position == 1
    assert isinstance(infeasible, gpu_subsetsum.InfeasibleError)


def test_results_pickled_by_the_second_release_load():
    saved = (Path(__file__).parent / "saved/results-1.1.0.pickle").read_bytes()
    found, parts, solution, split, progress = pickle.loads(saved)
    assert (found.count, found[1].indices.tolist(), len(found.to_dict()["matches"])) == (
        4,
        [0, 1],
        2,
    )
    assert (parts.totals, solution.count_bound, split.equal_sizes) == ([11, 11, 8], 2, True)
    assert progress == gpu_subsetsum.Progress("sweep", 0.5, 1.0)


@pytest.mark.parametrize("name", SIGNATURES)
def test_each_function_is_documented_and_its_example_runs(name):
    function = getattr(gpu_subsetsum, name)
    assert "Parameters\n" in function.__doc__ and "guarantee" in function.__doc__
    assert len(function.__doc__.splitlines()) < 55
    [example] = doctest.DocTestFinder().find(function, name, globs={name: function})
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("name", SIGNATURES)
def test_an_unknown_keyword_names_the_function(name):
    with pytest.raises(TypeError, match=rf"{name}\(\).*'epsilon'"):
        getattr(gpu_subsetsum, name)([1, 2], epsilon=0.1)


def test_an_option_that_would_be_ignored_is_refused():
    with pytest.raises(TypeError, match="max_items"):
        gpu_subsetsum.multiway_partition([1, 2, 3], 3, max_items=1)
    with pytest.raises(TypeError, match="max_items"):
        gpu_subsetsum.subset_sums([1, 2, 3], eps=0, max_items=1)
    with pytest.raises(gpu_subsetsum.InputError, match="max_items"):
        gpu_subsetsum.partition([1, 2, 3], equal_sizes=True, max_items=1)
    with pytest.raises(gpu_subsetsum.InputError, match="did you mean 'eps'"):
        gpu_subsetsum.solve_many([], epsilon=0.1)
    assert gpu_subsetsum.partition([1, 1, 1, 1, 9], max_items=2).total == 2


def test_a_type_checker_accepts_arithmetic_and_refuses_a_misspelt_mode(tmp_path):
    api = pytest.importorskip("mypy.api")
    program = tmp_path / "program.py"
    program.write_text(
        "from gpu_subsetsum import matches, subset_sum\n"
        "answer = subset_sum([1, 2], 2)\n"
        "print(answer.bound - answer.total, matches([1], 1)[0].total + 1)\n"
        "subset_sum([1, 2], 2, mode='atmost')\n"
    )
    report = api.run([str(program), "--follow-imports=silent", f"--cache-dir={tmp_path}"])[0]
    assert [line.split(":")[1] for line in report.splitlines() if ": error:" in line] == ["4"]
