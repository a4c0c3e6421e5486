"""The tables behind a line: their totals, and the checks on them."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from mlr.engine.calculation import Entries, amount_of
from mlr.engine.display import format_money
from mlr.engine.model import Finding, Rows, ScheduleTotals
from mlr.engine.rounding import ZERO, cents
from mlr.engine.rulebook import Rulebook
from mlr.engine.schema import Schedule, ScheduleColumn

MOST_ROWS = 2_000
_ROWS_NAMED = 5
_EMPTY = ScheduleTotals()


def lines_by_choice(schedule: Schedule, column: ScheduleColumn) -> dict[str, str]:
    """For a money column that follows a choice: the line of each choice that has one."""
    choices = next((each.choices for each in schedule.columns if each.key == column.by), ())
    return {choice.label: choice.line for choice in choices if choice.line}


def lines_behind(schedule: Schedule) -> list[str]:
    """The lines that the schedule must total to."""
    keys: list[str] = []
    for column in schedule.columns:
        keys += [column.line] if column.line else lines_by_choice(schedule, column).values()
    return list(dict.fromkeys(keys))


def totals_of(schedule: Schedule, rows: Rows) -> ScheduleTotals:
    """A row that is wholly blank is no row, but keeps its number."""
    filled = {number: row for number, row in enumerate(rows, 1) if row}
    by_line = dict.fromkeys(lines_behind(schedule), ZERO)
    blank, unexpected = {}, {}
    for column in schedule.columns:
        cells = {number: row.get(column.key) for number, row in filled.items()}
        chosen = lines_by_choice(schedule, column)
        for row in filled.values() if column.line or chosen else ():
            if line := column.line or chosen.get(row.get(column.by or "", "")):
                by_line[line] += Decimal(row.get(column.key, 0))
        if column.required and (found := [n for n, cell in cells.items() if not cell]):
            blank[column.key] = tuple(found[: _ROWS_NAMED + 1])
        if column.if_no and (found := [n for n, cell in cells.items() if cell == "no"]):
            unexpected[column.key] = tuple(found[: _ROWS_NAMED + 1])
    return ScheduleTotals(rows=len(filled), by_line=by_line, blank=blank, unexpected=unexpected)


def check_schedules(
    rulebook: Rulebook, entries: Entries, totals: Mapping[str, ScheduleTotals]
) -> Iterator[Finding]:
    for key, schedule in rulebook.schedules.items():
        found, name = totals.get(key, _EMPTY), f"“{schedule.label}”"
        for line in map(rulebook.line, lines_behind(schedule)):
            listed, filed = found.by_line.get(line.key, ZERO), cents(amount_of(entries, line.key))
            if listed != filed:
                message = (
                    f"The schedule {name} lists {format_money(listed)} for {line.ref} "
                    f"“{line.label}”, but the line is {format_money(filed)}, a difference of "
                    f"{format_money(abs(filed - listed))}. Correct one of the two."
                )
                yield Finding("schedule_differs", "error", "schedules", key, message)
        for column in schedule.columns:
            if numbers := found.blank.get(column.key):
                message = f"In {name}, “{column.label}” is blank in {_rows(numbers)}. Fill it in."
                yield Finding("schedule_blank", "error", "schedules", key, message)
            if numbers := found.unexpected.get(column.key):
                message = f"In {name}, “{column.label}” is No in {_rows(numbers)}. {column.if_no}"
                yield Finding("schedule_answer", "warning", "schedules", key, message)


def _rows(numbers: tuple[int, ...]) -> str:
    more = " and others" if len(numbers) > _ROWS_NAMED else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:_ROWS_NAMED]))}{more}"
