"""Plans, contracts, populations, terms and officers from one table."""

from datetime import date

import pytest

from mlr.models import Contract
from portal.models import Event, Plan
from portal.people.actions import invitations
from portal.people.models import Invitation
from tests.support.pages import mails, upload, url, words

TABLE = """\
Plans for 2026

Plan name,Plan ID,Program,Program type,Population,First day,Minimum MLR,Tiers,MLR decimals,Officer email,Notes
Desert Care,007,Family Health,comprehensive mco,,7/1/2017,,75% below 90%; all below 86%,2,Ann@Example.org,x
Desert Care,,Family Health,,Adults; CHIP,,,,,Bo <bo@example.org>
DESERT  CARE,007,family health,,chip,,88%
Smile,,Dental,Dental,n/a,,none,,,bo@example.org
Sagebrush Health,,Medicaid Managed Care,,,,86,,,officer@example.org
Total
"""  # noqa: E501


@pytest.fixture
def admin(world):
    return world.client(world.admin)


def preview(world, admin, table):
    return admin.post(url("periods:plans_from_table", world.agency), {"file": upload(table)})


def confirm(world, admin, shown):
    sent = {"entries": shown.context["entries"], "seen": shown.context["outcome"].digest}
    return admin.post(url("periods:plans_from_table", world.agency), sent, follow=True)


def test_a_table_is_previewed_loaded_and_changes_nothing_the_second_time(world, admin):
    events = Event.objects.count()
    shown = preview(world, admin, TABLE)
    for expected in (
        "8 changes to 3 plans",
        "Minimum MLR: 86% (was not set)",
        "CHIP: Minimum MLR: 88%",
        "Column K (“Notes”) is not one of the template's",
        "is a total, and was left out",
    ):
        assert expected in words(shown)
    assert (Event.objects.count(), world.agency.plans.count()) == (events, 2)

    assert "Made 8 changes" in words(confirm(world, admin, shown))
    desert, smile = Plan.objects.get(code="007"), Plan.objects.get(name="Smile")
    terms = {filing.population: filing.terms for filing in desert.filings.all()}
    assert [(t.below, t.share) for t in terms["Adults"].tiers] == [(90, 75), (86, 100)]
    assert (terms["CHIP"].minimum_mlr, terms["CHIP"].mlr_places) == (88, 2)
    assert desert.contracts.get().starts_on == date(2017, 7, 1)
    assert (smile.kind, smile.filings.get().terms.minimum_mlr) == ("PAHP", None)
    assert world.plan.filings.get().terms.minimum_mlr == 86
    world.run_jobs()
    assert [len(mails(to=f"{name}@example.org")) for name in ("ann", "bo")] == [1, 2]

    events = Event.objects.count()
    assert "already here" in words(confirm(world, admin, shown))
    template = admin.get(url("periods:plans_template", world.agency)).content
    for again in (TABLE, TABLE.replace("007", "7"), template):
        assert "Nothing would change" in words(preview(world, admin, again))
    assert Event.objects.count() == events

    foreign = world.client(world.foreign_admin)
    page = url("periods:plans_from_table", world.foreign_agency)
    assert "no longer good" in words(foreign.post(page, {"entries": shown.context["entries"]}))
    copied = foreign.post(page, {"file": upload(template)})
    assert "CHIP: Minimum MLR: 88%" in words(copied)
    assert "from 90% down to 86%" in words(copied)

    invitations.revoke(Invitation.objects.get(plan=smile).pk, by=world.admin)
    assert "had access taken away, and is not invited" in words(preview(world, admin, TABLE))
    undo = "Plan,Program,Tiers,Minimum MLR,First day\nDesert Care,Family Health" + ",inherit" * 3
    confirm(world, admin, preview(world, admin, undo))
    contract = desert.contracts.get()
    assert (contract.term_overrides, contract.starts_on) == ({"mlr_places": 2}, None)


def test_every_fault_is_named_at_its_place_and_nothing_is_loaded(world, admin):
    Plan.objects.filter(pk=world.plan.pk).update(code="1")
    shown = preview(
        world,
        admin,
        "Plan,ID,Program,Program type,Minimum MLR,Tiers,First day,Last day,Officer\n"
        "Good,,Main,,85,,,,good@example.org\n"
        ",,Main,Vision,80,,,,nobody\n"
        "Good,,Main,,86\n"
        "Tiered,,Main,,88,75% below 90%\n"
        "Vague,,Main,,N/A,90/75,2020-13-01\n"
        "Backward,,Main,,,,2021-01-01,2020-01-01,admin@example.org\n"
        "Rival,1,Main,,,,,,rival@example.org\n"
        "Bare\n",
    )
    faults = shown.context["form"].non_field_errors()
    expected = {
        "A3": "is empty",
        "D3": "“Vision” is not one of",
        "E3": "from 85 to 100",
        "I3": "not an email address",
        "E4": "Row 2 says otherwise",
        "E5": "The tiers make this “90”",
        "E6": "“N/A” is not a term",
        "F6": "is not a tier",
        "G6": "2020-13-01",
        "ow 7": "last day must not be before",
        "I7": "cannot give yourself a role",
        "ow 8": "The ID 1 is Sagebrush Health's",
        "ow 9": "name the program",
    }
    for place, cause in expected.items():
        assert any(place in fault and cause in fault for fault in faults), (place, faults)
    assert len(faults) == len(expected)
    assert (world.agency.plans.count(), Invitation.objects.count()) == (2, 0)


def test_only_what_was_previewed_is_loaded(world, admin):
    shown = preview(world, admin, TABLE)
    Contract.objects.filter(plan=world.plan).update(term_overrides={"minimum_mlr": "99"})
    again = confirm(world, admin, shown)
    assert "changed since the preview" in words(again)
    assert "86% (was 99%)" in words(again)
    assert world.agency.plans.count() == 2
