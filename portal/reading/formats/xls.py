"""Excel 97–2003 workbooks, and the older kinds that some ledgers still write."""

import io
import struct

import xlrd
from xlrd import biffh, compdoc

from portal.reading.errors import DAMAGED, PASSWORD, ErrorText, Unreadable
from portal.reading.formats.values import (
    BUILT_IN_FORMATS,
    classify_format,
    excel_epoch,
    formatted,
)
from portal.reading.grid import Grid, Value


def _records(names: str) -> frozenset[int]:
    return frozenset(getattr(biffh, f"XL_{name}") for name in names.split())


_CELL_RECORDS = _records(
    "FORMULA FORMULA3 FORMULA4 MULRK RK RSTRING LABELSST NUMBER LABEL BOOLERR "
    "INTEGER NUMBER_B2 LABEL_B2 BOOLERR_B2"
)
_OTHER_NEEDED_RECORDS = _records(
    "EOF BOUNDSHEET SHEETHDR SHEETSOFFSET CODEPAGE DATEMODE CONTINUE "
    "FORMAT FORMAT2 XF XF2 XF3 XF4 IXFE STRING STRING_B2 SHRFMLA ARRAY ARRAY2 "
    "TABLEOP TABLEOP2 TABLEOP_B2"
)
_UNKNOWN_RECORD = b"\xfe\xff"


def read(data: bytes, grid: Grid) -> None:
    try:
        with xlrd.open_workbook(
            file_contents=_cells_only(_stream(data), grid),
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        ) as book:
            _read_sheets(book, grid)
    except Unreadable:
        raise
    except Exception as error:  # xlrd meets a damaged file with whatever error comes first
        raise Unreadable(PASSWORD if "encrypted" in str(error) else DAMAGED) from error


def _stream(data: bytes) -> bytearray:
    if not data.startswith(compdoc.SIGNATURE):
        return bytearray(data)
    # PHP's libraries list one sector in two streams, which does no harm.
    file = compdoc.CompDoc(data, logfile=io.StringIO(), ignore_workbook_corruption=True)
    for name in ("Workbook", "Book"):
        memory, start, length = file.locate_named_stream(name)
        if memory:
            return bytearray(memory[start : start + length])
    raise Unreadable(DAMAGED)


def _cells_only(stream: bytearray, grid: Grid) -> bytes:
    """Hides names, drawings, links and the like from xlrd, which stops at any flaw in them.

    Also adds up the rows' widths before xlrd makes room for them.
    """
    widths: dict[int, int] = {}
    position = cells = strings_used = strings_at = 0
    while position + 4 <= len(stream):
        record, length = struct.unpack_from("<2H", stream, position)
        body, position = position + 4, position + 4 + length
        if record in _CELL_RECORDS and position <= len(stream):
            row, column = struct.unpack_from("<2H", stream, body)
            if record == biffh.XL_MULRK:  # it ends with its last column
                (column,) = struct.unpack_from("<H", stream, position - 2)
            elif record == biffh.XL_LABELSST:
                strings_used = max(strings_used, struct.unpack_from("<i", stream, body + 6)[0] + 1)
            if (growth := column + 1 - widths.get(row, 0)) > 0:
                widths[row] = column + 1
                cells += growth
                grid.require_cells(cells)
        elif record in biffh.bofcodes:
            widths = {}
        elif record == biffh.XL_FILEPASS:
            raise Unreadable(PASSWORD)
        elif record == biffh.XL_SST:
            strings_at = strings_at or body
        elif record not in _OTHER_NEEDED_RECORDS:
            stream[body - 4 : body - 2] = _UNKNOWN_RECORD
    if strings_at:  # some programs miscount their texts
        struct.pack_into("<i", stream, strings_at + 4, strings_used)
    return bytes(stream)


def _read_sheets(book: xlrd.Book, grid: Grid) -> None:
    codes = BUILT_IN_FORMATS | {
        key: classify_format(each.format_str)
        for key, each in book.format_map.items()
        if each.format_str
    }
    styles = {index: codes.get(style.format_key, "") for index, style in enumerate(book.xf_list)}
    epoch = excel_epoch(bool(book.datemode))

    def value_of(cell: xlrd.sheet.Cell) -> Value:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ErrorText(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if isinstance(cell.value, str):
            return cell.value
        return formatted(float(cell.value), styles.get(cell.xf_index, ""), epoch)

    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        grid.add_sheet(sheet.name, hidden=bool(sheet.visibility))
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind != xlrd.XL_CELL_EMPTY:
                    grid.put(row + 1, column, value_of(sheet.cell(row, column)))
        book.unload_sheet(index)
