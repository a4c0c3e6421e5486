"""Excel workbooks (ECMA-376), transitional or strict.

Read directly because the portal needs three things that no one library gives together: number
formats (0.846 shown as 84.6%), error cells kept apart from blanks, and limits that stop a read.
"""

import re
from functools import lru_cache

from portal.reading.containers import open_package
from portal.reading.errors import DAMAGED, ErrorText, Unreadable
from portal.reading.formats import values
from portal.reading.formats.book_parts import BookParts, ListedSheet
from portal.reading.grid import Grid, Sheet, Value
from portal.reading.package import Package
from portal.reading.xml_stream import TAGS_PER_CELL, Attributes, Listener, unprefixed

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")


def read(data: bytes, grid: Grid) -> None:
    with open_package(data, grid.limits) as package:

        def parse(part: str | None, listener: Listener) -> None:
            if part:
                grid.require_cells(package.count(part, b"<")[0] // TAGS_PER_CELL)
                package.parse(part, listener)

        parts, book, styles, strings = BookParts(package), _Book(), _Styles(), _Strings()
        parse(parts.main, book)
        worksheets = parts.worksheets(book.sheets)
        _require_small(package, [part for _, part in worksheets], grid)
        parse(parts.single("styles"), styles)
        parse(parts.single("sharedstrings"), strings)
        cells = _Cells(grid, book, strings.all, styles.by_index())
        for sheet, part in worksheets:
            cells.start_sheet(sheet)
            package.parse(part, cells)
        for owner, row, column, formula in cells.zero_results:
            owner.rows[row][column] = values.unsaved_formula(formula) or ErrorText('=""')


def _require_small(package: Package, parts: list[str], grid: Grid) -> None:
    all_tags = all_cells = 0
    for part in parts:
        tags, rows, cells = package.count(part, b"<", b"</row>", b"</c>")
        all_tags, all_cells = all_tags + tags, all_cells + cells
        grid.require_rows(rows)
        grid.require_cells(max(all_cells, all_tags // TAGS_PER_CELL))


def _unescape(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda match: chr(int(match[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    letters = letters.replace("$", "").strip().upper()
    if not re.fullmatch("[A-Z]{1,3}", letters):
        raise Unreadable(DAMAGED)
    return sum(26**place * (ord(letter) - 64) for place, letter in enumerate(letters[::-1])) - 1


class _Book(Listener):
    def __init__(self) -> None:
        self.sheets: list[ListedSheet] = []
        self.epoch = values.excel_epoch(False)
        self.asks_to_be_calculated = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "sheet":
            sheet = unprefixed(attributes)
            hidden = "hidden" in sheet.get("state", "").lower()
            title = _unescape(sheet.get("name", ""))
            self.sheets.append(ListedSheet(title, hidden, sheet.get("id", "")))
        elif name == "workbookPr" and "date1904" in attributes:
            self.epoch = values.excel_epoch(attributes["date1904"].lower() in _TRUE)
        elif name == "calcPr":
            self.asks_to_be_calculated = attributes.get("fullCalcOnLoad") in _TRUE


class _Styles(Listener):
    def __init__(self) -> None:
        self._formats = {str(key): kind for key, kind in values.BUILT_IN_FORMATS.items()}
        self._keys: list[str] = []
        self._section = ""

    def by_index(self) -> dict[str, str]:
        """The styles that show a percentage or a date."""
        kinds = (self._formats.get(key) for key in self._keys)
        return {str(index): kind for index, kind in enumerate(kinds) if kind}

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("numFmts", "cellXfs", "cellStyleXfs", "dxfs"):
            self._section = name
        elif name == "numFmt" and self._section == "numFmts":
            code = attributes.get("formatCode", "")
            self._formats[attributes.get("numFmtId", "")] = values.classify_format(code)
        elif name == "xf" and self._section == "cellXfs":
            self._keys.append(attributes.get("numFmtId", "0"))
        values.require_few_styles(len(self._keys) + len(self._formats))


class _Text(Listener):
    """Gathers the text of the element that `_into` was set for."""

    skipped = Listener.skipped | {"rPh", "extLst"}  # rPh tells how to pronounce the text

    def __init__(self) -> None:
        self._into: list[str] | None = None
        self._whole: list[str] = []
        self._runs: list[str] | None = None

    def _start_text(self, name: str) -> None:
        if name == "t":
            self._into = self._whole if self._runs is None else self._runs
        elif name == "r":
            self._runs = self._runs or []
        elif name in ("si", "is"):
            self._whole, self._runs = [], None

    def _finished_text(self) -> str:
        """Some programs write a text whole, and then again in formatted runs."""
        whole, runs = "".join(self._whole), "".join(self._runs or ())
        self._whole, self._runs = [], None
        return _unescape(whole if whole == runs else whole + runs)

    def text(self, text: str) -> None:
        if self._into is not None:
            self._into.append(text)


class _Strings(_Text):
    def __init__(self) -> None:
        super().__init__()
        self.all: list[str] = []

    def start(self, name: str, attributes: Attributes) -> None:
        self._start_text(name)

    def end(self, name: str) -> None:
        self._into = None
        if name == "si":
            self.all.append(self._finished_text())


class _Cells(_Text):
    def __init__(self, grid: Grid, book: _Book, strings: list[str], styles: dict[str, str]) -> None:
        super().__init__()
        self._grid, self._strings, self._styles, self._epoch = grid, strings, styles, book.epoch
        self._row, self._column = 0, -1
        self._cell: Attributes = {}
        self._value: list[str] = []
        self._has_value = False  # even an empty one, which is a formula's result of ""
        self._formula: list[str] | None = None
        # Programs that cannot calculate save 0 for every formula, and leave the rest to Excel.
        self._may_be_uncalculated = book.asks_to_be_calculated
        self.zero_results: list[tuple[Sheet, int, int, str]] = []

    def start_sheet(self, sheet: ListedSheet) -> None:
        self._grid.add_sheet(sheet.name, hidden=sheet.hidden)
        self._row = 0

    def start(self, name: str, attributes: Attributes) -> None:
        if name == "c":
            self._cell, self._value, self._formula = attributes, [], None
            self._has_value = False
            if address := attributes.get("r"):
                letters = address.rstrip("0123456789")
                self._column = _column_index(letters) if letters else self._column + 1
                if letters and letters != address:
                    self._row = int(address[len(letters) :]) or self._row
            else:
                self._column += 1
        elif name == "v":
            self._into = self._value = []
            self._has_value = True
        elif name == "row":
            stated = int(float(attributes.get("r") or 0))
            self._row, self._column = stated if stated > 0 else self._row + 1, -1
        elif name == "f":
            self._into = self._formula = []
        else:
            self._start_text(name)

    def end(self, name: str) -> None:
        self._into = None
        if name == "c":
            value = self._finished()
            self._grid.put(self._row, self._column, value)
            if self._formula is not None and self._may_be_uncalculated:
                self._note_result(value, "".join(self._formula))

    def _note_result(self, value: Value, formula: str) -> None:
        if self._value == ["0"] and "t" not in self._cell:
            self.zero_results.append((self._grid.sheets[-1], self._row, self._column, formula))
        elif value and self._value:
            self._may_be_uncalculated, self.zero_results = False, []

    def _finished(self) -> Value:
        text, kind = "".join(self._value), self._cell.get("t") or "n"
        # Some programs write a value and inline text both. The cell's type says which counts.
        if self._whole or self._runs is not None:
            inline = self._finished_text()
            if inline and (kind == "inlineStr" or not text.strip()):
                return inline
        if not text or text.isspace():
            if self._formula is not None and not (kind == "str" and self._has_value):
                return values.unsaved_formula("".join(self._formula))
            return None
        if kind == "n":
            try:
                number = float(text)
            except ValueError:
                return text
            style = self._styles.get(self._cell.get("s") or "0")
            return values.formatted(number, style, self._epoch) if style else number
        if kind == "s":
            if (index := int(text)) < 0:
                raise Unreadable(DAMAGED)
            return self._strings[index]
        if kind == "b":
            return text.strip().lower() in _TRUE
        if kind == "d":
            return values.iso_date(text)
        return ErrorText(text) if kind == "e" else _unescape(text)
