import io
import json
import os
import subprocess
import sys
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.management import CommandError, call_command

from mlr.reserves.calculator.estimates import Method, estimate, hindsight
from mlr.reserves.calculator.reading import WrongKind, read_triangle, with_member_months
from portal.reading.claim_lines import ClaimLines
from portal.reading.errors import Unreadable
from tests.support.prerequisites import ROOT

# Factors are 330/220 = 1.5 and 165/150 = 1.1, so 0 + 18 + 130 is unpaid.
PAID = {"": ((100, 50, 15), (120, 60), (200,))}
ROWS = "incurred,paid,amount\n{0},{0},100\n{0},{1},50\n{0},{2},15\n"
ROWS += "{1},{1},120\n{1},{2},60\n{2},{2},200"
MATRIX = "Service,{3},{4},{5}\n{0},100,50,15\n{1},120,60\n{2},200"
MONTHS = ("2024-01", "2024-02", "2024-03")


def read(text, **options):
    return read_triangle(text.encode(), **options)


def test_macks_published_figures_need_no_database(shared, tmp_path):
    command = [sys.executable, ROOT / "manage.py", "reserve", shared / "cases/reserves/raa.csv"]
    environment = os.environ | {"MLR_DATA_DIR": str(tmp_path / "data")}
    environment.pop("DJANGO_SETTINGS_MODULE", None)
    found = json.loads(subprocess.check_output([*command, "--json"], env=environment))
    assert [round(Decimal(found[key])) for key in ("unpaid", "standard_error")] == [52135, 26909]
    assert round(Decimal(found["periods"][-1]["standard_error"])) == 24566
    assert not (tmp_path / "data").exists()


@pytest.mark.parametrize(
    ("labels", "start", "months"),
    [
        ("2024-01 2024-02 2024-03", "2024-01-01", 1),
        ("202411 202412 202501", "2024-11-01", 1),
        ("Jan-24 Feb-24 March_2024", "2024-01-01", 1),
        ("24-Jan 24-Feb 24-Mar", "2024-01-01", 1),
        ("1/31/2024 2/29/2024 3/31/2024", "2024-01-01", 1),
        ("01/01/2024 01/02/2024 01/03/2024", "2024-01-01", 1),
        ("2024Q3 Q4-2024 1Q25", "2024-07-01", 3),
        ("2024-03-31 2024-06-30 2024-09-30", "2024-01-01", 3),
        ("2022-07_to_2023-06 2023-07_to_2024-06 2024-07_to_2025-06", "2022-07-01", 12),
        ("2.022E+03 2.0230e3 \uff12\uff10\uff12\uff14", "2022-01-01", 12),
        ("2022 CY2023 2024", "2022-01-01", 12),
        ("2022-07-01 2023-07-01 2024-07-01", "2022-07-01", 12),
    ],
)
def test_every_form_gives_the_same_triangle(labels, start, months):
    periods = [label.replace("_", " ") for label in labels.split()]
    ages = [months, 2 * months, 3 * months]
    texts = [
        ROWS.format(*periods),
        *(MATRIX.format(*periods, *lags) for lags in ("012", ages, ["Lag 1", "Lag 2", "Lag 3+"])),
        ",{0},{1},{2}\n{0},100,50,15\n{1},,120,60\n{2},0,-,200".format(*periods),
        "Paid in,{0},{1},{2}\n{0},100\n{1},50,120\n{2},15,60,200".format(*periods),
        "origin,lag,value\n{0},0,100\n{0},1,50\n{0},2,15\n{1},0,120\n{1},1,60\n{1},2,0\n{2},0,200".format(
            *periods
        ),
    ]
    running = "x,0,1,2\n{},100,150,165\n{},120,180,0\n{},200,,".format(*periods)
    for triangle in (*map(read, texts), read(running, cumulative=True)):
        assert (triangle.categories, str(triangle.start), triangle.months) == (PAID, start, months)
        assert estimate(triangle).unpaid == 148


