"""Tables as banks and programs export them: the right amounts, or the flag that settles it."""

import random
import re
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gpu_subsetsum import InputError, LimitError
from gpu_subsetsum.files.instance_file import Reading
from gpu_subsetsum.files.reading import formats, numerals
from gpu_subsetsum.files.reading.tables import delimited
from gpu_subsetsum.model.context import SolveContext
from gpu_subsetsum.model.options import Options
from tests.files.samples import numbers, read

# name: (text with ¶ for line ends, amounts, what the summary must say)
UNAIDED = {
    "amount-and-pair": (
        "Date,Amount,Local amount,Money Out,Money In¶1/3/26,-5.00,-6.00,-5.00,¶"
        "2/3/26,7.00,7.00,,7.00",
        "-5 7",
        "",
    ),
    "foreign-amount": (
        "Payee,Payment reference,Amount (EUR),Amount (Foreign Currency)¶a,4711,-5.0,-6.0¶b,88,7.5,",
        "-5 7.5",
        "",
    ),
    "cheque-numbers": (
        '"03/01/2026","-12.30","*","","Shop"¶"03/02/2026","-9.00","*","104","Cheque"',
        "-12.3 -9",
        "",
    ),
    "value-dates": (
        "Buchung;Valuta;Betrag;Währung¶01.03.26;02.03.26;5,00;EUR¶03.03.26;04.03.26;-1,00;EUR",
        "5 -1",
        "",
    ),
    "line-total": ("Line,Item,Line total¶1,a,5.50¶2,b,9.00", "5.5 9", ""),
    "paid-in-and-out": (
        "Date,Type,Paid out,Paid in,Balance¶1 Mar 2026,POS,£12.00,,£88.00¶"
        "2 Mar 2026,BAC,,£40.50,£128.50",
        "-12 40.5",
        "credits count as plus",
    ),
    "signed-debits": (
        "Datum;Text;Soll;Haben¶01.03.26;Miete;-700,00;¶02.03.26;Lohn;;1.900,10",
        "-700 1900.1",
        "Soll",
    ),
    "zeros-and-dashes": (
        "Date,Withdrawal Amt.,Deposit Amt.,Closing Balance¶01/03/26,5.00,0.00,95.00¶"
        "02/03/26,-,7.25,102.25",
        "-5 7.25",
        "",
    ),
    "af-bij": (
        '"Datum","Naam","Rekening","Af Bij","Bedrag (EUR)"¶'
        '"20260301","AH","NL01INGB01","Af","23,10"¶'
        '"20260302","Werk","NL01INGB01","Bij","900,00"',
        "-23.1 900",
        "Af Bij",
    ),
    "signed-with-type": (
        "Details,Posting Date,Amount,Type,Balance,Check or Slip #¶"
        "DEBIT,03/02/2026,-8.10,DEBIT_CARD,91.90,,¶CREDIT,03/01/2026,100.00,ACH,100.00,,",
        "-8.1 100",
        "",
    ),
    "grades-are-no-sides": ("Name,Grade,Amount¶a,C,5¶b,D,7", "5 7", ""),
    "only-credits-marked": (
        "Date,Amount¶2026-01-01,20.00¶2026-01-02,5.00 CR",
        "-20 5",
        "CR and DR",
    ),
    "unnamed-balance": (
        "01/03/2026,Grocer,-42.10,957.90¶02/03/2026,Pay,1800.00,2757.90¶04/03/2026,Power,-88.35,2669.55",
        "-42.1 1800 -88.35",
        "left out the column 4",
    ),
    "newest-first": (
        "Tag;Ostu;Jääk¶4.3.2026;-8,00;102,00¶2.3.2026;20,00;110,00¶1.3.2026;-5,50;90,00",
        "-8 20 -5.5",
        "",
    ),
    "summary-above": (
        "Description,,Summary Amt.¶Beginning balance,,100.00¶Total credits,,50.00¶¶"
        "Date,Description,Amount,Running Bal.¶"
        "03/01/2026,Beginning balance as of 03/01,,100.00¶03/02/2026,Pay,50.00,150.00¶"
        "03/03/2026,Fee,-2.00,148.00",
        "50 -2",
        "lines 1 to 3",
    ),
    "preamble": (
        "Konto:;DE12 3456;¶Von:;01.03.2026;¶Kontostand:;1.000,00 EUR;¶¶"
        "Buchungstag;Wertstellung;Kontonummer;BLZ;Betrag (EUR);¶"
        "01.03.2026;01.03.2026;12345678;10010010;-12,30;¶"
        "02.03.2026;02.03.2026;87654321;20020020;5,00;",
        "-12.3 5",
        "above the table",
    ),
    "fee-and-rate": (
        "Id,Amount,Fee,Exchange rate,Currency¶71,10.00,0.30,1.1,EUR¶93,25.00,0.70,1.2,EUR",
        "10 25",
        "'Fee'",
    ),
    "account-numbers": ("Kundenr,Skuld¶48120391,100¶99120312,250¶10293847,75", "100 250 75", ""),
    "any-code": ("Ref,Sum¶a,KES 100¶b,KES 250", "100 250", ""),
    "short-symbols": ("Vare;Pris¶a;kr 310,-¶b;kr 12,50¶c;kr -", "310 12.5 0", ""),
    "percentages": ("Holder,Share¶a,12.5%¶b,30%", "0.125 0.3", "sum 42.5%"),
    "cut-list": (
        'Part,Length¶rail,"23 1/2"""¶stile,17-3/8¶cleat,9¼¶shim,1/16',
        "23.5 17.375 9.25 0.0625",
        "sum 50 3/16",
    ),
    "thirds": ("1 1/3¶2/3", "4/3 2/3", "sum 2"),
    "fractions-in-a-line": ("23 1/2, 17 3/8, 4", "23.5 17.375 4", ""),
    "hours": ("Task,Time¶a,1:02:03¶b,0:45", "3723 45", "sum 1:02:48"),
    "clock-beside-amounts": ("09:30,Coffee,3.20¶12:05,Lunch,11.00", "3.2 11", ""),
    "days-beside-amounts": ("3/14,Coffee,3.20¶3/15,Lunch,11.00", "3.2 11", ""),
    "metric-sizes": ("File,Size¶a,1.5 GB¶b,200MB¶c,17", "1.5e9 2e8 17", "kB as 1000"),
    "du-with-spaces": ("4.0K\tmy notes¶1M\t2024 photos¶0\tempty", "4096 1048576 0", "1024"),
    "psql": (
        " id | name | amount ¶----+------+--------¶  7 | a    |  10.50¶ 12 | b    |   3.00¶"
        "(2 rows)",
        "10.5 3",
        "",
    ),
    "boxed": (
        "+------+-----+¶| name | due |¶+------+-----+¶| a    | 4   |¶| b    | 9   |¶+------+-----+",
        "4 9",
        "",
    ),
    "numbered": ("1. 250.40¶2. 310¶3. 45", "250.4 310 45", "bullet"),
    "bullets": ("Costs:¶- Rent: $1,200.50¶- Gas bill - $45¶* Phone $30", "1200.5 45 30", "title"),
    "phrases": ("Office rent 900¶Gas 45.50¶New desk lamp 20", "900 45.5 20", ""),
    "aligned": ("Item name     Cost¶Desk lamp     20.00¶Chair no 2    45.50", "20 45.5", "Cost"),
    "negatives-stay": ("- 12.50¶7¶- 3", "-12.5 7 -3", ""),
    "pandas-frame": (",name,weight¶0,a,5¶1,b,9¶2,c,2", "5 9 2", ""),
    "pandas-series": (",0¶0,1.5¶1,2.5", "1.5 2.5", ""),
    "pandas-printed": (
        "  name  price¶0    a   1.50¶1    b   2.25¶2    c   4.00",
        "1.5 2.25 4",
        "price",
    ),
    "pandas-printed-series": ("0    1.5¶1    2.5¶2    7.0¶dtype: float64", "1.5 2.5 7", ""),
    "json-object": ('{"a": 1, "b": 2, "c": 3.000}', "1 2 3", ""),
    "json-records": (
        '[{"id": 5, "name": "a", "amount": 1.234}, {"id": 9, "name": "b", "amount": 2}]',
        "1.234 2",
        "amount",
    ),
    "json-columns": ('{"name": {"0": "a", "1": "b"}, "cost": {"0": 4, "1": 6}}', "4 6", "cost"),
    "semicolons-in-text": ("Memo,Amount¶a; b,1.50¶c; d,2.50", "1.5 2.5", ""),
    "units-row": ("Part,Weight¶,(kg)¶a,5¶b,7", "5 7", "kg"),
    "two-header-rows": ("Invoice,Net¶Number,Amount¶A7,5.50¶B2,7.00", "5.5 7", ""),
    "sections": (
        "Invoice,Customer,Amount¶North,,¶A1,Acme,5¶South,,¶B7,Bolt,9",
        "5 9",
        "title on lines 2, 4",
    ),
    "footer": ("Name,Amount¶a,5¶b,9¶¶Printed by the system", "5 9", "line 5"),
    "quantity": ("Name,Qty,Price¶a,2,5.00¶b,3,9.00", "5 9", "--count-column 'Qty'"),
    "unknown-header": ("Rent,later¶Phone,310¶Power,45", "310 45", "'later'.*--header-line 0"),
    "plain-list": ("10¶20¶30", "10 20 30", ""),
    "headed-list": ("Amount¶10¶20¶30", "10 20 30", ""),
    "coded-items": ("Invoice,Amount¶A1,10¶A2,20¶A3,30", "10 20 30", ""),
    "chance-sum": ("Name,Amount¶a,1¶b,2¶c,3¶d,9", "1 2 3 9", ""),
    "total-energies": ("Name,Amount¶a,1¶Total Energies,50¶b,2", "1 50 2", ""),
    "rising-amounts": ("a,1¶b,2¶c,4", "1 2 4", ""),
    "matrix": ("5\t8\t2¶9\t1\t7", "5 8 2 9 1 7", ""),
    "numbered-rows": ("1 40¶2 17¶3 25", "40 17 25", "left out|column 2"),
}
# name: (text, message, the reading that settles it, amounts)
REFUSED = {
    "foreign-total": (
        "Nimi;Summa¶a;10¶b;25¶Kaikki;35",
        "line 4.*--total-row",
        {"total_row": "skip"},
        "10 25",
    ),
    "unlabelled-subtotals": (
        "Name,Amount¶a,1¶b,5¶,6¶c,2¶d,9¶,11¶,17",
        "lines 4, 7, 8",
        {"total_row": "skip"},
        "1 5 2 9",
    ),
    "named-subtotals": (
        "Who,Amount¶x,4¶x,5¶x Total,9¶y,7¶y Total,7¶Grand Total,16",
        "line 4",
        {"total_row": "skip"},
        "4 5 7",
    ),
    "chance-total": (
        "a,10¶b,20¶c,30",
        "line 3.*--total-row keep",
        {"total_row": "keep"},
        "10 20 30",
    ),
    "pair-total": (
        "Date,Debit,Credit¶1/3/26,5.00,¶2/3/26,,7.00¶,5.00,7.00",
        "line 4",
        {"total_row": "skip"},
        "-5 7",
    ),
    "opening-balance": (
        "Text,Amount¶Opening balance,100¶a,5¶b,-2",
        "line 2",
        {"total_row": "skip"},
        "5 -2",
    ),
    "du-total": ("4\t./a¶9\t./b¶17\t.", "line 3", {"total_row": "skip"}, "4 9"),
    "json-total": ('{"a": 1, "b": 5, "total": 6}', "entry 3", {"total_row": "skip"}, "1 5"),
    "unknown-pair": (
        "Dia,Saiu,Entrou¶1/3/26,5.00,¶2/3/26,,7.00",
        "--debit-column",
        {"debit_column": "saiu", "credit_column": 3},
        "-5 7",
    ),
    "currencies": (
        "Amount,Ccy¶5,USD¶7,EUR¶2,USD",
        "line 3.*--currency",
        {"currency": "usd"},
        "5 2",
    ),
    "odd-direction": (
        "Amount,Dr/Cr¶5,DR¶7,CR¶2,??",
        "line 4.*--credits unsigned",
        {"credits": "unsigned"},
        "5 7 2",
    ),
    "two-signs": (
        "Amount,Dr/Cr¶-5,DR¶7,CR¶3,DR",
        "line 4.*--credits unsigned",
        {"credits": "unsigned"},
        "-5 7 3",
    ),
    "due-or-amount": (
        "Invoice,Amount,Outstanding¶a,5.00,1.00¶b,7.00,7.00",
        "--column",
        {"column": "outstanding"},
        "1 7",
    ),
    "pasted": ("1007\t250¶1030\t310", "--column, or use --format list", {"column": 2}, "250 310"),
    "year-or-amount": (
        "Kostenstelle,2026¶a,5.50¶b,7",
        "--header-line 1",
        {"header_line": 1},
        "5.5 7",
    ),
    "only-numbers-of-things": (
        "Name,Account No¶a,4000¶b,4711",
        "--column",
        {"column": 2},
        "4000 4711",
    ),
    "to-be-confirmed": (
        "Rent,TBC¶Phone,310¶Power,45",
        "line 1: 'TBC'.*--skip-invalid",
        {"skip_invalid": True},
        "310 45",
    ),
}
BAD_CELLS = {
    "never-another-column": (
        "Id,Amount,Days¶7,12.5O,30¶9,3.0O,12",
        "line 2: '12.5O' is not a number; correct it$",
    ),
    "unknown-spelling": (
        "Who,Schuld,Tage¶a,12.50 Taler,30¶b,3.00 Taler,12",
        "several columns|12.50 Taler",
    ),
    "unknown-spelling-beside-rows": (
        "1,a,12.50 Taler¶2,b,3.00 Taler¶3,c,1.00 Taler",
        "line 1: '12.50 Taler'",
    ),
    "times-and-numbers": ("Song,Length¶a,4:12¶b,45", "line 3.*no time"),
    "two-units": ("Part,Length¶a,5 mm¶b,3 cm", "line 3.*one unit"),
    "two-phrasings": ("Big rent 1 200.50¶Gas 45", "line 1.*two readings"),
    "second-table": ("Invoice,Amount¶a,5¶b,9¶¶Payment,Paid¶c,2", "line 5"),
}


