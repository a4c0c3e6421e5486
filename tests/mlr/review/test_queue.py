import csv
import io

from django.db import connection
from django.test.utils import CaptureQueriesContext

from mlr.periods.actions.opening import open_period
from mlr.review.actions import decisions
from portal.models import Plan
from tests.support.pages import url, words


def plans(world, **query):
    page = world.client(world.reviewer).get(url("review:queue", world.agency, **query))
    return [row.filing.plan.name for row in page.context["rows"]]


def test_the_queue_filters_searches_and_sorts(world):
    world.submit(mlr="80")
    assert plans(world) == ["Sagebrush Health"]
    assert plans(world, status="not_started") == ["Tahoe Care"]
    world.submit(world.other_filing, mlr="90")
    world.submit(world.foreign_filing)
    assert plans(world, sort="-mlr") == ["Tahoe Care", "Sagebrush Health"]
    assert plans(world, q="TAHOE managed") == ["Tahoe Care"]
    assert plans(world, flag="below") == ["Sagebrush Health"]
    assert plans(world, q="%", sort="nonsense") == plans(world, period="x") == []


def test_filings_are_assigned_only_within_the_agency(world):
    world.submit()
    client, page = world.client(world.admin), url("review:queue", world.agency)
    client.post(page, {"filings": [world.filing.pk], "reviewer": world.foreign_reviewer.pk})
    client.post(page, {"filings": [world.foreign_filing.pk], "reviewer": world.reviewer.pk})
    assert not type(world.filing).objects.exclude(assignee=None).exists()
    client.post(page, {"filings": [world.filing.pk], "reviewer": world.reviewer.pk})
    assert (plans(world, reviewer="me"), plans(world, reviewer="nobody")) == (
        ["Sagebrush Health"],
        [],
    )


def test_the_export_has_cents_and_keeps_a_name_as_text(world):
    Plan.objects.filter(pk=world.plan.pk).update(name="=HYPERLINK(1)")
    version = world.submit(mlr="80")
    sent = world.client(world.auditor).get(url("review:export", world.agency, "csv"))
    (row,) = csv.DictReader(io.StringIO(sent.content.decode("utf-8-sig")))
    assert (row["Plan"], row["Remittance"]) == ("'=HYPERLINK(1)", str(version.remittance))


def test_the_dashboard_counts_and_names_who_is_behind(world):
    version = world.submit(mlr="80")
    page = world.client(world.reviewer).get(
        url("review:current_dashboard", world.agency), follow=True
    )
    totals = page.context["totals"]
    assert [totals[key] for key in ("filings", "not_started", "late", "below")] == [2, 1, 2, 1]
    assert totals["remittance"] == version.remittance
    assert page.context["not_started"] == [world.other_filing]
    assert version.shown_mlr in words(page)


def test_the_approved_remittance_stands_until_its_restatement_is_approved(world):
    def remittances():
        page = world.client(world.reviewer).get(url("review:dashboard", world.period))
        return page.context["totals"]["remittance"], page.context["totals"]["approved_remittance"]

    first = world.submit(mlr="80").remittance
    assert remittances() == (first, 0)
    world.approve()
    assert remittances() == (first, first)
    decisions.reopen(world.filing.pk, by=world.officer, reason="Late claims.")
    second = world.submit(mlr="83").remittance
    assert first > second > 0
    assert remittances() == (second, first)
    world.approve()
    assert remittances() == (second, second)


def test_more_filings_cost_no_more_queries(world):
    world.submit()
    client = world.client(world.reviewer)
    pages = (url("review:queue", world.agency, status="all"), url("review:dashboard", world.period))

    def queries():
        with CaptureQueriesContext(connection) as made:
            assert {client.get(page).status_code for page in pages} == {200}
        return len(made)

    few = queries()
    for number in range(12):
        world.add_plan(world.agency, f"Plan {number}")
    open_period(world.period.pk, by=world.admin)
    assert queries() == few
