"""A web page's tables, which ledgers and report servers export with the ending .xls.

As in Excel, the page is one sheet, with its headings and tables one beneath another.
"""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from lxml import etree

from portal.reading.encodings import decode
from portal.reading.errors import DAMAGED, TooLarge, Unreadable
from portal.reading.formats import values
from portal.reading.formats.html_layout import Layout, Rows
from portal.reading.grid import Grid, Value
from portal.reading.numbers import parse_date, parse_decimal
from portal.reading.xml_stream import CHUNK, TAGS_PER_CELL

NO_TABLE = (
    "The file is a web page with no table of figures in it. Excel keeps the sheets of such a page "
    "in a folder beside it. Open it in Excel, and save it as xlsx."
)
_UNSEEN = frozenset({"script", "style", "title", "xml", "select", "noframes", "template"})
_BREAKS = frozenset({"br", "p", "div", "li", "hr", "caption", "h1", "h2", "h3", "h4", "h5", "h6"})
_INLINE = frozenset({"span", "div", "font", "a", "b", "i", "label"})
_NOT_SHOWN = re.compile(r"(?i)display\s*:\s*none|visibility\s*:\s*hidden")
_SPACES = re.compile(r"[ \t\r\n\f]+")
_MONTH = re.compile(r"(?i)jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|\d/\d{4}")
_DATE = re.compile(r"\w+([-/. ])\w+,?\1\d+( \d+:\d.*)?")


def read(data: bytes, grid: Grid) -> None:
    grid.add_sheet("")
    if not read_page(decode(data), grid):
        raise Unreadable(NO_TABLE)


