"""A plan's own sheet goes through the ledger's pages."""

from datetime import date
from importlib import import_module

import pytest
from django.apps import apps

from mlr.intake import actions
from mlr.intake.models import RememberedMapping
from mlr.intake.own_sheet.rows import Layout
from mlr.intake.own_sheet.values import Choice, Mapping
from portal import files
from tests.support.ledgers import Visit, values_of
from tests.support.pages import upload, url, words
from tests.support.spreadsheets import resave, xlsx

SHEET = [
    ("Harbor Health: Medicaid ledger",),
    (),
    ("Account", "Description", "Amount", "Prior year", "Notes"),
    (4000, "Capitation", -10_000_000, 9, "Per the 820 files"),
    (5010, "I.1", 6_000_000.10, 9),
    (5020, "Claims paid to pharmacy", 2_000_000, 9),
    (8030, "Project Lighthouse", 500_000, 9),
    (None, "Total claims", 8_500_000.10, 9),
    (9000, "Suspense 12", 12, 9),
    (None, "Member months", 400_000, 9),
]


@pytest.fixture
def send(world):
    client = world.client(world.foreign_preparer)
    return lambda data, filing=world.foreign_filing: Visit(client, filing, data, "intake:excel")


def test_amounts_before_their_labels_are_not_mistaken_for_account_numbers(send):
    sheet = send(b"Amount,Description,Account\n900.50,Capitation,4000\n40,Member months,9000\n")
    assert sheet.map().apply()["capitation"] == "900.50"


def test_a_sheet_is_matched_confirmed_and_remembered_for_next_year(world, send):
    sheet = send(xlsx(*SHEET))
    assert sheet.shown["4000"] == ("capitation", True, True)
    assert sheet.shown["5010"] == ("paid_medical", False, True)
    assert sheet.shown["5020"] == ("paid_pharmacy", False, True)
    assert sheet.shown["8030"][0] is None and "Total claims" not in sheet.shown
    preview = sheet.map({"8030": "paid_medical", "9000": ""}).said
    assert "Row 9: 9000 Suspense 12, 12.00" in preview and "85.00%" in preview
    assert "Column D (Prior year): for comparison only" in preview
    found = sheet.apply()
    assert (found["paid_medical"], found["capitation"]) == ("6500000.10", "10000000.00")
    assert (found["capitation.note"], found["member_months"]) == ("Per the 820 files", "400000")

    dates = date(2018, 7, 1), date(2019, 6, 30), date(2020, 6, 30)
    period = world.add_period("SFY 2019", "rhode-island-sfy2018", *dates, admin=world.foreign_admin)
    next_year = send(xlsx(SHEET[2], *SHEET[:2:-1]), world.filing_of(world.foreign_plan, period))
    assert list(next_year.shown) == ["9000"]
    assert next_year.go("accounts", show="all").shown["8030"] == ("paid_medical", False, False)
    assert next_year.shown["4000"] == ("capitation", True, False)
    other = Visit(world.client(world.preparer), world.filing, xlsx(*SHEET))
    assert "Your map" not in other.said


def test_every_format_is_proposed_the_same_mapping(send):
    data = xlsx(*SHEET)
    wanted = send(data).shown
    for ending in ("xls", "ods", "csv"):
        assert send(resave({"": data}, ending)[""]).shown == wanted, ending


def test_another_column_can_be_chosen(send):
    sheet = send(xlsx(*SHEET)).go("reading").post({"columns": [3]})
    assert sheet.map().apply()["paid_medical"] == "9.00"


def test_thousands_scale_dollars_but_not_member_months(send):
    sheet = send(b"Dollars in thousands\nItem,2018\nCapitation,1234.567\nMember months,500\n")
    found = sheet.map().apply()
    assert (found["capitation"], found["member_months"]) == ("1234567.00", "500")


def test_the_table_that_compute_reads_needs_no_matching_by_hand(world):
    table = """line,amount,in_parent,other_months\ncapitation,100,,90\nrx_rebates,5,yes,
premium_tax_rate,3.125%,,\ntax_exempt,Yes,,\nibnr,0,,\nwithhold_total,4,,\nTotal,105,,"""
    found = Visit(world.client(world.preparer), world.filing, table).map().apply()
    assert (found["capitation.other_months"], found["rx_rebates.in_parent"]) == ("90.00", "yes")
    assert (found["premium_tax_rate"], found["tax_exempt"], found["ibnr"]) == (
        "3.125",
        "yes",
        "0.00",
    )
    assert found["withhold_total"] == "4.00"
    assert "paid_claims" not in found and not world.filing.exhibits


def test_all_bad_cells_are_listed_at_once(send):
    said = send(b"Line,Amount\nCapitation,#REF!\nI.1,12x\nI.2,5\nPostage,?\n").said
    assert "Cell B2" in said and "Cell B3" in said and "B5" not in said


def test_an_unquoted_figure_with_commas_is_never_read_as_its_first_digits(send):
    assert "more cells than the header" in send(b"Line,Amount\nCapitation,1,234,567\nI.1,5\n").said


def test_what_was_remembered_for_a_contract_becomes_its_plans_rules(world, send):
    rows = {
        "4000 capitation#1": ["capitation", True],
        "other#1": ["", False],
        "other#2": ["fines", False],
    }
    RememberedMapping.objects.create(contract=world.foreign_filing.contract, sheet="", rows=rows)
    import_module("mlr.intake.migrations.0003_remembered_rows_as_rules").carry_over(apps, None)
    sheet = send("Account,Name,Amount\n4000,Capitation,-900\n,Other,5\n,Other,7\n")
    assert sheet.at == "ledger_preview"
    found = sheet.apply()
    assert (found["capitation"], found["fines"]) == ("900.00", "7.00")


def test_a_program_can_give_each_rows_line_and_an_upload_that_waited_still_opens(world):
    filing, by, text = world.filing, world.preparer, "Name,Old,New\nA,1,-900\nTotal B,2,5\nC,3,7\n"
    mapping = Mapping(Layout(sheet=0, amount=2), {2: Choice("capitation", True), 3: Choice("ibnr")})
    received = actions.receive(filing, upload(text), by=by)
    actions.confirm_mapping(received, mapping, by=by)
    assert len(actions.apply(received, by=by, seen_revision=0).changes) == 2
    found = values_of(filing)
    assert (found["capitation"], found["ibnr"]) == ("900.00", "5.00")

    stored = files.store("uploads", text.replace("900", "800").encode(), "old.csv", "text/csv")
    waiting = filing.uploads.create(
        uploaded_by=by, is_workbook=False, mapping=received.mapping, **stored
    )
    assert "800.00" in words(world.client(by).get(url("intake:preview", waiting), follow=True))
