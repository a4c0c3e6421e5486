"""A July-to-June plan with two contracts, two calendar-year statements and a ledger to download."""

from datetime import date
from typing import Any

from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.views.decorators.http import require_GET

from mlr.demo import made_up_books, sign_in, steps
from mlr.demo.contents import BOOKS_PLAN, PASSWORD, Demo
from mlr.filings.sample_figures import made_up_statement
from mlr.models import Contract, Period
from mlr.periods.actions.opening import add_filings_of
from portal import access, exports
from portal.models import Plan, User
from portal.roles import PLAN_ROLES, Role
from reconciliation.statements import actions

AUDITOR = "Example Audit LLP"


def seed(demo: Demo) -> None:
    state = demo.rhode_island
    period = state.periods[-1]
    plan = add_plan(period, by=state.admin)
    preparer, _ = (
        steps.add_person(
            f"{role}@lighthouse-health.example",
            f"{plan} {role.title()}",
            role,
            plan,
            PASSWORD,
            is_demo=True,
        )
        for role in (Role.PREPARER, Role.OFFICER)
    )
    for year in (period.start.year, period.end.year):
        amounts = made_up_books.audited_amounts(period.start.year, year)
        start, end = date(year, 1, 1), date(year, 12, 31)
        details = actions.Details(start, end, "statutory", AUDITOR, "unmodified", amounts)
        file = SimpleUploadedFile(f"statement-{year}.txt", made_up_statement(f"{plan}, {year}"))
        actions.save(plan, details, file, by=preparer)


def add_plan(period: Period, *, by: User) -> Plan:
    """With an empty filing for each contract."""
    plan = Plan.objects.create(agency=period.agency, name=BOOKS_PLAN)
    for program in made_up_books.CONTRACTS:
        contract = Contract.objects.create(
            plan=plan, program=program, program_types=["Comprehensive MCO"], starts_on=period.start
        )
        add_filings_of(contract, period, by=by)
    return plan


def banner(request: HttpRequest) -> dict[str, Any] | None:
    """The demo's banner, which offers this plan its ledger."""
    if sign_in.banner(request) is None:
        return None
    plan = getattr(getattr(request, "membership", None), "plan", None)
    return {"books_plan": plan if plan and plan.name == BOOKS_PLAN else None}


@access.plan(PLAN_ROLES)
@require_GET
def ledger(request: access.Request, plan: Plan) -> HttpResponse:
    first = Period.objects.filter(filings__plan=plan).order_by("start").first()
    if first is None or not sign_in.is_demo():
        raise Http404
    year = first.start.year
    return exports.download(made_up_books.ledger_csv(year), f"Trial balance {year}-{year + 1}.csv")
