"""Extensions, and the first-year exemption of 42 CFR 438.8(l)."""

from datetime import date, timedelta

from django.db import transaction

from mlr.filings.actions.reasons import required_reason
from mlr.models import Filing
from mlr.periods.actions.opening import locked_period
from portal import access, events
from portal.errors import Refused
from portal.models import User
from portal.roles import Role
from portal.templatetags.figures import day

YEAR = timedelta(days=365)


@transaction.atomic
def set_allowances(
    filing_id: int, *, by: User, extended_due: date | None, exempt: bool, reason: str
) -> Filing:
    filing = Filing.objects.locked(filing_id)
    access.require(by, filing.scope, {Role.ADMIN})
    _extend(filing, extended_due, by, reason)
    if exempt != filing.exempt:
        if exempt:
            _require_first_year(filing)
        filing.exempt = exempt
        filing.save(update_fields=["exempt"])
        summary = f"{'Granted' if exempt else 'Withdrew'} the first-year exemption"
        data = {"exempt": exempt, "reason": required_reason(reason)}
        events.record(filing, "filing.exemption", summary, by=by, data=data)
    return filing


@transaction.atomic
def extend_all(period_id: int, *, by: User, extended_due: date, reason: str) -> int:
    """A filing that already has longer keeps it. Gives the number extended."""
    period = locked_period(period_id, by)
    if extended_due <= period.due:
        raise Refused(f"Choose a day after the period's due date, {day(period.due)}.")
    filings = Filing.objects.filter(period=period).all_locked()
    shorter = [filing for filing in filings if (filing.extended_due or period.due) < extended_due]
    for filing in shorter:
        filing.period = period
        _extend(filing, extended_due, by, reason)
    return len(shorter)


def _extend(filing: Filing, due: date | None, by: User, reason: str) -> None:
    if due == filing.extended_due:
        return
    if due and due <= filing.period.due:
        raise Refused(f"Choose a day after the period's due date, {day(filing.period.due)}.")
    filing.extended_due = due
    filing.save(update_fields=["extended_due"])
    summary = f"Extended the due date to {day(due)}" if due else "Withdrew the extension"
    data = {"due": filing.due, "reason": required_reason(reason)}
    events.record(filing, "filing.extension", summary, by=by, data=data)


def _require_first_year(filing: Filing) -> None:
    earlier = Filing.objects.filter(
        contract=filing.contract_id,
        period__interim=False,
        period__start__lte=filing.period.start - YEAR,
    )
    if first := earlier.order_by("period__start").first():
        raise Refused(
            f"The exemption is for a contract's first year, and this one ran in {first.period}."
        )
