"""Making, changing, closing and deleting periods. To open one, see `opening`."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction
from django.template.defaultfilters import pluralize

from mlr.engine import merge_terms, parse_rulebook
from mlr.engine.reconciling import reconciled_span
from mlr.filings.drafts import Draft
from mlr.filings.fields import fields_of
from mlr.models import Filing, Period
from mlr.periods import dates
from mlr.periods.actions.changes import assign
from mlr.periods.actions.opening import add_missing_filings, lock_as_admin, locked_period
from mlr.periods.confirming import require_confirmed
from portal import events
from portal.errors import Refused
from portal.models import Agency, User
from reconciliation.bridge import overlapping
from reconciliation.statements.models import statements_of

DATES = ("start", "end", "run_out", "due")
FIELDS = ("name", *DATES, "rulebook_source", "term_overrides", "interim")
# What a plan's figures and results rest on.
_RULES = {"start", "end", "run_out", "rulebook_source", "term_overrides", "interim"}


@transaction.atomic
def create_period(
    agency: Agency, values: Mapping[str, Any], *, by: User, confirmed: str | None = None
) -> Period:
    """`values` holds each of FIELDS, though `interim` may be left out."""
    return create_periods(agency, [values], by=by, confirmed=confirmed)[0]


@transaction.atomic
def create_periods(
    agency: Agency, each: Sequence[Mapping[str, Any]], *, by: User, confirmed: str | None = None
) -> list[Period]:
    """All or none. For `confirmed`, see `require_confirmed`."""
    lock_as_admin(agency.pk, by)
    periods, concerns = [], []
    for values in each:
        period = Period(agency=agency, **_given(values))
        dates.require_possible(period)
        _check_and_save(period)
        own = dates.concerns_about(period)
        concerns += [f"{period}: {concern}" if len(each) > 1 else concern for concern in own]
        data = {"dates": period.dates, "rulebook": period.rulebook_name, "terms": period.terms}
        events.record(period, "period.created", f"Created {period}", by=by, data=data | _told(own))
        periods.append(period)
    require_confirmed(concerns, confirmed)
    return periods


@transaction.atomic
def change_period(
    period_id: int, values: Mapping[str, Any], *, by: User, confirmed: str | None = None
) -> Period:
    period = locked_period(period_id, by)
    filings = Filing.objects.filter(period=period)
    started = [filing for filing in filings.all_locked() if filing.revision]
    known = dates.concerns_about(period)
    changes = assign(period, _given(values))
    if not changes:
        return period
    if filings.signed().exists():
        raise Refused(
            "An officer has signed a report for this period, so its name, dates, rulebook and "
            "terms are fixed. To give more time, grant an extension."
        )
    if changes.keys() & DATES:
        dates.require_possible(period)
    _require_entries_kept(started, period)
    _check_and_save(period)
    concerns = [concern for concern in dates.concerns_about(period) if concern not in known]
    affected = started if changes.keys() & _RULES else []
    if affected:
        concerns.append(
            f"Work has begun on {len(affected):,} filing{pluralize(len(affected))} for {period}. "
            "This can change their results, and each one's history will say that you made it."
        )
    require_confirmed(concerns, confirmed)
    if "rulebook_source" in changes:
        changes["rulebook_source"] = period.rulebook_name
    data = changes | _told(concerns)
    events.record(period, "period.changed", f"Changed {period}", by=by, data=data)
    for filing in affected:
        summary = f"Changed the dates, form or terms of {period}"
        events.record(filing, "filing.rules_changed", summary, by=by, data=changes)
    if period.status == Period.Status.OPEN:
        add_missing_filings(period, by=by)
    return period


@transaction.atomic
def close_period(period_id: int, *, by: User) -> Period:
    """Stops new reports. Drafts are kept, and submitted reports can still be corrected."""
    period = locked_period(period_id, by)
    if period.status == Period.Status.PLANNED:
        raise Refused(f"{period} has not been opened.")
    if period.status == Period.Status.OPEN:
        Filing.objects.filter(period=period).all_locked()
        period.status = Period.Status.CLOSED
        period.save(update_fields=["status"])
        events.record(period, "period.closed", f"Closed {period}", by=by)
    return period


@transaction.atomic
def delete_period(period_id: int, *, by: User) -> None:
    period = locked_period(period_id, by)
    if period.status != Period.Status.PLANNED:
        raise Refused(f"{period} has been opened, so it is kept. Close it instead.")
    events.record(period, "period.deleted", f"Deleted {period}, which was never opened", by=by)
    period.delete()


def _given(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: values[name] for name in FIELDS if name != "interim" or name in values}


def _told(concerns: list[str]) -> dict[str, Any]:
    return {"confirmed": concerns} if concerns else {}


def _check_and_save(period: Period) -> None:
    namesakes = period.agency.periods.filter(name__iexact=period.name).exclude(pk=period.pk)
    if namesakes.exists():
        raise Refused(f"There is already a period called {period.name}. Choose another name.")
    try:
        rulebook = parse_rulebook(period.rulebook_source)
        merge_terms(rulebook.terms, period.term_overrides)
    except ValueError as error:
        raise Refused(str(error)) from error
    period.rulebook_name = rulebook.name
    period.save()


def _require_entries_kept(started: list[Filing], changed: Period) -> None:
    """Another rulebook, or other dates, may have no place for what a plan has typed."""
    span = reconciled_span(changed.rulebook)
    for filing in started:
        statements = overlapping(statements_of(filing.plan), span)
        remaining = fields_of(changed.rulebook, tuple(each.span for each in statements))
        draft = Draft(filing)
        for name, field in draft.fields.items():
            if name not in remaining and draft.value(name) not in (field.default, "0.00"):
                raise Refused(
                    f"{filing.plan} has filled in “{field.label}”, which this change would take "
                    "off the form. Make a new period instead."
                )
