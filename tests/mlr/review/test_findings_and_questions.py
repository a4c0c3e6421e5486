from datetime import date
from decimal import Decimal

import pytest

from mlr.periods.actions.opening import open_period
from mlr.review.actions import questions
from mlr.review.findings import points_of
from mlr.review.models import Question
from mlr.review.state_records import read_records
from portal.reading.errors import Unreadable
from tests.support.pages import content, mails, upload, url, words

PLAN_PAGES = ("mlr:filing", "mlr:summary", "mlr:calculation", "mlr:history", "review:questions")


def plan_sees(world):
    client = world.client(world.officer)
    pages = [url(name, world.filing) for name in PLAN_PAGES]
    pages += [world.filing.latest_version.get_absolute_url(), url("audit:plan_log", world.plan)]
    return " ".join(client.get(page).text for page in pages)


def test_a_finding_is_accepted_with_a_reason_or_raised_with_the_plan(world):
    version, client = world.submit(mlr="60"), world.client(world.reviewer)
    key = points_of(version)[0].key
    page, digest = url("review:finding", world.filing, key), {"digest": version.digest}
    assert "Say why the finding can stand" in words(client.post(page, digest))
    client.post(page, digest | {f"{key}-reason": "A new plan."})
    assert "A new plan." in words(client.get(url("review:filing", world.filing)))
    assert "A new plan." not in plan_sees(world)

    client.post(page, digest | {"reconsider": ""})
    client.post(url("review:ask", world.filing, finding=key), {"text": "Why so low?"})
    point = next(point for point in points_of(version) if point.key == key)
    assert (point.acceptance, point.is_raised) == (None, True)
    assert "Why so low?" in plan_sees(world)


def test_each_line_stands_beside_last_period_and_the_other_plans_median(world):
    world.submit(capitation=100_000_000, member_months=500_000)
    plans = [world.other_plan, *(world.add_plan(world.agency, f"Plan {n}") for n in (3, 4))]
    for plan in plans[1:]:
        for role in ("preparer", "officer"):
            world.add_person(f"{role}{plan.pk}", role, plan)
    dates = date(2018, 7, 1), date(2018, 12, 31), date(2019, 10, 31)
    period = world.add_period("2018 H2", "nevada-2017h2", *dates)
    for plan, rate in zip(plans, (111, 437, 999), strict=True):
        world.submit(
            world.filing_of(plan, period), capitation=rate * 500_000, member_months=500_000
        )
    world.filing = world.filing_of(world.plan, period)
    world.submit(capitation=150_000_000, member_months=500_000)

    page = world.client(world.reviewer).get(url("review:filing", world.filing))
    measure = page.context["yardsticks"].measure("capitation")
    assert [measure.rate, *(gap.rate for gap in measure.gaps)] == [300, 200, 437]
    assert (measure.gaps[0].percent, len(page.context["charts"])) == (50, 2)
    assert "437.00" in page.text
    assert not any(secret in plan_sees(world) for secret in ("437.00", "median", "Tahoe"))


def test_totals_copied_from_another_plan_are_shown_only_to_the_state(world):
    world.submit(world.other_filing, seed=1)
    world.submit(seed=1)
    page = world.client(world.reviewer).get(url("review:filing", world.filing))
    assert "same as those filed by Tahoe Care" in words(page)
    assert "Tahoe" not in plan_sees(world)


def test_the_states_records_become_findings(world):
    version, client = world.submit(member_months=480_000), world.client(world.reviewer)
    table = (
        "Enrollment by month\n\nHEALTH PLAN;Month;Member months;Capitation\n"
        f"Sagebrush Health;2017-07;200000;{version.premium}\nsagebrush health;Aug 2017;200000;\n"
    )
    client.post(url("review:records", world.period), {"file": upload(table, "records.csv")})
    world.filing.refresh_from_db()
    codes = [point.finding.code for point in points_of(world.filing.latest_version)]
    assert world.filing.state_member_months == 400_000
    assert "member_months_off_state_records" in codes
    assert "premium_off_state_records" not in codes


@pytest.mark.parametrize("month", ["42917", "201707", "7/1/2017"])
def test_a_month_in_the_records_is_read_however_it_was_saved(world, month):
    table = f"Plan,Month,Capitation\nTahoe Care,{month},5\n"
    assert read_records(table.encode(), world.period)[world.other_filing.pk].premium == 5


def test_the_records_template_loads_back_and_tells_namesakes_apart(world):
    twin = world.add_plan(world.agency, "Sagebrush Health")
    open_period(world.period.pk, by=world.admin)
    with pytest.raises(Unreadable) as refusal:
        read_records(b"Plan,Capitation\nSagebrush Health,5\nNobody,6\nTahoe Care,x\n", world.period)
    assert len(refusal.value.problems) == 3
    twin.filings.update(state_premium=Decimal("12.34"))
    blank = world.client(world.admin).get(url("review:records_template", world.period, "xlsx"))
    found = read_records(blank.content, world.period)
    assert {pk: each.premium for pk, each in found.items()} == {
        twin.filings.get().pk: Decimal("12.34")
    }


def test_a_question_is_answered_with_a_file_and_stays_open_until_resolved(world):
    world.submit()
    asked = questions.ask(world.filing.pk, by=world.reviewer, about="line.ibnr", text="<b>How</b>?")
    plan, state = world.client(world.preparer), world.client(world.reviewer)
    seen = asked.messages.get().pk
    assert "&lt;b&gt;How" in plan.get(asked.get_absolute_url()).text
    plan.post(
        asked.get_absolute_url(), {"text": "See this.", "uploads": upload("Lags", "lags.txt")}
    )
    assert "A reply arrived" in words(state.post(url("review:resolve", asked), {"seen": seen}))
    reply = asked.messages.last()
    assert content(state.get(reply.files.get().get_absolute_url())) == b"Lags"
    state.post(url("review:resolve", asked), {"seen": reply.pk})
    assert not Question.objects.get().is_open
    world.run_jobs()
    assert len(mails("Question", world.preparer.email)) == len(mails("Reply")) == 1


def test_a_private_question_does_not_exist_for_the_plan(world):
    world.submit()
    files = [upload("Hunch", "hunch.txt")]
    asked = questions.ask(
        world.filing.pk, by=world.reviewer, text="Hunch", private=True, uploads=files
    )
    plan = world.client(world.officer)
    for thing in (asked, asked.messages.get().files.get()):
        assert plan.get(thing.get_absolute_url()).status_code == 404
    assert "unch" not in plan_sees(world)
    world.run_jobs()
    assert not mails("Private", world.officer.email) + mails("Question")
