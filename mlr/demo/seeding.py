"""Builds the demo: two states, made-up plans, two years of history and a period in progress."""

from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from importlib import import_module

from django.contrib.auth.hashers import make_password
from django.db import transaction
from django.test import override_settings
from django.utils import timezone
from django.utils.text import slugify

from mlr.demo import steps
from mlr.demo.clock import on_day
from mlr.demo.contents import PASSWORD, Demo, PlanDemo, StateDemo
from mlr.filings.actions import edits, signoff
from mlr.filings.drafts import Draft
from mlr.filings.sample_figures import made_up_values
from mlr.models import Contract, Filing, Period, State
from mlr.periods.actions.opening import open_period
from mlr.review.actions import decisions
from portal.models import Agency, Installation, Job, Plan, User
from portal.roles import Role

# Modules with a `seed(demo)`, run in this order.
PARTS = (
    "mlr.demo.people",
    "mlr.demo.periods",
    "mlr.demo.books",
    "mlr.demo.review",
    "mlr.demo.reserves",
    "mlr.demo.remittances",
    "mlr.demo.cms_summary",
    "mlr.demo.national",
    "analyses.demo.corridors",
    "analyses.demo.dsh",
    "analyses.demo.prices",
)


@dataclass(frozen=True)
class MadeUpPlan:
    name: str
    capitation: int
    member_months: int
    # Unadjusted, oldest first. A plan with fewer than three joined later.
    mlrs: tuple[str, ...]
    # Of its current filing. None: not started.
    state: State | None
    kind: str = Plan.Kind.MCO
    program_types: tuple[str, ...] = ("Comprehensive MCO",)


NEVADA = (
    MadeUpPlan("Sagebrush Health", 164_000_000, 331_000, ("86.4", "85.2", "82.7"), State.DRAFT),
    MadeUpPlan("Pinyon Care", 412_000_000, 870_000, ("88.9", "88.1"), State.AWAITING_ATTESTATION),
    MadeUpPlan(
        "Bristlecone Health", 236_000_000, 505_000, ("87.3", "83.6", "82.9"), State.IN_REVIEW
    ),
    MadeUpPlan("Basin and Range Health", 98_000_000, 214_000, ("85.8", "83.1"), State.APPROVED),
    MadeUpPlan("Juniper Family Plan", 71_000_000, 150_000, ("89.6",), State.SUBMITTED),
    # `reserves` makes its current filing.
    MadeUpPlan("Washoe Valley Health", 310_000_000, 640_000, ("86.2", "85.1"), None),
    MadeUpPlan(
        "Playa Dental", 24_000_000, 1_260_000, ("86",), None, Plan.Kind.PAHP, ("Dental only",)
    ),
)
RHODE_ISLAND = (
    MadeUpPlan("Quahog Health", 588_000_000, 1_144_000, ("90.2", "91.7", "90.9"), State.RETURNED),
    MadeUpPlan("Breakwater Care", 229_000_000, 451_000, ("92.4", "93.8"), State.REOPENED),
)
DAY = timedelta(days=1)
SECONDS_BETWEEN_PDFS = 4


# Hashing the one password properly for every account and signature would take most of the time.
@override_settings(
    JOBS_RING=False, PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"]
)
def _build(today: date) -> None:
    year = (today - 200 * DAY).year - 1
    nevada = _agency("Nevada Medicaid", "NV", "America/Los_Angeles", NEVADA)
    rhode_island = _agency("Rhode Island Medicaid", "RI", "America/New_York", RHODE_ISLAND)
    for years_back in (2, 1, 0):
        due = today + 24 * DAY - years_back * 365 * DAY
        start = date(year - years_back, 7, 1)
        half, fiscal = date(start.year, 12, 31), date(start.year, 6, 30)
        _run_period(nevada, NEVADA, f"{start.year} H2", "nevada-2017h2", start, half, due)
        start = start.replace(year=start.year - 1)
        name = f"SFY {fiscal.year}"
        _run_period(rhode_island, RHODE_ISLAND, name, "rhode-island-sfy2018", start, fiscal, due)
    demo = Demo(nevada, rhode_island)
    for part in PARTS:
        import_module(part).seed(demo)


@transaction.atomic
def seed() -> None:
    """All or nothing, so that an interrupted run starts again from empty."""
    Installation.objects.create(is_demo=True)
    _build(timezone.localdate())
    User.objects.update(is_demo=True, password=make_password(PASSWORD))
    _spread_pdfs()


def _spread_pdfs() -> None:
    """Newest first and spaced out, so that a visitor's own filing does not wait behind them."""
    waiting = Job.objects.filter(state=Job.State.QUEUED, subject__startswith="mlr.version:")
    for place, job in enumerate(waiting.order_by("-pk")):
        job.run_after = timezone.now() + timedelta(seconds=place * SECONDS_BETWEEN_PDFS)
        job.save(update_fields=["run_after"])


def _person(place: Agency | Plan, role: Role, title: str = "") -> User:
    title, short = title or role.title(), place.name.removesuffix(" Medicaid")
    email = f"{slugify(title)}@{slugify(short)}.example"
    return steps.add_person(email, f"{short} {title}", role, place, PASSWORD, is_demo=True)


