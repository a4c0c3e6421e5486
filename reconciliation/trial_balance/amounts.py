"""A ledger's figures as cents, with their CR and DR marks and their scale."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_HALF_UP, Decimal

from portal.reading.cents import cents_in
from portal.reading.errors import ErrorText, Problems, Unreadable, quoted
from portal.reading.grid import Cell, Sheet

_MARKED = re.compile(
    r"\s*(?:([cd])[rb]\.?\s*(.*\d.*?)|(.*\d.*?)\s*([cd])[rb]\.?)\s*", re.IGNORECASE
)
# A lone letter marks only a figure with cents or a thousands mark, since 5010C is an account.
_LETTERED = re.compile(r"\s*(\$?[\d,. ']*\d[.,]\d{2,3})\s*([CD])\s*")
_LARGEST = 10**16  # cents, so that sums stay within 64 bits
_SCALES = {
    1_000: re.compile(
        r"\bthousands\b|\$ ?['’]?000(?![,\d])|(?<![\d,])\b000['’]?s\b"
        r"|\(['’]?000\)|000 omitted|\$k\b",
        re.IGNORECASE,
    ),
    1_000_000: re.compile(r"\bmillions\b|\$ ?mm?\b|\$ ?000,000", re.IGNORECASE),
}


def scale_in(texts: Sequence[str]) -> int:
    return next((scale for scale, said in _SCALES.items() if any(map(said.search, texts))), 1)


def unmarked(cell: Cell) -> tuple[Cell, int]:
    """The cell without its mark, and 1 for DR, -1 for CR or 0 for none."""
    if type(cell.value) is not str or len(cell.value) >= 70:
        return cell, 0
    if mark := _MARKED.fullmatch(cell.value):
        figure, letter = mark[2] or mark[3], mark[1] or mark[4]
    elif mark := _LETTERED.fullmatch(cell.value):
        figure, letter = mark.groups()
    else:
        return cell, 0
    return cell._replace(value=figure), -1 if letter.lower() == "c" else 1


def number_in(cell: Cell) -> Decimal | None:
    """None for a blank, and for whatever is no number."""
    bare, side = unmarked(cell)
    with suppress(Unreadable):
        number = bare.decimal()
        return -number if number and side < 0 else number
    return None


def is_figure(cell: Cell) -> bool:
    return isinstance(cell.value, ErrorText) or number_in(cell) is not None


class Amounts:
    """Reads a sheet's rows, and remembers whether any figure had a mark."""

    def __init__(self, sheet: Sheet, scale: int) -> None:
        self.sheet, self.scale = sheet, scale
        self.has_marks = False
        self._faults = Problems()

    def of(self, row: int, columns: Sequence[int], signs: Sequence[int]) -> list[int | None] | None:
        """None if a cell is no amount: `cents` then says why."""
        if self.scale == 1 and not self.has_marks:
            found = cents_in(self.sheet, row, columns, self._faults)
            if not self._faults.found:
                return [c and c * sign for c, sign in zip(found, signs, strict=True)]
            self._faults.found.clear()
        try:
            cells = (self.sheet.cell(row, column) for column in columns)
            return [self.cents(cell, sign) for cell, sign in zip(cells, signs, strict=True)]
        except Unreadable:
            return None

    def cents(self, cell: Cell, sign: int = 1) -> int | None:
        """A mark says the side, whichever column the figure is in."""
        if cell.value is None:
            return None
        bare, side = unmarked(cell)
        amount = bare.money()
        if amount is None:
            return None
        if side and amount < 0:
            raise Unreadable(f"{quoted(cell.value)} has both a minus and a CR or DR. Keep one.")
        self.has_marks |= bool(side)
        if self.scale > 1:
            amount = (bare.decimal() or Decimal(0)) * self.scale
        cents = int((amount * 100).to_integral_value(ROUND_HALF_UP))
        if abs(cents) >= _LARGEST:
            raise Unreadable(
                f"{quoted(cell.value)} is too large, once multiplied by {self.scale:,}."
            )
        return cents * (side or sign)
