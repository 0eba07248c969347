"""One number as people write it: signs, currencies, separators and exponents."""

import re
from typing import NamedTuple

from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.reading import quoted
from gpu_subsetsum.numbers.amounts import MAX_EXPONENT

MAX_DIGITS = 4000

_PLAINER = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\uff0d", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u2019", " ")
    | {chr(ord(plain) + 0xFEE0): plain for plain in "0123456789.,()+"}  # Full-width forms.
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", "")
)
_CODES = "USD|EUR|GBP|JPY|CHF|CAD|AUD|NZD|CNY|INR|SEK|NOK|DKK|PLN|CZK|HUF|BRL|MXN|ZAR|KRW|SGD|HKD"
_CURRENCY = rf"[A-Z]{{0,2}}[$¢£¤¥฿\u20a0-\u20c0￥]|{_CODES}|kr\.?|Fr\.|Rs\.?|zł|Kč|Ft|円|元"
_NUMBER = re.compile(
    rf"(?P<before>(?:[-+(] *+)*+)(?:(?P<prefix>{_CURRENCY}) *+)?(?P<between>(?:[-+(] *+)*+)"
    r"(?P<body>[.,]?[0-9]++(?:[.,' _][0-9]++)*+\.?)(?:[eE](?P<exponent>[-+]?[0-9]++))?"
    rf"(?P<after>(?: *+[-)])*+)(?: *+(?P<suffix>{_CURRENCY}))?(?P<last>(?: *+\))?)"
)
_SIMPLE = re.compile(r"-?[0-9]++(?:\.[0-9]++)?")
_SIGNS = {"|": 1, "+|": 1, "-|": -1, "|-": -1, "(|)": -1}


def _body_pattern(mark: str, group: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<group>[{group}' _])[0-9]{{3}}(?:(?P=group)[0-9]{{3}})*"
    lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}{lakhs})(?:[{mark}](?P<fraction>[0-9]*))?")


_BODIES = {"point": _body_pattern(".", ","), "comma": _body_pattern(",", ".")}
_SEPARATORS = str.maketrans("", "", ".,' _")


class Spelt(NamedTuple):
    """The (digits, decimal places) that a text means under each decimal mark that can read it."""

    readings: dict[str, tuple[int, int]]
    currency: str | None

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def spelt(text: str) -> Spelt | None:
    """None if the text is no number. Raises if it is one past the limits."""
    if not text.isascii():
        text = text.translate(_PLAINER)
    found = _NUMBER.fullmatch(text.strip().removeprefix("'"))
    if not found or (found["prefix"] and found["suffix"]):
        return None
    signs = "{before}{between}|{after}{last}".format_map(found).replace(" ", "")
    if signs not in _SIGNS:
        return None
    bodies = {decimal: pattern.fullmatch(found["body"]) for decimal, pattern in _BODIES.items()}
    places = {
        decimal: len(body["fraction"] or "")
        for decimal, body in bodies.items()
        if body and not (found["exponent"] and body["group"])
    }
    if not places:
        return None
    digits, exponent = found["body"].translate(_SEPARATORS), found["exponent"] or "0"
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{quoted(text)} has more than the limit of {MAX_DIGITS} digits")
    if len(exponent) > 20 or abs(int(exponent)) > MAX_EXPONENT:
        raise InputError(f"{quoted(text)} has an exponent past the limit of {MAX_EXPONENT}")
    value = _SIGNS[signs] * int(digits)
    readings = {decimal: (value, count - int(exponent)) for decimal, count in places.items()}
    return Spelt(readings, found["prefix"] or found["suffix"])


def is_number(text: str) -> bool:
    """A number past the limits counts too: it is refused when it is read."""
    try:
        return bool(_SIMPLE.fullmatch(text) or spelt(text))
    except InputError:
        return True
