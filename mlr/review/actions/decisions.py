"""The state's decisions on a submitted version."""

from django.db import transaction

from mlr.filings import workflow
from mlr.filings.actions.reasons import LONGEST_REASON as LONGEST_REASON
from mlr.filings.actions.reasons import required_reason, within_limit
from mlr.filings.actions.reopening import reopen as reopen
from mlr.filings.workflow import Move
from mlr.models import Decision, Filing, Record, State, Version
from mlr.review.models import ProposedDetermination
from mlr.review.tasks import render_determination
from portal import events, jobs
from portal.errors import Refused, Stale
from portal.models import Event, User

_FOR_THE_PLAN = (Move.EDIT, Move.REQUEST_ATTESTATION, Move.SIGN, Move.SUBMIT)
PREPARING = [f"filing.{move}" for move in (*_FOR_THE_PLAN, Move.ANSWER_DETERMINATION)]


@transaction.atomic
def start_review(filing_id: int, *, by: User) -> Filing:
    filing = Filing.objects.locked(filing_id)
    workflow.require_role(Move.START_REVIEW, filing, by)
    if filing.state != State.IN_REVIEW:
        workflow.require(Move.START_REVIEW, filing, by)
        filing.assignee = filing.assignee or by
        workflow.apply(Move.START_REVIEW, filing, by, "Started the review")
    return filing


def next_approval(filing: Filing, version: Version) -> Move:
    """Which of the two approving moves the version needs now."""
    if filing.agency.require_second_approver and _first_approval(version) is None:
        return Move.FIRST_APPROVAL
    return Move.APPROVE


def approval_obstacle(filing: Filing, version: Version, by: User) -> str | None:
    """Why this reviewer cannot approve the version, though the filing's state allows it."""
    first = _first_approval(version)
    if obstacle := approver_obstacle(filing, by, first.by_id if first else None):
        return obstacle
    if ProposedDetermination.open_on(filing):
        return "A determination is proposed. Make it final, or withdraw it."
    if version.adjustments.exists():
        return (
            "Adjustments are proposed, and only a signed version can be approved. Return the "
            "filing so that the plan can take them in, make a determination, or withdraw them."
        )
    return record_obstacle(version)


def approver_obstacle(filing: Filing, by: User, first_approver_id: int | None) -> str | None:
    history = Event.objects.filter(chain=events.chain_key(filing))
    if history.filter(actor=by, action__in=PREPARING).exists():
        return "You prepared or signed this filing, so another reviewer must approve it."
    if filing.agency.require_second_approver and first_approver_id == by.pk:
        return "You gave the first approval. Another reviewer must give the second."
    return None


def record_obstacle(version: Version) -> str | None:
    if not Record.objects.filter(version=version, reconciled_at__isnull=False).exists():
        return "The MLR of record is still being computed. Approve once that is done."
    return None


@transaction.atomic
def approve(
    filing_id: int, *, by: User, seen_digest: str, note: str = "", seen_move: Move | None = None
) -> Filing:
    """Approve the version that the reviewer was looking at, or give the first of two approvals.

    `seen_move` is the button pressed, so that nobody gives a final approval taking it for a first.
    """
    filing, version = under_review(Move.APPROVE, filing_id, by, seen_digest)
    if obstacle := approval_obstacle(filing, version, by):
        raise Refused(obstacle)
    move, note = next_approval(filing, version), within_limit(note)
    if seen_move not in (None, move):
        raise Stale("The approvals that this version needs have changed. Check, then decide again.")

    data = {"version": version.number, "digest": version.digest, "note": note}
    if move is Move.FIRST_APPROVAL:
        version.decisions.create(kind=Decision.Kind.FIRST_APPROVAL, by=by, reason=note)
        summary = f"Gave the first of two approvals to version {version.number}"
        workflow.apply(move, filing, by, summary, data)
        return filing

    version.decisions.create(kind=Decision.Kind.APPROVED, by=by, reason=note)
    filing.approved_version, filing.determination, filing.restatement_reason = version, None, ""
    workflow.apply(move, filing, by, f"Approved version {version.number}", data)
    jobs.enqueue(render_determination, version.pk, subject=version, by=by)
    return filing


@transaction.atomic
def return_to_plan(filing_id: int, *, by: User, seen_digest: str, reason: str) -> Filing:
    filing, version = under_review(Move.RETURN, filing_id, by, seen_digest)
    filing.return_reason = required_reason(reason)
    version.decisions.create(kind=Decision.Kind.RETURNED, by=by, reason=filing.return_reason)
    data = {
        "version": version.number,
        "reason": filing.return_reason,
        "adjustments": list(version.adjustments.values("line", "amount", "reason")),
    }
    workflow.apply(Move.RETURN, filing, by, f"Returned version {version.number}", data)
    return filing


def under_review(move: Move, filing_id: int, by: User, seen_digest: str) -> tuple[Filing, Version]:
    """Lock a filing on which the move is open, if its latest version is the one that was seen."""
    filing = Filing.objects.locked(filing_id)
    workflow.require(move, filing, by)
    version = filing.latest_version
    if version is None:
        raise Refused("The plan has not submitted this filing.")
    version.require_digest(seen_digest)
    return filing, version


def _first_approval(version: Version) -> Decision | None:
    return version.decisions.filter(kind=Decision.Kind.FIRST_APPROVAL).first()
