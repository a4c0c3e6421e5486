"""Reading the tabs that only some rulebooks have: schedules and earlier years."""

from collections.abc import Sequence

from mlr.engine import Earlier, Rulebook
from mlr.engine.model import Rows
from mlr.engine.schema import Schedule
from mlr.intake.fields import read_earlier
from mlr.intake.schedules import read_schedule
from mlr.intake.workbook import layout
from portal.reading.errors import Problems, Unreadable, quoted
from portal.reading.grid import Sheet
from portal.reading.tables import Column, find_table, plain_words


def read_schedule_tabs(
    sheets: Sequence[Sheet], rulebook: Rulebook, problems: Problems, notes: list[str]
) -> dict[str, Rows]:
    found = {}
    for key, schedule in rulebook.schedules.items():
        with problems.at(""):
            sheet = _sheet_of(schedule, sheets)
            found[key], left_out = read_schedule([sheet], rulebook, key)
            notes += [f"Sheet {quoted(sheet.name)}: {note}" for note in left_out]
    return {key: rows for key, rows in found.items() if rows}


def _sheet_of(schedule: Schedule, sheets: Sequence[Sheet]) -> Sheet:
    """By its key, or by its name if that was erased."""
    key = f"{layout.SCHEDULE_KEY}{schedule.key}"
    keyed = [s for s in sheets if any(key in row for row in list(s.rows.values())[:20])]
    named = [s for s in sheets if plain_words(s.name) == plain_words(schedule.label[:31])]
    if len(keyed) == 1 or named:
        return keyed[0] if len(keyed) == 1 else named[0]
    fault = "is in several sheets. Keep one" if keyed else "is missing. Put its sheet back"
    raise Unreadable(f"The schedule {quoted(schedule.label)} {fault}.")


def read_earlier_tab(sheets: Sequence[Sheet], problems: Problems) -> dict[str, tuple[Earlier, ...]]:
    found: dict[str, tuple[Earlier, ...]] = {}
    columns = [Column(key, heading) for key, heading in layout.EARLIER_HEADINGS.items()]
    for sheet in sheets:
        if sheet.name != layout.EARLIER:
            continue
        with problems.at(""):
            for row in find_table([sheet], columns):
                with problems.at(sheet.address(row.number)):
                    year = read_earlier({column.key: row.cell(column.key) for column in columns})
                    key = row.text("settlement")
                    found[key] = (*found.get(key, ()), year)
    return found
