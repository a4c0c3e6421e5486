"""A report's schedules, arranged for reading and for export."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from mlr.engine import Report, Rulebook
from mlr.engine.model import Rows
from mlr.engine.schema import Schedule, ScheduleColumn
from portal import exports, figures

_EXPORTED: dict[str, exports.Kind] = {"money": "money", "date": "date"}


@dataclass(frozen=True)
class ShownSchedule:
    schedule: Schedule
    # Each cell's text, and whether it is a figure.
    rows: list[list[tuple[str, bool]]]
    totals: list[tuple[str, bool]]


def typed_value(column: ScheduleColumn, text: str | None) -> Decimal | date | str | None:
    if not text:
        return None
    if column.kind == "money":
        return Decimal(text)
    if column.kind == "date":
        return date.fromisoformat(text)
    return text.capitalize() if column.kind == "flag" else text


def shown_schedules(rulebook: Rulebook, report: Report) -> list[ShownSchedule]:
    shown = []
    for key, schedule in rulebook.schedules.items():
        rows, columns = report.schedules.get(key, ()), schedule.columns
        cells = [[_shown(typed_value(c, row.get(c.key))) for c in columns] for row in rows]
        totals = [_shown(total_of(c, rows) if c.kind == "money" else "") for c in columns]
        shown.append(ShownSchedule(schedule, cells, totals))
    return shown


def total_of(column: ScheduleColumn, rows: Rows) -> Decimal:
    return sum((Decimal(row.get(column.key, 0)) for row in rows), Decimal(0))


def _shown(value: Decimal | date | str | None) -> tuple[str, bool]:
    if isinstance(value, Decimal):
        return figures.money(value), True
    return f"{value:%m/%d/%Y}" if isinstance(value, date) else value or "", False


def table_of(schedule: Schedule, rows: Rows) -> exports.Table:
    columns = schedule.columns
    return exports.Table(
        schedule.label,
        [exports.Column(c.label, _EXPORTED.get(c.kind, "text")) for c in columns],
        [[typed_value(c, row.get(c.key)) for c in columns] for row in rows],
    )


def schedule_tables(rulebook: Rulebook, report: Report) -> list[exports.Table]:
    return [
        table_of(each, report.schedules.get(key, ())) for key, each in rulebook.schedules.items()
    ]
