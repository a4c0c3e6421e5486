import json
import subprocess
import sys
from decimal import Decimal

import pytest
from django.core.management import CommandError, call_command

from tests.support.pages import pdf_words
from tests.support.prerequisites import ROOT
from tests.support.spreadsheets import edited, xlsx

ROWS = [
    ("line", "amount", "in_parent", "note"),
    ("paid_medical", "8,000,000.10", "", "Café"),
    ("I.b.3", "100,000", "no", ""),
    ("capitation", "$10,000,000", "", ""),
    ("member_months", "400,000", "", ""),
]
RHODE_ISLAND = ("--rulebook", "rhode-island-sfy2018")


@pytest.fixture
def compute(capsys, tmp_path):
    def run(data, *options):
        (path := tmp_path / "input").write_bytes(data)
        capsys.readouterr()
        call_command("compute", path, "--json", *options)
        return json.loads(capsys.readouterr().out)

    return run


def delimited(mark, rows=ROWS):
    return "".join(mark.join(f'"{cell}"' for cell in row) + "\r\n" for row in rows)


def test_every_shared_case_gives_its_expected_result(compute, shared):
    expected = json.loads((shared / "cases/mlr-expected.json").read_text())
    cases = sorted((shared / "cases/mlr").glob("*.json"))
    assert {path.stem for path in cases} == set(expected)
    for path in cases:
        wanted = {key: value for key, value in expected[path.stem].items() if key != "about"}
        found = compute(path.read_bytes())
        assert {key: found[key] for key in wanted} == wanted, path.stem


@pytest.mark.parametrize(
    "data",
    [
        delimited(",").encode(),
        delimited(",").encode("utf-8-sig"),
        delimited("\t").encode("utf-16"),
        delimited(";").encode("cp1252"),
        ("MLR report\n\n" + delimited(",", [map(str.upper, ROWS[0]), (), *ROWS[1:]])).encode(),
        delimited(";").replace("8,000,000.10", "8.000.000,10").replace(",000", ".000").encode(),
        xlsx(*ROWS),
    ],
    ids=["clean", "bom", "utf-16", "windows", "title", "decimal-commas", "xlsx"],
)
def test_a_table_gives_one_result_however_it_was_saved(compute, data):
    found = compute(data, *RHODE_ISLAND)
    assert (found["numerator"], found["adjusted_mlr"]) == ("7900000.10", "79.0000")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'{"lines": {"capitaton": 5}}', "The nearest is capitation"),
        (b'{"lines": {"capitation": "NaN"}}', "lines.capitation"),
        (b'{"rulebook": "texas", "lines": {"capitation": 5}}', "no rulebook “texas”"),
        (b'{"lines": ', "JSON"),
        (b"[" * 100_000, "JSON|nest"),
        (b"line,amount\ncapitation,#REF!\npaid_medical,1e400\n", "(?s)B2.*B3"),
        (b"line,amount\ncapitation,1\ncapitation,2\n", "also in row 2"),
        (b"%PDF-1.7", "is a PDF"),
        (b"", "empty"),
        (b'// From the ledger\n{"lines": {}}', "not valid JSON.*line 1"),
    ],
    ids=range(10),
)
def test_bad_input_names_its_cause(compute, data, message):
    with pytest.raises(CommandError, match=message):
        compute(data)


def test_a_template_filled_in_is_read(compute, tmp_path):
    call_command("template", *RHODE_ISLAND, "--out", out := tmp_path / "blank.xlsx")
    amounts = {"paid_medical": 18822655, "capitation": 20474569, "member_months": 44336}

    def fill(book):
        for row in book["Data Collection"].iter_rows():
            if row[-1].value in amounts:
                row[2].value = amounts[row[-1].value]

    found = compute(edited(out.read_bytes(), fill))
    assert round(Decimal(found["adjusted_mlr"]), 2) == Decimal("95.03")


def test_the_command_needs_no_set_up_and_shows_no_traceback(tmp_path):
    (table := tmp_path / "table.csv").write_text(delimited(","))

    def run(*arguments):
        command = [sys.executable, ROOT / "manage.py", "compute", *arguments]
        only = {"MLR_DATA_DIR": str(tmp_path / "data"), "HOME": str(tmp_path)}
        return subprocess.run(command, capture_output=True, text=True, env=only)

    done = run(table, *RHODE_ISLAND, "--pdf", tmp_path / "report.pdf")
    assert (done.returncode, done.stderr) == (0, "")
    assert "Adjusted MLR 79.00%" in done.stdout
    assert "79.00%" in pdf_words((tmp_path / "report.pdf").read_bytes())
    assert not (tmp_path / "data").exists()
    failed = run(tmp_path / "absent.json")
    assert (failed.returncode, failed.stdout, failed.stderr.count("\n")) == (1, "", 1)


def test_files_from_reporting_tools_are_the_same_filing(compute, shared):
    paths = sorted((shared / "cases/files").glob("*.xls*"))
    assert len(paths) >= 5
    clean = compute(b"line,amount\npaid_medical,8200000\ncapitation,10000000\nmember_months,400000")
    assert (clean["member_months"], Decimal(clean["adjusted_mlr"])) == (400_000, 82)
    for path in paths:
        assert compute(path.read_bytes()) == clean, path.name


def test_a_row_named_total_is_noted_and_left_out(compute):
    found = compute(delimited(",", [*ROWS, ("TOTAL:", "18,500,000.10")]).encode(), *RHODE_ISLAND)
    assert found["unmatched"] == ["Row 6: “TOTAL:”, 18,500,000.10"]
    assert found | {"unmatched": []} == compute(delimited(",").encode(), *RHODE_ISLAND)
