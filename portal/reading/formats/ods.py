"""OpenDocument spreadsheets, as LibreOffice saves them."""

from portal.reading import xml_stream
from portal.reading.containers import open_package
from portal.reading.formats.values import iso_date, unsaved_formula
from portal.reading.grid import ErrorText, Grid, PercentText, Value
from portal.reading.xml_stream import TAGS_PER_CELL, Attributes, Listener

_CELLS = ("table-cell", "covered-table-cell")
# Comments and drawings sit inside cells, and hold paragraphs and tables of their own.
_ASIDES = ("annotation", "frame", "custom-shape", "shapes", "tracked-changes", "dde-links")
_WHITESPACE = {"s": " ", "tab": "\t", "line-break": "\n"}
_MARKS = (b"<", b"table-row>", b"table-cell>", b"</table:table>")


def read(data: bytes, grid: Grid) -> None:
    if b"<office:document" in data[:4096] and not data.startswith(b"PK"):  # flat: no zip round it
        _require_small(grid, *map(data.count, _MARKS))
        xml_stream.parse(xml_stream.in_chunks(data), _Content(grid), grid.limits)
        return
    with open_package(data, grid.limits) as package:
        _require_small(grid, *package.count("content.xml", *_MARKS))
        package.parse("content.xml", _Content(grid))


def _require_small(grid: Grid, tags: int, rows: int, cells: int, sheets: int) -> None:
    grid.require_rows(rows // max(sheets, 1) - 2)  # each sheet ends in a run of empty rows
    grid.require_cells(max(cells, tags // TAGS_PER_CELL))


class _Content(Listener):
    skipped = frozenset(_ASIDES)

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._row = self._column = self._row_repeats = self._paragraphs = 0
        self._runs: list[tuple[int, int, Value]] = []  # first column, repeats, value
        self._cell: Attributes = {}
        self._pieces: list[str] = []
        self._spaces = 0
        self._in_paragraph = False
        self._style = ""
        self._hidden_styles: set[str] = set()

    def start(self, name: str, attributes: Attributes) -> None:
        if name in _CELLS:
            self._cell, self._pieces, self._paragraphs, self._spaces = attributes, [], 0, 0
        elif name == "p":
            self._pieces.append("\n" if self._paragraphs else "")
            self._paragraphs += 1
            self._in_paragraph = True
        elif name in _WHITESPACE:
            repeats = _repeats(attributes, "text:c")
            self._spaces += repeats
            if self._spaces <= self._grid.limits.cell_characters:
                self._pieces.append(_WHITESPACE[name] * repeats)
        elif name == "table-row":
            self._column, self._runs = 0, []
            self._row_repeats = _repeats(attributes, "table:number-rows-repeated")
        elif name == "table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self._grid.add_sheet(attributes.get("table:name", ""), hidden=hidden)
            self._row = 1
        elif name == "style":
            self._style = attributes.get("style:name", "")
        elif name == "table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, text: str) -> None:
        if self._in_paragraph:
            self._pieces.append(text)

    def end(self, name: str) -> None:
        if name == "p":
            self._in_paragraph = False
        elif name in _CELLS:
            repeats = _repeats(self._cell, "table:number-columns-repeated")
            if (value := self._finished()) is not None:
                self._grid.require_within(self._row, self._column + repeats - 1)
                self._runs.append((self._column, repeats, value))
            self._column += repeats
        elif name == "table-row":
            if self._runs:
                self._put_rows()
            self._row += self._row_repeats

    def _put_rows(self) -> None:
        width = self._runs[-1][0] + self._runs[-1][1]
        self._grid.require_within(self._row + self._row_repeats - 1, width - 1)
        self._grid.require_cells(self._row_repeats * width)
        for row in range(self._row, self._row + self._row_repeats):
            for first, repeats, value in self._runs:
                for column in range(first, first + repeats):
                    self._grid.put(row, column, value)

    def _finished(self) -> Value:
        cell, text = self._cell, "".join(self._pieces)
        kind = cell.get("office:value-type")
        if cell.get("calcext:value-type") == "error":
            return ErrorText(text or "#VALUE!")
        if kind in ("float", "currency", "percentage") and cell.get("office:value"):
            number = float(cell["office:value"])
            return PercentText.of(number) if kind == "percentage" else number
        if kind == "date":
            return iso_date(cell.get("office:date-value", text))
        if kind == "boolean":
            return cell.get("office:boolean-value", text).lower() == "true"
        text = text or cell.get("office:string-value", "")
        if not text and not kind and not self._paragraphs and "table:formula" in cell:
            return unsaved_formula(cell["table:formula"].partition("=")[2])
        return text if text.strip() else None


def _repeats(attributes: Attributes, name: str) -> int:
    return max(1, int(attributes.get(name, 1)))