def text_of(marked):
    return marked.replace("¶", "\n") + "\n"


def fractions(text):
    return list(map(Fraction, text.split()))


@pytest.fixture(params=["cell-by-cell", "in-bulk"])
def _either_way(request, monkeypatch):
    if request.param == "in-bulk":
        monkeypatch.setattr(delimited, "BULK_BYTES", 0)
        monkeypatch.setattr(numerals, "BULK_CELLS", 1)


pytestmark = pytest.mark.usefixtures("_either_way")


@pytest.mark.parametrize("name", UNAIDED)
def test_read_unaided(name):
    text, amounts, said = UNAIDED[name]
    instance = read(text_of(text))
    assert numbers(instance) == fractions(amounts)
    assert re.search(said, instance.summary()) and "\n" not in instance.summary()


@pytest.mark.parametrize("name", REFUSED)
def test_two_readings_are_refused_with_a_flag_that_settles_them(name):
    text, message, reading, amounts = REFUSED[name]
    with pytest.raises(InputError, match=message):
        read(text_of(text))
    assert numbers(read(text_of(text), **reading)) == fractions(amounts)


@pytest.mark.parametrize("name", BAD_CELLS)
def test_a_bad_cell_is_named(name):
    with pytest.raises(InputError, match=BAD_CELLS[name][1]):
        read(text_of(BAD_CELLS[name][0]))


