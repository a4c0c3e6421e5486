"""What the layouts share: codes, figures and footnotes."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from analyses.prices.calculator.reference import Kind
from portal.reading.errors import quoted
from portal.reading.tables import Column, Row, Table, is_total

_HCPCS = re.compile(r"[0-9A-Z][0-9]{3}[0-9A-Z]")
_DRG = re.compile(r"0*([0-9]{1,3})")


class Layout(NamedTuple):
    kind: Kind
    columns: Sequence[Column]
    read: Callable[[Table], Iterable[Any]]
    own: bool = False


def optional(key: str, *aliases: str | re.Pattern[str]) -> Column:
    return Column(key, *aliases, required=False)


def data_rows(table: Table) -> Iterator[Row]:
    """Without footnotes, which are sentences alone on their row, and without totals."""
    for row in table:
        first, *others = (value for value in table.sheet.rows[row.number] if value is not None)
        text = str(first).strip()
        is_footnote = not others and (" " in text or text.startswith("*"))
        if not is_footnote and not is_total(text):
            yield row


def figure(row: Row, key: str, *, required: bool = False, most: float = 1e12) -> float | None:
    number = row.decimal(key, required=required)
    if number is None:
        return None
    if not 0 <= number <= most:
        problem = "is negative" if number < 0 else f"is above {most:g}, which cannot be right"
        row.refuse(key, f"{quoted(number)} {problem}.")
        return None
    return float(number)


def drg_code(row: Row, key: str = "code") -> str | None:
    code = row.identifier(key, 3, required=True)
    if code and (match := _DRG.fullmatch(code)):
        return match[1].zfill(3)
    if code:
        row.refuse(key, f"{quoted(code)} is not an MS-DRG, which has three digits.")
    return None


def hcpcs_code(row: Row, key: str = "code") -> str | None:
    code = row.identifier(key, 5, required=True)
    if code and not _HCPCS.fullmatch(code):
        row.refuse(key, f"{quoted(code)} is not a CPT or HCPCS code, such as 71045 or J1100.")
        return None
    return code


class Repeats:
    """Refuses a key that comes again with other figures."""

    def __init__(self) -> None:
        self._seen: dict[object, tuple[int, object]] = {}

    def is_first(self, row: Row, key: object, figures: object) -> bool:
        number, earlier = self._seen.setdefault(key, (row.number, figures))
        if earlier != figures:
            row.refuse(None, f"It repeats row {number} with other figures. Keep one of them.")
        return number == row.number
