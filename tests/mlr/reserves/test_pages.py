import io
from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from mlr.demo.reserves import overstate
from mlr.demo.triangles import made_up_triangle, scaled
from mlr.filings.actions import edits
from mlr.models import Filing, Period
from mlr.reserves import actions, display, sources
from mlr.reserves.calculator.estimates import Method
from mlr.reserves.calculator.reading import read_triangle
from mlr.reserves.models import LoadedTriangle
from mlr.review.actions import decisions
from portal import figures
from portal.errors import Refused
from portal.models import Event
from tests.support.pages import url
from tests.support.statements import draft_of


def findings(filing):
    return {finding.code: finding.message for finding in draft_of(filing).evaluation.findings}


def upload(triangle, name="lag.csv"):
    rows = [("category", "incurred", "paid", "amount"), *display.cells_of(triangle)]
    return SimpleUploadedFile(name, "\n".join(",".join(map(str, row)) for row in rows).encode())


def test_an_overstated_reserve_from_upload_to_hindsight(world):
    filing, page = world.filing, url("reserves:filed", world.filing.pk)
    plan, state = world.client(world.preparer), world.client(world.reviewer)
    triangle = overstate(filing, world.preparer)
    plan.post(page, {"remove": ""})
    assert "reserve_above_estimate" not in findings(filing)
    shown = plan.post(page, {"file": upload(triangle)}, follow=True)
    assert "Above the range" in shown.text and "shade-5" in shown.text
    assert "lag.csv" not in state.get(page).text
    assert state.get(url("reserves:filed_workbook", filing.pk)).status_code == 404

    warning = findings(filing)["reserve_above_estimate"]
    assert "paid_off_triangle" not in findings(filing)
    version = world.submit()
    assert version.meets_standard and warning in state.get(
        url("review:filing", filing.pk)
    ).text.replace("&#x27;", "'")
    with pytest.raises(Refused):
        actions.detach(filing.pk, by=world.preparer)
    workbook = state.get(url("reserves:filed_workbook", filing.pk)).content
    assert read_triangle(workbook).categories == triangle.categories
    sheets = openpyxl.load_workbook(io.BytesIO(workbook)).sheetnames
    assert sheets == ["Reserve estimate", "Lag triangle"]
    trial = state.get(page, {"try-tail": "1.03", "category": "Pharmacy"})
    assert "is not saved" in trial.text and "Below the range" in trial.text

    # The warning's figures are those that the plan gets by filing the estimate.
    decisions.return_to_plan(filing.pk, by=world.reviewer, seen_digest=version.digest, reason="No.")
    unpaid = sources.signed_in(version).estimate.unpaid
    values = {"line.unpaid_claims.amount": unpaid, "audited.incurred_claims.commentary": "Margin."}
    edits.save_all(filing.pk, values, by=world.preparer)
    result = draft_of(filing).evaluation.result
    assert result.remittance > 0 and figures.dollars(result.remittance) in warning
    assert "reserve_above_estimate" not in findings(filing)
    actions.attach(filing.pk, "next.csv", scaled(triangle, Decimal(2)), by=world.preparer)
    assert "paid_off_triangle" in findings(filing)
    assert "lag.csv" in state.get(page).text and "next.csv" in plan.get(page).text

    later, look = (
        made_up_triangle(triangle.start, date(2019, 6, 30)),
        url("reserves:hindsight", filing.pk),
    )
    assert "has approved" in plan.post(look, {"file": upload(later)}).text
    world.approve()
    assert "needs payments after" in plan.post(look, {"file": upload(triangle)}).text
    plan.post(look, {"file": upload(later, "ours.csv")})
    state.post(look, {"file": upload(later, "theirs.csv")})
    seen = plan.get(look).text + plan.get(url("mlr:history", filing.pk)).text
    assert "ours.csv" in seen and "theirs.csv" not in seen
    state.post(look, {"remove": ""})
    (found,) = sources.look_backs(Filing.objects.get(pk=filing.pk), world.reviewer)
    after = later.through(later.period_of(filing.period.run_out))
    services = later.between(filing.period.start, filing.period.end)
    assert found.found.paid_later == later.paid(services) - after.paid(services)
    assert found.compared.excess == unpaid - found.found.paid_later - found.found.still_unpaid
    call_command("verify")


