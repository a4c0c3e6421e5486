"""Every editable cell of a filing, by name, and the one text form that its value takes.

Pages, uploads and the API all edit through these names:

    line.<key>.amount | other_months | in_parent | estimate | note
    audited.<row>.amount | commentary        audited.<row>.item.<n>.description | amount | kind
    bridge.<…>, for audited.<row>.amount where there are statements: see bridge_entries.cells
    narrative.<topic>     preparer.name | title | email | phone     audited_source
    nil_reason           schedule.<key>.<row>.<column>             schedule.<key>, for all its rows

A value is "" when blank, "1234.50" for money, and "yes" or "no" for an answer.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any, Literal

import msgspec

from mlr.engine import Rulebook
from mlr.engine.model import Line, Report, Rows, Section
from mlr.engine.reconciling import reconciled_span
from mlr.engine.schedules import MOST_ROWS
from mlr.filings.bridge_entries.cells import parts_of
from portal.reading import numbers, sums
from portal.reading.errors import TooLarge, Unreadable, quoted
from portal.reading.tables import plain_words
from reconciliation.item_kinds import kinds_for
from reconciliation.models import MOST_ITEMS
from reconciliation.spans import Span

Kind = Literal["money", "count", "percent", "flag", "text", "date", "choice", "table"]
YES, NO = "yes", "no"
LONGEST_NAME, LONGEST_NOTE, LONGEST_TEXT = 200, 2_000, 20_000
_SCHEDULE_CELL = re.compile(r"(schedule\.\w+)\.([1-9][0-9]{0,3})\.(\w+)")
_ROWS = msgspec.json.Decoder(list[dict[str, Any]], float_hook=Decimal)
PREPARER_LABELS = {
    "name": "Preparer's name",
    "title": "Job title",
    "email": "Email address",
    "phone": "Phone number",
}


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    label: str
    section: Section
    kind: Kind = "text"
    longest: int = LONGEST_NAME
    default: str = ""
    choices: tuple[str, ...] = ()
    columns: tuple["Field", ...] = ()  # of a table, each named by its key

    def read(self, value: object) -> str:
        """The stored form of what was typed, pasted or uploaded. Raises Unreadable."""
        if self.kind == "text":
            text = numbers.parse_text(value)
            if len(text) > self.longest:
                raise Unreadable(
                    f"This has {len(text):,} characters and the limit is {self.longest:,}. "
                    "Shorten it, or attach the rest as a file."
                )
            return text
        if self.kind == "flag":
            return self.write(numbers.parse_flag(value))
        if self.kind == "date":
            return day.isoformat() if (day := numbers.parse_date(value)) else ""
        if self.kind == "choice":
            return self._read_choice(numbers.parse_text(value))
        if self.kind == "table":
            return self._read_rows(value)
        if self.is_sum(value):
            value = sums.parse_sum(str(value))
        if self.kind == "money":
            return self.write(numbers.parse_money(value))
        if self.kind == "count":
            return self.write(numbers.parse_member_months(value))
        rate = numbers.parse_percent(value)
        if rate is not None and not (0 <= rate <= 100 and rate == round(rate, 4)):
            raise Unreadable("Enter a rate from 0 to 100 percent, with at most four decimals.")
        return self.write(rate)

    def is_sum(self, value: object) -> bool:
        return self.kind in ("money", "count", "percent") and sums.is_sum(value)

    def _read_choice(self, text: str) -> str:
        known = {plain_words(choice): choice for choice in ("", *self.choices)}
        if plain_words(text) not in known or (text and not known[plain_words(text)]):
            raise Unreadable(f"{quoted(text)} is not one of: {'; '.join(self.choices)}.")
        return known[plain_words(text)]

    def _read_rows(self, value: object) -> str:
        """A list of rows, or that list as JSON."""
        columns = {column.name: column for column in self.columns}
        try:
            given = _ROWS.decode(value or "[]") if isinstance(value, str | None) else value
        except (msgspec.DecodeError, RecursionError, UnicodeError):
            given = None
        if not isinstance(given, list | tuple) or not all(isinstance(row, dict) for row in given):
            raise Unreadable(f"Give a list of rows, each an object of {', '.join(columns)}.")
        require_few_rows(len(given))
        rows = []
        for number, row in enumerate(given, 1):
            try:
                if unknown := next((key for key in row if key not in columns), None):
                    raise Unreadable(f"There is no {quoted(unknown)}. Use {', '.join(columns)}.")
                if any(isinstance(cell, list | dict) for cell in row.values()):
                    raise Unreadable("Give one value in each cell.")
                rows.append({key: column.read(row.get(key)) for key, column in columns.items()})
            except Unreadable as error:
                raise Unreadable(f"Row {number}: {error}") from None
        return self.write(tuple(rows))

    def write(self, stored: Decimal | int | bool | str | Rows | None) -> str:
        if isinstance(stored, tuple):
            kept = [
                {c.name: row[c.name] for c in self.columns if row.get(c.name)} for row in stored
            ]
            return msgspec.json.encode(rows).decode() if (rows := [*filter(None, kept)]) else ""
        if stored is None:
            return self.default
        if isinstance(stored, str):
            return stored
        if self.kind == "flag":
            return YES if stored else NO
        number = Decimal(stored) or Decimal(0)  # never -0
        return f"{number:.2f}" if self.kind == "money" else f"{number.normalize():f}"

    def number(self, value: str) -> Decimal | None:
        if not value:
            return None
        return Decimal(value == YES) if self.kind == "flag" else Decimal(value)

    def show(self, value: str) -> str:
        """As it stands in an input, and `read` takes it back unchanged; of a table, a summary."""
        if value and self.kind == "table":
            return self._summary(_ROWS.decode(value))
        return f"{Decimal(value):,f}" if value and self.kind in ("money", "count") else value

    def _summary(self, rows: list[dict[str, Any]]) -> str:
        totals = [
            f"{column.label}: {sum(Decimal(row.get(column.name, 0)) for row in rows):,.2f}"
            for column in self.columns
            if column.kind == "money"
        ]
        return ". ".join([f"{len(rows):,} row{'s' * (len(rows) > 1)}", *totals])


class Fields(dict[str, Field]):
    """A schedule's cells are found by name, but not listed: they can be tens of thousands."""

    def __missing__(self, name: str) -> Field:
        if match := _SCHEDULE_CELL.fullmatch(name):
            table, number, key = super().get(match[1]), int(match[2]), match[3]
            for column in table.columns if table and number <= MOST_ROWS else ():
                if table and column.name == key:
                    label = f"{table.label}, row {number}: {column.label}"
                    return replace(column, name=name, label=label)
        raise KeyError(name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.get(name) is not None

    def get(self, name: str, default: Any = None) -> Any:
        try:
            return self[name]
        except KeyError:
            return default


def require_few_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise TooLarge(
            f"A schedule holds at most {MOST_ROWS:,} rows, and this has {count:,}. Combine the "
            "smallest into one row, and attach the full list as a file."
        )


def table_holding(name: str) -> str:
    """The schedule that a field is a cell of; any other field's own name."""
    return match[1] if (match := _SCHEDULE_CELL.fullmatch(name)) else name


@lru_cache(maxsize=64)
def fields_of(rulebook: Rulebook, statements: tuple[Span, ...] = ()) -> Fields:
    """In the order of the form. `statements` are the dates of those that the filing uses."""
    return Fields({field.name: field for field in _all_fields(rulebook, statements)})


def fields_in(report: Report, rulebook: Rulebook) -> Fields:
    return fields_of(rulebook, tuple(statement.span for statement in report.statements))


def _all_fields(rulebook: Rulebook, statements: tuple[Span, ...]) -> Iterator[Field]:
    for part, label in PREPARER_LABELS.items():
        yield Field(f"preparer.{part}", label, "preparer")
    for line in rulebook.lines:
        if line.key not in rulebook.computed:
            yield from _line_fields(rulebook, line)
    yield Field("nil_reason", "Reason for a nil report", "membership", longest=LONGEST_NOTE)
    for key, schedule in rulebook.schedules.items():
        columns = tuple(
            Field(c.key, c.label, "schedules", c.kind, choices=tuple(x.label for x in c.choices))
            for c in schedule.columns
        )
        yield Field(f"schedule.{key}", schedule.label, "schedules", "table", columns=columns)
    for topic in rulebook.topics:
        yield Field(f"narrative.{topic.key}", topic.label, "narrative", longest=LONGEST_TEXT)
    section: Section = "reconciliation"
    if not statements:
        yield Field("audited_source", "Audited source", section)
    for each in parts_of(statements, reconciled_span(rulebook)):
        for row, label in rulebook.rows.items():
            about = f"{label}: {each.label.lower()}, {each.months}"
            yield Field(each.cell(row), about, section, "money")
    for row, label in rulebook.rows.items():
        name, kinds = f"audited.{row}", tuple(kinds_for(row, rulebook.rows))
        if not statements:
            yield Field(f"{name}.amount", f"{label}: audited amount", section, "money")
        yield Field(f"{name}.commentary", f"{label}: commentary", section, longest=LONGEST_TEXT)
        for place in range(1, MOST_ITEMS + 1):
            item, about = f"{name}.item.{place}", f"{label}: reconciling item {place}"
            yield Field(f"{item}.description", f"{about}, description", section)
            yield Field(f"{item}.amount", f"{about}, amount", section, "money")
            yield Field(f"{item}.kind", f"{about}, kind", section, "choice", choices=kinds)


def _line_fields(rulebook: Rulebook, line: Line) -> Iterator[Field]:
    name, label, section = f"line.{line.key}", line.label, line.part
    yield Field(f"{name}.amount", label, section, line.kind)
    if rulebook.in_other_months(line):
        column = rulebook.column_label("other_months")
        yield Field(f"{name}.other_months", f"{label}, {column}", section, line.kind)
    if line.parent:
        question = f"{label}: already inside {rulebook.parent_label(line)}?"
        yield Field(
            f"{name}.in_parent", question, section, "flag", default=YES if line.in_parent else NO
        )
    yield Field(f"{name}.estimate", f"{label}: estimate", section, "flag", default=NO)
    yield Field(f"{name}.note", f"{label}: note", section, longest=LONGEST_NOTE)
