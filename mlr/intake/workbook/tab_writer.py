"""Writes one tab from top to bottom, in the workbook's few styles."""

import math
from datetime import date
from decimal import Decimal
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from portal.exports import NAVY, NUMBER_FORMATS, write_text

Figure = Decimal | int | str | None

NOTHING = "–"  # what a formula shows when it has no figure to give

_RULE = "#DFE1E2"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True, "font_color": NAVY, "text_wrap": False, "bottom": 0},
    "plain": {"bottom": 0},
    "muted": {"font_color": "#565C65"},
    "small": {"font_color": "#565C65", "font_size": 9, "bold": False},
    "heading": {"bold": True, "font_color": "white", "bg_color": NAVY},
    "section": {"bold": True, "font_color": NAVY, "bg_color": "#D9E8F6", "text_wrap": False},
    "result": {"bold": True, "font_size": 12, "font_color": NAVY},
    "group": {"bold": True, "font_color": "#3D4551", "text_wrap": False},
    "total": {"bold": True, "top": 1, "top_color": "#565C65", "bg_color": "#F5F6F7"},
    "input": {
        "bg_color": "#FFFBE6",
        "font_color": "#0000C8",
        "border": 1,
        "border_color": "#C9C4A8",
    },
    "unused": {"bg_color": "#F0F0F0", "font_color": "#565C65"},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "center": {"align": "center"},
    "indent": {"align": "left", "indent": 1},
    "top": {"valign": "top"},
    "words": {"num_format": "@"},
    "money": {"num_format": NUMBER_FORMATS["money"], "align": "right"},
    "count": {"num_format": NUMBER_FORMATS["count"], "align": "right"},
    "percent": {"num_format": "0.00##%_)", "align": "right"},
    "ratio": {"num_format": "0.00%_)", "align": "right"},
    "tenths": {"num_format": "0.0###_)", "align": "right"},
    "date": {"num_format": "mmmm d, yyyy", "align": "left"},
}
_BASE = {
    "font_name": "Calibri",
    "font_size": 10,
    "valign": "vcenter",
    "text_wrap": True,
    "bottom": 1,
    "bottom_color": _RULE,
}
_LINE_HEIGHT = 13
_TALLEST_ROW = 409  # Excel's limit, in points


