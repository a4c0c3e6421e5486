"""A schedule's tab: its rows, under a live check against the lines that they must total to."""

from mlr.engine import Report, Rulebook
from mlr.engine.calculation import amount_of
from mlr.engine.schedules import MOST_ROWS, lines_behind, lines_by_choice, totals_of
from mlr.engine.schema import Schedule
from mlr.filings.schedule_tables import typed_value
from mlr.intake.workbook import layout
from mlr.intake.workbook.input_tabs import InputCells
from mlr.intake.workbook.tab_writer import Pen

SPARE_ROWS = 20
_STYLES = {"money": "money", "date": "date", "flag": "center"}


def write_schedule(
    pen: Pen,
    subtitle: str,
    rulebook: Rulebook,
    schedule: Schedule,
    report: Report,
    inputs: InputCells,
) -> None:
    columns, rows = schedule.columns, report.schedules.get(schedule.key, ())
    widths = [44, *[24] * max(len(columns) - 1, 3)]
    advice = f"{schedule.help} Go on below the yellow rows if you need more, up to {MOST_ROWS:,}."
    pen.begin(subtitle, advice.strip(), widths, across=len(widths))
    pen.put(0, f"{layout.SCHEDULE_KEY}{schedule.key}", "small plain")
    pen.next_row()

    lines, listed = lines_behind(schedule), totals_of(schedule, rows).by_line
    first = pen.row + len(lines) + 3  # after the check's headings and rows, a gap and headings
    ranges = {
        column.key: f"{pen.at(place, first)}:{pen.at(place, first + MOST_ROWS - 1)}"
        for place, column in enumerate(columns)
    }
    pen.headings("Must total to", "On the line", "Listed here", "Left to list", right=(1, 2, 3))
    for line in map(rulebook.line, lines):
        filed = amount_of(report.lines, line.key)
        pen.put(0, f"{line.ref} {line.label}")
        pen.formula(1, f"ROUND({inputs['period', line.key].amount},2)", filed, "money")
        pen.formula(2, f"ROUND({_listed(schedule, line.key, ranges)},2)", listed[line.key], "money")
        pen.formula(3, f"ROUND({pen.at(1)}-{pen.at(2)},2)", filed - listed[line.key], "money")
        pen.highlight(3, f"{pen.at(3)}<>0", font_color="#B50909", bold=True)
        pen.next_row()
    pen.next_row()

    money = tuple(place for place, column in enumerate(columns) if column.kind == "money")
    pen.headings(*(column.label for column in columns), right=money)
    for row in [*rows, *[{}] * min(SPARE_ROWS, MOST_ROWS - len(rows))]:
        for place, column in enumerate(columns):
            style = f"input {_STYLES.get(column.kind, 'words')}"
            pen.put(place, typed_value(column, row.get(column.key)), style)
            if column.kind in ("flag", "choice"):
                pen.choices(place, *([choice.label for choice in column.choices] or ["Yes", "No"]))
        pen.next_row()


def _listed(schedule: Schedule, line: str, ranges: dict[str, str]) -> str:
    parts = []
    for column in schedule.columns:
        if column.line == line:
            parts.append(f"SUM({ranges[column.key]})")
        for choice, target in lines_by_choice(schedule, column).items():
            if target == line:
                text = choice.replace('"', '""')
                parts.append(
                    f'SUMPRODUCT(--({ranges[column.by or ""]}="{text}"),{ranges[column.key]})'
                )
    return "+".join(parts)
