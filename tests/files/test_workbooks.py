"""Sheets give what their cells show."""

import datetime
import io
from fractions import Fraction

import openpyxl
import pytest

from gpu_subsetsum import InputError
from tests.files.samples import numbers, read, workbook


def edited(rows, edit, *others):
    book, stream = openpyxl.load_workbook(io.BytesIO(workbook(rows, *others))), io.BytesIO()
    edit(book)
    book.save(stream)
    return stream.getvalue()


def formatted(values, style):
    def edit(book):
        for row in range(len(values)):
            book.active.cell(row + 2, 2).number_format = (
                style[row] if isinstance(style, list) else style
            )

    return edited([["Name", "Amount"], *(["x", value] for value in values)], edit)


@pytest.mark.parametrize(
    "value, style, shown, hides",
    [
        (12345.67 - 12335.57, "General", "10.1", False),
        (12345.67 - 12335.57, "0.00", "10.1", False),
        (10.105, "#,##0.00;(#,##0.00)", "10.11", True),
        (1234.5, '_($* #,##0_);_($* (#,##0);_($* "-"_)', "1235", True),
        (0.1256, "0.0%", "0.126", True),
        (1 / 3, "General", repr(1 / 3), False),
        (1e-12, "General", "1e-12", False),
        (1234567, '#,##0,"k"', "1234567", False),
        (23.5, "# ?/?", "23.5", False),
        (datetime.timedelta(minutes=4, seconds=12), "[h]:mm:ss", "252", False),
    ],
)
def test_the_shown_value_counts(value, style, shown, hides):
    instance = read(formatted([value], style))
    assert numbers(instance) == [Fraction(shown)]
    assert ("--cell-values stored" in instance.summary()) == hides
    if hides:
        assert numbers(read(formatted([value], style), cell_values="stored")) == [
            Fraction(str(value))
        ]


def test_formats_in_two_currencies_are_refused():
    with pytest.raises(InputError, match=r"line 3.*one currency"):
        read(formatted([1, 2], ['"$"0.00', "0.00 [$€-407]"]))


def test_hidden_rows_are_named():
    data = edited(
        [["Amount"], [5], [7], [1]],
        lambda book: setattr(book.active.row_dimensions[3], "hidden", True),
    )
    assert numbers(read(data)) == [5, 7, 1] and "hidden rows on line 3" in read(data).summary()
    assert numbers(read(data, hidden_rows="skip")) == [5, 1]


def test_notes_and_other_sheets_are_passed_over():
    rows = [
        ["Name", "Amount", None, "Paid so far:", 390],
        ["a", 5],
        ["b", 7, None, "late"],
        ["c", 1],
        [None, None, None, "ask Kim"],
    ]
    data = edited(
        rows,
        lambda book: setattr(book["Q2"], "sheet_state", "hidden"),
        [[1], [2]],
        [],
        [["Read me"]],
    )
    assert numbers(read(data)) == [5, 7, 1] and "hidden sheet 'Q2'" in read(data).summary()


def test_a_formula_with_no_value_is_refused_even_when_skipping():
    with pytest.raises(InputError, match=r"line 3: the formula '=2\*10' has no saved value"):
        read(workbook([["Amount"], [5], ["=2*10"]]), skip_invalid=True)


def test_a_very_wide_sheet_is_refused_before_it_is_laid_out():
    def edit(book):
        for row in range(1, 3100):
            book.active.cell(row, 16384, 1)

    with pytest.raises(InputError, match="past the limit"):
        read(edited([[1]], edit))