class Pen:
    """A style is a few words of `_STYLES`, such as "input money"; later words win."""

    def __init__(self, book: Workbook, name: str) -> None:
        self.book, self.name = book, name
        self.sheet = book.get_worksheet_by_name(name)
        self.row = 0
        self._widths: list[int] = []
        self._lines = 1
        self._formats: dict[str, Any] = {}

    def begin(self, subtitle: str, advice: str, widths: list[int], across: int) -> None:
        """The title block, spread over the first `across` columns."""
        self._widths = widths
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)
        self.sheet.hide_gridlines(2)
        self.sheet.ignore_errors({"number_stored_as_text": "A1:Z1000"})
        self.sheet.set_landscape()
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_margins(0.5, 0.5, 0.6, 0.7)
        self.sheet.set_footer("&L&8&A&R&8Page &P of &N")
        self.put(0, self.name, "title")
        self.next_row(height=24)
        for text, style in ((subtitle, "plain"), (advice, "muted plain")):
            self.put(0, text, style, span=across)
            self.next_row()
        self.next_row(height=8)

    def print_upright(self) -> None:
        self.sheet.set_portrait()

    def headings(
        self,
        *headings: str,
        right: tuple[int, ...] = (),
        center: tuple[int, ...] = (),
        freeze: int | None = None,
    ) -> None:
        for column, heading in enumerate(headings):
            align = "right" if column in right else "center" if column in center else ""
            self.put(column, heading, f"heading {align or 'indent' * (column - 1 in right)}")
        if freeze is not None:
            self.sheet.freeze_panes(self.row + 1, freeze)
            self.sheet.repeat_rows(self.row)
        self.next_row(padding=9)

    def band(self, text: str, style: str = "section", column: int = 0) -> None:
        self.fill(style)
        self.put(column, text, style)
        self.next_row(height=19 if style == "section" else 17)

    def fill(self, style: str = "") -> None:
        """Style the whole row; what is put afterwards replaces it."""
        for column in range(len(self._widths)):
            self.put(column, None, style)

    def put(self, column: int, value: Figure | date | bool, style: str = "", span: int = 1) -> None:
        look = self._format(style)
        if span > 1:
            self.sheet.merge_range(self.row, column, self.row, column + span - 1, "", look)
        if isinstance(value, bool):
            value = "Yes" if value else "No"
        if isinstance(value, date):
            self.sheet.write_datetime(self.row, column, value, look)
        elif isinstance(value, Decimal | int):
            self.sheet.write_number(self.row, column, float(value), look)
        else:
            write_text(self.sheet, self.row, column, value or "", look)
            if value and look.text_wrap:
                self.make_room(value, column, span, small="small" in style)

    def formula(
        self, column: int, formula: str, result: Figure, style: str = "", name: str = ""
    ) -> None:
        """`result` is saved with the formula, for previewers that do not calculate."""
        saved = float(result) if isinstance(result, Decimal | int) else result or NOTHING
        self.sheet.write_formula(self.row, column, f"={formula}", self._format(style), saved)
        if name:
            self.define(name, column)

    def define(self, name: str, column: int) -> None:
        self.book.define_name(name, f"={self.reference(column)}")

    def define_range(self, name: str, column: int, top: int) -> None:
        """From the row `top` to the one above this."""
        self.book.define_name(
            name, f"='{self.name}'!{xl_range_abs(top, column, self.row - 1, column)}"
        )

    def choices(self, column: int, *choices: str) -> None:
        # Excel holds a list as one text of 255 characters, split at commas.
        if len(",".join(choices)) > 255 or any(set(choice) & set(',"') for choice in choices):
            return
        self._validate(
            column, f"Choose one of: {', '.join(choices)}.", validate="list", source=list(choices)
        )

    def between(self, column: int, low: float, high: float, message: str) -> None:
        self._validate(
            column, message, validate="decimal", criteria="between", minimum=low, maximum=high
        )

    def highlight(self, column: int, condition: str, **look: Any) -> None:
        rule = {
            "type": "formula",
            "criteria": f"={condition}",
            "format": self.book.add_format(look),
        }
        self.sheet.conditional_format(self.row, column, self.row, column, rule)

    def at(self, column: int, row: int | None = None) -> str:
        return xl_rowcol_to_cell(self.row if row is None else row, column)

    def reference(self, column: int) -> str:
        """This row's cell, as another tab names it."""
        return f"'{self.name}'!{xl_rowcol_to_cell(self.row, column, True, True)}"

    def make_room(self, text: str, column: int, span: int = 1, small: bool = False) -> None:
        """Spreadsheets do not fit rows to merged cells, so each row's height is estimated."""
        room = sum(self._widths[column : column + span]) * (1.25 if small else 1.1)
        lines = sum(math.ceil(len(line) / room) or 1 for line in text.split("\n"))
        self._lines = max(self._lines, lines)

    def next_row(self, height: int = 0, padding: int = 4, least_lines: int = 1) -> None:
        fitted = max(self._lines, least_lines) * _LINE_HEIGHT + padding
        self.sheet.set_row(self.row, height or min(fitted, _TALLEST_ROW))
        self.row, self._lines = self.row + 1, 1

    def _validate(self, column: int, message: str, **rule: Any) -> None:
        rule["error_message"] = message[:255]
        self.sheet.data_validation(self.row, column, self.row, column, rule)

    def _format(self, style: str) -> Any:
        if style not in self._formats:
            look = dict(_BASE)
            for word in style.split():
                look |= _STYLES[word]
            if "border" in look:
                del look["bottom"], look["bottom_color"]
            self._formats[style] = self.book.add_format(look)
        return self._formats[style]


def fraction(percent: Decimal | None) -> Decimal | None:
    """A spreadsheet holds 84.6% as 0.846."""
    return None if percent is None else percent / 100


def months_style(months: Decimal | int | None) -> str:
    return "money" if months and months % 1 else "count"


def to_cents(amount: str) -> str:
    """Half up, once the error of binary fractions is rounded away."""
    return f"ROUND(ROUND(({amount})*100,4),0)/100"
