"""A state's plans and past years, from CMS's published reports."""

import re
from datetime import date

import pytest

from mlr.engine import parse_rulebook
from mlr.filings.drafts import Draft
from mlr.models import Contract, Period
from mlr.national.models import PublishedYear
from portal.models import Event
from tests.support.pages import upload, url, words

HEADER = (
    "State,Program name,Program type,Eligibility group,Plan name,MLR reporting period start date,"
    "MLR reporting period end date,MLR numerator,MLR denominator,State-reported member months,"
    "Adjusted MLR\n"
)
POOLING = """
format = 2
extends = "federal-2024"
name = "pooling"
title = "Pooling"
[[settlement]]
key = "pooled"
label = "Pooled MLR"
cite = "Contract"
amount = { numerator = 1 }
base = { denominator = 1 }
bands = [{ below = 88, share = 100 }]
years = 3
[[settlement]]
key = "margin"
label = "Margin"
cite = "Contract"
amount = { premium = 1, numerator = -1 }
base = { premium = 1 }
bands = [{ above = 50, share = 100 }]
years = 2
"""


def report(plan, year, numerator, program="Medicaid Managed Care", group="", months=400_000):
    figures = f"{year}-01-01,{year}-12-31,{numerator},{5e7 if group else 1e8},{months}"
    return f"Nevada,{program},Comprehensive MCO,{group},{plan},{figures},\n"


def proposed(client, page):
    """What the page would send, and the name of each spelling's field."""
    form = client.get(page).context["form"]
    fields = {each.published: name.name for rows in form.rows.values() for each, _, name in rows}
    return {field.name: field.value() for field in form if field.value()}, fields


def bring_in(client, page, sent):
    shown = client.post(page, sent)
    client.post(page, sent | {"seen": shown.context["outcome"].digest})
    return words(shown)


def test_spellings_are_merged_and_past_years_feed_trends_and_pooling(world):
    admin, page = world.client(world.admin), url("periods:plans_from_cms", world.agency)
    reports = [
        report("Sagebrush", 2022, 70_000_000, "MMC"),
        report("SHP", 2023, 39_000_000, group="Children"),
        report("SHP", 2023, 41_000_000, group="Adults"),
        report("Sagebrush Health of Nevada Inc.", 2024, 84_000_000),
        report("Gone Health", 2023, 90_000_000),
        report("Desert Care", 2023, 91_000_000, months=""),
        report("Desert Care", 2024, 46_000_000, group="Children"),
        report("Desert Care", 2024, 47_000_000, group="Adults"),
    ]
    admin.post(page, {"file": upload(HEADER + "".join(reports), "reports.csv")})
    sent, fields = proposed(admin, page)
    assert sent[fields["Sagebrush"]] == "Sagebrush Health"
    assert f"use_{fields['Gone Health']}" not in sent
    merged = {fields["SHP"]: "sagebrush health", fields["MMC"]: "Medicaid Managed Care"}
    shown = bring_in(admin, page, sent | merged | {f"use_{name}": "on" for name in merged})
    assert "Desert Care (Medicaid Managed Care, to Dec 31, 2023) is left out: it has no" in shown
    assert [str(plan) for plan in world.agency.plans.all()] == [
        "Desert Care",
        "Sagebrush Health",
        "Tahoe Care",
    ]
    assert Contract.objects.get(plan__name="Desert Care").populations == ["Children", "Adults"]
    assert world.contract.published_years.count() == 4

    events = Event.objects.count()
    assert "Nothing would change" in bring_in(admin, page, proposed(admin, page)[0])
    assert Event.objects.count() == events

    dates = date(2025, 1, 1), date(2025, 12, 31), date(2026, 12, 31)
    period = world.add_period("2025", "federal-2024", *dates)
    Period.objects.filter(pk=period.pk).update(rulebook_source=parse_rulebook(POOLING).source)
    filing = world.fill(world.filing_of(world.plan, period), mlr="88")
    pooled, margin = Draft(filing).evaluation.result.settlements
    assert (pooled.amount - pooled.own_amount, pooled.base - pooled.own_base) == (164e6, 200e6)
    assert abs(pooled.owed - 12_000_000) < 1
    assert margin.base == margin.own_base
    told = words(world.client(world.preparer).get(filing.get_absolute_url()))
    assert "Pooled MLR pools Jan 2023 to Dec 2023 and Jan 2024 to Dec 2024, as CMS pub" in told
    assert "Margin leaves out Jan 2024 to Dec 2024: CMS does not publish “Premium revenue”" in told

    remove = url("periods:contract_years_remove", world.contract)
    world.sign(filing)
    assert "not yet submitted it" in words(admin.post(remove))
    version = world.submit(filing)
    review = words(world.client(world.reviewer).get(url("review:filing", filing)))
    assert re.search(r"Jan 2022 to Dec 2022 \(published\) 70\.0", review)
    assert "Pooled MLR pools Jan 2023" in review
    assert "Published, not signed here" in words(admin.get(url("periods:contract", world.contract)))
    admin.post(remove)
    assert not world.contract.published_years.exists()
    version.refresh_from_db()
    assert version.snapshot.evaluation.result.settlements[0].owed == pooled.owed


@pytest.mark.parametrize(
    ("state", "plans", "contracts", "years"), [("KY", 5, 5, 20), ("IN", 4, 10, 30)]
)
def test_a_real_state_needs_no_typing(world, shared, state, plans, contracts, years):
    lines = (shared / "data/cms-mlr/summary_reports_2017_2020.csv").read_bytes().splitlines(True)
    data = b"".join([lines[0], *(line for line in lines if line.startswith((b"KY", b"IN")))])
    admin = world.client(world.admin)
    page = url("periods:plans_from_cms", world.agency, state=state)
    admin.post(page, {"file": upload(data, "reports.csv")})
    bring_in(admin, page, proposed(admin, page)[0])
    added = Contract.objects.filter(published_years__isnull=False).distinct()
    assert (len({each.plan_id for each in added}), len(added)) == (plans, contracts)
    assert PublishedYear.objects.count() == years
    if state == "KY":
        anthem = PublishedYear.objects.filter(contract__plan__name="Anthem BCBS")
        assert [year.remittance for year in anthem] == [9804411, 17356916, 0, 5325844]
