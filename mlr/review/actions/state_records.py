"""Loading the state's own capitation and member months."""

from collections.abc import Mapping

from django.db import transaction

from mlr.models import Filing, Period
from mlr.review.state_records import Figures
from portal import access, events
from portal.models import User
from portal.roles import Audience, Role

LOADERS = frozenset({Role.REVIEWER, Role.ADMIN})


@transaction.atomic
def load_records(period: Period, records: Mapping[int, Figures], *, by: User, source: str) -> int:
    """A figure that is not given stays as it was. Gives the number of filings that changed."""
    access.require(by, period.scope, LOADERS)
    changed = 0
    for filing in Filing.objects.filter(period=period).all_locked():
        if given := records.get(filing.pk):
            figures = Figures(
                filing.state_premium if given.premium is None else given.premium,
                filing.state_member_months if given.member_months is None else given.member_months,
            )
            changed += _write(filing, figures, by, f"Loaded the state's records from {source}")
    return changed


@transaction.atomic
def clear_records(period: Period, *, by: User) -> None:
    access.require(by, period.scope, LOADERS)
    for filing in Filing.objects.filter(period=period).all_locked():
        _write(filing, Figures(), by, "Removed the state's records")


def _write(filing: Filing, figures: Figures, by: User, summary: str) -> bool:
    old = Figures(filing.state_premium, filing.state_member_months)
    if old == figures:
        return False
    filing.state_premium, filing.state_member_months = figures.premium, figures.member_months
    filing.save(update_fields=["state_premium", "state_member_months"])
    data = {"old": old, "new": figures}
    events.record(filing, "review.records", summary, by=by, data=data, audience=Audience.AGENCY)
    return True
