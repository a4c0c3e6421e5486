"""Workbooks from several writers, read cell for cell as python-calamine reads them."""

import contextlib
import io
import random
from dataclasses import replace
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook
from pyxlsbwriter import XlsbWriter

from portal.reading.errors import ErrorText, TooLarge, Unreadable
from portal.reading.grid import PercentText
from portal.reading.limits import TABLES
from portal.reading.tables import read_sheets
from tests.support.spreadsheets import cells_by_calamine, cells_of, parts_of, resave, xlsx, zipped

AWKWARD = [
    (0.846, "0.0%"),
    "=1/0",
    12345678,
    33730648.78000001,
    (43282, "m/d/yyyy"),
    "two  spaces\nand a line _x0041_",
    "=2+3",
    True,
    (84.6, '0.0"%"'),
    7,
    7,
]


def random_rows():
    chance = random.Random(7)
    kinds = [
        lambda: None,
        lambda: chance.randint(-(10**11), 10**11),
        lambda: chance.randint(-999, 999),
        lambda: round(chance.uniform(-1e9, 1e9), 2),
        lambda: date(2020 + chance.randrange(9), chance.randint(1, 12), chance.randint(1, 28)),
        lambda: chance.choice(["Café", "日本", 'a<b & "c"', "0012", "1,200.00 CR", "x" * 300]),
    ]
    return [[chance.choice(kinds)() for _ in range(30)] for _ in range(40)]


ROWS = random_rows()
CELLS = {
    ("Data", row, column): value
    for row, values in enumerate(ROWS, 1)
    for column, value in enumerate(values)
    if value is not None
}


def by_xlsxwriter(**options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"default_date_format": "d mmm yy", **options}) as book:
        sheet = book.add_worksheet("Data")
        for row, values in enumerate(ROWS):
            sheet.write_row(row, 0, values)
    return output.getvalue()


def by_openpyxl(**options):
    book, output = openpyxl.Workbook(**options), io.BytesIO()
    sheet = book.create_sheet("Data")
    for values in ROWS:
        sheet.append(values)
    book.save(output)
    return output.getvalue()


def by_pyxlsbwriter():
    output = io.BytesIO()
    with XlsbWriter(output) as book:
        book.add_sheet("Data")
        book.write_sheet(ROWS)
    return output.getvalue()


WRITERS = {
    "XlsxWriter": by_xlsxwriter,
    "XlsxWriter, inline text": lambda: by_xlsxwriter(constant_memory=True),
    "XlsxWriter, dates from 1904": lambda: by_xlsxwriter(date_1904=True),
    "openpyxl": by_openpyxl,
    "openpyxl, streamed": lambda: by_openpyxl(write_only=True),
    "openpyxl, ISO dates": lambda: by_openpyxl(iso_dates=True),
    "pyxlsbwriter": by_pyxlsbwriter,
}


@pytest.fixture(scope="module")
def saved():
    """By ending, then by name: each format that LibreOffice writes."""
    originals = {"awkward": xlsx(["Title"], [], AWKWARD, AWKWARD), "random": by_xlsxwriter()}
    return {ending: resave(originals, ending) for ending in ("xlsx", "xls", "ods", "html")}


@pytest.mark.parametrize("writer", WRITERS)
def test_libraries_workbooks(writer):
    data = WRITERS[writer]()
    assert cells_of(data) == cells_by_calamine(data) == CELLS


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_libreoffices_workbooks(saved, ending):
    data = saved[ending]["random"]
    assert cells_of(data) == cells_by_calamine(data) == CELLS


def test_libreoffices_web_page_which_the_peer_cannot_read(saved):
    assert cells_of(saved["html"]["random"]) == {("", *at[1:]): CELLS[at] for at in CELLS}


def test_a_workbook_saved_by_excel(shared):
    data = (shared / "data/cms-mlr/summary_template.xlsx").read_bytes()
    ours = {
        at: float(value[:-1]) / 100 if isinstance(value, PercentText) else value
        for at, value in cells_of(data).items()
        if not isinstance(value, ErrorText)
    }
    assert ours == cells_by_calamine(data) != {}


def test_the_peer_loses_what_our_own_readers_exist_for(saved):
    """When this fails, python-calamine may be able to take their place."""
    book = CalamineWorkbook.from_filelike(io.BytesIO(saved["xlsx"]["awkward"]))
    percentage, error, *_ = book.get_sheet_by_index(0).to_python()[2]
    assert (percentage, error) == (0.846, "")


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_cells_mean_the_same_in_every_format(saved, ending):
    [sheet] = read_sheets(saved[ending]["awkward"])
    assert (sheet.name, list(sheet.rows)) == ("Data", [1, 3, 4])
    ratio, error, code, noisy, day, text, formula, flag, literal, *same = sheet.filled_cells(4)
    assert ratio.percent() == literal.percent() == Decimal("84.6")
    assert ratio.decimal() == Decimal("0.846")
    with pytest.raises(Unreadable, match="spreadsheet error"):
        error.money()
    assert error.address == "Sheet “Data”, cell B4"
    assert code.identifier(9) == "012345678"
    assert str(noisy.money()) == "33730648.78"
    assert day.date() == date(2018, 7, 1)
    assert text.text() == "two  spaces\nand a line _x0041_"
    assert (formula.count(), flag.flag(), [cell.count() for cell in same]) == (5, True, [7, 7])


@pytest.fixture(params=["xlsx", "xls", "ods", "html", "xlsb"])
def workbook(request, saved):
    return by_pyxlsbwriter() if request.param == "xlsb" else saved[request.param]["awkward"]


def test_damaged_files_are_read_or_refused_but_never_crash(workbook):
    chance = random.Random(1)

    def damaged(data):
        data = bytearray(data)
        for _ in range(3):
            data[chance.randrange(len(data))] = chance.randrange(256)
        return bytes(data)

    with pytest.raises(Unreadable):
        read_sheets(workbook[: len(workbook) * 2 // 3])
    parts = parts_of(workbook) if workbook.startswith(b"PK") else {}
    for _ in range(60):
        with contextlib.suppress(Unreadable):
            read_sheets(damaged(workbook))
    for name in [name for name in parts if parts[name]] * 5:
        with contextlib.suppress(Unreadable):
            read_sheets(zipped(parts | {name: damaged(parts[name])}))


@pytest.mark.parametrize("limit", ["cells", "rows", "columns", "cell_characters"])
def test_limits_hold_in_every_format(workbook, limit):
    with pytest.raises(TooLarge):
        read_sheets(workbook, replace(TABLES, **{limit: 2}))
