import re
import tracemalloc
from decimal import Decimal

import pytest

from portal.reading.errors import BadCells, TooLarge, Unreadable
from portal.reading.limits import TABLES
from portal.reading.tables import Column, read_sheets, read_table
from tests.support.spreadsheets import edited, with_parts, xlsx, zipped

COLUMNS = [Column("name", "Plan name"), Column("amount"), Column("note", required=False)]
CLEAN = 'name,amount\nCafé Health,"1,234.56"\nOther,-7\n'
SHEET = "xl/worksheets/sheet1.xml"


def amounts(data):
    table = read_table(data, COLUMNS)
    found = {row.text("name"): row.money("amount") for row in table}
    table.raise_problems()
    return found


@pytest.mark.parametrize(
    "data",
    [
        *(
            CLEAN.encode(e)
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(" ", "\xa0").encode(),
        b"Title \x96 pasted in\n" + CLEAN.encode(),
        "name;amount\nCafé Health;1,234.56\nOther;-7".encode(),
        "name;amount\nCafé Health;1.234,56\nOther;-7".encode(),
        "Report, final\nJuly 1, 2024\nname;amount\nCafé Health;1234,56\nOther;-7,00".encode(),
        "name\tamount\nCafé Health\t1,234.56\nOther\t(7)\n".encode("utf-16"),
        "sep=|\nname|amount\nCafé Health|1234.56\nOther|7-\n".encode(),
        'name, amount, note\nCafé Health, "1,234.56", a;b|c\nOther, -7,\n'.encode(),
        "Title,,\n\n, AMOUNT ,Plan_Name\n,1234.56,Cafe\u0301 Health\n,,\n,-7,Other\n,,\n".encode(),
        "name,amount\nCafé Health,1234.56\nname,amount\nOther,-7\n\x1a".encode(),
        xlsx(["Title"], [], ["NAME", "Amount"], ["Café Health", 1234.56], [], ["Other", "(7)"]),
    ],
    ids=lambda data: ascii(data[:24]),
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(data):
    assert amounts(data) == {"Café Health": Decimal("1234.56"), "Other": -7}


@pytest.mark.parametrize("delimiter", ",;|\t")
def test_cells_padded_with_spaces_are_no_printed_report(delimiter):
    text = "name  ,  amount\na 1   ,     100\nb 2   ,       5\nc 3   ,     250"
    found = amounts(text.replace(",", delimiter).encode())
    assert found == {"a 1": 100, "b 2": 5, "c 3": 250}


def test_decimal_commas_are_decided_for_the_whole_file():
    assert amounts(b"name;amount\na;1.500\nb;2,25") == {"a": 1500, "b": Decimal("2.25")}
    assert amounts(b"name;amount\na;1.500 USD\nb;2,25 USD") == {"a": 1500, "b": Decimal("2.25")}
    assert amounts(b"name;amount\na;1,500\nb;2.25") == {"a": 1500, "b": Decimal("2.25")}
    assert amounts(b'name,amount\na,"1.234,56"\nb,"2,25"')["a"] == Decimal("1234.56")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'name,amount\na,"1,500"\nb,"12,34"', r"Cell B3 \(amount\): .* decimal comma"),
        (b"name;amount\na;1.500", "decimal point or a thousands mark"),
        (b"name,amount\na,1,234,567", "Row 2: it has more cells than the header"),
        (b'name,amount\na,1\nb,"2\nc,3', "Row 3 has a cell that does not end"),
        (b"name,total\na,1", "Row 1: the header lacks the column “amount”"),
        (b"a,b\n1,2", "No header row.*“Plan name”, “amount”"),
        (b"name,amount,Amount\na,1,2", "columns B and C are both headed"),
        (b"name   amount\na    1,200.00\nb       5 CR\nc      (7.50)", "lined up with spaces"),
        (b"", "empty"),
        (b"\xef\xbb\xbf\r\n", "empty"),
        (b"%PDF-1.7 renamed", "is a PDF"),
        (b"<html><table>", "web page"),
        (bytes(range(256)), "unknown kind"),
        (xlsx(["name"])[:-200], "damaged or cut short"),
        (
            b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + "EncryptedPackage\0".encode("utf-16-le"),
            "password",
        ),
        (with_parts(xlsx(), {SHEET: '<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'}), "damaged"),
        (with_parts(xlsx(), {SHEET: '<a><row><c t="s"><v>9</v></c></row></a>'}), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(Unreadable, match=message):
        amounts(data)


def test_all_bad_cells_are_listed_at_once():
    data = xlsx(["name", "amount"], ["a", "1,2,3"], ["b", 5], ["c", "N/A"], ["d", "=B3*2"])
    with pytest.raises(BadCells) as refusal:
        amounts(edited(data, lambda book: None))
    assert [problem.split(" (")[0] for problem in refusal.value.problems] == [
        f"Sheet “Data”, cell B{row}" for row in (2, 4, 5)
    ]
    assert "formula with no saved result" in refusal.value.problems[2]


def test_required_cells_and_missing_values():
    table = read_table(b"name,amount\na,\nb,.", COLUMNS)
    assert [(row.money("amount"), row.text("note")) for row in table] == [(None, "")] * 2
    table.raise_problems()
    assert [row.money("amount", required=True) for row in table] == [None, None]
    assert len(table.problems.found) == 2


def repeated_ods(rows, columns):
    content = (
        f'<a><table:table><table:table-row table:number-rows-repeated="{rows}">'
        f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        'office:value="1"/></table:table-row></table:table></a>'
    )
    return zipped(
        {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "content.xml": content}
    )


PAST_A_LIMIT = {
    "cell XFD1048576 is beyond": lambda: xlsx(["a"], cells={"XFD1048576": 1}),
    "Unpacked": lambda: with_parts(xlsx(), {SHEET: bytes(TABLES.unpacked_bytes)}),
    "nested deeper": lambda: with_parts(xlsx(), {SHEET: "<a>" * 100_000}),
    "200,000 rows in a sheet": lambda: with_parts(xlsx(), {SHEET: "<row></row>" * 200_001}),
    "2,000 parts": lambda: with_parts(xlsx(), {str(n): "" for n in range(2001)}),
    "limit of 200,000 rows": lambda: b"a,1\n" * 200_001,
    "512 columns": lambda: b"a," * 600 + b"a",
    "32,767 characters": lambda: b"a," + b"b" * 40_000,
    "25 MB": lambda: b"a" * (TABLES.file_bytes + 1),
    "2,000,000 cells": lambda: repeated_ods(100_000, 500),
    "is beyond the limit": lambda: repeated_ods(10**12, 1),
    "deeper than the limit of 64": lambda: b"<table><tr><td>" * 100_000,
    "cell A999999 is beyond": lambda: (
        b'<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'
        b'<Worksheet Name="A"><Table>'
        b'<Row Index="999999"><Cell><Data>1</Data></Cell></Row></Table></Worksheet></Workbook>'
    ),
}


@pytest.mark.parametrize("message", PAST_A_LIMIT)
def test_limits_are_refused_in_little_memory(message):
    data = PAST_A_LIMIT[message]()
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge, match=message):
            read_sheets(data)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_far_away_formatting_is_no_reason_to_refuse():
    def paint(book):
        book.active["XFD1048576"].number_format = "0.00"

    assert amounts(edited(xlsx(["name", "amount"], ["a", 1]), paint)) == {"a": 1}


def test_cms_files_with_preambles_and_stacked_headers(shared):
    columns = [Column("hcpcs"), Column("work", "Work RVU"), Column("office", "Non-fac PE RVU")]
    fees = read_table(shared / "data/medicare/pfs_rvu_2026.csv", columns)
    assert fees.places == {"hcpcs": 0, "work": 5, "office": 6}
    assert "2026 National Physician Fee Schedule" in fees.preamble[0]

    columns = [Column("drg", "MS-DRG"), Column("weight", re.compile(r"weights \d+ cap applied"))]
    first, *_ = read_table(shared / "data/medicare/ipps_table5_fy2026.txt", columns)
    assert (first.identifier("drg", 3), first.decimal("weight")) == ("001", Decimal("28.0239"))
