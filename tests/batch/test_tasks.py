"""What a batch takes as its input."""

import gzip
import json
import os
import re
from pathlib import Path

import pytest

from gpu_subsetsum import InputError, solve_many
from gpu_subsetsum.batch.generators import generate
from tests.batch.command import batch, saved, tiny, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX signals")


def test_lines_of_every_kind():
    Path("rows.csv").write_text("name;cost\na;1,50\nb;2,25\n")
    write(
        [
            {"id": "big", "items": [10**40 + 1, 5], "target": 10**41, "optimum": 1, "batch": [7]},
            '{"id": "cents", "items": [0.1, 0.20000000000000000001], "target": 1, "optimum": 0.30}',
            {"id": "split", "problem": "partition", "items": [1, 2, 4], "target": 3},
            {"id": 7, "problem": "unbounded", "items": [6, 9], "target": 20, "mode": "at_least"},
            {"id": "file", "file": "rows.csv", "target": "3,75"},
            "",
            {"items": [2], "counts": [9]},
        ]
    )
    assert "6 solved, 6 optimal, 0 stopped at a limit, 0 failed" in batch("--target 7")
    results = saved()
    totals = [results[name]["total"] for name in ("big", "cents", "split", 7, "file", "line 7")]
    assert totals == [10**40 + 6, "0.30000000000000000001", 3, 21, "3.75", 6]
    assert (results["big"]["optimum"], results["big"]["extra"]) == (1, {"batch": [7]})
    assert str(results["cents"]["optimum"]) == "0.30" and results["split"]["rest"] == [2]
    assert all(result["format_version"] == 1 for result in results.values())


def test_a_bad_instance_fails_alone():
    hard = vars(generate("split", 40, bits=50, eps=1e-9)) | {"method": "smooth"}
    faults = {
        "line 1": ('{"id": "torn", "items": [1', "invalid JSON"),
        "line 2": ("[1, 2]", "must be an object"),
        "a": ({"id": "a", "file": "nowhere.txt", "target": 1}, "cannot read"),
        "b": ({"id": "b", "items": [1], "target": 1, "epss": 0.1}, "did you mean 'eps'"),
        "c": ({"id": "c", "items": [1], "target": 1, "eps": "x"}, "eps must be"),
        "d": ({"id": "d", "items": [1]}, "no target"),
        "e": (hard | {"id": "e", "memory_limit": "9MiB"}, "would fit"),
        "f": ({"id": "f", "items": [1], "problem": "knapsack"}, "problem must be"),
        "line 9": ({"id": "a", "items": [1], "target": 1}, "duplicate id 'a'.*line 3"),
    }
    write([*(line for line, _ in faults.values()), *tiny(3)])
    assert "3 solved, 3 optimal, 0 stopped at a limit, 9 failed" in batch(code=1)
    results = saved()
    for name, (_, cause) in faults.items():
        assert results[name]["status"] == "error"
        assert re.search(cause, results[name]["error"])
    assert "9 failed" in batch(code=1) and len(saved()) == 12
    write(tiny(3))
    batch()
    assert set(saved()) == {0, 1, 2}


def test_a_folder_and_a_packed_input():
    Path("all/deep").mkdir(parents=True)
    Path("all/a.kp").write_text("2\n9\n3 3\n7 7\n")
    Path("all/deep/b.ukp").write_text("n: 1\nc: 9\nbegin data\n4 4\nend data\n")
    Path("all/.hidden").write_text("junk")
    batch(source="all")
    assert {name: r["total"] for name, r in saved().items()} == {"a.kp": 7, "deep/b.ukp": 8}
    Path("in.gz").write_bytes(gzip.compress(json.dumps(tiny(1)[0]).encode("utf-16")))
    batch(source="in.gz")
    assert saved()[0]["total"] == 12


@pytest.mark.parametrize("bad", [{"epss": 1}, {"colour": 1}, {"eps": 2}, {"workers": 0}])
def test_bad_defaults_are_refused_at_once(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        solve_many([], **bad)


def test_later_fields_leave_a_version_1_instance_as_it_was():
    plain = {"items": [3, 5, 8], "target": 8}
    write(
        [
            plain | {"id": "old", "prefer": "most", "parts": "spare", "preference": 1},
            plain | {"id": "new", "format_version": 2, "prefer": "most"},
            plain | {"id": "once refused", "min_items": 1, "prefer": "most", "tolerance": "0.5"},
        ]
    )
    batch()
    old, new, refused = (saved()[name] for name in ("old", "new", "once refused"))
    assert old["extra"] == {"prefer": "most", "parts": "spare", "preference": 1}
    assert "count_bound" not in old and "format_version" in old["notes"][0]
    assert new["indices"] == refused["indices"] == [0, 1] and "extra" not in new
    batch("--prefer fewest --tolerance 0.5")
    assert (saved()["old"]["indices"], saved()["new"]["indices"]) == ([2], [0, 1])


def test_parts_take_effect_only_where_version_1_had_no_meaning_for_them():
    split = {"items": [5, 5, 4, 3, 3], "problem": "partition", "parts": 3}
    write(
        [
            split | {"id": "old"},
            split | {"id": "new", "format_version": 2},
            split | {"id": "named", "problem": "multiway_partition", "equal_sizes": True},
            split | {"id": "misplaced", "problem": "subset_sum", "format_version": 2},
        ]
    )
    batch(code=1)
    results = saved()
    assert (results["old"]["total"], results["old"]["extra"]) == (10, {"parts": 3})
    assert results["new"]["totals"] == results["named"]["totals"] == [8, 7, 5]
    assert "parts goes with a partition only" in results["misplaced"]["error"]


def test_a_default_number_of_parts_serves_the_partitions():
    write(
        [
            {"id": 0, "items": [4, 4, 4]},
            {"id": 1, "items": [4], "target": 5, "problem": "subset_sum"},
        ]
    )
    batch("--parts 3")
    assert (saved()[0]["totals"], saved()[1]["total"]) == ([4, 4, 4], 4)


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_is_the_list_of_instances(indent):
    instances = [*tiny(3), {"items": [0.1, 0.25], "target": 0.3}, 7]
    Path("in.json").write_text(json.dumps(instances, indent=indent))
    assert "instance 5: an instance must be an object" in batch(code=1, source="in.json")
    assert saved()[2]["total"] == 14 and saved()["instance 4"]["total"] == "0.25"
    assert "5 from an earlier run" in batch(code=1, source="in.json")


def test_a_damaged_array_gets_one_message():
    Path("in.json").write_text('[\n{"items": [1], "target": 1},\n\n{"items": [1 2]}\n]')
    assert "JSON array, but invalid JSON at line 4" in batch(code=2, source="in.json")


@pytest.mark.parametrize("text", ["", "\n\n", "[]"], ids=["nothing", "blank", "array"])
def test_an_empty_batch_says_so(text):
    Path("in.jsonl").write_text(text)
    assert "There are no instances in in.jsonl" in batch()