def _agency(name: str, code: str, zone: str, plans: tuple[MadeUpPlan, ...]) -> StateDemo:
    agency = Agency.objects.create(name=name, state=code, time_zone=zone)
    state = StateDemo(
        agency,
        reviewer=_person(agency, Role.REVIEWER),
        second_reviewer=_person(agency, Role.REVIEWER, "Second Reviewer"),
        admin=_person(agency, Role.ADMIN),
        auditor=_person(agency, Role.AUDITOR),
    )
    for made_up in plans:
        plan = Plan.objects.create(agency=agency, name=made_up.name, kind=made_up.kind)
        contract = Contract.objects.create(
            plan=plan,
            program="Dental Benefits" if plan.kind == Plan.Kind.PAHP else "Medicaid Managed Care",
            program_types=list(made_up.program_types),
        )
        staff = _person(plan, Role.PREPARER), _person(plan, Role.OFFICER)
        state.plans.append(PlanDemo(plan, contract, *staff))
    return state


def _run_period(
    state: StateDemo,
    plans: tuple[MadeUpPlan, ...],
    name: str,
    rulebook: str,
    start: date,
    end: date,
    due: date,
) -> None:
    years_back = 2 - len(state.periods)
    for plan, made_up in zip(state.plans, plans, strict=True):
        if len(made_up.mlrs) <= years_back + 1:
            plan.contract.starts_on = start.replace(
                year=start.year + years_back + 1 - len(made_up.mlrs)
            )
            plan.contract.save()
    run_out = date(end.year + 1, 3, 31) if end.month == 12 else date(end.year, 12, 31)
    period = steps.add_period(state.agency, name, rulebook, start, end, due, run_out=run_out)
    with on_day(due - 90 * DAY):
        state.periods.append(open_period(period.pk, by=state.admin))
    for place, (plan, made_up) in enumerate(zip(state.plans, plans, strict=True)):
        filing = Filing.objects.with_parties().filter(period=period, plan=plan.plan).first()
        target = State.APPROVED if years_back else made_up.state
        if filing and target:
            growth = Decimal("0.95") ** years_back
            figures = {
                "capitation": int(made_up.capitation * growth),
                "member_months": int(made_up.member_months * growth.sqrt()),
                "mlr": made_up.mlrs[-1 - years_back],
            }
            _take_to(target, filing, state, plan, figures, due - (48 - place) * DAY)
    if years_back:
        state.periods[-1].status = Period.Status.CLOSED
        state.periods[-1].save(update_fields=["status"])


def _take_to(
    target: State, filing: Filing, state: StateDemo, plan: PlanDemo, figures: dict, day: date
) -> None:
    with on_day(day):
        if target == State.DRAFT:
            return _begin(filing, plan.preparer, figures)
        steps.fill(filing, plan.preparer, **figures)
        _explain_variance(filing, plan.preparer)
        signoff.request_attestation(filing.pk, by=plan.preparer)
    if target == State.AWAITING_ATTESTATION:
        return None
    with on_day(day + 2 * DAY):
        version = steps.submit(filing, plan.officer, PASSWORD)
        steps.compute(version)
    if target == State.SUBMITTED:
        return None
    with on_day(day + 9 * DAY):
        decisions.start_review(filing.pk, by=state.reviewer)
        if target == State.RETURNED:
            reason = "Drug rebates leave out the last quarter's accrual. Add it and resubmit."
            decisions.return_to_plan(
                filing.pk, by=state.reviewer, seen_digest=version.digest, reason=reason
            )
        elif target != State.IN_REVIEW:
            steps.approve(filing, state.reviewer)
    if target == State.REOPENED:
        with on_day(day + 14 * DAY):
            reason = "The state raised the last quarter's capitation rates retroactively."
            decisions.reopen(filing.pk, by=state.reviewer, reason=reason)
    return None


def _begin(filing: Filing, preparer: User, figures: dict) -> None:
    """The figures are in. The narrative, reconciliation and statement are left for the visitor."""
    done = ["preparer", "claims", "quality", "premium", "taxes", "membership", "non_claims"]
    cells = Draft(filing).fields
    values = made_up_values(filing.rulebook, seed=filing.pk, **figures)
    edits.save_all(
        filing.pk, {k: v for k, v in values.items() if cells[k].section in done}, by=preparer
    )
    for section in done:
        edits.mark_opened(filing, section)


def _explain_variance(filing: Filing, preparer: User) -> None:
    """One estimate, and one significant difference with its explanation."""
    rows = {row.key: row for row in Draft(filing).evaluation.reconciliation}
    claims = rows["incurred_claims"].reported
    released = round(claims * Decimal("0.014"), -3)
    values = {
        "line.unpaid_claims.estimate": "yes",
        "line.unpaid_claims.note": "From completion factors on 24 months of paid claims.",
        "audited.incurred_claims.amount": f"{claims - released + 1840:f}",
        "audited.incurred_claims.commentary": "The audited statement includes the release of "
        "reserves held for the year before. The MLR counts only this period's services.",
        "audited.incurred_claims.item.1.description": "Release of prior-year reserves",
        "audited.incurred_claims.item.1.amount": f"{released:f}",
    }
    edits.save_all(filing.pk, values, by=preparer)
