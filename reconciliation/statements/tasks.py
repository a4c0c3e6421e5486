"""A ledger can hold two million figures, so a worker reads it for the bridge."""

from portal import jobs
from portal.models import Job, Plan, User
from portal.roles import Audience
from reconciliation.statements.filings import filings


@jobs.task("Work out the bridge from the ledger")
def bridge_from_ledger(run: jobs.Run, plan_id: int, user_id: int) -> None:
    filings().bridge_from_ledger(Plan.objects.get(pk=plan_id), User.objects.get(pk=user_id))


def request_bridges(plan: Plan, *, by: User) -> None:
    """Call this in the transaction that changes a statement, or a filing's ledger."""
    if plan.statements.exists() and filings().uses_ledger(plan):
        scope = plan.scope.only(Audience.PLAN)
        jobs.enqueue(bridge_from_ledger, plan.pk, by.pk, subject=plan, scope=scope, by=by)


def unfinished_job(plan: Plan) -> Job | None:
    """The last request, unless it is done."""
    last = jobs.jobs_of(plan).filter(task__in=bridge_from_ledger.stored_names).last()
    return last if last and (last.is_active or last.can_retry) else None
