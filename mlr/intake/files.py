"""A filing from a file alone, with no database: JSON, the workbook, or a table of lines."""

from collections.abc import Sequence

from msgspec.structs import replace

from mlr.engine import (
    DEFAULT_RULEBOOK,
    Entry,
    Report,
    Rulebook,
    merge_terms,
)
from mlr.intake.fields import read_entry
from mlr.intake.filing_file import FilingFile
from mlr.intake.json_input import read_json
from mlr.intake.lookup import LineIndex, builtin_rulebook
from mlr.intake.workbook.reading import WorkbookReader, is_workbook
from portal.reading.errors import Unreadable, quoted
from portal.reading.grid import Sheet
from portal.reading.json_objects import is_meant_as_json
from portal.reading.limits import FILINGS
from portal.reading.tables import Column, Row, Source, find_table, is_total, read_bytes, read_sheets

TABLE_COLUMNS = (
    Column("line", "line", "key"),
    Column("amount"),
    Column("in_parent", "in_parent", "Already inside?", required=False),
    Column("estimate", required=False),
    Column("note", "note", "notes", required=False),
    Column("other_months", required=False),
)


def read_filing_file(source: Source, rulebook: Rulebook | None = None) -> FilingFile:
    """The format is told from the content. A table takes the given or the default rulebook."""
    data = read_bytes(source, FILINGS)
    if is_meant_as_json(data, FILINGS):
        return read_json(data, rulebook)
    sheets = read_sheets(data, FILINGS)
    if is_workbook(sheets):
        return _from_workbook(sheets, rulebook)
    rulebook = rulebook or builtin_rulebook(DEFAULT_RULEBOOK)
    return _from_table(sheets, rulebook)


def _from_workbook(sheets: Sequence[Sheet], asked: Rulebook | None) -> FilingFile:
    reader = WorkbookReader(sheets)
    heading = reader.heading()
    if asked and heading.rulebook and asked.name != heading.rulebook:
        raise Unreadable(
            f"The workbook was made for the rulebook {quoted(heading.rulebook)}, not {asked.name}."
        )
    if not (asked or heading.rulebook):
        reader.problems.add(
            "", "The Attestation sheet names no rulebook. Give one with --rulebook."
        )
        reader.problems.raise_if_any()
    rulebook = asked or builtin_rulebook(heading.rulebook)
    dates = replace(rulebook.dates, **heading.dates)
    if dates.end < dates.start:
        raise Unreadable("On the Attestation sheet, the period ends before it starts.")
    rulebook = rulebook.dated(dates)
    report = reader.report(rulebook)
    try:
        terms = merge_terms(rulebook.terms, heading.terms)
    except ValueError as error:
        raise Unreadable(f"On the Attestation sheet, {error}") from error
    return FilingFile(rulebook, report, terms, heading.cover.plan, tuple(reader.unmatched))


def _from_table(sheets: Sequence[Sheet], rulebook: Rulebook) -> FilingFile:
    table = find_table(sheets, TABLE_COLUMNS)
    index, problems = LineIndex(rulebook), table.problems
    lines: dict[str, Entry] = {}
    other_months: dict[str, Entry] = {}
    seen: dict[str, Row] = {}
    totals: list[str] = []
    for row in table:
        if problems.is_full:
            break
        if all(row.cell(column.key).is_blank for column in TABLE_COLUMNS):
            continue
        if not (name := row.text("line", required=True)):
            continue
        if is_total(name) and not index.matches(name):
            shown = row.cell("amount").text()[:80] or "no amount"
            totals.append(f"{table.sheet.address(row.number)}: {quoted(name, 80)}, {shown}")
            continue
        with problems.at(row.cell("line").address):
            line = index.find(name)
            if (first := seen.setdefault(line.key, row)) is not row:
                raise Unreadable(f"{line.key} is also in row {first.number}. Keep one of them.")
            cells = {field: row.cell(field) for field in Entry.__struct_fields__}
            lines[line.key] = entry = read_entry(line, cells, problems)
            if not (other := row.cell("other_months")).is_blank:
                amount = read_entry(line, {"amount": other}, problems).amount
                if rulebook.in_other_months(line):
                    other_months[line.key] = replace(entry, amount=amount)
                elif amount and not rulebook.has_other_months:
                    row.refuse("other_months", f"The rulebook {rulebook.name} has only one column.")
    table.raise_problems()
    if not lines:
        raise Unreadable("The table has a header but no lines.")
    report = Report(lines=lines, other_months=other_months)
    return FilingFile(rulebook, report, rulebook.terms, unmatched=tuple(totals))
