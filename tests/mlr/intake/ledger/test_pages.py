import io
import zipfile
from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from mlr.filings.actions import edits
from mlr.filings.bridging.ledger_lines import ledger_lines
from mlr.filings.drafts import Draft
from mlr.intake.ledger import reading
from portal.reading.tables import read_sheets
from reconciliation.ledgers.models import Ledger, PlanMap
from tests.support.ledgers import BOOKS, Visit, values_of
from tests.support.pages import content, upload, url, words
from tests.support.several_filings import add_filing

MONTHS = ",".join(f"{name}-17" for name in ("Jul", "Aug", "Sep", "Oct", "Nov", "Dec"))


@pytest.fixture
def plan(world):
    return world.client(world.preparer)


@pytest.fixture
def send(world, plan):
    return lambda data, filing=world.filing, **more: Visit(plan, filing, data, **more)


def findings(filing):
    filing.refresh_from_db()
    return [f.line for f in Draft(filing).evaluation.findings if f.code == "adjustment_unexplained"]


def test_the_credit_column_is_read_and_premium_tax_is_no_rate(world, send):
    visit = send(BOOKS)
    assert visit.shown["7010"][0] == "state_premium_taxes" and not values_of(world.filing).get(
        "ibnr"
    )
    assert "in balance" in visit.map().said
    found = visit.apply()
    assert (found["capitation"], found["rx_rebates"]) == ("15000000.00", "150000.00")
    assert (found["state_premium_taxes"], found["fines"]) == ("538999.99", "0.00")
    assert "premium_tax_rate" not in found and "member_months" not in found
    # A person's slip gets no further than a proposal would.
    visit = send(BOOKS).go("accounts").map({"7010": "premium_tax_rate"})
    assert "Row 15 (7010 Premium tax): “538999.99” cannot go to" in visit.said


def test_all_six_months_are_taken_and_the_bridge_can_ask_for_any(world, send):
    text = f"Account,{MONTHS}\n4010 Capitation{',-900' * 6}\n8010 Fines and penalties{',900' * 6}\n"
    visit = send(text).map()
    assert "Months: Jul 2017 to Dec 2017" in visit.said
    found = visit.apply()
    assert (found["capitation"], found["fines.in_parent"]) == ("5400.00", "no")
    assert ledger_lines(world.filing).own(date(2017, 6, 1), date(2017, 7, 31)) is None

    earlier = ",".join(f"2017-0{month}" for month in range(1, 7))
    first_half = send(f"Account,{earlier}\n4010 Capitation{',-1' * 6}\n8010 Fines{',1' * 6}\n")
    assert "None is in the period" in first_half.said
    used = Ledger.objects.earliest("pk")
    page = visit.client.post(
        url("intake:ledger_join", world.filing, used), {"other": first_half.ledger.pk}, follow=True
    )
    visit.page = page
    assert visit.ledger != used and visit.apply()["capitation.other_months"] == "6.00"
    assert (
        ledger_lines(world.filing).company(date(2017, 6, 1), date(2017, 7, 31))["capitation"] == 901
    )


def test_fifteen_hundred_accounts_are_mapped_by_rule_and_in_bulk(world, plan, send):
    rows = "".join(f"{50_000 + n},Zq {n},1,\n" for n in range(1_500))
    visit = send(f"Account,Name,Debit,Credit\n{rows}40100,Capitation,,1500\n")
    assert len(visit.shown) == 100 and "1,501 accounts have no line yet" in visit.said
    visit.go("accounts", q="50*").map(button="found", bulk="direct cla")
    visit.go("accounts", q="zq 149").map(button="picked", bulk="ibnr", pick=["51490", "51491"])
    assert "51490" not in visit.shown
    rule = {"account": "51000..51999", "line0": "qi_safety", "share0": "33.3", "line1": "none"}
    page = url("intake:ledger_rule", world.filing)
    assert "add up to 99.9%" in words(plan.post(page, rule | {"share1": "66.6"}))
    plan.post(page, rule | {"share1": "66.7"})
    assert list(visit.go("accounts").shown) == ["40100"]
    found = visit.map().apply()
    assert (found["paid_claims"], found["ibnr"], found["qi_safety"]) == (
        "1000.00",
        "2.00",
        "164.34",
    )

    table = content(plan.get(url("ledgers:map", world.plan, "csv"))).decode("utf-8-sig")
    assert table.splitlines()[:3] == [
        "account,line,share",
        "40100,capitation,",
        "50*,paid_claims,",
    ]
    rules = url("intake:ledger_rules", world.filing)
    assert "Cell B3" in words(plan.post(rules, {"file": upload(table.replace("paid_claims", "x"))}))
    changed = upload(table.replace("paid_claims", "subrogation"))
    assert "1 rule changed" in words(plan.post(rules, {"file": changed}, follow=True))
    assert values_of(world.filing)["paid_claims"] == "1000.00"


def test_a_slip_or_a_colleagues_change_saves_nothing_and_loses_no_typing(world, send):
    mine = send(BOOKS)
    mine.map({"5010": "reserve", "5020": "ibnr"}, "save")
    assert (
        "5010 Inpatient claims paid: “reserve” fits" in mine.said
        and 'value="ibnr"' in mine.page.text
    )
    assert not PlanMap.of(world.plan).rules
    send(BOOKS).map({"5020": "unpaid_claims"}, "save")
    assert "someone else has just made this" in mine.map({"5010": "paid_claims"}).said
    assert mine.map().at == "ledger_preview"
    edits.save_all(world.filing.pk, {"line.ibnr.amount": "1"}, by=world.officer)
    assert mine.apply()["ibnr"] == "1.00" and "edited while you read the preview" in mine.said
    assert "Replaces a typed figure" in mine.said
    preview = mine.page
    assert mine.apply()["ibnr"] == "5800000.00"
    mine.page, revision = preview, world.filing.revision
    mine.apply()
    assert "The draft holds" in mine.said and world.filing.revision == revision


