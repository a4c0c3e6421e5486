"""Opening a period, which gives every contract its filings."""

from django.db import transaction
from django.shortcuts import get_object_or_404

from mlr.models import Contract, Period
from portal import access, events
from portal.models import Agency, User
from portal.roles import Role, Scope


def lock_as_admin(agency_id: int, by: User) -> None:
    """Changes to an agency's periods, plans and contracts take turns."""
    access.require(by, Scope(agency_id), {Role.ADMIN})
    Agency.objects.select_for_update(no_key=True).get(pk=agency_id)


def locked_period(period_id: int, by: User) -> Period:
    lock_as_admin(get_object_or_404(Period, pk=period_id).agency_id, by)
    return get_object_or_404(Period, pk=period_id)


@transaction.atomic
def open_period(period_id: int, *, by: User) -> Period:
    period = locked_period(period_id, by)
    if period.status != Period.Status.OPEN:
        period.status = Period.Status.OPEN
        period.save(update_fields=["status"])
        events.record(period, "period.opened", f"Opened {period}", by=by)
    add_missing_filings(period, by=by)
    return period


def add_missing_filings(period: Period, *, by: User) -> None:
    for contract in Contract.objects.filter(plan__agency_id=period.agency_id):
        add_filings_of(contract, period, by=by)


def add_filings_of(contract: Contract, period: Period, *, by: User) -> None:
    wanted = contract.populations_in(period)
    present = set(period.filings.filter(contract=contract).values_list("population", flat=True))
    if present - set(wanted):
        # Work was begun under other populations. More filings would count its members twice.
        return
    for population in wanted:
        if population not in present:
            filing = period.filings.create(
                contract=contract,
                population=population,
                agency_id=period.agency_id,
                plan_id=contract.plan_id,
                term_overrides=contract.terms_of(population),
            )
            events.record(filing, "filing.created", f"Opened for {period}", by=by)
