"""The bridge that a worker works out from a monthly ledger."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from mlr.demo.made_up_books import audited_amounts, ledger_csv
from mlr.filings.actions import edits
from mlr.filings.bridging.actions import add_proposed
from mlr.filings.bridging.proposed_items import proposed_for
from mlr.intake.ledger import actions as ledger_actions
from reconciliation.statements import actions, tasks
from tests.support.statements import add_statement, draft_of

OTHER_TAXES = "bridge.2024-01-01.other_business.taxes"


@pytest.fixture
def filing(world):
    """July to June, filled from the ledger after the first year's statement was entered."""
    dates = date(2024, 7, 1), date(2025, 6, 30), date(2026, 6, 30)
    filing = world.filing_of(world.plan, world.add_period("SFY 2025", "federal-2024", *dates))
    add_year(world, 2024)
    file = SimpleUploadedFile("ledger.csv", ledger_csv(2024))
    ledger = ledger_actions.upload(filing, file, by=world.preparer)
    ledger_actions.accept_proposals(ledger, filing, by=world.preparer)
    ledger_actions.apply(
        ledger, {filing.pk: ["Family Care"]}, by=world.preparer, zero_the_rest=True
    )
    world.run_jobs()
    return filing


def add_year(world, year, **changes):
    amounts = audited_amounts(2024, year) | changes
    return add_statement(world, date(year, 1, 1), date(year, 12, 31), **amounts)


def codes(filing):
    findings = draft_of(filing).evaluation.findings
    return {finding.code for finding in findings if finding.section == "reconciliation"}


def unexplained(world, filing):
    tokens = [each.token for row in proposed_for(draft_of(filing)).values() for each in row]
    add_proposed(filing.pk, tokens, by=world.preparer)
    return {row.unexplained for row in draft_of(filing).evaluation.reconciliation}


def test_it_follows_the_statements_and_leaves_nothing_unexplained(world, filing):
    assert 45 < draft_of(filing).evaluation.reconciliation[0].bridge.audited_percent < 55
    assert unexplained(world, filing) == {0} and not codes(filing)

    revision = draft_of(filing).filing.revision
    tasks.request_bridges(world.plan, by=world.preparer)
    world.run_jobs()
    assert draft_of(filing).filing.revision == revision

    second = add_year(world, 2025)
    assert "bridge_outdated" in codes(filing)
    page = reverse("mlr:section", args=[filing.pk, "reconciliation"])
    assert "Work out the bridge from the ledger" in world.client(world.preparer).get(page).text
    world.run_jobs()
    draft = draft_of(filing)
    assert {row.bridge.unaudited for row in draft.evaluation.reconciliation} == {0}
    assert draft.report.statements[1].computed == ("outside_period", "other_business")
    ledger_actions.adjust(
        filing.pk,
        "paid_medical",
        Decimal(900),
        "Late",
        by=world.preparer,
        seen_revision=draft.filing.revision,
    )
    world.run_jobs()
    assert unexplained(world, filing) == {0} and not codes(filing)

    add_year(world, 2025, changing=second, taxes=10**7)
    world.run_jobs()
    assert codes(filing) >= {"ledger_differs_from_statement", "commentary_missing"}
    actions.remove(world.plan, second.pk, by=world.preparer)
    world.run_jobs()
    assert unexplained(world, filing) == {0} and not codes(filing)


def test_a_typed_figure_outlasts_the_ledgers(world, filing):
    client, page = (
        world.client(world.preparer),
        reverse("mlr:section", args=[filing.pk, "reconciliation"]),
    )
    given = draft_of(filing).value(OTHER_TAXES)
    edits.save_all(filing.pk, {OTHER_TAXES: "5"}, by=world.preparer)
    add_year(world, 2025)
    world.run_jobs()
    assert draft_of(filing).report.statements[0].computed == ("outside_period",)
    assert f"Ledger: {Decimal(given):,}" in client.get(page).text

    edits.save_all(filing.pk, {OTHER_TAXES: ""}, by=world.preparer)
    client.post(page, {"from_ledger": ""})
    world.run_jobs()
    assert draft_of(filing).value(OTHER_TAXES) == given

    ledger_actions.stop_using(filing.pk, by=world.preparer)
    world.run_jobs()
    draft = draft_of(filing)
    assert (draft.value(OTHER_TAXES), draft.report.statements[0].computed) == (given, ())


def test_it_cannot_be_signed_between_another_filling_and_its_bridge(world, filing):
    ledger, before = world.plan.ledgers.get(), draft_of(filing).value(OTHER_TAXES)
    ledger_actions.apply(ledger, {filing.pk: ledger.balance.segments}, by=world.preparer)
    assert "bridge_outdated" in {error.code for error in draft_of(filing).errors}
    world.run_jobs()
    assert "bridge_outdated" not in codes(filing)
    assert draft_of(filing).value(OTHER_TAXES) == "0.00" != before
