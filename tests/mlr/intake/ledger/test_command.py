import csv
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from tests.support.prerequisites import ROOT

MAP = "account,line\n1*,none\n40*,capitation\n50*,paid_medical\nMember months,member_months\n"


@pytest.fixture
def ledger(capsys, tmp_path):
    def run(text, *options, rules=MAP):
        (path := tmp_path / "books.csv").write_text(text)
        (mapped := tmp_path / "map.csv").write_text(rules)
        call_command("ledger", path, "--json", *(["--map", mapped] if rules else []), *options)
        return json.loads(capsys.readouterr().out)

    return run


def test_the_shared_cases_give_their_expected_lines(ledger, shared):
    folder = shared / "cases/books"
    expected = json.loads((folder / "expected.json").read_text())
    for name, case, options in [
        ("trial-balance.csv", "", ()),
        ("by-month.csv", ", 2025-07-01 to 2025-12-31", ("--start=2025-07-01", "--end=2025-12-31")),
    ]:
        found = ledger(
            (folder / name).read_text(), *options, rules=(folder / "map.csv").read_text()
        )
        assert {key: found[key] for key in ("balanced", "lines")} == expected[
            f"{name} with map.csv{case}"
        ]
        assert (found["unmapped"], found["warnings"]) == ("0.00", [])


def test_it_needs_no_database_and_prints_what_it_left(tmp_path):
    (tmp_path / "books.csv").write_text("Account,Debit,Credit,Budget\n4010 Capitation,,900,5\n")
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "ledger", tmp_path / "books.csv"],
        env=os.environ | {"MLR_DATA_DIR": str(tmp_path / "data")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert "Column D (Budget)" in done.stdout and "Credits exceed debits by 900.00" in done.stdout
    assert not (tmp_path / "data").exists()


def test_an_account_with_no_rule_gets_a_proposal_and_feeds_no_line(ledger):
    found = ledger("Account,Debit,Credit\n4010 Capitation,,900\n7010 Premium tax,900,\n")
    assert (found["lines"], found["unmapped"]) == ({"capitation": "900.00"}, "900.00")
    assert [(a["account"], a["net"], a["line"], a["proposal"]) for a in found["accounts"]] == [
        ("4010", "-900.00", "capitation", None),
        ("7010", "900.00", None, "state_premium_taxes"),
    ]


@pytest.mark.parametrize("header", ["Account,Amount", "Account,Debit,Credit"])
def test_dollars_are_never_proposed_for_a_rate_a_count_or_an_answer(ledger, header):
    names = [
        "premium_tax_rate",
        "Highest premium tax rate in the state",
        "tax_exempt",
        "Member months revenue",
    ]
    found = ledger(header + "".join(f"\n{name},5390000" for name in names), rules="")
    assert not {a["proposal"] for a in found["accounts"]} & {
        "premium_tax_rate",
        "tax_exempt",
        "member_months",
    }


def test_each_account_of_the_sample_chart_is_proposed_its_line(ledger, shared):
    chart = list(csv.DictReader((shared / "cases/books/account-names.csv").open()))
    rows = (
        f'"{each["name"]}",{"," * (each["side"] == "credit")}{n}'
        for n, each in enumerate(chart, 1000)
    )
    found = ledger("\n".join(["Account,Debit,Credit", *rows]), rules="")["accounts"]
    assert [each["proposal"] for each in found] == [each["line"] for each in chart]


def test_thousands_scale_dollars_only_and_a_segment_takes_its_own(ledger):
    text = "In thousands\nAccount,Medicaid,CHIP\n4010 Capitation,900.5,7\nMember months,40,2\n"
    found = ledger(text, "--segment", "medicaid")
    assert found["lines"] == {"capitation": "900500.00", "member_months": "40"}
    assert "Other segments: CHIP." in found["left"] and not found["balanced"]
    for options, message in [((), "each with --segment"), (("--segment=Duals",), "has “Medicaid”")]:
        with pytest.raises(CommandError, match=message):
            ledger(text, *options)


def test_months_are_all_taken_unless_a_period_is_given(ledger):
    text = "Account,Jul-25 YTD,Aug-25 YTD\n4010 Capitation,-400,-900\n1010 Cash,400,900\n"
    with pytest.raises(CommandError, match="Use --year-to-date"):
        ledger(text)
    assert ledger(text, "--year-to-date")["lines"] == {"capitation": "900.00"}
    found = ledger(text, "--year-to-date", "--start=2025-08-01", "--end=2025-09-30")
    assert (found["lines"], found["warnings"]) == (
        {"capitation": "500.00"},
        ["The file lacks Sep 2025."],
    )
    with pytest.raises(CommandError, match="None is in the period"):
        ledger(text, "--year-to-date", "--start=2024-01-01", "--end=2024-12-31")
    with pytest.raises(
        CommandError, match=r"In the map map\.csv:\nCell B2: .* nearest is capitation"
    ):
        ledger(text, rules="account,line\n40*,capitaton\n")