def test_the_signs_can_be_reversed_or_one_side_read():
    text = text_of(UNAIDED["paid-in-and-out"][0])
    assert numbers(read(text, credits="minus")) == fractions("12 -40.5")
    assert numbers(read(text, column="paid out")) == [12]
    assert numbers(read("5 DR\n7 CR\n", credits="minus")) == [5, -7]


def test_labels_prefer_an_invoice_number_or_a_name_to_a_date():
    assert (
        read("Date,Invoice No,Amount\n2026-01-05,1042,5\n2026-01-06,1077,9\n").labels[0] == "1042"
    )
    assert read("05/01/2026,Grocer,5\n06/01/2026,Baker,9\n").labels[1] == "Baker"


CELLS = st.sampled_from(["{}", "-{}", "${}", "({})", "{} EUR", " {} ", "{}-", "{}K", "{} DR"])


@given(
    st.lists(
        st.tuples(st.text('ab,"\né ', max_size=5), st.integers(0, 10**22)), min_size=1, max_size=30
    ),
    CELLS,
)
def test_any_labels_and_digits_come_back(rows, dress):
    def cell(text):
        return '"' + text.replace('"', '""') + '"'

    lines = [
        f"{cell('x' + label)},{cell(dress.format(f'{cents // 100:,}.{cents % 100:02}'))}"
        for label, cents in rows
    ]
    instance = read("Name,Amount\n" + "\n".join(lines), "a.csv", total_row="keep")
    factor = 1024 if "K" in dress else -1 if re.search("[-(]|DR", dress) else 1
    assert numbers(instance) == [Fraction(factor * cents, 100) for _, cents in rows]
    assert list(instance.labels) == [("x" + label).strip() for label, _ in rows]
    assert instance.lines()[-1] == 2 + sum(line.count("\n") + 1 for line in lines[:-1])


def long_table(rows):
    rng = random.Random(0)
    cents = [rng.randint(-500, 500) for _ in range(rows)]
    return cents, [
        "name,amount",
        *(f"{'abc'[k % 3]},{cent / 100:.2f}" for k, cent in enumerate(cents)),
    ]


def test_a_long_table_accounts_for_rows_far_from_its_sample():
    cents, lines = long_table(9000)
    assert numbers(read("\n".join(lines))) == [Fraction(cent, 100) for cent in cents]
    lines[4000:4000] = ["name,amount", " , ", "Subtotal,1"]
    with pytest.raises(InputError, match=r"line 4003.*--total-row"):
        read("\n".join(lines))
    lines[7000] = "a,1,5"
    with pytest.raises(InputError, match="line 7001: 3 cells"):
        read("\n".join(lines))


@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": "20kB"}])
def test_limits_cover_reading(monkeypatch, limit):
    monkeypatch.setattr(formats, "_UNTIMED_BYTES", 0)
    data = "\n".join(long_table(9000)[1]).encode()
    with pytest.raises(LimitError, match="reading it"):
        formats.parse_instance(data, "a.csv", Reading(), False, SolveContext(Options(**limit)))
