"""Sheets and cells: what every file format is read into."""

import datetime as dt
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

from portal.reading import numbers
from portal.reading.errors import ErrorText as ErrorText
from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.limits import Limits

Value = str | float | bool | dt.date | None
Notation = Literal["point", "comma", "unclear"]
_MOST_TEXTS_SHARED = 20_000


class PercentText(str):
    """A cell formatted as a percentage, as its owner sees it: 0.846 is `84.6%`."""

    @classmethod
    def of(cls, fraction: float) -> "PercentText":
        return cls(f"{fraction * 100:.15g}%")


class Cell(NamedTuple):
    """One value and its place. Each reading raises `Unreadable`, or gives None for a blank."""

    value: Value
    sheet: "Sheet"
    row: int  # from 1, as a spreadsheet shows it
    column: int  # from 0

    @property
    def address(self) -> str:
        # A column that the file lacks is -1, and has no letter.
        return self.sheet.address(self.row, self.column if self.column >= 0 else None)

    @property
    def is_blank(self) -> bool:
        return self.value is None

    def text(self) -> str:
        return numbers.parse_text(self.value)

    def money(self) -> Decimal | None:
        self._require_clear_thousands()
        return numbers.parse_money(self.value, decimal_comma=self._decimal_comma)

    def count(self) -> int | None:  # type: ignore[override]
        self._require_clear_thousands()
        return numbers.parse_count(self.value, decimal_comma=self._decimal_comma)

    def member_months(self) -> Decimal | None:
        self._require_clear_thousands()
        return numbers.parse_member_months(self.value, decimal_comma=self._decimal_comma)

    def decimal(self) -> Decimal | None:
        return numbers.parse_decimal(self.value, decimal_comma=self._decimal_comma)

    def percent(self) -> Decimal | None:
        return numbers.parse_percent(self.value, decimal_comma=self._decimal_comma)

    def flag(self) -> bool | None:
        return numbers.parse_flag(self.value)

    def identifier(self, width: int) -> str | None:
        return numbers.parse_identifier(self.value, width)

    def date(self) -> dt.date | None:
        return numbers.parse_date(self.value)

    @property
    def _decimal_comma(self) -> bool:
        return self.sheet.notation == "comma" and type(self.value) is str

    def _require_clear_thousands(self) -> None:
        if self.sheet.notation == "unclear" and re.fullmatch(
            r"\D*[1-9]\d{0,2}\.\d{3}\D*", str(self.value)
        ):
            raise Unreadable(
                f"{quoted(self.value)} could hold a decimal point or a thousands mark. "
                "Write it without thousands marks, and with at most two decimals."
            )


@dataclass(eq=False)
class Sheet:
    name: str  # empty for CSV
    rows: dict[int, list[Value]] = field(default_factory=dict, repr=False)  # no empty ones
    hidden: bool = False
    notation: Notation = "point"
    delimiter: str = ""

    def cell(self, row: int, column: int) -> Cell:
        values = self.rows.get(row, ())
        return Cell(values[column] if 0 <= column < len(values) else None, self, row, column)

    def filled_cells(self, row: int) -> Iterator[Cell]:
        for column, value in enumerate(self.rows.get(row, ())):
            if value is not None:
                yield Cell(value, self, row, column)

    def address(self, row: int, column: int | None = None) -> str:
        place = f"row {row}" if column is None else f"cell {column_letters(column)}{row}"
        return f"Sheet {quoted(self.name)}, {place}" if self.name else place.title()


class Grid:
    """Gathers a file's cells, and stops at the first one that passes a limit."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.sheets: list[Sheet] = []
        self._cells = 0
        self._characters = 0
        self._texts: dict[str, str] = {}  # a name that is on many rows is held once

    def add_sheet(self, name: str, *, hidden: bool = False) -> Sheet:
        if len(self.sheets) == self.limits.sheets:
            raise TooLarge(f"The file has more than the limit of {self.limits.sheets} sheets.")
        self.sheets.append(Sheet(name, hidden=hidden))
        return self.sheets[-1]

    def put(self, row: int, column: int, value: Value) -> None:
        """Set a cell of the latest sheet."""
        sheet = self.sheets[-1]
        if isinstance(value, str):
            if not value or value.isspace():
                return
            self._count_text(value, row, column)
        elif value is None:
            return
        limits = self.limits
        if row > limits.rows or column >= limits.columns:
            self.require_within(row, column)
        if (values := sheet.rows.get(row)) is None:
            values = sheet.rows[row] = []
        gap = column - len(values)
        if gap < 0:
            values[column] = value
            return
        self._cells += gap + 1
        if self._cells > limits.cells:
            self.require_cells(self._cells)
        if gap:
            values.extend([None] * gap)
        values.append(value)

    def put_texts(self, row: int, texts: list[str]) -> None:
        """Set a whole new row of the latest sheet: as `put`, and several times as fast."""
        if len(self._texts) > _MOST_TEXTS_SHARED:
            self._texts.clear()
        once = self._texts.setdefault
        values: list[Value] = [
            once(text, text) if text and not text.isspace() else None for text in texts
        ]
        while values and values[-1] is None:
            values.pop()
        characters = sum(map(len, texts))
        if characters > self.limits.cell_characters:
            for column, value in enumerate(values):
                self.put(row, column, value)
        elif values:
            self.require_within(row, len(values) - 1)
            self._cells += len(values)
            self.require_cells(self._cells)
            self.sheets[-1].rows[row] = values

    def require_within(self, row: int, column: int) -> None:
        if row > self.limits.rows or column >= self.limits.columns:
            raise TooLarge(
                f"{self.sheets[-1].address(row, column)} is beyond the limit of "
                f"{self.limits.rows:,} rows and {self.limits.columns:,} columns. "
                "Clear it, or copy the table to a new file."
            )

    def require_cells(self, count: int) -> None:
        if count > self.limits.cells:
            raise TooLarge(f"The file has more than the limit of {self.limits.cells:,} cells.")

    def require_rows(self, count: int) -> None:
        if count > self.limits.rows:
            raise TooLarge(
                f"The file has more than the limit of {self.limits.rows:,} rows in a sheet. "
                "Delete unused rows, or copy the table to a new file."
            )

    def _count_text(self, text: str, row: int, column: int) -> None:
        if len(text) > self.limits.cell_characters:
            raise TooLarge(
                f"{self.sheets[-1].address(row, column)} holds more than the limit of "
                f"{self.limits.cell_characters:,} characters."
            )
        # Workbooks store repeated text once, so a small file can stand for a great deal of it.
        self._characters += len(text)
        if self._characters > self.limits.unpacked_bytes:
            raise TooLarge(
                f"The file holds more than the limit of {self.limits.unpacked_bytes:,} characters."
            )


def column_letters(column: int) -> str:
    """0 is A, 26 is AA."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
