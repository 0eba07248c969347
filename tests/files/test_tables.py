"""Tables as people save them: each gives the clean file's numbers."""

import gzip
from fractions import Fraction

import pytest

from gpu_subsetsum import InputError
from tests.files.samples import numbers, read, workbook

AMOUNTS = ["1234.5", "-12.5", "7"]


CLEAN = "Name,Amount\nCafé,1234.50\nb,-12.50\nc,7\n"


@pytest.mark.parametrize("name", ["data.csv", "standard input"])
@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",\n", "\n,\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " , ", "   ")),
        gzip.compress(CLEAN.encode()),
        "Ledger 2024\n\n" + CLEAN,
        "Ledger,\nPrinted,today\n" + CLEAN,
        "Ledger of March,2024\n" + CLEAN,
        CLEAN.replace("7", "\uff17"),
        "# exported\n" + CLEAN,
        "sep=;\nName;Amount\nCafé;1.234,50\nb;-12,50\nc;7",
        "Name;Betrag (€)\nCafé;1 234,50 €\nb;\u221212,50\u00a0€\nc;7 EUR\n",
        'Name,Amount\nCafé,"$1,234.50"\nb,($12.50)\nc, $ 7 \n',
        "Name,Amount\nCafé,1'234.50\nb,12.50-\nc,+7\n",
        "Name,Amount\nCafé,1.2345E+03\nb,-125e-1\nc,7.\n",
        "ID,Date,Name,Qty,Price\n1,2024-01-05,Café,2,1234.5\n2,2024-01-06,b,1,-12.5\n3,,c,1,7\n",
        "Café,1234.50\nb,-12.50\nc,7\n",
        "name,2024\nCafé,1234.50\nb,-12.50\nc,7\n",
        workbook(
            [["Ledger"], [], ["Name", "Amount"], ["Café", 1234.5], ["b", "(12.50)"], ["c", 7]]
        ),
    ],
)
def test_tables(content, name):
    instance = read(content, name)
    assert numbers(instance) == list(map(Fraction, AMOUNTS))
    assert list(instance.labels) == ["Café", "b", "c"]


def test_columns_for_labels_and_counts_and_lines_past_a_quoted_break():
    text = 'sku,note,each,stock\n7,"two\nlines",2.5,"1,000,000,000"\n\n8,x,4,3\n'
    instance = read(text, label_column="SKU", count_column=4)
    assert (list(instance.labels), instance.counts.tolist()) == (["7", "8"], [10**9, 3])
    assert (instance.column, instance.lines().tolist()) == ("each", [2, 5])
    with pytest.raises(InputError, match=r"no column 'cost' for --column; there are 1 'sku'"):
        read(text, column="cost")
