"""Periods, plans and contracts, through the admin's pages."""

from datetime import date
from decimal import Decimal

import pytest

from mlr.filings.actions import edits
from mlr.models import Contract, Filing, Period
from mlr.periods.actions import periods
from mlr.periods.confirming import Unconfirmed
from mlr.periods.forms import a_year_after
from mlr.review.actions import decisions
from portal.errors import Refused
from portal.models import Event, Plan
from tests.support.pages import url, words

YEAR = {
    "name": "CY 2025",
    "start": "2025-01-01",
    "end": "2025-12-31",
    "run_out": "2026-06-30",
    "due": "2026-12-31",
    "rulebook": "federal-2024",
}
CONTRACT = {"program": "Medicaid Managed Care", "program_types": ["Comprehensive MCO"]}
TIERS = {"tier_1_below": "86", "tier_1_share": "100", "tier_2_below": "90%", "tier_2_share": "75"}


@pytest.fixture
def admin(world):
    return world.client(world.admin)


def as_shown(client, page):
    form = client.get(page).context["form"]
    return {field.name: field.value() for field in form if field.value() not in (None, False)}


def resave(client, page, **changes):
    """Confirms whatever the page asks about."""
    given = as_shown(client, page) | changes
    response = client.post(page, given)
    if asked := response.context and getattr(response.context.get("form"), "unconfirmed", None):
        return client.post(page, given | {"confirmed": asked.token})
    return response


def fresh(filing):
    return Filing.objects.with_parties().get(pk=filing.pk)


def test_a_period_is_created_and_opened_with_its_terms(world, admin):
    terms = {"minimum_mlr": "88.5%", "remittance": "revenue_reset", "round_mlr": "True"}
    admin.post(url("periods:new", world.agency), YEAR | terms)
    period = Period.objects.get(name="CY 2025")
    assert "CY 2025" not in world.client(world.preparer).get("/", follow=True).text
    for _ in range(2):
        admin.post(url("periods:status", period), {"to": "open"})
    terms = world.filing_of(world.plan, period).terms
    assert (terms.minimum_mlr, terms.remittance) == (Decimal("88.5"), "revenue_reset")
    assert (terms.round_mlr, terms.round_credibility, period.filings.count()) == (True, True, 2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"name": "2017 h2"}, "already a period called"),
        ({"end": "2024-12-31"}, "Last day: Choose a day after"),
        ({"due": "2026-01-01"}, "Due date: Choose the run-out date"),
        ({"start": "0025-01-01"}, "all four digits"),
        ({"minimum_mlr": "80"}, "Enter 85 or more"),
        ({"minimum_mlr": "86", "no_minimum": "on"}, "Clear this box"),
        ({"start": "1952-01-01"}, "from 1990 to 2100"),
        ({"start": "2023-12-31"}, "is 25 months, and a period can be 24 at most"),
        ({"remittance": "tiers"}, "Fill in a tier"),
        ({"tier_1_below": "90"}, "Tier 1: the plan's share: Enter the share"),
        ({"tier_1_below": "84", "tier_1_share": "50"}, "enter 85 or more"),
        (TIERS | {"tier_2_below": "86.0"}, "Another tier starts"),
        (TIERS | {"minimum_mlr": "88"}, "makes the minimum 90%"),
        (TIERS | {"remittance": "shortfall"}, "Choose tiers, or clear"),
    ],
)
def test_a_bad_period_is_explained(world, admin, change, message):
    assert message in words(admin.post(url("periods:new", world.agency), YEAR | change))
    assert world.agency.periods.count() == 1


def test_a_copy_is_a_year_later_under_the_same_rules(world, admin):
    resave(admin, url("periods:edit", world.period), no_minimum="on", due="2020-02-29")
    resave(admin, url("periods:copy", world.period))
    copy = Period.objects.get(name="2018 H2")
    assert (copy.start, copy.due, copy.status) == (date(2018, 7, 1), date(2021, 2, 28), "planned")
    assert (copy.rulebook_source, copy.terms.minimum_mlr) == (world.period.rulebook_source, None)
    admin.post(url("periods:status", copy), {"to": "deleted"})
    assert admin.post(url("periods:status", world.period), {"to": "deleted"}).status_code == 409
    assert list(world.agency.periods.all()) == [world.period]


@pytest.mark.parametrize("change", [{"minimum_mlr": "90"}, {"end": "2017-11-30"}, {"name": "H2"}])
def test_a_signature_fixes_the_periods_rules(world, admin, change):
    world.sign(world.fill())
    assert "are fixed" in words(resave(admin, url("periods:edit", world.period), **change))
    assert fresh(world.filing).terms.minimum_mlr == 85


