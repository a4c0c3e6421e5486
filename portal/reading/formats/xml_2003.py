"""XML Spreadsheet 2003, which ledgers and report servers export with the ending .xls."""

from portal.reading import xml_stream
from portal.reading.errors import DAMAGED, ErrorText, Unreadable
from portal.reading.formats import values
from portal.reading.grid import Grid, Value
from portal.reading.xml_stream import TAGS_PER_CELL, Attributes, Listener, unprefixed

# The format's names for Excel's own number formats. The rest would pass for dates, by a d or a y.
_NAMED_FORMATS = (
    {"Percent": "percent"}
    | dict.fromkeys(("General Date", "Long Date", "Medium Date", "Short Date"), "date")
    | dict.fromkeys(("Currency", "Euro Currency", "Fixed", "Medium Time", "Yes/No"), "")
)


def read(data: bytes, grid: Grid) -> None:
    grid.require_rows(data.count(b"</Row>") // max(data.count(b"</Worksheet>"), 1))
    grid.require_cells(max(data.count(b"</Data>"), data.count(b"<") // TAGS_PER_CELL))
    xml_stream.parse(xml_stream.in_chunks(data), _Workbook(grid), grid.limits)


class _Workbook(Listener):
    skipped = frozenset({"Comment", "PhoneticText", "PageBreaks", "PivotTable", "PivotCache"})

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._epoch = values.excel_epoch(False)
        self._formats: dict[str, str] = {}  # by style
        self._style = self._row_style = self._table_style = ""
        self._column_styles: dict[int, str] = {}
        self._row = self._next_row = self._column = self._next_column = 0
        self._cell: Attributes = {}
        self._type: str | None = None
        self._pieces: list[str] = []
        self._listening = False

    def start(self, name: str, attributes: Attributes) -> None:
        given = unprefixed(attributes)
        if name == "Cell":
            self._cell, self._type, self._pieces = given, None, []
            self._step_across(given, "MergeAcross")
        elif name == "Data":
            self._type, self._listening = given.get("Type", "String"), True
        elif name == "Row":
            self._row = _number(given, "Index") or self._next_row
            self._next_row = self._row + 1 + _number(given, "Span")
            self._row_style, self._next_column = given.get("StyleID", ""), 0
        elif name == "Column":
            self._step_across(given, "Span")
            for column in range(self._column, min(self._next_column, self._grid.limits.columns)):
                self._column_styles[column] = given.get("StyleID", "")
        elif name == "Table":
            self._table_style = given.get("StyleID", "Default")
        elif name == "Worksheet":
            self._grid.add_sheet(given.get("Name", ""))
            self._next_row, self._next_column, self._column_styles = 1, 0, {}
        elif name == "Visible":
            self._listening, self._pieces = True, []
        else:
            self._note_format(name, given)

    def text(self, text: str) -> None:
        if self._listening:
            self._pieces.append(text)

    def end(self, name: str) -> None:
        if name == "Cell":
            self._grid.put(self._row, self._column, self._finished())
        elif name == "Data":
            self._listening = False
        elif name == "Visible":
            self._listening = False
            if "Hidden" in "".join(self._pieces):
                self._grid.sheets[-1].hidden = True

    def _step_across(self, given: Attributes, further: str) -> None:
        index = _number(given, "Index")
        self._column = index - 1 if index else self._next_column
        self._next_column = self._column + 1 + _number(given, further)

    def _note_format(self, name: str, given: Attributes) -> None:
        if name == "Style":
            self._style = given.get("ID", "")
            self._formats[self._style] = self._formats.get(given.get("Parent", ""), "")
            values.require_few_styles(len(self._formats))
        elif name == "NumberFormat":
            code = given.get("Format", "")
            self._formats[self._style] = _NAMED_FORMATS.get(code, values.classify_format(code))
        elif name == "Date1904":
            self._epoch = values.excel_epoch(True)

    def _finished(self) -> Value:
        text = "".join(self._pieces)
        if not text.strip():
            formula = self._cell.get("Formula")
            return values.unsaved_formula(formula) if formula and self._type != "String" else None
        if self._type == "Number":
            try:
                number = float(text)
            except ValueError:
                return text
            style = (
                self._cell.get("StyleID")
                or self._row_style
                or self._column_styles.get(self._column)
                or self._table_style
            )
            return values.formatted(number, self._formats.get(style, ""), self._epoch)
        if self._type == "DateTime":
            return values.iso_date(text)
        if self._type == "Boolean":
            return text.strip().lower() in ("1", "true")
        return ErrorText(text) if self._type == "Error" else text


def _number(given: Attributes, name: str) -> int:
    if (number := int(given.get(name) or 0)) < 0:
        raise Unreadable(DAMAGED)
    return number
