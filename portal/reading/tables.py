"""The one table reader: workbooks, web pages and CSV, recognised by content.

table = read_table(data, [Column("ccn", "Provider Number"), Column("beds", required=False)])
beds = {row.identifier("ccn", 6): row.count("beds") for row in table}
table.raise_problems()  # every bad cell at once, each with its address
"""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from importlib import import_module
from itertools import islice, pairwise
from pathlib import Path
from typing import IO, TypeVar

from portal.reading import containers
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Cell, Grid, Notation, Sheet, Value, column_letters
from portal.reading.limits import TABLES, Limits
from portal.reading.numbers import decimal_comma_lead, parse_text

Source = bytes | Path | IO[bytes]
T = TypeVar("T")

ROWS_SEARCHED_FOR_HEADER = 100
TALLEST_HEADER = 5
# The module in `formats` that reads each kind of file.
_FORMATS = {
    "xlsx": "xlsx",
    "xlsb": "xlsb",
    "xls": "xls",
    "xml": "xml_2003",
    "html": "html",
    "mhtml": "mhtml",
    "ods": "ods",
    "fods": "ods",
    "text": "delimited",
}
# For a file field's `accept`, and for choosing among the files of a zip, best first.
ENDINGS = (".csv", ".txt", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_TOTAL = re.compile(r"(grand |report |sub ?)?totals?")


class MissingColumns(Unreadable):
    """No row has all the required headings: the file may be in another layout."""


def read_bytes(source: Source, limits: Limits = TABLES) -> bytes:
    """The content of a path or an upload, of which no more than the limit is ever loaded."""
    if isinstance(source, Path):
        try:
            with source.open("rb") as stream:
                return read_bytes(stream, limits)
        except OSError as error:
            raise Unreadable(f"Cannot read {source}: {error.strerror}.") from error
    data = source if isinstance(source, bytes) else source.read(limits.file_bytes + 1)
    limits.require_bytes(len(data))
    return data


def read_sheets(source: Source, limits: Limits = TABLES, *, from_sas: bool = False) -> list[Sheet]:
    """Every sheet of a file, cell by cell. A CSV file or a web page is one sheet without a name.

    CMS's tables are `from_sas`, which writes a lone point for a blank.
    """
    data = read_bytes(source, limits)
    kind = containers.kind_of(data, limits)
    if kind not in _FORMATS:
        raise Unreadable(
            f"The file is {containers.DESCRIPTIONS[kind]}, whatever its name says. "
            "Use a spreadsheet saved as xlsx, xlsb, xls, ods or CSV."
        )
    grid = Grid(limits)
    import_module(f"portal.reading.formats.{_FORMATS[kind]}").read(data, grid)
    if from_sas:
        for sheet in grid.sheets:
            _blank_lone_points(sheet)
    if not any(sheet.rows for sheet in grid.sheets):
        raise Unreadable("The file is empty.")
    notation = _notation(grid.sheets)
    for sheet in grid.sheets:
        sheet.notation = notation
    return grid.sheets


def read_table(
    source: Source, columns: Sequence["Column"], limits: Limits = TABLES, *, from_sas: bool = False
) -> "Table":
    return find_table(read_sheets(source, limits, from_sas=from_sas), columns)


def is_total(label: object) -> bool:
    """Whether a row's label is just “Total”, “Grand total”, “Subtotal” or the like."""
    return bool(_TOTAL.fullmatch(plain_words(label)))


def plain_words(text: object) -> str:
    """A heading in lower case, with single spaces in place of all punctuation."""
    return " ".join(re.findall(r"[^\W_]+", parse_text(text)[:500].casefold()))


class Column:
    """A column to find, by its key or any alias, in any case and with any punctuation.

    Earlier aliases win. A compiled pattern must match the whole heading in `plain_words`.
    A heading that is stacked over several rows also goes by those rows' words, top to bottom.
    """

    def __init__(self, key: str, *aliases: str | re.Pattern[str], required: bool = True) -> None:
        self.key, self.required = key, required
        self.label = next((alias for alias in aliases if isinstance(alias, str)), key)
        self._aliases = [
            plain_words(alias).replace(" ", "") if isinstance(alias, str) else alias
            for alias in (*aliases, key)
        ]

    def places(self, headings: dict[str, list[int]], joined: dict[str, list[int]]) -> list[int]:
        for alias in self._aliases:
            if isinstance(alias, str):
                if alias in joined:
                    return joined[alias]
            elif found := [at[0] for heading, at in headings.items() if alias.fullmatch(heading)]:
                return [min(found)]
        return []


class Table:
    """The rows under a header. Faults gather in `problems` until `raise_problems` is called."""

    def __init__(self, sheet: Sheet, header_row: int, places: dict[str, int]) -> None:
        self.sheet, self.header_row, self.places = sheet, header_row, places
        self.problems = Problems()
        self._numbers = [
            number
            for number in sorted(sheet.rows)
            if number > header_row and sheet.rows[number] != sheet.rows[header_row]
        ]
        if sheet.delimiter == ",":
            self._note_split_figures()

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, number) for number in self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def has(self, key: str) -> bool:
        return key in self.places

    @property
    def headings(self) -> list[str]:
        return [parse_text(value) for value in self.sheet.rows[self.header_row]]

    @property
    def preamble(self) -> list[str]:
        """The text of each row above the header: titles, years, notices."""
        return [
            " ".join(cell.text() for cell in self.sheet.filled_cells(number))
            for number in sorted(self.sheet.rows)
            if number < self.header_row
        ]

    def raise_problems(self) -> None:
        self.problems.raise_if_any()

    def _note_split_figures(self) -> None:
        """An unquoted 1,234,567 in a CSV file would otherwise be read as 1."""
        width = len(self.sheet.rows[self.header_row])
        for number in self._numbers:
            values = self.sheet.rows[number]
            if len(values) > width and any(
                re.search(r"\d$", str(left)) and re.match(r"\d", str(right))
                for left, right in pairwise(values)
            ):
                self.problems.add(
                    self.sheet.address(number),
                    "it has more cells than the header. Put quotation marks round figures that "
                    "hold commas, or take the commas out.",
                )


