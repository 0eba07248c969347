"""One number as people write it: signs, currencies, separators, fractions, times and sizes."""

import re
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.instance_file import quoted
from gpu_subsetsum.numbers.amounts import MAX_EXPONENT

MAX_DIGITS = 4000

_PLAINER = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u2019", " ")
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,()+%"}  # Full-width forms.
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
    | {
        "\u2044": "/",
        "\u2033": '"',
        "\u201d": '"',
        "\u00bc": " 1/4",
        "\u00bd": " 1/2",
        "\u00be": " 3/4",
    }
    | {chr(0x215B + at): f" {2 * at + 1}/8" for at in range(4)}
    | {"\u2153": " 1/3", "\u2154": " 2/3"}
)
_SIGNS_OF_MONEY = r"[A-Z]{0,3}[$¢£¤¥֏؋৳฿៛\u20a0-\u20c0﷼￥￡]"
_SHORT_SYMBOLS = (
    r"(?:[kK]r|S?Fr|Rs|Rp|RM|zł|Kč|Ft|lei|Lei|kn|KM|TL|Tk|Bs|Dhs?|[KTU][Ss]h|din|NIS|RMB"
    r"|лв|руб|грн|р|ден|дин|тг)\.?|S/\.?|円|元|원|đ|[RQ](?= |[0-9,]+\.)"  # noqa: RUF001
)
_CURRENCY = rf"{_SIGNS_OF_MONEY}|{_SHORT_SYMBOLS}|[A-Z]{{3}}"
_MEASURE = r'(?:[mck]?m|[mk]?g|lbs?|oz|in|ft|m?s|sec|min|h|hrs?|m?l|pcs)\.?|"'
_BODY = (
    r"(?P<time>[0-9]{1,9}(?::[0-5][0-9]){1,2}(?:\.[0-9]{1,9})?)"
    r"|(?:(?P<whole>[0-9]{1,18})(?: +|-))?(?P<above>[1-9][0-9]{0,17})/(?P<below>[1-9][0-9]{0,17})"
    r"|(?P<body>[.,]?[0-9]++(?:[.,' _][0-9]++)*+)(?:(?P<no_cents>[.,]--?)|\.)?"
    r"(?:[eE](?P<exponent>[-+]?[0-9]++))?"
)
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+(] *+)*+)(?:(?P<prefix>{_CURRENCY}) *+)?(?P<between>(?:[-+(] *+)*+)"
    rf"(?:{_BODY})(?P<after>(?: *+[-+)])*+)"
    rf"(?: *+(?:(?P<size>[KMGTP]i?B?|kB|B|bytes)|(?P<percent>%)|(?P<suffix>{_CURRENCY}"
    rf"|{_MEASURE})))?"
    r"(?P<last>(?: *+\))?)(?: *+(?P<side>CR|DR|Cr|Dr|cr|dr|DB)\.?)?"
)
_NOTHING = re.compile(rf"(?P<prefix>{_CURRENCY}) *+-{{1,2}}|-{{1,2}} *+(?P<suffix>{_CURRENCY})")
_SIMPLE = re.compile(r"-?[0-9]++(?:\.[0-9]++)?")
_SIGNS = {"|": 1, "+|": 1, "|+": 1, "-|": -1, "|-": -1, "(|)": -1}
_SAME_CURRENCY = {
    "USD": "$",
    "US$": "$",
    "EUR": "€",
    "GBP": "£",
    "INR": "₹",
    "Fr": "CHF",
    "SFr": "CHF",
    "Kr": "kr",
    '"': "in",
}


def _body_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' _])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}{lakhs})(?:[{mark}](?P<fraction>[0-9]*))?")


_BODIES = {"point": _body_pattern(".", ","), "comma": _body_pattern(",", ".")}
_SEPARATORS = str.maketrans("", "", ".,' _")


class Form(NamedTuple):
    """All about a number but its digits. It is digits * factor / 10^places.

    `point` and `comma` are the places under each decimal mark, or None if that cannot read it.
    `side` is 1 for a CR suffix and -1 for DR.
    """

    point: int | None
    comma: int | None
    factor: Fraction | int = 1
    unit: str | None = None
    notation: str | None = None
    side: int = 0

    @property
    def ambiguous(self) -> bool:
        return None not in (self.point, self.comma) and self.point != self.comma

    @property
    def is_money(self) -> bool:
        return bool(self.side or (self.unit and not re.fullmatch(_MEASURE, self.unit)))


