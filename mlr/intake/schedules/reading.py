"""A schedule's rows out of a table: a file of their own, pasted text, or a tab of the workbook."""

from collections.abc import Iterator, Sequence

from mlr.engine import Rulebook
from mlr.engine.model import Rows
from mlr.engine.schema import ScheduleColumn
from mlr.filings.fields import Field, fields_of, require_few_rows
from mlr.intake.fields import read_words
from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Cell, Sheet
from portal.reading.limits import FILINGS
from portal.reading.tables import Column, Row, Table, find_table, plain_words, read_sheets

_TOTALS = {"total", "totals", "grand total", "subtotal", "sub total"}


def read_schedule(sheets: Sequence[Sheet], rulebook: Rulebook, key: str) -> tuple[Rows, list[str]]:
    """The rows, and a note on each column or row of the table that was left out."""
    schedule, fields = rulebook.schedules[key], fields_of(rulebook)[f"schedule.{key}"].columns
    wanted = [Column(c.key, c.label, c.key, required=c.required) for c in schedule.columns]
    table = find_table(sheets, wanted)
    filled = [row for row in table if any(not row.cell(c.key).is_blank for c in wanted)]
    totals = [row for row in filled if _is_total(row, fields)]
    require_few_rows(len(filled) - len(totals))
    rows, notes = [], list(_other_columns(table, schedule.columns))
    for row in filled:
        if row in totals:
            notes.append(f"Row {row.number} is a total, and was left out.")
            continue
        cells = {}
        for field in fields:
            cell = row.cell(field.name)
            with table.problems.at(f"{cell.address} ({field.label})"):
                cells[field.name] = field.read(_value(field, cell))
        rows.append({name: text for name, text in cells.items() if text})
    table.raise_problems()
    return tuple(filter(None, rows)), notes


def read_pasted(text: str, rulebook: Rulebook, key: str) -> tuple[Rows, list[str]]:
    """Cells copied from a spreadsheet. Without their headings, they are in the schedule's order."""
    columns = rulebook.schedules[key].columns
    names = {plain_words(name) for column in columns for name in (column.key, column.label)}
    lines = text.splitlines()
    has_headings = any(
        len(names & {plain_words(cell) for cell in line.split("\t")}) >= min(2, len(columns))
        for line in lines[:20]
    )
    if not has_headings:
        if any(len(line.rstrip().split("\t")) > len(columns) for line in lines):
            raise Unreadable(
                f"A row has more than the schedule's {len(columns)} columns. Copy the headings too."
            )
        text = "\t".join(column.key for column in columns) + f"\n{text}"
    return read_schedule(read_sheets(text.encode(), FILINGS), rulebook, key)


def _value(field: Field, cell: Cell) -> object:
    """The cell knows its file's decimal mark and dates."""
    readers = {"money": cell.money, "date": cell.date, "flag": cell.flag}
    return readers[field.kind]() if field.kind in readers else read_words(cell)


def _is_total(row: Row, fields: Sequence[Field]) -> bool:
    words = {plain_words(row.cell(f.name).text()) for f in fields if f.kind != "money"} - {""}
    return bool(words) and words <= _TOTALS


def _other_columns(table: Table, columns: Sequence[ScheduleColumn]) -> Iterator[str]:
    known = {plain_words(name) for column in columns for name in (column.key, column.label)}
    for cell in table.sheet.filled_cells(table.header_row):
        if plain_words(cell.text()) not in known | {"row"}:
            yield f"The column {quoted(cell.text())} is not in the schedule, and was left out."