def test_amounts_in_thousands_are_scaled_and_members_in_thousands_do_not_scale_them():
    rows = "DOS month,Check month,Paid amount\n2024-01,2024-01,1.23456\n2024-01,2024-02,(0.5)"
    triangle = read(f"$ in thousands\n{rows}")
    assert triangle.categories == {"": ((Decimal("1234.56"), -500),)}
    assert "multiplied by 1,000" in triangle.warnings[0]
    assert read(f"Members in thousands\n{MATRIX}".format(*MONTHS, 0, 1, 2)).categories == PAID


def test_a_pivot_table_with_categories_totals_and_members():
    book = openpyxl.Workbook()
    first, second, third = (date(2024, month, 1) for month in (1, 2, 3))
    for row in [
        ["Claims paid, 2024"],
        ["Kind", "Month", "Members", 0, 1, 2, "Grand Total", "Checked by"],
        ["Medical", first, 10, 100, 50, 15, 165, "AB"],
        [None, second, 11, 120, 60, None, 999],
        [None, third, 12, 200],
        ["Medical Total", None, None, 420, 110, 15],
        ["Drugs", first, 10, 10, -1, 0],
        [None, third, 12, 30],
    ]:
        book.active.append(row)
    book.save(saved := io.BytesIO())
    triangle = read_triangle(saved.getvalue())
    found = estimate(triangle)
    assert [(c.category, c.unpaid) for c in found.categories] == [("Medical", 148), ("Drugs", -3)]
    assert (found.unpaid, triangle.member_months) == (145, (10, 11, 12))
    assert "G4: the total is 999" in found.warnings[0] and "column H" in found.warnings[1]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (ROWS + "\n{2},{1},5", {}, "Cell C8: This is paid in 2024-02, before its service"),
        (ROWS + "\n{0},{1},5", {}, "Cell C8: Cell C3 already has"),
        (ROWS + "\n2024-Q2,2024-04,5", {}, "Cell A8: this is a quarter, among months"),
        (ROWS + "\n2024-13,2024-04,5", {}, "Cell A8: “2024-13” is not a period"),
        (ROWS + "\n{2},2024-04,#REF!", {}, "Cell C8: “#REF!” is a spreadsheet error"),
        (ROWS + "\n1970-01,{0},5", {}, "Cell A8 is for 1970-01"),
        ("incurred,paid,amount\n2024Q1,{0},5\n2024Q1,{1},5", {}, "payments are by month, but"),
        ("m,3,6,9\n{0},1,2,3\n{1},1,2", {}, "Cell B1: the lags start at 3"),
        ("m,,1,2,3\n{0},9,3,2,1\n{1},9,3,2", {}, "Cell B1: An empty cell is not a lag"),
        ("m,0,1\n202408,9,3\n2.0241E+05,9", {}, "Cell A3: “2.0241E\\+05” is not a period"),
        ("m,same,1,2\n{0},9,3,1\n{1},9,3", {}, "Cell B1: “same” is not a lag"),
        ("m,0,one,2,3\n{0},9,3,2,1\n{1},9,3,2", {}, "Cell C1: “one” is not a lag"),
        ("m,0,1,2\n{0},1,,3\n{1},1,2\n{2},1", {"cumulative": True}, "Cell C2: This is a gap"),
        (ROWS, {"cumulative": True}, "Cell C3: this is less than the figure before it"),
        ("m,0,1\n{0},0,0", {}, "holds no payments"),
        ("a,b\n1,2", {}, "No triangle was found"),
    ],
)
def test_a_fault_is_named(text, options, message):
    with pytest.raises(Unreadable, match=message):
        read(text.format(*MONTHS), **options)


def test_what_is_missing_is_zero_and_a_gap_is_named():
    triangle = read("m,0,1,2,3\n2024-01,9,,2,1\n2024-03,9,3\n2024-04,9")
    assert triangle.categories == {"": ((9, 0, 2, 1), (), (9, 3), (9,))}
    assert "no services in 2024-02" in triangle.warnings[0] and "Cell C2" in triangle.warnings[-1]
    assert "Nothing is paid yet for 2024," in estimate(read("y,0,1\n2023,1,9\n2024,0")).warnings[0]
    running = read("incurred,paid,amount\n2022,2022,5\n2022,2024,8\n2023,2023,6", cumulative=True)
    assert running.categories == {"": ((5, 0, 3), (6,))}


