"""The summary as CSV, as a workbook and as a PDF."""

import io
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from textwrap import wrap
from typing import Any

from django.utils import timezone

from mlr.cms_summary.items import ITEMS, MLR_ITEMS, PROGRAM_ITEMS, STATE_ITEMS, Item
from mlr.cms_summary.reports import PlanReport
from portal import exports, figures
from portal.pdf import render_pdf
from portal.templatetags.figures import day

Reports = Sequence[PlanReport]
# In CMS's workbook: the first plan's row on one tab, and its column on the other.
FIRST_ROW, FIRST_COLUMN = 31, 10
VALUE_WIDTH, LABEL_WIDTH, LINE_HEIGHT, TALLEST_ROW = 34, 70, 15, 409
HOW_TO_PASTE = (
    "Each value is in the cell that it has on this tab of CMS's template. Copy each shaded "
    "block, and paste its values into the same cells there. The template holds 100 plans."
)


def table(reports: Reports) -> exports.Table:
    columns = [exports.Column(item.label, item.kind) for item in ITEMS]
    return exports.Table("Summary", columns, [[item.value(r) for item in ITEMS] for r in reports])


def as_csv(reports: Reports) -> bytes:
    return exports.to_csv(table(reports))


def as_xlsx(reports: Reports) -> bytes:
    """One row for each plan; then, for each state, two tabs laid out as CMS's template is."""
    output, states = io.BytesIO(), _by_agency(reports)
    with exports.new_workbook(output) as book:
        exports.write_sheet(book, table(reports))
        for number, own in enumerate(states, 1):
            suffix = f" {number} {own[0].identity.state}" if len(states) > 1 else ""
            _program_tab(_Tab(book, f"Program Information{suffix}"), own)
            _mlr_tab(_Tab(book, f"MLR Reporting{suffix}"), own)
    return output.getvalue()


def as_pdf(reports: Reports) -> bytes:
    states = [
        {
            "agency": own[0].filing.agency,
            "facts": _shown(STATE_ITEMS, own[0]),
            "reports": [(r, _shown([*PROGRAM_ITEMS, *MLR_ITEMS], r)) for r in own],
        }
        for own in _by_agency(reports)
    ]
    context = {"states": states, "made": timezone.now()}
    return render_pdf("cms_summary/summary_pdf.html", context, sealed=True)


WRITERS: dict[str, Callable[[Reports], bytes]] = {"xlsx": as_xlsx, "csv": as_csv, "pdf": as_pdf}


def _by_agency(reports: Reports) -> list[list[PlanReport]]:
    ordered = sorted(reports, key=lambda report: report.filing.agency_id)
    return [list(own) for _, own in groupby(ordered, lambda report: report.filing.agency_id)]


def _shown(items: Sequence[Item], report: PlanReport) -> list[tuple[Item, str]]:
    values = ((item, item.value(report)) for item in items)
    return [(item, _words(item, value)) for item, value in values if value not in (None, "")]


def _words(item: Item, value: Any) -> str:
    if item.kind == "percent":
        return figures.percent(value, max(2, -value.normalize().as_tuple().exponent))
    writers: dict[str, Any] = {"money": figures.dollars, "count": figures.months, "date": day}
    return writers.get(item.kind, str)(value)


class _Tab:
    def __init__(self, book: Any, name: str) -> None:
        self.sheet = book.add_worksheet(name)
        self.label = book.add_format({"bold": True, "text_wrap": True, "valign": "top"})
        shaded = {"bg_color": "#FFF8DC", "border": 1, "border_color": "#D8DDE4", "valign": "top"}
        self.styles = {
            kind: book.add_format(shaded | {"num_format": pattern, "text_wrap": kind == "text"})
            for kind, pattern in (exports.NUMBER_FORMATS | {"date": "mm/dd/yyyy"}).items()
        }
        self.sheet.set_column("A:E", None, None, {"hidden": True})
        self.sheet.write_string("F1", HOW_TO_PASTE)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.lines = {0: 1, 1: 1}  # of text, in each row that is used

    def make_room(self, row: int, text: str, width: int) -> None:
        needed = sum(len(wrap(line, width - 2)) or 1 for line in text.split("\n"))
        self.lines[row] = max(self.lines.get(row, 1), needed)

    def heading(self, row: int, column: int, text: str, width: int = VALUE_WIDTH) -> None:
        self.make_room(row, text, width - 4)  # bold is wider
        exports.write_text(self.sheet, row, column, text, self.label)

    def value(self, row: int, column: int, item: Item, report: PlanReport) -> None:
        value, style = item.value(report), self.styles[item.kind]
        if item.kind == "count" and isinstance(value, Decimal):  # part months
            style = self.styles["money"]
        self.make_room(row, str(value), VALUE_WIDTH)
        if isinstance(value, date):
            self.sheet.write_datetime(row, column, value, style)
        elif isinstance(value, Decimal | int):
            number = Decimal(value).scaleb(-2 if item.kind == "percent" else 0)
            self.sheet.write_number(row, column, float(number), style)
        else:
            exports.write_text(self.sheet, row, column, str(value or ""), style)

    def fit_rows(self) -> None:
        """Of each run of empty rows one stays, to part the blocks."""
        for row in range(max(self.lines) + 1):
            if row in self.lines:
                self.sheet.set_row(row, min(self.lines[row] * LINE_HEIGHT, TALLEST_ROW))
            elif row + 1 not in self.lines:
                self.sheet.set_row(row, None, None, {"hidden": True})


def _program_tab(tab: _Tab, reports: Reports) -> None:
    from xlsxwriter.utility import xl_cell_to_rowcol

    tab.sheet.set_column("F:N", VALUE_WIDTH)
    for item in STATE_ITEMS:
        row, column = xl_cell_to_rowcol(str(item.place))
        tab.heading(row, column - 1, item.label)
        tab.value(row, column, item, reports[0])
    for item in PROGRAM_ITEMS:
        if item.place:
            first, column = xl_cell_to_rowcol(f"{item.place}{FIRST_ROW}")
            tab.heading(first - 1, column, item.label)
            for row, report in enumerate(reports, first):
                tab.value(row, column, item, report)
    tab.fit_rows()


def _mlr_tab(tab: _Tab, reports: Reports) -> None:
    tab.sheet.set_column("F:F", LABEL_WIDTH)
    tab.sheet.set_column("G:J", None, None, {"hidden": True})
    tab.sheet.set_column(FIRST_COLUMN, FIRST_COLUMN + len(reports), VALUE_WIDTH)
    placed = {item.place - 1: item for item in MLR_ITEMS if isinstance(item.place, int)}
    for row, item in placed.items():
        tab.heading(row, 5, item.label, LABEL_WIDTH)
    for column, report in enumerate(reports, FIRST_COLUMN):
        tab.heading(min(placed) - 2, column, f"{report.plan}, {report.filing.title}")
        for row, item in placed.items():
            tab.value(row, column, item, report)
    tab.fit_rows()
