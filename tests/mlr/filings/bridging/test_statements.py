"""Statements in drafts and versions. The world's filing is reconciled for calendar 2017."""

import json
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from mlr.filings.actions import edits
from mlr.filings.bridging import records
from mlr.models import Contract, Filing, Signature, State
from portal.errors import Refused
from reconciliation.comparison import ROWS
from reconciliation.statements import actions
from reconciliation.statements.models import AuditedStatement
from tests.support.api import ApiClient
from tests.support.statements import add_statement, draft_of, fill_bridged
from tests.support.states import filing_under, state

YEAR = date(2017, 1, 1), date(2017, 12, 31)
FISCAL = date(2016, 10, 1), date(2017, 9, 30)
OTHER_PREMIUM = "bridge.2017-01-01.other_business.premium"


def codes(filing):
    return {finding.code for finding in draft_of(filing).evaluation.findings}


def premium_of(evaluation):
    return evaluation.reconciliation[0]


def second_filing(world):
    contract = Contract.objects.create(plan=world.plan, program="CHIP", program_types=["Other"])
    owners = {"agency": world.agency, "plan": world.plan, "period": world.period}
    return Filing.objects.create(contract=contract, **owners)


def test_the_form_saves_a_statement_and_names_what_is_wrong(world):
    client, address = world.client(world.preparer), reverse("statements:add", args=[world.plan.pk])
    assert client.get(address).context["form"].initial == {"start": YEAR[0], "end": YEAR[1]}

    def post(address=address, **changes):
        given = {"start": YEAR[0], "end": YEAR[1], "basis": "gaap", "opinion": "qualified"}
        given |= {"auditor": "<b>Firm</b>", "file": SimpleUploadedFile("audit.txt", b"Audited\n")}
        return client.post(address, given | {f"amount_{row}": "(1,200)" for row in ROWS} | changes)

    for changes, fault in [
        ({"end": "2016-12-31"}, "must not be before"),
        ({"end": "2027-12-31"}, "at most 24 months"),
        ({"amount_taxes": ""}, "or 0 if the statement has none"),
        ({"file": ""}, "Choose the file"),
    ]:
        assert fault in post(**changes).text
    assert not AuditedStatement.objects.exists()
    assert post(f"{address}?next=//elsewhere.example").url.endswith("/statements/")
    assert "already has a statement" in post().text
    statement = AuditedStatement.objects.get()
    assert statement.amounts["premium"] == "-1200.00"
    assert "modified_opinion" in codes(world.filing)
    assert Filing.objects.get(pk=world.filing.pk).status == "Not started"

    change = reverse("statements:change", args=[statement.pk])
    assert post(change, revision=1, amount_premium="5").status_code == 302
    assert (
        "Premium revenue from $5.00 to $7.00" in post(change, revision=1, amount_premium="7").text
    )
    page = client.get(reverse("mlr:section", args=[world.filing.pk, "reconciliation"])).text
    assert (
        "&lt;b&gt;Firm" in page and OTHER_PREMIUM in page and "audited.premium.amount" not in page
    )


def test_typed_figures_are_kept_while_a_statement_takes_their_place(world):
    filing = world.fill()
    typed = world.sign()
    add_statement(world, date(2015, 1, 1), date(2015, 12, 31))
    assert draft_of(filing).signature.content_digest == typed

    statement = add_statement(world, *YEAR, premium=777)
    draft = draft_of(filing)
    assert draft.filing.state == State.DRAFT
    assert filing.signatures.get().status == Signature.Status.VOID
    assert premium_of(draft.evaluation).audited == 777
    with pytest.raises(Refused, match="statements give its audited figures"):
        edits.save_all(filing.pk, {"audited.premium.amount": "1"}, by=world.preparer)

    actions.remove(world.plan, statement.pk, by=world.preparer)
    assert draft_of(filing).content.digest == typed


def test_months_in_no_statement_and_in_two(world):
    fiscal = add_statement(world, *FISCAL)
    assert "period_not_covered" in codes(world.filing)
    values = {
        "bridge.unaudited.premium": "250000",
        "bridge.2016-10-01.outside_period.premium": 250000,
    }
    fill_bridged(world, world.filing, values)
    draft = draft_of(world.filing)
    assert not draft.errors
    assert premium_of(draft.evaluation).bridge.audited_percent == 75

    add_statement(world, date(2016, 9, 1), FISCAL[1], changing=fiscal)
    assert premium_of(draft_of(world.filing).evaluation).bridge.outside_period == 250000
    later = add_statement(world, date(2017, 9, 30), date(2018, 9, 30))
    assert "statements_overlap" in codes(world.filing)
    add_statement(world, date(2017, 10, 1), date(2018, 9, 30), changing=later)
    draft = draft_of(world.filing)
    assert not draft.errors and not draft.report.unaudited


