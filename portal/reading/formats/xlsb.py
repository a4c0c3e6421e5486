"""Excel binary workbooks ([MS-XLSB]). Read directly, for the reasons given in `xlsx`."""

import struct
from collections.abc import Iterator
from datetime import date

from portal.reading.containers import open_package
from portal.reading.errors import DAMAGED, ErrorText, Unreadable
from portal.reading.formats import values
from portal.reading.formats.book_parts import BookParts, ListedSheet
from portal.reading.grid import Grid, Value
from portal.reading.package import Package

# Record types, named as in the specification without its `Brt`.
_ROW_HDR, _SST_ITEM, _FMT, _XF = 0, 19, 44, 47
_END_SHEET_DATA, _WB_PROP, _BUNDLE_SH, _BEGIN_CELL_XFS, _END_CELL_XFS = 146, 153, 156, 617, 618
# What each kind of cell holds. Those from 8 to 11 are formulas, whose result comes first.
_CELLS = {
    1: "blank",
    2: "rk",
    3: "error",
    4: "flag",
    5: "real",
    6: "text",
    7: "shared",
    8: "text",
    9: "real",
    10: "flag",
    11: "error",
    62: "rich",
}
# These leave out their column, which is the next. Excel reads them, and other programs write them.
_SHORT_CELLS = {record + 11: _CELLS[record] for record in range(1, 8)}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_RECORDS_PER_CELL = 4  # formatted blanks and rows are records too
_LONGEST_RECORD = 4 << 20
_WORD = struct.Struct("<I").unpack_from
_REAL = struct.Struct("<d").unpack_from


def read(data: bytes, grid: Grid) -> None:
    with open_package(data, grid.limits) as package:
        try:
            _Book(package, grid).read()
        except LookupError as error:
            raise Unreadable(DAMAGED) from error


class _Book:
    def __init__(self, package: Package, grid: Grid) -> None:
        self._package, self._grid = package, grid
        self._records_left = grid.limits.cells * _RECORDS_PER_CELL
        self._epoch: date = values.excel_epoch(False)
        self._styles: list[str] = []
        self._strings: list[str] = []

    def read(self) -> None:
        parts = BookParts(self._package)
        worksheets = parts.worksheets(list(self._listed_sheets(parts.main)))
        if part := parts.single("styles"):
            self._read_styles(part)
        if part := parts.single("sharedstrings"):
            for kind, body in self._records(part):
                if kind == _SST_ITEM:
                    self._strings.append(_text(body, 1)[0])
                    self._grid.require_cells(len(self._strings))
        for sheet, part in worksheets:
            self._grid.add_sheet(sheet.name, hidden=sheet.hidden)
            self._read_cells(part)

    def _listed_sheets(self, part: str) -> Iterator[ListedSheet]:
        for kind, body in self._records(part):
            if kind == _WB_PROP and body:
                self._epoch = values.excel_epoch(bool(body[0] & 1))
            elif kind == _BUNDLE_SH:
                relationship, end = _text(body, 8)
                yield ListedSheet(_text(body, end)[0], bool(_WORD(body)[0]), relationship)

    def _read_styles(self, part: str) -> None:
        formats, is_for_cells = dict(values.BUILT_IN_FORMATS), False
        for kind, body in self._records(part):
            if kind == _FMT:
                formats[body[0] | body[1] << 8] = values.classify_format(_text(body, 2)[0])
            elif kind in (_BEGIN_CELL_XFS, _END_CELL_XFS):
                is_for_cells = kind == _BEGIN_CELL_XFS
            elif kind == _XF and is_for_cells:
                self._styles.append(formats.get(body[2] | body[3] << 8, ""))
                values.require_few_styles(len(self._styles))

    def _read_cells(self, part: str) -> None:
        row, column = 1, -1
        for kind, body in self._records(part):
            if kind in _CELLS:
                column = _WORD(body)[0]
                self._grid.put(row, column, self._value(_CELLS[kind], body, 4))
            elif kind in _SHORT_CELLS:
                column += 1
                self._grid.put(row, column, self._value(_SHORT_CELLS[kind], body, 0))
            elif kind == _ROW_HDR:
                row, column = _WORD(body)[0] + 1, -1
            elif kind == _END_SHEET_DATA:
                return
        if self._grid.sheets[-1].rows:
            raise Unreadable(DAMAGED)

    def _value(self, holds: str, body: bytes, style_at: int) -> Value:
        at = style_at + 4
        if holds in ("real", "rk"):
            number = _REAL(body, at)[0] if holds == "real" else _rk_number(body[at : at + 4])
            style = _WORD(body, style_at)[0] & 0xFFFFFF
            number_format = self._styles[style] if style < len(self._styles) else ""
            return values.formatted(number, number_format, self._epoch)
        if holds == "shared":
            return self._strings[_WORD(body, at)[0]]
        if holds in ("text", "rich"):
            return _text(body, at + (holds == "rich"))[0]
        if holds == "error":
            return ErrorText(_ERRORS.get(body[at], "#VALUE!"))
        return bool(body[at]) if holds == "flag" else None

    def _records(self, part: str) -> Iterator[tuple[int, bytes]]:
        data, at = b"", 0
        for chunk in self._package.chunks(part):
            data, at = data[at:] + chunk, 0
            while at < len(data):
                try:
                    kind, start = _varying_number(data, at, 2)
                    length, start = _varying_number(data, start, 4)
                except IndexError:
                    break
                if length > _LONGEST_RECORD:
                    raise Unreadable(DAMAGED)
                if start + length > len(data):
                    break
                self._records_left -= 1
                if self._records_left < 0:
                    self._grid.require_cells(self._grid.limits.cells + 1)
                at = start + length
                yield kind, data[start:at]
        if at < len(data):
            raise Unreadable(DAMAGED)


def _varying_number(data: bytes, at: int, most_bytes: int) -> tuple[int, int]:
    """Seven bits to a byte, low ones first, and where it ends. The eighth bit means “more”."""
    number = data[at]
    if number < 0x80:
        return number, at + 1
    number = 0
    for place in range(most_bytes):
        number |= (data[at + place] & 0x7F) << 7 * place
        if data[at + place] < 0x80:
            break
    return number, at + place + 1


def _text(body: bytes, at: int) -> tuple[str, int]:
    """A counted text, and where it ends."""
    (length,) = _WORD(body, at)
    end = at + 4 + (0 if length == 0xFFFFFFFF else 2 * length)
    if end > len(body):
        raise Unreadable(DAMAGED)
    return body[at + 4 : end].decode("utf-16-le", "replace"), end


def _rk_number(stored: bytes) -> float:
    """Thirty bits of an integer or of a double, which may stand for hundredths."""
    (bits,) = struct.unpack("<i", stored)
    number = float(bits >> 2) if bits & 2 else _REAL(struct.pack("<ii", 0, bits & ~3))[0]
    return number / 100 if bits & 1 else number