def test_a_category_has_one_spelling_and_a_total_is_not_counted_again():
    rows = ["Drugs,2024,2024,5", "DRUGS ,2024,2025,1", "Total hip,2024,2024,2", "All,2024,2024,7"]
    triangle = read("\n".join(["category,incurred,paid,amount", *rows]))
    assert triangle.categories == {"Drugs": ((5, 1),), "Total hip": ((2,),)}
    assert read(f"category,incurred,paid,amount\n{rows[-1]}").categories == {"All": ((7,),)}


def test_running_totals_are_asked_about():
    text = "m,0,1,2,3\n2021,10,20,25,25\n2022,10,21,26\n2023,11,22\n2024,12"
    with pytest.raises(WrongKind, match="running totals"):
        read(text)
    assert estimate(read(text, confirmed=True)).paid == 182


@pytest.mark.parametrize(
    "text",
    [
        "Patient Name,incurred,paid,amount\nSECRET,2024-01,2024-02,5",
        "claim_id;dos;check;net\nSECRET;x;y;z",
        "service date,paid date,paid amount\n2024-01-09,2024-02-13,5\n2024-03-17,2024-04-02,6",
        "incurred,paid,amount\n" + "2024-01,2024-02,5\n" * 300,
    ],
)
def test_claim_lines_are_refused_without_a_quotation(text):
    with pytest.raises(ClaimLines) as refusal:
        read(text)
    assert "SECRET" not in str(refusal.value) and "2024" not in str(refusal.value)


def test_dates_last_periods_tail_and_hindsight(tmp_path, capsys):
    text = ROWS.format(*MONTHS).replace(",60", ",120")
    triangle = read(text)
    assert estimate(triangle, Method(last=1)).unpaid == 24 + 240
    assert estimate(triangle, Method(tail=Decimal("1.2")), end=date(2024, 1, 31)).unpaid == 33
    later = hindsight(triangle, end=date(2024, 2, 29), run_out=date(2024, 2, 29))
    assert (later.paid_later, later.still_unpaid) == (135, 24)

    (path := tmp_path / "t.csv").write_text(text)
    call_command("reserve", path, "--start=2024-02", "--through=2024-02-29", "--json")
    found = json.loads(capsys.readouterr().out)
    assert (found["paid"], found["unpaid"], found["paid_later"]) == ("120.00", "60.00", "320.00")
    assert found["periods"][0]["completion"] == "0.666667"
    for flag, message in [
        ("--start=2030", "has no services from 2030-01-01"),
        ("--through=2020-01-01", "Nothing was paid"),
        ("--end=soon", "is not a date"),
        ("--tail=0.5", "The tail"),
        ("--member-months", "needs member months"),
        ("--cumulative", "leave out --cumulative"),
    ]:
        with pytest.raises(CommandError, match=message):
            call_command("reserve", path, flag)


def test_a_young_period_takes_the_trended_cost_per_member_month():
    costs = [Decimal("1.1") ** year * 1000 for year in range(5)]
    rows = [f"{2019 + n},{cost / 5},{cost * 4 / 5}" for n, cost in enumerate(costs)]
    triangle = read("\n".join(["year,0,1", *rows, "2024,1"]), confirmed=True)
    table = "year,member months\n" + "".join(f"{year},10\n" for year in range(2019, 2024))
    triangle = with_member_months(triangle, f"{table}2024,20\nTotal,70".encode())
    found = estimate(triangle, Method(per_member=True))
    assert [period.per_member for period in found.periods] == [False] * 5 + [True]
    assert found.unpaid == Decimal("3221.02") - 1
    assert estimate(triangle, Method(per_member=True, trend=Decimal(0))).unpaid == Decimal("2927.2")
