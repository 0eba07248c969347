"""Each format is found and read, or refused with a message that helps."""

import gzip
import io
import re
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InputError
from gpu_subsetsum.files.reading import decoding
from tests.files.samples import npy, numbers, read, workbook


@given(
    st.text('0123456789.,;-e "\n\t#()$a[]{}:', max_size=30), st.sampled_from(["a.csv", "a", "a.kp"])
)
def test_no_text_gives_anything_but_numbers_or_an_input_error(text, name):
    try:
        assert all(isinstance(number, Fraction) for number in numbers(read(text, name)))
    except InputError as error:
        assert str(error).startswith(f"{name}: ") and "\n" not in str(error)


@pytest.mark.parametrize(
    "content, message, settled, expected",
    [
        ("1,234\n", "line 1.*ambiguous.*--decimal", {"decimal": "point"}, "1234"),
        ("5\n1,234\n", "line 2.*ambiguous.*--decimal", {"decimal": "comma"}, "5 1.234"),
        ("10,20\n30,40\n", "line 1.*--delimiter", {"delimiter": ","}, "10 20 30 40"),
        ('a,n\nx,"1,234"\n', "line 2.*--decimal point", {"decimal": "point"}, "1234"),
        ("a;n\nx;1.234\ny;5\n", "line 2.*--decimal comma", {"decimal": "comma"}, "1234 5"),
        ("a,n\nx,1\ny,2\nTotal,3\n", "line 4.*--total-row", {"total_row": "skip"}, "1 2"),
        ("a,n\nx,1\nSubtotal:,1\ny,2\n", "line 3.*--total-row", {"total_row": "keep"}, "1 1 2"),
        ("a,n\nx,\ny,2\nz,3\n", "line 2.*empty.*--skip-invalid", {"skip_invalid": True}, "2 3"),
        ("a,n\nx,tbd\ny,2\nz,3\n", "line 2.*'tbd'", {"skip_invalid": True}, "2 3"),
        ("x,\ny,2\nz,3\n", "line 1.*empty", {"skip_invalid": True}, "2 3"),
        ("12x\n2\n3\n", "line 1.*'12x'", {"skip_invalid": True}, "2 3"),
        ("1\n#N/A\n3\n", "line 2.*#N/A", {"skip_invalid": True}, "1 3"),
        ("1 2 nan\n", "line 1.*'nan'", {"skip_invalid": True}, "1 2"),
        ("1,,2\n", "line 1.*empty", {"skip_invalid": True}, "1 2"),
        ("net,tax\n5,1\n6,2\n", "1 'net', 2 'tax'.*--column", {"column": "TAX"}, "1 2"),
        ("net,tax\n5,1\n6,2\n", "several", {"column": "1"}, "5 6"),
        ("2 10\n3\n4\n", "--format capacity", {"format": "list"}, "2 10 3 4"),
        (workbook([[1], [2]], [[3]]), "'Q1', 'Q2' with --sheet", {"sheet": "q2"}, "3"),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(content, message, settled, expected):
    with pytest.raises(InputError, match=message):
        read(content)
    instance = read(content, **settled)
    assert numbers(instance) == list(map(Fraction, expected.split()))
    assert bool(re.search("skipped|left out the total", instance.summary())) == (
        "skip_invalid" in settled or settled.get("total_row") == "skip"
    )


@pytest.mark.parametrize(
    "content, name, message",
    [
        ("", "a", "no numbers"),
        ("Name,Amount\n", "a.csv", "no column holds amounts"),
        ("a;n\nx;1,5\ny;2.5\n", "a", "line 3.*decimal point.*line 2"),
        ("a,n\nx,$1\ny,€2\n", "a", "line 3.*one currency"),
        ("a,n\nx,1,234.50\ny,2\n", "a", "line 2: 3 cells"),
        ('a,n\n"x,1\ny,2\n', "a.csv", "line 2.*never closed"),
        ("1\n" + "9" * 4001, "a", "line 2.*4000 digits"),
        ("1\n1e999999999", "a", "line 2.*exponent"),
        ("[1, 1e999999999]", "a", r"items\[1\].*exponent"),
        ("[1e99999999999999999999999]", "a", "exponent"),
        (f"[{'9' * 5000}]", "a", "digits"),
        ("[" * 100_000, "a", "nested deeper"),
        ('{"items": [1, NaN]}', "a", r"items\[1\] is NaN"),
        ('{"items": [1], "items": [2]}', "a", "twice"),
        ('{"items": [1], "format_version": 3}', "a", "upgrade"),
        ('{"items": [1,\n]}', "a", "line 2"),
        ("2\n9\n3 3\n4 5\n", "a.kp", "line 4: the profit differs"),
        ("w;p\n3;3\n4;5\n", "a.csv", "line 3: the profit differs"),
        ("3\n9\n3 3\n4 4\n", "a.kp", "announces 3 items, but 2 follow"),
        ("n: 1\nc: 5\nbegin data\n2 2\n", "a.ukp", "end data"),
        (npy(np.array([1, "a"], object)), "a.npy", "nothing is unpickled"),
        (npy(np.ones((2, 2))), "a.npy", "one dimension"),
        (npy(np.ones(9))[:-8], "a.npy", "cut short"),
        (gzip.compress(b"1 2 3")[:-6], "a.gz", "damaged gzip"),
        (b"PK\3\4junk", "a.xlsx", "not a readable .xlsx"),
        (b"\xd0\xcf\x11\xe0", "a.xls", "old or encrypted"),
        (b"\x7fELF\2\1\1\0\0\0\0\0", "a", "not text"),
    ],
)
def test_refusals(content, name, message):
    with pytest.raises(InputError, match=message):
        read(content, name)


def test_packed_files_have_a_size_limit(monkeypatch):
    monkeypatch.setattr(decoding, "MAX_UNPACKED_BYTES", 1 << 20)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", b" " * (2 << 20))
    for bomb in (gzip.compress(b"1\n" * (1 << 20)), stream.getvalue()):
        with pytest.raises(InputError, match="limit of 1 MiB"):
            read(bomb)


@pytest.mark.parametrize(
    "content, name",
    [
        ("\n2\n9\n\n3 3\n4 4\n", "a.kp"),
        ("\n2\n9\n\n3 3\n4 4\n", "standard input"),
        ("2 9\n3\n4\n", "a.txt"),
        ("# made up\nn: 2\nc: 9\nbegin data\n3\t3\n4 4\nend data\n", "a.txt"),
        ('{"items": [3, "4"], "target": 9}', "a"),
    ],
)
def test_formats_that_bring_their_target(content, name):
    instance = read(content, name, needs_target=True)
    assert (numbers(instance), instance.target) == ([3, 4], 9)


def test_other_formats():
    assert numbers(read("[0.1, 12345678901234567890.5]"))[1] == Fraction("12345678901234567890.5")
    assert numbers(read(npy(np.array([[1], [2]], ">i2")))) == [1, 2]
    assert numbers(read(npy(np.array([0.1])))) == [Fraction("0.1")]
    assert numbers(read(workbook([[0.1 + 0.2], [1.234], [1e20]]))) == [
        Fraction(text) for text in ("0.3", "1.234", "1e20")
    ]
    assert read("a,n\nЯ,1\n".encode("cp1251"), encoding="cp1251").labels[0] == "Я"
    assert "--encoding" in read("a,n\nЯ,1\n".encode("cp1251")).notes[-1]
