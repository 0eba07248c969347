"""What the words of headers and labels mean, in the commonest languages of statements."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from gpu_subsetsum.files.reading.spelling import is_currency


class Role(Enum):
    AMOUNT = auto()  # The very word.
    MEASURE = auto()  # Any other name for what one might add up.
    MINOR = auto()  # Fees, taxes and rates, which go with an amount.
    DEBIT = auto()
    CREDIT = auto()
    DIRECTION = auto()
    BALANCE = auto()
    QUANTITY = auto()
    CURRENCY = auto()
    DATE = auto()
    CLOCK = auto()
    NUMBER = auto()
    REFERENCE = auto()
    NAME = auto()
    TEXT = auto()


def _any(words: str) -> str:
    return rf"\b(?:{'|'.join(words.split())})\b".replace("_", " ")


_DEBIT = (
    "debits? dr debet debito debe soll af dare cargos? withdrawals? withdrawn outflow belastung "
    "lastschrift ausgang ausgaben? uttag wyplata (?:paid|money|funds)_out spent 出金 支出 дебет "
    "расход"
)
_CREDIT = (
    "credits? cr kredit credito haber haben bij avere abonos? deposits? inflow gutschrift eingang "
    "einnahmen? insattning wplata lodgements? (?:paid|money|funds)_in received 入金 收入 кредит "
    "приход"
)
_AMOUNT = (
    r"amounts? amt betrag \w+betrag umsatz montant importe importo monto bedrag belopp bel[oø]p "
    r"bel[oø]b kwota castka suma summa valor osszeg tutar maara сумма сума 金額 金额 금액"
)
# The first that fits decides, so "value date" is a date and "account balance" a balance.
_ROLES = [
    (role, re.compile(_any(words)))
    for role, words in (
        (
            Role.DIRECTION,
            "dr_cr cr_dr d_c c_d (?:debit|debet)_credit credit_debit af_bij soll_haben s_h "
            "in_out direction sign sens indicator",
        ),
        (
            Role.DATE,
            r"dates? \w*datum fecha dato buchungstag wertstellung timestamp дата 日付 日期 "
            r"^(?:data|year|jahr|annee|month|period|posted|created)$ (?:fiscal|tax|model)_year",
        ),
        (Role.TEXT, "(?:type|method|status|description|terms)$"),
        (Role.REFERENCE, "(?:reference|ref|card|account)$"),
        (Role.NAME, "name$"),
        (
            Role.BALANCE,
            r"balance bal saldo solde \w+saldo kontostand running cumulative zustatek остаток "
            r"残高 余额",
        ),
        (
            Role.NUMBER,
            r"id ids no nr num number nummer \w+nummer numero idx index rank ^row$ ^line$ seq "
            r"code sku zip postcode phone iban bic blz unnamed mcc",
        ),
        (
            Role.MEASURE,
            "(?:incl|excl|inkl|exkl|including|excluding|with|before|after)_(?:vat|tax|mwst)",
        ),
        (
            Role.MINOR,
            "fees? vat tax mwst tva iva btw gst rate fx exchange foreign original local limit "
            "discount commission interest percent pct gebuhr(?:en)? kurs",
        ),
        (Role.DEBIT, f"{_DEBIT} ^out$"),
        (Role.CREDIT, f"{_CREDIT} ^in$"),
        (Role.AMOUNT, _AMOUNT),
        (
            Role.MEASURE,
            "values? price prices costs? sizes? weights? durations? seconds secs minutes "
            "hours bytes totals? sum summe lengths? outstanding due open paid owed owing "
            "payments? net gross netto brutto charges? preis prix precio wert gewicht lange "
            "dauer runtime elapsed",
        ),
        (
            Role.CURRENCY,
            "currency ccy cur curr wahrung waehrung devise moneda moeda divisa valuta waluta "
            "mena munt",
        ),
        (
            Role.QUANTITY,
            "qty quantity quantite cantidad count counts stock units pcs pieces menge anzahl "
            "aantal stuck",
        ),
        (Role.CLOCK, "time uhrzeit zeit heure hora tijd"),
        (
            Role.REFERENCE,
            "invoice inv rechnung facture factura factuur order ref reference referenz "
            "voucher document doc beleg cheque check account acct konto card days",
        ),
        (
            Role.NAME,
            "label name file test item part title task job track customer client payee vendor "
            "supplier merchant kunde nom naam nombre",
        ),
        (
            Role.TEXT,
            "description details memo narrative particulars text type category region comment "
            "notes? status beschreibung verwendungszweck buchungstext libelle omschrijving "
            "concepto",
        ),
    )
]
_SIDES = {
    side: re.compile(f"{_any(words)}|{marks}")
    for side, words, marks in (
        (1, f"{_CREDIT} crdt in incoming income", r"[ch+]"),
        (-1, f"{_DEBIT} dbit db out outgoing expense", r"[ds-]"),
    )
}
_TOTALS = (
    r"(?:sub_?)?totals? (?:sous_)?totale?s? totaux subtotaal totaal sum \w*summe gesamt\w* "
    r"insgesamt suma summa soma razem celkem osszesen toplam yhteensa totalt i_?alt итого всего "
    r"разом 合計 合计 小計 小计 总计 總計 합계"
)
_TOTAL = re.compile(_any(_TOTALS))
_BARE_TOTAL = re.compile(
    rf"(?:(?:grand|net|overall|page) )?(?!sum$){_any(_TOTALS)}(?: (?:general|amount|due))?"
)
_CARRIED = re.compile(
    _any(
        r"(?:opening|closing|beginning|ending|starting|previous|final|new)_balance (?:brought"
        r"|carried)_forward balance_[bc]_[fd] (?:anfangs|end|schluss)saldo ubertrag "
        r"saldo_(?:inicial|final|anterior) (?:ancien|nouveau)_solde ^balance$ ^saldo$"
    )
)
_UNIT = re.compile(
    r"[(\[].{1,20}[)\]]|(?:in )?(?:[%$€£¥]|[mck]?m|[mk]?g|lbs?|inch(?:es)?|ft|m?s|sec|min|h"
    r"|hrs|[kmg]i?b|pcs|cents)",
    re.IGNORECASE,
)


def words_of(text: str) -> str:
    """In lower case, without accents, and parted by single spaces."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).casefold().replace("#", " no ")
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
        text = unicodedata.normalize("NFC", text).replace("ł", "l")
    return " ".join(re.findall(r"[^\W_]+", text))


@lru_cache(maxsize=4096)
def role_of(name: str) -> Role | None:
    """What is in brackets is a unit, and "balance due" is no running balance."""
    words = words_of(re.sub(r"(?<=\w) *[(\[](?![Ff]oreign).*", "", name))
    if re.search(_any("balance_due open_balance outstanding_balance amount_to_date"), words):
        return Role.MEASURE
    return next((role for role, pattern in _ROLES if pattern.search(words)), None)


def side_of(text: str) -> int:
    """1 for a word that marks a credit, -1 for a debit, and else 0."""
    words = text if text in ("+", "-") else words_of(text)
    return next((side for side, pattern in _SIDES.items() if pattern.fullmatch(words)), 0)


def is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text)) or is_currency(text.removeprefix("in "))


def names_a_total(label: str) -> bool:
    """Perhaps, as "Total Energies" does. `du` calls its total "."."""
    return label == "." or bool(_TOTAL.search(words_of(label)))


def is_surely_a_total(label: str) -> bool:
    words = words_of(label)
    return bool(_BARE_TOTAL.fullmatch(words) or _CARRIED.search(words))
