"""A plan whose reserve is overstated just enough to pass 85%, and its year before in hindsight."""

from datetime import timedelta
from decimal import Decimal

from mlr.demo import steps
from mlr.demo.clock import on_day
from mlr.demo.contents import PASSWORD, Demo
from mlr.demo.triangles import made_up_triangle, scaled
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.models import Filing
from mlr.reserves import actions
from mlr.reserves.calculator.estimates import PLAIN
from mlr.reserves.calculator.triangle import Triangle
from mlr.reserves.evidence import estimate_for
from mlr.reserves.filed import claim_reserve, lines_of, paid_claims
from portal.models import User

PLAN = "Washoe Valley Health"
DAY = timedelta(days=1)


def seed(demo: Demo) -> None:
    state = demo.nevada
    plan = next(each for each in state.plans if each.plan.name == PLAN)
    filing = plan.filings[-1]
    with on_day(filing.due - 30 * DAY):
        triangle = overstate(filing, plan.preparer)
        steps.compute(steps.submit(filing, plan.officer, PASSWORD))
    with on_day(filing.due - 27 * DAY):
        encounters = scaled(triangle, Decimal("0.996"))
        kind = actions.Kind.ENCOUNTERS
        actions.load(filing.pk, kind, "encounters.csv", encounters, by=state.reviewer)
        _look_back(plan.filings[-2], triangle, plan.preparer)


def _look_back(filing: Filing, later: Triangle, preparer: User) -> None:
    paid = paid_claims(filing.rulebook, Draft(filing).figures)
    assert paid is not None
    later = scaled(later, paid / estimate_for(later, PLAIN, filing.period.dates).paid)
    actions.load(filing.pk, actions.Kind.LATER, "a-year-later.csv", later, by=preparer)


def overstate(filing: Filing, preparer: User, mlr: str = "85.1") -> Triangle:
    """Fill a draft to that MLR, with a reserve 2% of premium above its own triangle's estimate."""
    capitation, dates = 310_000_000, filing.period.dates
    steps.fill(filing, preparer, capitation=capitation, member_months=640_000, mlr=mlr)
    rulebook, report = filing.rulebook, Draft(filing).figures
    paid, reserve = paid_claims(rulebook, report), claim_reserve(rulebook, report)
    assert paid is not None and reserve is not None
    shape = made_up_triangle(dates.start.replace(year=dates.start.year - 2), dates.run_out)
    found = estimate_for(shape, PLAIN, dates)
    incurred = paid + reserve - capitation * Decimal("0.02")
    triangle = scaled(shape, incurred / (found.paid + found.unpaid))
    moved = estimate_for(triangle, PLAIN, dates).paid - paid
    lines = lines_of(rulebook)
    values: dict[str, object] = {
        f"line.{line.key}.amount": (report.lines[line.key].amount or 0) + change
        for line, change in ((lines.paid[0], moved), (lines.reserves[0], -moved))
    }
    values[f"line.{lines.reserves[0].key}.estimate"] = "yes"
    values[f"line.{lines.reserves[0].key}.note"] = "Includes a margin for large hospital claims."
    edits.save_all(filing.pk, values, by=preparer)
    actions.attach(filing.pk, "lag-triangle.csv", triangle, by=preparer)
    filing.refresh_from_db()
    return triangle