@pytest.mark.parametrize(
    "text",
    [
        "Account,Program,Amount\n4010 Capitation,CHIP,-7\n"
        "4010 Capitation,Medicaid Managed Care,-90\n"
        "4010 Capitation,Commercial,-3\n4020 Capitation B,Commercial,-1\n1010 Cash,Corporate,101",
        "Line,Medicaid Managed Care,CHIP,Commercial\nCapitation,90,7,3\nMember months,9,1,1",
    ],
)
def test_one_file_fills_several_filings_each_with_its_own_segment(world, send, text):
    chip = add_filing(world, "CHIP")
    visit = send(text).map()
    assert "Apply to 2 filings" in visit.said
    assert visit.apply()["capitation"] == "90.00" and values_of(chip)["capitation"] == "7.00"
    assert visit.at == "compare"
    assert "4020" not in str(Draft(chip).content.exhibits)


def test_adjustments_stand_apart_and_the_state_sees_only_the_lines_accounts(world, plan, send):
    filing = world.fill()
    send(BOOKS).map().apply()
    page = url("intake:line_accounts", filing, "paid_claims")

    def post(**fields):
        filing.refresh_from_db()
        return words(plan.post(page, {"revision": filing.revision} | fields, follow=True))

    assert "Reported 12,500,250.00" in post(do="add", amount="250", reason="Run-out to March")
    edits.save_all(filing.pk, {"line.paid_claims.amount": "12500200"}, by=world.preparer)
    assert findings(filing) == ["paid_claims"]
    post(do="explain", reason="Duplicate claim")
    post(do="add", amount="1", reason="A slip")
    assert "A slip" not in post(do="2") and not findings(filing)
    again = send(BOOKS.replace("5,000,000.00", "5,000,001.00"))
    assert again.at == "ledger_preview" and again.apply()["paid_claims"] == "12500201.00"

    workbook = plan.get(url("intake:workbook", filing)).content
    assert "already holds everything" in send(workbook, name="filing.xlsx").said

    state = world.client(world.reviewer)
    assert state.get(page).status_code == 403
    values = {f"audited.{row}.commentary": "Explained." for row in filing.rulebook.rows}
    edits.save_all(filing.pk, values, by=world.preparer)
    version = world.submit()
    world.run_jobs()
    book = read_sheets(state.get(url("intake:version", version)).content)
    package = zipfile.ZipFile(io.BytesIO(content(state.get(url("records:package", filing)))))
    texts = [
        words(state.get(url("intake:version_accounts", version, "paid_claims"))),
        words(state.get(url("mlr:version", version))),
        str([sheet.rows for sheet in book]),
        str(
            [package.read(name) for name in package.namelist() if name.endswith((".csv", ".json"))]
        ),
    ]
    for text in texts:
        assert all(said in text for said in ("Outpatient claims paid", "Run-out to March"))
        assert "Secret Bank" not in text
    assert "Accounts behind the lines" in words(state.get(url("review:filing", filing)))
    assert "Secret" not in words(state.get(url("mlr:history", filing)))
    theirs = url("intake:ledger_accounts", world.other_filing, Ledger.objects.latest("pk"))
    assert world.client(world.other_preparer).get(theirs).status_code == 404


def test_saving_a_line_reads_no_more_for_a_filing_filled_from_a_ledger(world, plan, send):
    def queries(amount):
        with CaptureQueriesContext(connection) as made:
            edit = edits.Edit("line.ibnr.amount", amount)
            edits.save_each(world.filing.pk, [edit], by=world.preparer).draft.evaluation  # noqa: B018
        return len(made)

    world.fill()
    queries("0")
    before = queries("1")
    send(BOOKS).map().apply()
    assert queries("2") == before
    plan.post(url("intake:ledger_stop", world.filing))
    assert values_of(world.filing)["ibnr"] == "2.00" and not world.filing.exhibits


def test_a_faulty_file_is_not_kept_and_an_unclear_one_is_asked_about(world, send):
    assert "Cell C2: “#REF!”" in send(BOOKS.replace("1,311,000.00", "#REF!")).said
    assert not Ledger.objects.exists()
    visit = send("Account,Jul-17 YTD,Aug-17 YTD\n4010 Capitation,-4,-9\n1010 Cash,4,9\n")
    assert visit.at == "ledger_reading" and "Cell B1" in visit.said
    visit.post({"year_to_date": "True", "columns": [1, 2]}).map()
    assert "The file lacks Sep 2017 to Dec 2017" in visit.said
    assert visit.apply()["capitation"] == "9.00"


def test_a_large_file_is_read_by_a_job(world, send, monkeypatch):
    monkeypatch.setattr(reading, "QUICK", reading.replace(reading.QUICK, rows=5))
    good, bad = send(BOOKS), send(BOOKS.replace("800,000.00", "8OO"))
    assert "Read books.csv Waiting" in good.said
    world.run_jobs()
    assert Decimal(good.go("accounts").map().apply()["capitation"]) == 15_000_000
    assert "Cell C13: “8OO”" in bad.go("reading").said
