"""Write a number the way its file spells the others. No digit is lost."""

from decimal import Decimal
from fractions import Fraction

from gpu_subsetsum.numbers.amounts import Number, as_decimal
from gpu_subsetsum.solution import number_text

EXPLAINED = {
    "time": "times count in seconds",
    "size": "sizes count in bytes, with K as 1024",
    "metric size": "sizes count in bytes, with kB as 1000",
    "percent": "100% counts as 1",
}


def in_notation(number: Number, notation: str | None) -> str:
    if notation is None:
        return number_text(number)
    if (exact := Fraction(number)) < 0:
        return "-" + in_notation(-exact, notation)
    whole, part = divmod(exact, 1)
    if notation == "percent":
        return f"{_short(100 * exact)}%"
    if notation == "fraction":
        return " ".join(
            filter(
                None, (number_text(whole) * bool(whole or not part), number_text(part) * bool(part))
            )
        )
    if notation == "time":
        (hours, minutes), seconds = divmod(whole // 60, 60), whole % 60
        clock = (
            f"{number_text(hours)}:{minutes:02}:{seconds:02}"
            if hours
            else f"{minutes}:{seconds:02}"
        )
        return (
            clock + _short(part)[1:] if as_decimal(part) is not None else f"{number_text(exact)} s"
        )
    base = 1024 if notation == "size" else 1000
    power = next(power for power in range(5, -1, -1) if exact >= base**power or not power)
    suffix = ("", *"KMGTP")[power] if base == 1024 and power else ("", "k", *"MGTP")[power] + "B"
    unit: int = base**power
    rounded = round(exact / unit, 2)
    return _short(rounded) + suffix + f" ({_short(exact)} bytes)" * (rounded * unit != exact)


def _short(number: Fraction) -> str:
    exact: Decimal | None = as_decimal(number)
    return number_text(number if exact is None else exact)