def test_a_version_freezes_its_statement_and_the_state_sees_no_draft(world):
    statement, other = add_statement(world, *YEAR), second_filing(world)
    reviewer, preparer = world.client(world.reviewer), world.client(world.preparer)
    tie_out, file = statement.get_absolute_url(), statement.file.get_absolute_url()
    fill_bridged(world, world.filing, {OTHER_PREMIUM: "400000"})
    assert "statement_overclaimed" not in codes(world.filing)
    fill_bridged(world, other, {OTHER_PREMIUM: "543211"})
    assert "statement_overclaimed" in codes(world.filing)
    assert [reviewer.get(page).status_code for page in (tie_out, file)] == [404, 404]

    version = world.submit()
    world.run_jobs()
    assert "statement_overclaimed" in codes(other)
    changed = add_statement(
        world, date(2017, 1, 1), date(2018, 3, 31), changing=statement, premium=987654
    )
    assert changed.file_id != statement.file_id
    version.refresh_from_db()
    assert premium_of(version.snapshot.evaluation).audited == 600000
    assert records.files_of(version) == [statement.file]
    assert not list(records.file_problems(version))
    assert records.tables(version)[0].rows[0][2:] == (10**6, None, 400000, None, 600000)

    assert "987,654.00" in preparer.get(tie_out).text and "CHIP" in preparer.get(tie_out).text
    filing_pages = [
        reverse(name, args=[world.filing.pk]) for name in ("mlr:bridge", "review:filing")
    ]
    for page in (tie_out, *filing_pages):
        text = reviewer.get(page).text
        assert "Tie-out for January to December 2017" in text and "600,000.00" in text
        assert not any(private in text for private in ("987,654", "456,789", "1,056,789", "CHIP"))
    assert reviewer.get(file).status_code == 200
    assert reviewer.get(changed.file.get_absolute_url()).status_code == 404

    api = ApiClient(world.reviewer)
    (sent,) = api.get(f"/filings/{world.filing.pk}/statements").json()["statements"]
    assert (sent["audited"]["premium"], sent["other_business"]["premium"]) == (
        "1000000.00",
        "400000.00",
    )
    row = api.get(f"/filings/{world.filing.pk}/result").json()["reconciliation"][0]
    assert (row["bridge"]["comparable"], row["items"]) == ("600000.00", [])


def test_saving_a_line_takes_no_more_queries_with_statements(world):
    def queries(amount):
        with CaptureQueriesContext(connection) as made:
            edit = edits.Edit("line.capitation.amount", amount)
            assert edits.save_each(world.filing.pk, [edit], by=world.preparer).draft.evaluation
        return len(made)

    world.fill()
    plain = min(queries("1"), queries("3"))
    add_statement(world, *YEAR)
    fill_bridged(world, second_filing(world))
    assert queries("2") <= plain


def test_items_that_the_filing_shows_are_proposed_and_follow_their_line(world):
    filing, client = world.filing, world.client(world.preparer)
    page = reverse("mlr:section", args=[filing.pk, "reconciliation"])
    values = {
        "line.paid_claims.amount": "1000",
        "line.fines.amount": "50",
        "line.fines.in_parent": "yes",
        "audited.incurred_claims.amount": "1000",
        "audited.quality.amount": "0",
    }
    edits.save_all(filing.pk, values, by=world.preparer)

    def add_all():
        ((_, proposed),) = client.get(page).context["proposed"]
        client.post(page, {"add_proposed": "", "proposed": [each.token for each in proposed]})
        return draft_of(filing).evaluation.reconciliation[1]

    row = add_all()
    assert [(item.kind, item.amount) for item in row.items] == [("not_allowable", -50)]
    assert row.unexplained == 0 and row.commentary
    edits.save_all(filing.pk, {"line.fines.amount": "70"}, by=world.preparer)
    assert [item.amount for item in add_all().items] == [-70]

    moved = {"amount": "30", "kind": "Reclassification with Quality improvement"}
    values = {f"audited.incurred_claims.item.2.{part}": text for part, text in moved.items()}
    draft = edits.save_all(filing.pk, values, by=world.preparer).draft
    assert draft.value("audited.incurred_claims.item.2.kind") == moved["kind"]
    assert [row.unexplained for row in draft.evaluation.reconciliation[1:3]] == [Decimal(-30), 30]
    assert "Reclassified from another total" in client.get(page).text


def test_a_states_own_rows(world):
    own = [
        {"key": "income", "label": "Net revenue", "reported": {"denominator": 1}},
        {"key": "care", "label": "Care", "reported": {"numerator": 1}},
    ]
    filing = filing_under(world, state(reconcile=own), 2025)
    rows, client = filing.rulebook.rows, world.client(world.preparer)
    form = client.get(reverse("statements:add", args=[world.plan.pk])).context["form"]
    assert form.rows.keys() >= rows.keys()
    add_statement(world, date(2025, 1, 1), date(2025, 9, 30), **dict.fromkeys(rows, 900))
    fill_bridged(world, filing, {"bridge.unaudited.income": "100"})
    page = client.get(reverse("mlr:section", args=[filing.pk, "reconciliation"]))
    assert "Net gain" not in page.text and "90.00%" in page.text
    signed = world.submit(filing).snapshot
    assert signed.content.report.statements[0].audited.keys() == rows.keys()
    assert signed.evaluation.reconciliation[0].audited == 1000
    assert (
        "90.00%" in world.client(world.reviewer).get(reverse("mlr:bridge", args=[filing.pk])).text
    )


def test_an_entry_whose_cell_a_new_statement_took_away_is_named(world):
    client = world.client(world.preparer)
    page = reverse("mlr:section", args=[world.filing.pk, "reconciliation"])
    edits.save_all(world.filing.pk, {"audited.taxes.amount": "7,000"}, by=world.preparer)
    seen = client.get(page).context["form"].initial["seen"]
    add_statement(world, *YEAR)
    left_alone = {"seen": json.dumps(seen), "audited.taxes.amount": "7,000.00"}
    typed = {"audited.premium.amount": "1,234", "audited.premium.commentary": "Timing."}
    shown = client.post(page, left_alone | typed)
    assert "were not saved: “1,234”." in shown.text and OTHER_PREMIUM in shown.text
    assert draft_of(world.filing).value("audited.premium.commentary") == "Timing."
    assert client.post(page, left_alone).status_code == 302
