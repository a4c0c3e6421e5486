"""A proposed determination: sending it, and the officer's answer. `rulings` makes it final."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone

from mlr.filings import workflow
from mlr.filings.actions.reasons import required_reason, within_limit
from mlr.filings.workflow import Move
from mlr.models import Filing, State
from mlr.review.actions.adjustments import require_fit_to_sign
from mlr.review.actions.decisions import start_review, under_review
from mlr.review.actions.questions import MOST_FILES
from mlr.review.models import ProposedDetermination, ProposedLine
from mlr.review.signals import proposal_changed
from portal import events, files
from portal.errors import Refused, Stale
from portal.models import Event, User
from portal.templatetags.figures import day

Status = ProposedDetermination.Status
USUAL_WAIT, LONGEST_WAIT = timedelta(days=30), timedelta(days=365)


@dataclass(frozen=True)
class Answer:
    disputed: bool
    reason: str = ""
    uploads: Sequence[UploadedFile] = ()


@transaction.atomic
def propose(
    filing_id: int,
    *,
    by: User,
    seen_digest: str,
    answer_by: date,
    message: str = "",
    seen_adjustments: Sequence[int] | None = None,
) -> ProposedDetermination:
    """Send the version's adjustments to the plan's officer. Sending them again is harmless."""
    filing, version = under_review(Move.PROPOSE_DETERMINATION, filing_id, by, seen_digest)
    fields = {"answer_by": answer_by, "message": within_limit(message), "by": by}
    if sent := ProposedDetermination.open_on(filing):
        if all(getattr(sent, name) == value for name, value in fields.items()):
            return sent
        raise Stale(f"{sent.by} has already proposed a determination.")
    adjustments = list(version.adjustments.all())
    if not adjustments:
        raise Refused("A determination is made of adjustments. Propose at least one first.")
    if seen_adjustments is not None and {*seen_adjustments} != {each.pk for each in adjustments}:
        raise Stale("The adjustments changed after this page was opened. Read them, then send.")
    require_fit_to_sign(version, {each.line: each.amount for each in adjustments})
    _require_time_to_answer(filing, answer_by)
    if filing.state == State.SUBMITTED:
        filing = start_review(filing_id, by=by)

    proposal = filing.proposed_determinations.create(version=version, **fields)
    order = [line.key for line in version.snapshot.content.rulebook.lines]
    lines = [
        {"line": each.line, "amount": each.amount, "reason": each.reason}
        for each in sorted(adjustments, key=lambda each: order.index(each.line))
    ]
    ProposedLine.objects.bulk_create(ProposedLine(proposal=proposal, **line) for line in lines)
    summary = (
        f"Proposed a determination of version {version.number}, to be answered by {day(answer_by)}"
    )
    data = about(proposal) | {"answer_by": answer_by, "reason": proposal.message, "lines": lines}
    workflow.apply(Move.PROPOSE_DETERMINATION, filing, by, summary, data)
    return proposal


def answer(proposal_id: int, answers: Mapping[str, Answer], *, by: User) -> ProposedDetermination:
    """Agree or dispute every line, once. Raises Unreadable for a file that is not taken."""
    unlocked = ProposedDetermination.objects.select_related("filing").get(pk=proposal_id)
    workflow.require_role(Move.ANSWER_DETERMINATION, unlocked.filing, by)
    if set(answers) != {line.line for line in unlocked.lines.all()}:
        raise Refused("Agree or dispute each adjustment.")
    said = {key: _checked(each) for key, each in answers.items()}
    with transaction.atomic():
        proposal = still_open(proposal_id, Move.ANSWER_DETERMINATION, by)
        if proposal.answered_at:
            if proposal.answerer_id == by.pk and _is_repeated(proposal, said):
                return proposal
            raise Stale(f"{proposal.answerer} has already answered for the plan.")
        if not proposal.awaits_answer:
            raise Refused(
                f"The time to answer ended on {day(proposal.answer_by)}. "
                "Ask the state to extend it."
            )
        for line in proposal.lines.all():
            line.answer, line.answer_reason, stored = said[line.line]
            line.save()
            for fields in stored:
                line.files.create(uploaded_by=by, **fields)
        proposal.answerer, proposal.answered_at = by, timezone.now()
        proposal.revision += 1
        proposal.save()
        _record_answer(proposal, by)
    return proposal


@transaction.atomic
def extend(proposal_id: int, *, by: User, answer_by: date) -> ProposedDetermination:
    """Give the officer more time. A first approval that assumed silence is taken back."""
    proposal = still_open(proposal_id, Move.PROPOSE_DETERMINATION, by)
    if proposal.answered_at:
        raise Stale("The officer has answered, so no more time is needed.")
    if answer_by == proposal.answer_by:
        return proposal
    if answer_by < proposal.answer_by:
        raise Refused(f"The plan was given until {day(proposal.answer_by)}. Choose a later date.")
    _require_time_to_answer(proposal.filing, answer_by)
    proposal.answer_by, proposal.revision = answer_by, proposal.revision + 1
    proposal.first_approver, proposal.first_approved_at, proposal.first_note = None, None, ""
    proposal.save()
    proposal.lines.update(outcome=ProposedLine.Outcome.KEPT, changed_amount=None, outcome_reason="")
    summary = f"Extended the time to answer the determination to {day(answer_by)}"
    data = about(proposal) | {"answer_by": answer_by}
    event = events.record(proposal.filing, "determination.extended", summary, by=by, data=data)
    proposal_changed.send(ProposedDetermination, proposal=proposal, by=by, event=event)
    return proposal


@transaction.atomic
def withdraw(proposal_id: int, *, by: User, reason: str) -> ProposedDetermination:
    """The version's adjustments stay, and can be changed again."""
    proposal = still_open(proposal_id, Move.PROPOSE_DETERMINATION, by)
    event = _close(proposal, Status.WITHDRAWN, required_reason(reason), by)
    proposal_changed.send(ProposedDetermination, proposal=proposal, by=by, event=event)
    return proposal


