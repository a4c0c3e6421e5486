import gzip
import json
import os
import pty
import subprocess
import sys
import termios
from datetime import date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from django.core.management import CommandError, call_command

from mlr.reserves.calculator.reading import read_triangle
from tests.support.prerequisites import ROOT

HEADER = "Member,Date of Service,Check Date,Paid Amount,Kind\n"
CLAIMS = HEADER + (
    "SECRET,2024-01-31,2024-02-01,100.10,Medical\n"
    'SECRET,1/2/2024,2/3/24 10:15 AM,"$1,200.25",Medical\n'
    'SECRET,20240115,20240315,"(50.00)",=Drugs\n'
    "SECRET,2024-03-10,2024-02-28,7,Medical\n"
    "SECRET,,2024-02-01,1,Medical\n"
    "SECRET,2024-01-01,9999-12-31,1,Medical\n"
    "SECRET,2024-01-01,2024-02-30,1,Medical\n"
    'SECRET,2024-01-01,2024-02-01,"12,50",Medical\n'
)
TRIANGLE = (
    "incurred,paid,amount\n2024-01,2024-02,1300.35\n2024-01,2024-03,-50.00\n2024-03,2024-03,7.00\n"
)
DROPPED = {"no date of service": 1, "paid date not readable": 2, "amount not readable": 1}


@pytest.fixture
def lag(tmp_path, capsys):
    def run(*contents, flags=()):
        paths = [tmp_path / f"plan's [{place}]*" for place in range(len(contents))]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        call_command("lag", *paths, f"--out={tmp_path / 'out.csv'}", "--json", *flags)
        return json.loads(capsys.readouterr().out), (tmp_path / "out.csv").read_text()

    return run


def parquet(**columns):
    pq.write_table(pa.table(columns), sink := pa.BufferOutputStream())
    return sink.getvalue().to_pybytes()


@pytest.mark.parametrize(
    "content",
    [
        CLAIMS,
        gzip.compress(CLAIMS.encode()),
        ("Claims paid\n\n" + CLAIMS).replace("\n", "\r\n").encode("utf-8-sig"),
        CLAIMS.encode("utf-16"),
        CLAIMS.replace("SECRET", "O’Brién").replace("\n", "\r\n", 3).encode("cp1252"),
        CLAIMS.replace(",Medical", "").replace("SECRET", '"a "b"\nc"'.replace('"b"', '""b""')),
    ],
    ids=["plain", "gzip", "titled", "utf-16", "mixed line ends", "short rows"],
)
def test_each_row_is_used_or_counted(lag, content):
    counts, triangle = lag(content)
    assert triangle == TRIANGLE
    assert (counts["rows"], counts["used"], counts["amount"]) == (8, 4, "1257.35")
    assert (counts["dropped"], counts["paid_before_service"]) == (DROPPED, 1)


def test_files_of_several_kinds_are_added(lag):
    typed = parquet(
        claim_start_date=[date(2024, 1, 5), None],
        paid_date=[datetime.fromisoformat("2024-02-29T23:59")] * 2,
        paid_amount=pa.array([1234.56, 1], pa.float32()),
    )
    numbered = parquet(dos=[20240105], paid=[20240201], amount=[Decimal("0.09")])
    european = "service date;paid date;paid amount\n31.01.2024;01.02.2024;1.000,50\n"
    counts, triangle = lag(
        CLAIMS + "x,2024-01-01,2024-02-01,1,234.00,y\n", typed, numbered, european
    )
    assert "2024-01,2024-02,3535.50\n" in triangle
    assert counts["dropped"] == DROPPED | {"no date of service": 2, "more cells than the header": 1}


def test_named_columns_and_a_category(lag):
    flags = ["--column=incurred=from", "--column=category=kind"]
    _, triangle = lag(CLAIMS.replace("Date of Service", "From"), flags=flags)
    assert "-50.00,'=Drugs\n" in triangle and "SECRET" not in triangle
    assert len(read_triangle(triangle.encode()).categories) == 2
    _, triangle = lag(HEADER + "x,02/01/2024,13/03/2024,5,y\n", flags=["--day-first"])
    assert "2024-01,2024-03,5.00" in triangle


MANY = HEADER + "".join(f"SECRET{n},2024-01-01,2024-02-01,{n},a\n" for n in range(20_000))


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (CLAIMS.removeprefix(HEADER), [], "No heading was found"),
        (CLAIMS, ["--column=paid=When"], "No column is headed “When”"),
        (CLAIMS, ["--column=paid=Member"], "None of its 8 rows can be used"),
        (CLAIMS.replace("Member", "Service Date"), [], "Columns A and B could both be"),
        (MANY.replace("SECRET7,", '"SECRET7,'), [], "Line 9 opens a quotation mark"),
        (MANY, ["--column=category=Member"], "might tell patients apart"),
        (gzip.compress(MANY.encode())[:-9], [], "cut short"),
        (parquet(dos=["SECRET"])[:-20], [], "cut short"),
        (HEADER + "SECRET,02/01/2024,13/03/2024,5,y\n", [], "Give --day-first"),
        (b"PK\3\4\0\0SECRET", [], "This is not CSV"),
        (HEADER, [], "no claims"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 35 else "",
)
def test_a_refusal_quotes_no_row_and_writes_nothing(lag, tmp_path, content, flags, message):
    with pytest.raises(CommandError, match=message) as refusal:
        lag(content, flags=flags)
    assert "SECRET" not in str(refusal.value) and not (tmp_path / "out.csv").exists()


def test_a_terminal_shows_progress_and_the_claims_are_never_overwritten(tmp_path):
    (claims := tmp_path / "claims.csv").write_text(CLAIMS)
    with pytest.raises(CommandError, match="overwritten"):
        call_command("lag", claims, out=claims)
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = [sys.executable, ROOT / "manage.py", "lag", claims, "--out", tmp_path / "out.csv"]
    said = subprocess.check_output(command, stderr=terminal, text=True)
    assert b"Claims" in os.read(screen, 1000) and "Used: 4, which come to 1,257.35" in said
    os.close(screen)
    os.close(terminal)
