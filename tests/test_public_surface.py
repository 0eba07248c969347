"""What the releases have promised. Entries may be added here, and never changed or removed."""

import inspect
import json
import pickle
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
    unbounded_subset_sum"""
CONSTRAINTS = "min_items max_items tolerance prefer"
SIGNATURES = {
    "subset_sum": f"items target * eps mode counts overshoot method backend {CONSTRAINTS} **",
    "unbounded_subset_sum": f"items target * eps mode overshoot method backend {CONSTRAINTS} **",
    "matches": "items target * tolerance min_items max_items counts limit backend **",
    "partition": "items * eps counts equal_sizes method backend **",
    "multiway_partition": "items parts * eps counts equal_sizes method backend **",
    "subset_sums": "items * eps cap method backend **",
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
CONTROLS = {"time_limit": 9, "memory_limit": "1GiB", "threads": 1, "smoothness": 2, "progress": id}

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
    assert {p.name for p in found if p.kind is p.KEYWORD_ONLY} == set(named)
    assert all(p.default == DEFAULTS[p.name] for p in found if p.name in DEFAULTS)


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