def test_a_change_of_triangle_voids_the_signature_and_a_save_reads_none(world):
    filing = world.filing

    def queries_of_a_save(amount):
        with CaptureQueriesContext(connection) as queries:
            edit = edits.Edit("line.fines.amount", amount)
            assert edits.save_each(filing.pk, [edit], by=world.preparer).draft.evaluation
        return len(queries)

    world.fill()
    without = queries_of_a_save("1")
    triangle = overstate(filing, world.preparer)
    assert queries_of_a_save("2") <= without
    world.sign()
    actions.attach(filing.pk, "lag-triangle.csv", triangle, by=world.preparer)
    assert draft_of(filing).signature
    actions.attach(filing.pk, "a.csv", triangle, Method(tail=Decimal("1.03")), by=world.preparer)
    assert not draft_of(filing).signature
    assert "reserve_rests_on_method" in findings(filing)
    Period.objects.filter(pk=filing.period_id).update(run_out=date(2018, 2, 28))
    assert "triangle_outdated" in {error.code for error in draft_of(filing).errors}


def test_refused_uploads_leave_nothing_and_a_doubt_is_asked(world):
    plan, page = world.client(world.preparer), url("reserves:filed", world.filing.pk)
    events = Event.objects.count()

    def send(text, **more):
        return plan.post(page, {"file": SimpleUploadedFile("t.csv", text.encode()), **more})

    answer = send("Member ID,service date,paid date,paid amount\nZ123456,2017-07-04,2017-08-09,5\n")
    assert "looks like claim lines" in answer.text and "Z123456" not in answer.text
    assert "takes only part of 2017" in send("incurred,paid,amount\n2017,2017,5\n").text
    assert "has no services" in send("incurred,paid,amount\n2012-01,2012-01,5\n").text
    rising = "month,0,1,2,3\n2017-07,1,2,3,4\n2017-08,1,2,3\n2017-09,1,2\n2017-10,1\n"
    answer = send(rising)
    assert "Are these running totals?" in answer.text and 'name="confirmed"' in answer.text
    assert not LoadedTriangle.objects.exists() and Event.objects.count() == events
    assert send(rising, confirmed="on").status_code == 302
    assert "Not entered" in plan.get(page).text


def test_the_states_encounters_are_its_own(world):
    filing, state = world.filing, world.client(world.reviewer)
    triangle = overstate(filing, world.preparer)
    page = url("reserves:encounters", filing.pk)
    lower = upload(scaled(triangle, Decimal("0.9")), "ours.csv")
    before = state.post(page, {"file": lower}, follow=True).text
    assert "ours.csv" in before and "The report has" not in before
    world.submit()
    assert "Past the threshold" in state.get(url("review:filing", filing.pk)).text
    assert "ours.csv" not in world.client(world.officer).get(url("mlr:history", filing.pk)).text


def test_the_next_reports_triangle_gives_hindsight(world):
    world.approve()
    dates = (date(2018, 7, 1), date(2018, 12, 31), date(2019, 10, 31))
    following = world.filing_of(world.plan, world.add_period("2018 H2", "federal-2024", *dates))
    overstate(following, world.preparer)
    page, state = url("reserves:hindsight", world.filing.pk), world.client(world.reviewer)
    assert "signed for 2018 H2" not in state.get(page).text
    world.submit(following)
    quarter = (date(2018, 1, 1), date(2018, 3, 31), date(2018, 10, 31))
    interim = world.add_period("2018 Q1", "federal-2024", *quarter, interim=True)
    world.submit(world.filing_of(world.plan, interim))
    assert "signed for 2018 H2" in state.get(page).text


def test_the_api_gives_each_side_its_own(world, api):
    path = f"/filings/{world.filing.pk}/reserves"
    triangle = overstate(world.filing, world.preparer)
    actions.load(world.filing.pk, actions.Kind.ENCOUNTERS, "e.csv", triangle, by=world.reviewer)
    plan, state = api(world.preparer).get(path).json(), api(world.auditor).get(path).json()
    assert plan["encounters"] is state["filed"] is state["encounters"]["report"] is None
    filed = plan["filed"]
    assert filed["report"]["is_high"] and Decimal(filed["report"]["at_estimate"]["remittance"]) > 0
    world.submit()
    assert api(world.auditor).get(path).json()["filed"] == filed