def close_when_overtaken(filing: Filing, move: Move, by: User, **signal: Any) -> None:
    """For `workflow.moved`. It runs under the filing's lock, as making a proposal final does."""
    if move in (Move.SUBMIT, Move.RETURN) and (proposal := ProposedDetermination.open_on(filing)):
        if move is Move.SUBMIT:
            _close(proposal, Status.LAPSED, "The plan submitted a new version.", by)
        else:
            _close(proposal, Status.WITHDRAWN, "The state returned the filing instead.", by)


def still_open(proposal_id: int, move: Move, by: User) -> ProposedDetermination:
    """Lock the proposal's filing, and refuse if the proposal has been overtaken."""
    filing_id = ProposedDetermination.objects.values_list("filing", flat=True).get(pk=proposal_id)
    filing = Filing.objects.locked(filing_id)
    workflow.require_role(move, filing, by)
    proposal = filing.proposed_determinations.get(pk=proposal_id)
    if proposal.status == Status.FINAL:
        raise Stale("This determination is already final.")
    if not proposal.is_open or proposal.version_id != filing.latest_version_id:
        raise Stale(f"This proposed determination no longer stands. {proposal.closed_because}")
    workflow.require(move, filing, by)
    return proposal


def about(proposal: ProposedDetermination) -> dict[str, Any]:
    return {"proposal": proposal.pk, "version": proposal.version.number}


def _require_time_to_answer(filing: Filing, answer_by: date) -> None:
    today = filing.agency.today()
    if not today < answer_by <= today + LONGEST_WAIT:
        raise Refused(f"Choose a date from tomorrow to {day(today + LONGEST_WAIT)}.")


_Said = tuple[str, str, list[dict[str, Any]]]


def _checked(given: Answer) -> _Said:
    """Files are stored before the lock is taken, since storage may be slow."""
    reason = within_limit(given.reason)
    if given.disputed and not reason:
        raise Refused("Give a reason for each adjustment that you dispute.")
    if len(given.uploads) > MOST_FILES:
        raise Refused(f"An answer to one adjustment holds at most {MOST_FILES} files.")
    kind = ProposedLine.Answer.DISPUTED if given.disputed else ProposedLine.Answer.AGREED
    return kind, reason, [files.store_upload("answers", upload) for upload in given.uploads]


def _is_repeated(proposal: ProposedDetermination, said: Mapping[str, _Said]) -> bool:
    kept = {
        line.line: (line.answer, line.answer_reason, [file.sha256 for file in line.files.all()])
        for line in proposal.lines.all()
    }
    return kept == {
        key: (kind, reason, [file["sha256"] for file in stored])
        for key, (kind, reason, stored) in said.items()
    }


def _record_answer(proposal: ProposedDetermination, by: User) -> None:
    lines = list(proposal.lines.prefetch_related("files"))
    disputed = sum(line.is_disputed for line in lines)
    outcome = f"{len(lines) - disputed} agreed, {disputed} disputed"
    answers = [
        {
            "line": line.line,
            "answer": line.answer,
            "reason": line.answer_reason,
            "files": [{"name": file.name, "sha256": file.sha256} for file in line.files.all()],
        }
        for line in lines
    ]
    summary, data = f"Answered the determination: {outcome}", about(proposal) | {"lines": answers}
    workflow.apply(Move.ANSWER_DETERMINATION, proposal.filing, by, summary, data)


def _close(proposal: ProposedDetermination, status: Status, reason: str, by: User) -> Event:
    proposal.status, proposal.closed_because = status, reason
    proposal.save()
    summary = f"{status.label}: the proposed determination of version {proposal.version.number}"
    data = about(proposal) | {"reason": reason}
    return events.record(proposal.filing, f"determination.{status}", summary, by=by, data=data)
