"""Nil reports, part months, typed sums and settlements, from the draft to the PDF."""

from decimal import Decimal

from mlr.filings.actions import edits
from mlr.intake.files import read_filing_file
from mlr.review.actions import decisions
from tests.support.api import ApiClient
from tests.support.determinations import determine
from tests.support.pages import content, pdf_words, url, words
from tests.support.statements import draft_of
from tests.support.states import OWN_MLR, PROFIT_SHARE, filing_under, state


def type_in(world, filing, **amounts):
    values = {f"line.{key}.amount": amount for key, amount in amounts.items()}
    return edits.save_all(filing.pk, values, by=world.preparer).draft


def report_words(world, version):
    world.run_jobs()
    assert version.record.reconciled_at
    return pdf_words(version.documents.get(kind="report").read())


def workbook_of(world, version, rulebook=None):
    sent = world.client(world.reviewer).get(url("intake:version", version))
    return read_filing_file(content(sent), rulebook)


def test_a_nil_report_is_signed_with_only_its_reason_and_its_preparer(world):
    values = {
        "preparer.name": "Preparer",
        "preparer.phone": "555-0100",
        "nil_reason": "No members.",
    }
    edits.save_all(world.filing.pk, values, by=world.preparer)
    version = world.approve()
    assert (version.adjusted_mlr, version.remittance) == (None, 0)
    assert "Reason: No members." in report_words(world, version)
    assert workbook_of(world, version).report.nil_reason == "No members."
    assert "Nil report" in words(world.client(world.preparer).get(url("mlr:filings", world.plan)))


def test_a_determined_filing_is_not_listed_as_nil_for_its_abandoned_draft(world):
    seen = {"by": world.reviewer, "seen_digest": world.submit().digest}
    decisions.return_to_plan(world.filing.pk, reason="Look again.", **seen)
    edits.save_all(world.filing.pk, {"nil_reason": "No members."}, by=world.preparer)
    final = determine(world)
    listed = words(world.client(world.preparer).get(url("mlr:filings", world.plan)))
    assert final.shown_mlr in listed and "Nil report" not in listed


def test_a_typed_sum_is_worked_out_and_kept_in_the_history(world):
    draft = type_in(world, world.filing, capitation="=1200+350")
    assert draft.value("line.capitation.amount") == "1550.00"
    history = world.client(world.preparer).get(url("mlr:history", world.filing))
    assert "typed as =1200+350" in words(history)


def test_part_months_are_kept_and_a_whole_number_stays_an_integer(world):
    world.fill()
    api, address = ApiClient(world.preparer), f"/filings/{world.filing.pk}/result"
    assert api.get(address).json()["member_months"] == 480_000
    type_in(world, world.filing, member_months="400,000.37")
    assert api.get(address).json()["member_months"] == "400000.37"
    version = world.submit()
    assert "400,000.37" in report_words(world, version)
    assert workbook_of(world, version).evaluate().result.member_months == Decimal("400000.37")


def test_a_fed_line_takes_no_typing_and_its_settlement_is_everywhere(world):
    rulebook = state(settlement=[PROFIT_SHARE])
    filing = world.fill(filing_under(world, rulebook), mlr="80")
    owed = draft_of(filing).evaluation.result.settlements[0].owed
    refused = edits.save_each(
        filing.pk, [edits.Edit("line.risk_share_settlement.amount", "1")], by=world.preparer
    )
    assert owed > 0 and refused.problems
    page = world.client(world.preparer).get(url("mlr:section", filing, "premium"))
    assert f"−{owed:,} Computed for you" in words(page)
    comments = {f"audited.{row}.commentary": "Profit share." for row in rulebook.rows}
    edits.save_all(filing.pk, comments, by=world.preparer)
    version = world.submit(filing)
    assert f"Owed to the state {owed:,}" in report_words(world, version)
    assert workbook_of(world, version, rulebook).evaluate().result.settlements[0].owed == owed
    result = ApiClient(world.reviewer).get(f"/filings/{filing.pk}/result").json()
    assert result["settlements"][0]["owed"] == str(owed)


def test_a_settlement_pools_the_two_approved_years_before_and_no_more(world):
    rulebook, years = state(settlement=[OWN_MLR | {"years": 3}]), []
    for year, mlr in ((2019, "70"), (2020, "86"), (2021, "90"), (2022, "84")):
        version = world.approve(filing_under(world, rulebook, year), mlr=mlr)
        years.append(version.snapshot.evaluation.result)
    last = years[-1].settlements[0]
    assert last.base == sum(year.denominator for year in years[1:])
    shortfall = last.base * Decimal("0.88") - sum(year.numerator for year in years[1:])
    paid = sum(year.settlements[0].owed for year in years[1:3])
    assert last.owed == max(round(shortfall, 2) - paid, 0) > 0


def test_schedules_are_read_and_replaced_through_the_api(world):
    filing, api = filing_under(world, "federal-2024-schedules"), ApiClient(world.preparer)
    address, row = f"/filings/{filing.pk}/schedules", {"arrangement": "Hospitals", "paid": "1,000"}
    body = {"revision": 0, "schedules": {"directed_payments": [row | {"paid": "much"}]}}
    assert "Row 1" in api.patch(address, body).text
    api.patch(address, body | {"schedules": {"directed_payments": [row]}})
    assert api.get(address).json()["schedules"]["directed_payments"] == [row | {"paid": "1000.00"}]
