"""The state keeps, changes or drops each proposed adjustment, and freezes its determination."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import msgspec
from django.db import transaction
from django.utils import timezone
from msgspec.structs import replace

from mlr.engine import Entry
from mlr.filings import workflow
from mlr.filings.actions.reasons import within_limit
from mlr.filings.actions.signoff import listed_figures
from mlr.filings.workflow import Move
from mlr.models import Decision, Determination, Signature, Version, snapshots
from mlr.models.determinations import Act, Determined, DeterminedLine
from mlr.review import adjusted
from mlr.review.actions.adjustments import amount_for, require_fit_to_sign
from mlr.review.actions.decisions import approver_obstacle, record_obstacle
from mlr.review.actions.determinations import about, still_open
from mlr.review.models import ProposedDetermination, ProposedLine
from mlr.review.tasks import render_letter
from portal import jobs
from portal.errors import Refused, Stale
from portal.models import User
from portal.reading.errors import Unreadable
from portal.roles import Audience
from portal.templatetags.figures import day

Outcome = ProposedLine.Outcome
_RULED = ("outcome", "changed_amount", "outcome_reason")


@dataclass(frozen=True)
class Ruling:
    outcome: str = Outcome.KEPT
    reason: str = ""
    # As typed. Only a changed adjustment has one.
    amount: object = None


def next_move(proposal: ProposedDetermination, *, with_new_rulings: bool) -> Move:
    """A second approval is of the very rulings that had the first."""
    needs_first = with_new_rulings or proposal.first_approver_id is None
    if proposal.filing.agency.require_second_approver and needs_first:
        return Move.FIRST_DETERMINATION
    return Move.DETERMINE


def obstacle(proposal: ProposedDetermination, move: Move, by: User) -> str | None:
    if proposal.awaits_answer:
        return f"The officer has until the end of {day(proposal.answer_by)} to answer."
    first = proposal.first_approver_id if move is Move.DETERMINE else None
    return approver_obstacle(proposal.filing, by, first) or record_obstacle(proposal.version)


def ruled_lines(
    proposal: ProposedDetermination, rulings: Mapping[str, Ruling] | None
) -> list[ProposedLine]:
    """The lines with the rulings on them, checked and not saved. A line left out is kept.

    With no rulings at all, those of the first approval stand.
    """
    lines, version = list(proposal.lines.prefetch_related("files")), proposal.version
    if unknown := set(rulings or ()) - {line.line for line in lines}:
        raise Refused(f"No adjustment to {min(unknown)} was proposed.")
    for line in lines:
        stored = Ruling(line.outcome, line.outcome_reason, line.changed_amount)
        try:
            _rule(line, stored if rulings is None else rulings.get(line.line, Ruling()), version)
        except (Refused, Unreadable) as problem:
            named = version.snapshot.content.rulebook.line(line.line)
            raise Refused(f"{named.ref} {named.label}: {problem}") from problem
    require_fit_to_sign(version, amounts_of(lines))
    return lines


def amounts_of(lines: list[ProposedLine]) -> dict[str, Decimal]:
    """What the rulings put in place of the amounts that were filed."""
    return {
        line.line: line.changed_amount if line.outcome == Outcome.CHANGED else line.amount
        for line in lines
        if line.outcome != Outcome.DROPPED
    }


@transaction.atomic
def decide(
    proposal_id: int,
    rulings: Mapping[str, Ruling] | None = None,
    *,
    by: User,
    seen_revision: int,
    note: str = "",
    seen_move: Move | None = None,
) -> ProposedDetermination:
    """Make the determination final, or give it the first of two approvals."""
    proposal = still_open(proposal_id, Move.DETERMINE, by)
    move, note = next_move(proposal, with_new_rulings=rulings is not None), within_limit(note)
    if seen_revision == proposal.revision - 1 and _is_second_click(proposal, rulings, by, note):
        return proposal
    if seen_revision != proposal.revision or seen_move not in (None, move):
        raise Stale("The determination changed after this page was opened. Read it, then decide.")
    if reason := obstacle(proposal, move, by):
        raise Refused(reason)
    lines = ruled_lines(proposal, rulings)
    ProposedLine.objects.bulk_update(lines, _RULED)
    proposal.revision += 1
    if move is Move.FIRST_DETERMINATION:
        _approve_first(proposal, lines, by, note)
        return proposal
    approvals = [Act(by=str(by), at=timezone.now(), note=note)]
    if rulings is None and proposal.first_approved_at:
        first, at = str(proposal.first_approver), proposal.first_approved_at
        approvals.insert(0, Act(by=first, at=at, note=proposal.first_note))
    _make_final(proposal, lines, _freeze(proposal, lines, approvals), by)
    return proposal


def _is_second_click(
    proposal: ProposedDetermination, rulings: Mapping[str, Ruling] | None, by: User, note: str
) -> bool:
    if rulings is None or (proposal.first_approver_id, proposal.first_note) != (by.pk, note):
        return False
    given = [[getattr(line, name) for name in _RULED] for line in ruled_lines(proposal, rulings)]
    return given == [list(row) for row in proposal.lines.values_list(*_RULED)]


def _rule(line: ProposedLine, ruling: Ruling, version: Version) -> None:
    if ruling.outcome not in Outcome.values:
        raise Refused("Keep, change or drop the adjustment.")
    line.outcome, line.changed_amount = ruling.outcome, None
    line.outcome_reason = within_limit(ruling.reason)
    if line.outcome == Outcome.CHANGED:
        if not line.is_disputed:
            raise Refused("Only a disputed amount can change. To change this one, propose again.")
        line.changed_amount = amount_for(version, line.line, ruling.amount)
        if line.changed_amount == line.amount:
            raise Refused("That is the amount that was proposed. Keep the adjustment instead.")
    elif ruling.amount not in (None, ""):
        raise Refused("An amount is entered. Choose to change the adjustment, or clear it.")
    if not line.outcome_reason and (line.is_disputed or line.outcome == Outcome.DROPPED):
        raise Refused("Give the state's reason. The plan reads it in the letter.")


def _approve_first(
    proposal: ProposedDetermination, lines: list[ProposedLine], by: User, note: str
) -> None:
    proposal.first_approver, proposal.first_note = by, note
    proposal.first_approved_at = timezone.now()
    proposal.save()
    rulings = [
        {
            "line": line.line,
            "outcome": line.outcome,
            "amount": line.changed_amount,
            "reason": line.outcome_reason,
        }
        for line in lines
    ]
    summary = "Gave the determination the first of two approvals"
    data = about(proposal) | {"note": note, "lines": rulings}
    workflow.apply(Move.FIRST_DETERMINATION, proposal.filing, by, summary, data, Audience.AGENCY)


def _freeze(
    proposal: ProposedDetermination, lines: list[ProposedLine], approvals: list[Act]
) -> Determination:
    version = proposal.version
    content = version.snapshot.content
    amounts = {
        key: adjusted.as_entered(content.rulebook, key, amount)
        for key, amount in amounts_of(lines).items()
    }
    report = adjusted.with_amounts(content.report, amounts)
    at = proposal.answered_at
    answered = Act(by=str(proposal.answerer), at=at) if at else None
    record = Determined(
        filing_id=version.filing_id,
        number=Determination.objects.filter(version__filing=version.filing_id).count() + 1,
        version_number=version.number,
        version_digest=version.digest,
        proposed=Act(by=str(proposal.by), at=proposal.at, note=proposal.message),
        answer_by=proposal.answer_by,
        answered=answered,
        approvals=tuple(approvals),
        lines=tuple(_frozen_line(line, content, amounts) for line in lines),
        report=report,
        # Findings are advice on a draft, and no part of what the state determines.
        evaluation=replace(adjusted.evaluation_of(version, report), findings=()),
    )
    frozen = msgspec.json.encode(record).decode()
    return version.determinations.create(
        number=record.number,
        frozen=frozen,
        digest=snapshots.digest_of(frozen),
        determined_at=approvals[-1].at,
        **listed_figures(record.evaluation.result),
    )


def _frozen_line(
    line: ProposedLine, content: snapshots.Content, amounts: Mapping[str, Decimal]
) -> DeterminedLine:
    reported = content.report.lines.get(line.line, Entry()).amount
    words: dict[str, Any] = {"answer": str(line.answer), "ruling": str(line.outcome)}
    return DeterminedLine(
        key=line.line,
        reported=reported,
        proposed=adjusted.as_entered(content.rulebook, line.line, line.amount),
        reason=line.reason,
        answer_reason=line.answer_reason,
        files=tuple(
            snapshots.AttachedFile(id=f.pk, kind="other", name=f.name, size=f.size, sha256=f.sha256)
            for f in line.files.all()
        ),
        ruling_reason=line.outcome_reason,
        determined=amounts.get(line.line, reported),
        **words,
    )


def _make_final(
    proposal: ProposedDetermination, lines: list[ProposedLine], final: Determination, by: User
) -> None:
    filing, version = proposal.filing, proposal.version
    proposal.status, proposal.determination = ProposedDetermination.Status.FINAL, final
    proposal.save()
    # A restatement starts from the determined amounts, as does another determination.
    amounts = amounts_of(lines)
    version.adjustments.exclude(line__in=amounts).delete()
    for line in lines:
        if line.outcome == Outcome.CHANGED:
            changed = {"amount": line.changed_amount, "reason": line.outcome_reason, "by": by}
            version.adjustments.filter(line=line.line).update(**changed)
    # The plan may have signed a draft that it has not submitted. The draft itself is kept.
    filing.signatures.filter(status=Signature.Status.CURRENT).update(status=Signature.Status.VOID)
    version.decisions.get_or_create(kind=Decision.Kind.DETERMINED, defaults={"by": by})
    filing.approved_version, filing.determination = version, final
    filing.return_reason = filing.restatement_reason = ""
    data = about(proposal) | {
        "digest": version.digest,
        "determination": final.number,
        "determination_digest": final.digest,
    }
    summary = f"Made the determination of version {version.number} final"
    workflow.apply(Move.DETERMINE, filing, by, summary, data)
    jobs.enqueue(render_letter, final.pk, subject=final, by=by)