class Spelt(NamedTuple):
    """With `is_digits`, `digits` is just the text's own digits in a row."""

    digits: int
    form: Form
    is_digits: bool = False


@lru_cache(maxsize=1024)
def is_currency(text: str) -> bool:
    if re.fullmatch(f"{_SIGNS_OF_MONEY}|{_SHORT_SYMBOLS}|R|Q|USD|EUR|GBP", text):
        return True
    if not re.fullmatch("[A-Z]{3}", text):
        return False
    import iso4217

    return text in iso4217.raw_table or text in ("BGN", "HRK", "CNH", "BTC", "ETH")


def plain_unit(text: str) -> str:
    return _SAME_CURRENCY.get(text.rstrip("."), text.rstrip("."))


def spelt(text: str) -> Spelt | None:
    """None if the text is no number. Raises if it is one past the limits."""
    plain = (text if text.isascii() else text.translate(_PLAINER)).strip().removeprefix("'")
    found = _NUMBER.fullmatch(plain) or _NOTHING.fullmatch(plain)
    if not found or (found["prefix"] and found["suffix"]):
        return None
    if (unit := found["prefix"] or found["suffix"]) and not (
        is_currency(unit) or re.fullmatch(_MEASURE, unit)
    ):
        return None
    unit = unit and plain_unit(unit)
    if found.re is _NOTHING:  # An accountant's zero.
        return Spelt(0, Form(0, 0, unit=unit), True)
    signs = "{before}{between}|{after}{last}".format_map(found).replace(" ", "")
    if signs not in _SIGNS or (found["side"] and signs != "|") or (unit and found["size"]):
        return None
    if (number := _decimal(found, text) if found["body"] else _uneven(found)) is None:
        return None
    factor, notation = number.form.factor, number.form.notation
    if size := found["size"]:
        is_binary = "i" in size or not size.endswith("B") or size == "B"
        factor *= (1024 if is_binary else 1000) ** ("KMGTP".find(size[0].upper()) + 1)
        notation = "size" if is_binary else "metric size"
    elif found["percent"]:
        factor, notation = Fraction(factor, 100), "percent"
    side = 0 if not found["side"] else 1 if found["side"][0] in "Cc" else -1
    form = Form(*number.form[:2], _SIGNS[signs] * factor, unit, notation, side)
    return Spelt(number.digits, form, number.is_digits and not re.search("[\uff10-\uff19]", text))


def _uneven(found: re.Match[str]) -> Spelt | None:
    if found["time"]:
        clock, _, fraction = found["time"].partition(".")
        seconds = sum(int(part) * 60**at for at, part in enumerate(reversed(clock.split(":"))))
        return Spelt(
            int(f"{seconds}{fraction}"), Form(len(fraction), len(fraction), notation="time")
        )
    above, below = int(found["above"]), int(found["below"])
    if found["whole"] and above >= below:
        return None
    return Spelt(
        int(found["whole"] or 0) * below + above,
        Form(0, 0, Fraction(1, below), notation="fraction"),
    )


def _decimal(found: re.Match[str], text: str) -> Spelt | None:
    body, exponent = found["body"] + (found["no_cents"] or "")[:1], found["exponent"] or "0"
    digits = body.translate(_SEPARATORS)
    if len(digits) > MAX_DIGITS and any(pattern.fullmatch(body) for pattern in _BODIES.values()):
        raise InputError(f"{quoted(text)} has more than the limit of {MAX_DIGITS} digits")
    if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent past the limit of {MAX_EXPONENT}")
    point, comma = (
        len(body_match["fraction"] or "") - int(exponent)
        if body_match and not (found["exponent"] and body_match["group"])
        else None
        for body_match in (pattern.fullmatch(body) for pattern in _BODIES.values())
    )
    if point is None and comma is None:
        return None
    if found["no_cents"] and body[:-1].isdigit():  # 310.- stands among decimal commas too.
        point = comma = 0
    return Spelt(int(digits), Form(point, comma), not found["exponent"])


def form_of(text: str) -> Form | None:
    """A number past the limits counts too: it is refused when it is read."""
    try:
        return number.form if (number := spelt(text)) else None
    except InputError:
        return Form(0, 0)


def is_number(text: str) -> bool:
    return bool(_SIMPLE.fullmatch(text) or form_of(text))
