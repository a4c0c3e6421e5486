"""Letting a finding stand. To raise one with the plan, see `questions.ask`."""

from django.db import transaction

from mlr.filings.actions.reasons import required_reason
from mlr.models import Filing, Version
from mlr.review.findings import Point, points_of
from mlr.review.models import Acceptance
from portal import access, events
from portal.errors import Refused, Stale
from portal.models import User
from portal.roles import Audience, Role


@transaction.atomic
def accept(filing_id: int, finding: str, *, by: User, seen_digest: str, reason: str) -> Acceptance:
    """Possible after approval too, since the state's records may be loaded later."""
    filing, version, point = _seen(filing_id, finding, by, seen_digest)
    reason = required_reason(reason)
    if standing := point.acceptance:
        if (standing.by, standing.reason) != (by, reason):
            raise Refused(f"{standing.by} has already accepted this finding.")
        return standing
    _record(filing, point, "finding.accepted", "Accepted a finding", by, reason)
    return version.acceptances.create(finding=finding, reason=reason, by=by)


@transaction.atomic
def reconsider(filing_id: int, finding: str, *, by: User, seen_digest: str) -> None:
    filing, _, point = _seen(filing_id, finding, by, seen_digest)
    if standing := point.acceptance:
        summary = "Took back the acceptance of a finding"
        _record(filing, point, "finding.reconsidered", summary, by, standing.reason)
        standing.delete()


def _seen(filing_id: int, key: str, by: User, seen_digest: str) -> tuple[Filing, Version, Point]:
    filing = Filing.objects.locked(filing_id)
    access.require(by, filing.scope, {Role.REVIEWER})
    version = filing.latest_version
    if version is None:
        raise Refused("The plan has not submitted this filing, so it has no findings.")
    version.require_digest(seen_digest)
    for point in points_of(version):
        if point.key == key:
            return filing, version, point
    raise Stale("That finding has changed or gone since this page was opened. Read the list again.")


def _record(filing: Filing, point: Point, action: str, summary: str, by: User, reason: str) -> None:
    finding = point.finding
    data = {"code": finding.code, "finding": finding.message, "reason": reason}
    summary = f"{summary}: {point.section}"
    events.record(filing, action, summary, by=by, data=data, audience=Audience.AGENCY)