def read_page(text: str, grid: Grid) -> bool:
    """Fills the latest sheet, and tells whether the page has a table with anything in it."""
    grid.require_rows(text.count("<tr") + text.count("<TR"))
    grid.require_cells(max(text.count("<td") + text.count("<TD"), text.count("<") // TAGS_PER_CELL))
    page = _Page(grid)
    parser = etree.HTMLParser(target=page, no_network=True)
    try:
        for start in range(0, len(text), CHUNK):
            parser.feed(text[start : start + CHUNK].replace("\0", ""))
        parser.close()
    except etree.LxmlError as error:
        raise Unreadable(DAMAGED) from error
    if parser.feed_error_log.filter_from_fatals() or (page.has_table and _is_cut_short(text)):
        raise Unreadable(DAMAGED)
    return page.has_table


def _is_cut_short(text: str) -> bool:
    """HTML needs few closing tags, so a parser takes half a page for a whole one."""
    tags = re.findall(r"(?i)<(/?table|/body|/html)\b", text)
    is_open = sum(tag[0] != "/" for tag in tags) > sum(tag.lower() == "/table" for tag in tags)
    return is_open and tags[-1].lower() not in ("/body", "/html")


class _Hidden(str):
    """Text in a cell that the page does not show."""


@dataclass
class _Box:
    """A cell, or the page itself: lines of text and inner tables, one beneath another."""

    attributes: Mapping[str, str] = field(default_factory=dict)
    pieces: list[str] = field(default_factory=list)
    rows: Rows = field(default_factory=list)

    def text(self) -> str:
        lines = "".join(self.pieces).split("\n")
        # Hard spaces indent an account under its heading, so those that lead are kept.
        kept = (_SPACES.sub(" ", line).strip(" ").replace("\xa0", " ").rstrip() for line in lines)
        return "\n".join(filter(None, kept))

    def end_lines(self) -> None:
        self.rows += [[line] for line in self.text().split("\n") if line]
        self.pieces = []


@dataclass
class _OpenTable:
    layout: Layout
    cell: _Box | None = None


class _Page:
    """The target of lxml's parser. A cell or row ends where the next starts, closed or not."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._page = _Box()
        self._tables: list[_OpenTable] = []
        self._boxes = [self._page]
        self._unseen = 0
        self._hidden_in = 0  # how many elements deep, from one that is not shown
        self._spent = 0
        self.has_table = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        if self._hidden_in or (tag in _INLINE and _is_hidden(attributes)):
            self._hidden_in += 1
        if tag in _UNSEEN:
            self._unseen += 1
        elif self._unseen:
            return
        elif tag in ("td", "th", "tr") and self._tables:
            self._end_cell()
            table = self._tables[-1]
            if tag == "tr":
                table.layout.start_row()
            else:
                table.cell = _Box(attributes)
                self._boxes.append(table.cell)
        elif tag == "table":
            if len(self._tables) == (deepest := self._grid.limits.nesting):
                raise TooLarge(f"The file is nested deeper than the limit of {deepest} levels.")
            self._tables.append(_OpenTable(Layout(self._spend)))
        elif tag in _BREAKS:
            self._boxes[-1].pieces.append("\n")
        elif tag == "sup":  # a footnote's mark must not join the digits before it
            self._boxes[-1].pieces.append("^")

    def data(self, text: str) -> None:
        if not self._unseen:
            text = text.replace("\n", " ")
            self._boxes[-1].pieces.append(_Hidden(text) if self._hidden_in else text)

    def end(self, tag: str) -> None:
        self._hidden_in = max(self._hidden_in - 1, 0)
        if tag in _UNSEEN:
            self._unseen -= 1
        elif self._unseen:
            return
        elif tag in ("td", "th") and self._tables:
            self._end_cell()
        elif tag == "table" and self._tables:
            self._end_table()
        elif tag in _BREAKS:
            self._boxes[-1].pieces.append("\n")

    def close(self) -> None:
        while self._tables:
            self._end_table()
        self._page.end_lines()
        for number, row in enumerate(self._page.rows, 1):
            for column, value in enumerate(row):
                self._grid.put(number, column, value)
            row.clear()

    def _spend(self, cells: int) -> None:
        self._spent += cells
        self._grid.require_cells(self._spent)

    def _end_cell(self) -> None:
        table = self._tables[-1]
        if (cell := table.cell) is None:
            return
        table.cell = None
        self._boxes.pop()
        across, down = _span(cell, "colspan"), _span(cell, "rowspan")
        if not cell.rows:
            table.layout.add(_value(cell), across, down)
            return
        cell.end_lines()
        filled = [value for row in cell.rows for value in row if value is not None]
        # An inner table round a single value is only there to place it.
        table.layout.add(cell.rows if filled[1:] else next(iter(filled), None), across, down)

    def _end_table(self) -> None:
        self._end_cell()
        rows = self._tables.pop().layout.rows()
        self.has_table = self.has_table or any(rows)
        self._boxes[-1].end_lines()
        self._boxes[-1].rows += rows


def _span(cell: _Box, name: str) -> int:
    stated = cell.attributes.get(name) if cell.attributes else None
    digits = re.match(r"\s*([0-9]{1,6})", stated) if stated else None
    return max(1, int(digits[1])) if digits else 1


def _is_hidden(attributes: Mapping[str, str]) -> bool:
    return "hidden" in attributes or bool(_NOT_SHOWN.search(attributes.get("style", "")))


def _cell_text(cell: _Box) -> str:
    """Excel hides the end of a long label. A web page hides a copy of a figure, to sort it by."""
    hidden = "".join(piece for piece in cell.pieces if type(piece) is _Hidden).strip()
    if not hidden:
        return cell.text()
    shown = _Box(pieces=[piece for piece in cell.pieces if type(piece) is not _Hidden]).text()
    if not shown or re.search(r"[^\W\d]", shown):
        return cell.text()
    with suppress(Unreadable):
        if parse_decimal(shown) == parse_decimal(hidden):
            return shown
    return f"{shown} [{hidden}]"


def _value(cell: _Box) -> Value:
    text = _cell_text(cell)
    if text.startswith('="'):
        return values.unsaved_formula(text) or None
    # Excel, LibreOffice and SheetJS each keep the unrounded number beside the one shown.
    given = cell.attributes
    exact = given and (
        given.get("x:num")
        or given.get("sdval")
        or (given.get("data-t") == "n" and given.get("data-v"))
    )
    if not exact:
        return text or None
    if _DATE.fullmatch(text):
        with suppress(Unreadable):
            return parse_date(text)
    try:
        shown_as = "percent" if "%" in text else "date" if _MONTH.search(text) else ""
        return values.formatted(float(exact), shown_as, values.excel_epoch(False))
    except ValueError:
        return text or None
