"""What a sample of a column's cells says about it."""

import itertools
import re
from dataclasses import dataclass
from fractions import Fraction

from gpu_subsetsum.caching import cached_property
from gpu_subsetsum.errors import InputError
from gpu_subsetsum.files.reading.numerals import exact_text
from gpu_subsetsum.files.reading.spelling import Form, form_of, spelt
from gpu_subsetsum.files.reading.tables.vocabulary import Role, role_of

DATE = re.compile(
    r"(?:[0-9]{1,4}[-/. ](?:[0-9]{1,2}|[^\W\d]{3,9}\.?)[-/. ][0-9]{1,4}|[^\W\d]{3,9}\.? "
    r"[0-9]{1,2},? [0-9]{4}"
    r"|[0-9]{4}-[01][0-9]|(?:19|20)[0-9]{2}[01][0-9][0-3][0-9])(?:[ T,].*)?"
)
YEAR = re.compile("(?:19[5-9]|20[0-4])[0-9]")
_NEARLY_A_NUMBER = re.compile(
    r"\D{0,5}[0-9][0-9.,' ]*[.,][0-9]{1,2}\D{0,8}|[0-9][0-9.,]* [^\W\d]{1,7}\.?"
)


@dataclass(frozen=True)
class Column:
    """`cells` are those of the table's first rows, in order, then of some spread over the rest."""

    position: int
    name: str
    cells: list[str]

    @cached_property
    def role(self) -> Role | None:
        return role_of(self.name)

    @cached_property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @cached_property
    def forms(self) -> list[Form]:
        return [form for cell in self.filled if (form := form_of(exact_text(cell)))]

    @cached_property
    def wholes(self) -> list[str]:
        """Its numbers, if all are bare digits."""
        found = [
            cell for cell in self.filled if cell.isascii() and cell.isdigit() and len(cell) < 40
        ]
        return found if len(found) == len(self.forms) else []

    @property
    def is_numeric(self) -> bool:
        return 3 * len(self.forms) >= len(self.filled) > 0

    @property
    def is_nearly_numeric(self) -> bool:
        """It looks like amounts in a spelling that is not known."""
        near = sum(
            bool(_NEARLY_A_NUMBER.fullmatch(cell)) and not DATE.fullmatch(cell)
            for cell in self.filled
        )
        return not self.is_numeric and 2 * (near + len(self.forms)) > len(self.filled)

    @property
    def looks_like_money(self) -> bool:
        return any(
            not form.notation and (form.is_money or form.factor < 0 or form.point or form.comma)
            for form in self.forms
        )

    @property
    def is_dates(self) -> bool:
        if 2 * sum(bool(DATE.fullmatch(cell)) for cell in self.filled) > len(self.filled):
            return True
        # 3/14 is a day. A length has halves, quarters and the like.
        days = [re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})", cell) for cell in self.filled]
        return all(days) and any(
            int(day[2]).bit_count() > 1 or int(day[1]) >= int(day[2]) for day in days if day
        )

    @property
    def is_sideline(self) -> bool:
        """Times of day and shares, which only count where there is nothing else."""
        notations = {form.notation for form in self.forms}
        is_padded = all(re.match("[0-2][0-9]:", cell) for cell in self.filled)
        return notations == {"percent"} or (
            notations == {"time"} and (is_padded or self.role is Role.CLOCK)
        )

    @cached_property
    def bookkeeping(self) -> str | None:
        """What its numbers are, if they show that they are no amounts."""
        numbers = list(map(int, self.wholes))
        steps = [b - a for a, b in itertools.pairwise(numbers[:100])]
        if self.is_dates:
            return "dates"
        if steps and 4 * sum(step == 1 for step in steps) > 3 * len(steps):
            return "row numbers"
        if numbers and all(YEAR.fullmatch(cell) for cell in self.wholes):
            return "years"
        if any(cell[0] == "0" and len(cell) > 1 for cell in self.wholes):
            return "codes"
        lengths = set(map(len, self.wholes))
        if (
            steps
            and len(lengths) == 1
            and min(lengths) >= 7
            and any(cell[-2:] != "00" for cell in self.wholes)
        ):
            return "long numbers of one length"
        return None

    def values(self, mark: str) -> list[Fraction | None]:
        return [_value(exact_text(cell), mark) for cell in self.cells[:60]]


def _value(text: str, mark: str) -> Fraction | None:
    try:
        number = spelt(text)
    except InputError:
        return None
    if number is None or (places := getattr(number.form, mark)) is None:
        return None
    return Fraction(number.digits * number.form.factor * (number.form.side or 1)) / Fraction(
        10
    ) ** int(places)


def is_running_balance(balance: Column, movers: list[Column]) -> bool:
    """Whether it moves from row to row by the others' amounts, read down or up the table."""
    for mark in ("point", "comma"):
        columns = [column.values(mark) for column in movers]
        moves = [{abs(value) for value in row if value} for row in zip(*columns, strict=True)]
        pairs = enumerate(itertools.pairwise(balance.values(mark)))
        steps = [
            (at, abs(b - a)) for at, (a, b) in pairs if a is not None and b is not None and a != b
        ]
        for offset in (1, 0):
            fitting = sum(step in moves[at + offset] for at, step in steps)
            if 4 * fitting > 3 * len(steps) and fitting >= (1 if balance.looks_like_money else 2):
                return True
    return False