def test_the_rulebook_changes_only_if_no_entry_would_be_lost(world, admin):
    page, line = url("periods:edit", world.period), "line.vlbw_payments.amount"
    edits.save_all(world.filing.pk, {line: "5"}, by=world.preparer)
    assert "would take off the form" in words(resave(admin, page, rulebook="federal-2024"))
    edits.save_all(world.filing.pk, {line: ""}, by=world.preparer)
    resave(admin, page, rulebook="federal-2024")
    assert fresh(world.filing).rulebook.name == "federal-2024"


def test_closing_stops_first_reports_but_not_corrections(world, admin):
    version = world.submit()
    admin.post(url("periods:status", world.period), {"to": "closed"})
    with pytest.raises(Refused, match="closed"):
        world.fill(world.other_filing)
    decisions.return_to_plan(
        world.filing.pk, by=world.reviewer, seen_digest=version.digest, reason="X"
    )
    assert world.submit(mlr="90").number == 2


def test_an_extension_moves_one_plans_due_date(world, admin):
    page = url("periods:allowance", world.filing)
    assert "Choose a day after" in words(
        admin.post(page, {"extended_due": "2018-10-01", "reason": "X"})
    )
    admin.post(page, {"extended_due": "2099-01-01", "reason": "The audit is late."})
    assert [fresh(f).is_late for f in (world.filing, world.other_filing)] == [False, True]
    admin.post(
        url("periods:extend_all", world.period), {"extended_due": "2098-01-01", "reason": "X"}
    )
    assert [fresh(f).due.year for f in (world.filing, world.other_filing)] == [2099, 2098]


def test_only_a_contracts_first_year_is_exempt(world, admin):
    exempt = {"exempt": "on", "reason": "New."}
    admin.post(url("periods:allowance", world.filing), exempt)
    assert (fresh(world.filing).status, fresh(world.filing).is_late) == ("Exempt", False)
    dates = date(2018, 7, 1), date(2018, 12, 31), date(2019, 10, 31)
    second = world.filing_of(world.plan, world.add_period("2018 H2", "nevada-2017h2", *dates))
    assert "ran in 2017 H2" in words(admin.post(url("periods:allowance", second), exempt))


def test_two_plans_with_one_name_stay_apart(world, admin):
    page, plan = url("periods:plan_new", world.agency), {"name": "Sagebrush Health", "kind": "MCO"}
    assert "its own ID" in words(admin.post(page, plan | CONTRACT))
    admin.post(page, plan | CONTRACT | {"code": "002"})
    twin = Plan.objects.get(code="002")
    assert str(twin.filings.get()).startswith("Sagebrush Health (002), ")
    assert world.client(world.officer).get(twin.filings.get().get_absolute_url()).status_code == 404


def test_a_refused_contract_leaves_no_plan_behind(world, admin):
    dates = {"starts_on": "2020-01-01", "ends_on": "2019-01-01", "name": "New", "kind": "MCO"}
    assert "last day" in words(admin.post(url("periods:plan_new", world.agency), CONTRACT | dates))
    assert not Plan.objects.filter(name="New").exists()


def test_populations_file_separately_unless_work_has_begun(world, admin):
    world.fill(world.other_filing)
    for contract in Contract.objects.filter(plan__agency=world.agency):
        resave(admin, url("periods:contract_edit", contract), populations="CHIP\n\n Adults \nchip")
    admin.post(url("periods:status", world.period), {"to": "open"})
    assert sorted(world.plan.filings.values_list("population", flat=True)) == ["Adults", "chip"]
    assert list(world.other_plan.filings.all()) == [world.other_filing]


def test_a_contracts_change_reaches_drafts_and_spares_what_is_signed(world, admin):
    digest = world.sign(world.fill())
    for contract in Contract.objects.filter(plan__agency=world.agency):
        resave(admin, url("periods:contract_edit", contract), program="New", minimum_mlr="90")
    signed, draft = fresh(world.filing), fresh(world.other_filing)
    assert (signed.program, signed.terms.minimum_mlr) == ("Medicaid Managed Care", 85)
    assert (draft.program, draft.terms.minimum_mlr) == ("New", 90)
    assert "not yet submitted" in words(
        resave(admin, url("periods:plan_edit", world.plan), name="X")
    )
    assert world.sign() == digest


def test_terms_are_laid_period_on_contract_on_population(world, admin):
    resave(admin, url("periods:edit", world.period), round_mlr="True", mlr_places="2")
    page = url("periods:contract_edit", world.contract)
    resave(admin, page, populations="Adults\nCHIP & more\nDuals\nFoster\nSSI", **TIERS)
    for name, own in [
        ("CHIP & more", {"minimum_mlr": "88"}),
        ("Duals", {"no_minimum": "on"}),
        ("Foster", {"remittance": "shortfall"}),
        ("SSI", {"tier_1_below": "87", "tier_1_share": "50"}),
    ]:
        admin.post(url("periods:contract_population", world.contract, population=name), own)
    changes = Event.objects.count()
    resave(admin, page)
    assert Event.objects.count() == changes

    later = world.add_period(
        "2018", "federal-2024", date(2018, 1, 1), date(2018, 12, 31), date(2019, 9, 30)
    )
    for period, places in [(world.period, 2), (later, 1)]:
        terms = {f.population: f.terms for f in world.plan.filings.filter(period=period)}
        assert [each.minimum_mlr for _, each in sorted(terms.items())] == [90, 88, None, 90, 87]
        assert [(t.below, t.share) for t in terms["CHIP & more"].tiers] == [(88, 75), (86, 100)]
        assert (terms["Foster"].remittance, terms["SSI"].mlr_places) == ("shortfall", places)
    assert (
        "The plan pays 75% of the shortfall from 90% down to 86%, and all of it below 86%"
    ) in words(admin.get(url("periods:contract", world.contract)))


