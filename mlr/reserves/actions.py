"""Loading and removing triangles."""

import msgspec
from django.db import transaction

from mlr.engine import format_money
from mlr.filings.actions import edits
from mlr.models import Filing
from mlr.reserves.calculator.estimates import PLAIN, Method, hindsight
from mlr.reserves.calculator.triangle import Triangle
from mlr.reserves.evidence import EXHIBIT, Evidence, evidence_from
from mlr.reserves.models import LoadedTriangle
from portal import access, events
from portal.errors import Refused
from portal.models import User
from portal.reading.errors import Unreadable
from portal.roles import PLAN_ROLES, Audience, Role

Kind = LoadedTriangle.Kind
STATE_LOADERS = frozenset({Role.REVIEWER, Role.ADMIN})
LOADERS = {
    Kind.FILED: PLAN_ROLES,
    Kind.LATER: PLAN_ROLES | STATE_LOADERS,
    Kind.ENCOUNTERS: STATE_LOADERS,
}


@transaction.atomic
def attach(
    filing_id: int, file: str, triangle: Triangle, method: Method = PLAIN, *, by: User
) -> None:
    """Put a triangle on the draft, in place of any that it has."""
    filing = edits.editable(filing_id, by)
    evidence = evidence_from(file, triangle, method, filing.period.dates)
    if _keep(filing, Kind.FILED, Audience.PLAN, evidence, by):
        unpaid = format_money(evidence.estimate.unpaid)
        summary = f"Attached the lag triangle {file}, which estimates {unpaid} unpaid"
        edits.set_exhibit(filing, EXHIBIT, evidence.summary, by=by, summary=summary)


@transaction.atomic
def detach(filing_id: int, *, by: User) -> None:
    filing = edits.editable(filing_id, by)
    if filing.triangles.filter(kind=Kind.FILED).delete()[0]:
        edits.set_exhibit(filing, EXHIBIT, None, by=by, summary="Removed the lag triangle")


@transaction.atomic
def load(
    filing_id: int, kind: Kind, file: str, triangle: Triangle, method: Method = PLAIN, *, by: User
) -> None:
    """Keep a triangle beside the filing. It is not signed, and changes no figure."""
    filing = Filing.objects.locked(filing_id)
    audience, dates = _audience(filing, kind, by), filing.period.dates
    evidence = evidence_from(file, triangle, method, dates)
    data: dict[str, object] = {"paid": evidence.estimate.paid, "unpaid": evidence.estimate.unpaid}
    if kind == Kind.LATER:
        if filing.approved_version_id is None:
            raise Refused("Hindsight is for a report that the state has approved.")
        if triangle.start > dates.start and triangle.start > (
            filing.contract.starts_on or dates.start
        ):
            raise Unreadable(
                f"The triangle's services start in {triangle.label(0)}. "
                f"Hindsight needs them all, from {dates.start}."
            )
        later = hindsight(triangle, method, start=dates.start, end=dates.end, run_out=dates.run_out)
        data |= {"paid_later": later.paid_later, "still_unpaid": later.still_unpaid}
    if _keep(filing, kind, audience, evidence, by):
        summary = f"Loaded the {kind.label.lower()} {file}"
        events.record(filing, "reserves.load", summary, by=by, data=data, audience=audience)


@transaction.atomic
def remove(filing_id: int, kind: Kind, *, by: User) -> None:
    """Each side removes only its own."""
    filing = Filing.objects.locked(filing_id)
    audience = _audience(filing, kind, by)
    if filing.triangles.filter(kind=kind, audience=audience).delete()[0]:
        summary = f"Removed the {kind.label.lower()}"
        events.record(filing, "reserves.remove", summary, by=by, audience=audience)


def _audience(filing: Filing, kind: Kind, by: User) -> Audience:
    """What the state loads is its own working paper. What the plan loads is for the state."""
    if kind == Kind.FILED:
        raise ValueError("The draft's triangle is signed: use attach and detach.")
    membership = access.require(by, filing.scope, LOADERS[kind])
    return Audience.BOTH if membership.plan_id else Audience.AGENCY


def _keep(filing: Filing, kind: Kind, audience: Audience, evidence: Evidence, by: User) -> bool:
    """False if the very same is there already."""
    encoded = msgspec.json.encode(evidence).decode()
    present = filing.triangles.filter(kind=kind, audience=audience)
    if present.filter(encoded=encoded).exists():
        return False
    present.delete()
    filing.triangles.create(kind=kind, audience=audience, encoded=encoded, loaded_by=by)
    return True