class Row:
    """A bad cell reads as None and is noted in the table. So is a blank one that is `required`."""

    __slots__ = ("number", "table")

    def __init__(self, table: Table, number: int) -> None:
        self.table, self.number = table, number

    def cell(self, key: str) -> Cell:
        """A blank cell, if the file lacks this column."""
        return self.table.sheet.cell(self.number, self.table.places.get(key, -1))

    def text(self, key: str, *, required: bool = False) -> str:
        return self._read(key, Cell.text, required) or ""

    def money(self, key: str, *, required: bool = False) -> Decimal | None:
        return self._read(key, Cell.money, required)

    def decimal(self, key: str, *, required: bool = False) -> Decimal | None:
        return self._read(key, Cell.decimal, required)

    def percent(self, key: str, *, required: bool = False) -> Decimal | None:
        return self._read(key, Cell.percent, required)

    def count(self, key: str, *, required: bool = False) -> int | None:
        return self._read(key, Cell.count, required)

    def member_months(self, key: str, *, required: bool = False) -> Decimal | None:
        return self._read(key, Cell.member_months, required)

    def flag(self, key: str, *, required: bool = False) -> bool | None:
        return self._read(key, Cell.flag, required)

    def date(self, key: str, *, required: bool = False) -> dt.date | None:
        return self._read(key, Cell.date, required)

    def identifier(self, key: str, width: int, *, required: bool = False) -> str | None:
        return self._read(key, lambda cell: cell.identifier(width), required)

    def refuse(self, key: str | None, message: str) -> None:
        """Note a fault of the caller's own finding, in one cell or in the whole row."""
        column = None if key is None else self.table.places.get(key)
        where = self.table.sheet.address(self.number, column)
        if column is not None:
            heading = self.table.sheet.cell(self.table.header_row, column).text()
            where += f" ({' '.join(heading.split())[:60] or key})"
        self.table.problems.add(where, message)

    def _read(self, key: str, read: Callable[[Cell], T], required: bool) -> T | None:
        cell = self.cell(key)
        if cell.value is None or (read is not Cell.text and _is_lone_point(cell.value)):
            if required:
                self.refuse(key, "This cell is empty, and a value is needed.")
            return None
        try:
            return read(cell)
        except Unreadable as error:
            self.refuse(key, str(error))
            return None


def find_table(sheets: Sequence[Sheet], columns: Sequence[Column]) -> Table:
    """The table under the first row that names every required column. Visible sheets go first."""
    nearest: tuple[Sheet, int, dict[str, list[int]]] | None = None
    for sheet in sorted(sheets, key=lambda sheet: sheet.hidden):
        for number in islice(sorted(sheet.rows), ROWS_SEARCHED_FOR_HEADER):
            found = _find_columns(sheet, number, columns)
            if found and all(column.key in found for column in columns if column.required):
                _require_single(sheet, number, found)
                return Table(sheet, number, {key: places[0] for key, places in found.items()})
            if len(found) > (len(nearest[2]) if nearest else 0):
                nearest = (sheet, number, found)
    found = nearest[2] if nearest else {}
    missing = [quoted(each.label) for each in columns if each.required and each.key not in found]
    names = f"the column{'s' * (len(missing) != 1)} {', '.join(missing)}"
    if nearest:
        raise MissingColumns(f"{nearest[0].address(nearest[1])}: the header lacks {names}.")
    raise MissingColumns(f"No header row was found. The table needs {names}.")


def _find_columns(sheet: Sheet, number: int, columns: Sequence[Column]) -> dict[str, list[int]]:
    headings: dict[str, list[int]] = {}
    joined: dict[str, list[int]] = {}
    for cell in sheet.filled_cells(number):
        heading = ""
        for above in range(number, number - TALLEST_HEADER, -1):
            if not (words := plain_words(sheet.cell(above, cell.column).value)):
                break
            heading = f"{words} {heading}".strip()
            headings.setdefault(heading, []).append(cell.column)
            joined.setdefault(heading.replace(" ", ""), []).append(cell.column)
    return {column.key: at for column in columns if (at := column.places(headings, joined))}


def _require_single(sheet: Sheet, number: int, found: dict[str, list[int]]) -> None:
    for first, *others in found.values():
        if others:
            raise Unreadable(
                f"{sheet.address(number)}: columns {column_letters(first)} and "
                f"{column_letters(others[0])} are both headed "
                f"{quoted(sheet.cell(number, first).text())}. Remove or rename one."
            )


def _is_lone_point(value: Value) -> bool:
    return isinstance(value, str) and value.strip() == "."


def _blank_lone_points(sheet: Sheet) -> None:
    for number, values in list(sheet.rows.items()):
        values[:] = [None if _is_lone_point(value) else value for value in values]
        while values and values[-1] is None:
            values.pop()
        if not values:
            del sheet.rows[number]


def _notation(sheets: Sequence[Sheet]) -> Notation:
    lead = decimal_comma_lead(
        value
        for sheet in sheets
        for values in sheet.rows.values()
        for value in values
        if type(value) is str
    )
    # Semicolons go with decimal commas. Without them, one odd figure is likelier a slip,
    # and must not turn every 1,500 in the file into one and a half.
    if sheets[0].delimiter == ";":
        return "comma" if lead > 0 else "point" if lead < 0 else "unclear"
    return "comma" if lead > 1 else "point"