@pytest.mark.parametrize(
    ("change", "concern"),
    [
        ({"start": "2024-12-31"}, "longer than 12 months"),
        ({"due": "2027-01-01"}, "more than 12 months after it ends"),
        (
            dict.fromkeys(("end", "run_out", "due"), "2099-12-31") | {"start": "2099-01-01"},
            "more than 2 years from now",
        ),
        (
            dict.fromkeys(("end", "run_out", "due"), "2018-06-30") | {"start": "2017-12-31"},
            "overlaps 2017 H2",
        ),
    ],
)
def test_unusual_dates_are_told_and_confirmed(world, admin, change, concern):
    def is_told_then_saved(page):
        told = admin.post(page, YEAR | change | {"confirmed": "on"})
        assert concern in words(told)
        assert not Period.objects.filter(**change).exists()
        admin.post(page, YEAR | change | {"confirmed": told.context["form"].unconfirmed.token})
        return Period.objects.get(**change)

    period = is_told_then_saved(url("periods:new", world.agency))
    assert admin.post(url("periods:edit", period), YEAR).status_code == 302
    is_told_then_saved(url("periods:edit", period))
    renamed = YEAR | change | {"name": "Renamed"}
    assert admin.post(url("periods:edit", period), renamed).status_code == 302


def test_the_actions_hold_the_same_limits_as_the_pages(world):
    values = a_year_after(world.period) | {"rulebook_source": world.period.rulebook_source}
    with pytest.raises(Refused, match="24 at most"):
        periods.change_period(world.period.pk, values | {"start": date(1990, 1, 1)}, by=world.admin)
    overlapping = values | {"start": date(2017, 12, 31), "end": date(2018, 6, 30)}
    overlapping |= {"run_out": date(2018, 9, 30), "due": date(2018, 9, 30)}
    with pytest.raises(Unconfirmed, match="overlaps"):
        periods.create_period(world.agency, overlapping, by=world.admin, confirmed="")
    Contract.objects.update(starts_on=date(2018, 1, 1))
    assert periods.create_period(world.agency, overlapping, by=world.admin, confirmed="").pk
    assert periods.create_period(world.agency, overlapping | {"name": "Unasked"}, by=world.admin).pk


def test_rules_do_not_change_unannounced_under_a_plan_that_has_begun(world, admin):
    world.fill()
    page = url("periods:edit", world.period)
    told = admin.post(page, as_shown(admin, page) | {"minimum_mlr": "90"})
    assert "Work has begun on 1 filing" in words(told)
    assert fresh(world.filing).terms.minimum_mlr == 85
    resave(admin, page, minimum_mlr="90")
    assert fresh(world.filing).terms.minimum_mlr == 90
    assert Event.objects.get(action="filing.rules_changed").plan_id == world.plan.pk


def test_a_year_is_split_into_quarters_that_owe_nothing(world, admin):
    admin.post(url("periods:new", world.agency), YEAR)
    page = url("periods:interim", Period.objects.get(name="CY 2025"))
    assert admin.post(page, as_shown(admin, page)).status_code == 302
    quarters = list(Period.objects.filter(interim=True).order_by("start"))
    assert [(q.name, str(q.start), str(q.end), str(q.due)) for q in quarters] == [
        ("CY 2025 Q1", "2025-01-01", "2025-03-31", "2025-05-30"),
        ("CY 2025 Q2", "2025-04-01", "2025-06-30", "2025-08-29"),
        ("CY 2025 Q3", "2025-07-01", "2025-09-30", "2025-11-29"),
    ]
    assert "already a period called CY 2025 Q1" in words(resave(admin, page))
    assert "It overlaps CY 2025 Q2" in words(
        admin.post(page, as_shown(admin, page) | {"months": "6"})
    )
    assert Period.objects.filter(interim=True).count() == 3
    assert "Copy CY 2025 for" in words(admin.get(url("periods:list", world.agency)))

    admin.post(url("periods:status", quarters[0]), {"to": "open"})
    version = world.submit(world.filing_of(world.plan, quarters[0]), mlr="70")
    assert (version.meets_standard, version.remittance) == (False, 0)
