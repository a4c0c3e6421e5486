"""A review in progress, the state's records, and last year's return and restatement."""

from datetime import timedelta
from decimal import Decimal

from mlr.demo import steps
from mlr.demo.clock import on_day
from mlr.demo.contents import PASSWORD, Demo, StateDemo
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.models import Filing, State
from mlr.review.actions import adjustments, decisions, findings, questions, state_records
from mlr.review.findings import points_of
from mlr.review.state_records import Figures

DAY = timedelta(days=1)


def seed(demo: Demo) -> None:
    _restate_last_year(demo.nevada)
    _review_in_progress(demo.nevada)
    _return_with_an_adjustment(demo.rhode_island)


def _amount(filing: Filing, line: str) -> Decimal:
    return Decimal(Draft(filing).value(f"line.{line}.amount"))


def _restate_last_year(state: StateDemo) -> None:
    plan = state.plans[2]
    filing = plan.filings[-2]
    with on_day(filing.due + 60 * DAY):
        reason = "The state raised December's capitation rates retroactively."
        decisions.reopen(filing.pk, by=plan.officer, reason=reason)
        values = {
            "line.capitation.amount": _amount(filing, "capitation") + 640_000,
            "line.capitation.note": "Includes December's retroactive rate increase.",
        }
        edits.save_all(filing.pk, values, by=plan.preparer)
        steps.submit(filing, plan.officer, PASSWORD)
    with on_day(filing.due + 68 * DAY):
        steps.approve(filing, state.reviewer)


def _review_in_progress(state: StateDemo) -> None:
    filing, reviewer = state.in_state(State.IN_REVIEW), state.reviewer
    version = filing.versions.latest("number")
    preparer = next(plan.preparer for plan in state.plans if plan.plan == filing.plan)
    paid = {
        each.pk: Figures(each.latest_version.premium, each.latest_version.member_months)
        for each in filing.period.filings.all()
        if each.latest_version
    }
    paid[filing.pk].member_months = version.member_months - 9_400
    with on_day(version.submitted_at.date() + 9 * DAY):
        state_records.load_records(filing.period, paid, by=reviewer, source="enrollment.xlsx")
        version.refresh_from_db()
        variance = next(p for p in points_of(version) if p.finding.section == "reconciliation")
        reason = "The reserve release agrees with note 25 of the audited statement."
        findings.accept(
            filing.pk, variance.key, by=reviewer, seen_digest=version.digest, reason=reason
        )
        text = "Which vendors are in this amount, and do any of them also process claims?"
        asked = questions.ask(filing.pk, by=reviewer, about="line.qi_health_it", text=text)
        text = "Ask the actuary whether these completion factors are in line with the others."
        questions.ask(filing.pk, by=reviewer, about="line.unpaid_claims", text=text, private=True)
    with on_day(version.submitted_at.date() + 11 * DAY):
        text = "Two vendors. One also hosts our claims system, for about $120,000 of its fee."
        questions.reply(asked.pk, by=preparer, text=text)


def _return_with_an_adjustment(state: StateDemo) -> None:
    """The returned filing is sent again unchanged, and goes back with the state's own figure."""
    filing, plan = state.in_state(State.RETURNED), state.plans[0]
    reason = filing.return_reason
    with on_day(filing.due - 32 * DAY):
        note = {"line.rx_rebates.note": "The last quarter is not yet invoiced."}
        edits.save_all(filing.pk, note, by=plan.preparer)
        version = steps.submit(filing, plan.officer, PASSWORD)
        steps.compute(version)
    with on_day(filing.due - 28 * DAY):
        adjustments.propose(
            filing.pk,
            by=state.reviewer,
            seen_digest=version.digest,
            line="rx_rebates_accrued",
            amount=round(_amount(filing, "rx_rebates") / 3, -3),
            reason="One quarter's accrual, at the rate of the three quarters collected.",
        )
        decisions.return_to_plan(
            filing.pk, by=state.reviewer, seen_digest=version.digest, reason=reason
        )
