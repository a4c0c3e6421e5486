"""The state proposes amounts; the plan takes them into its draft. No signed version changes."""

from collections.abc import Mapping
from decimal import Decimal

from django.db import transaction

from mlr.engine import Entry, Line, Rulebook
from mlr.filings import workflow
from mlr.filings.actions import edits
from mlr.filings.fields import fields_of
from mlr.filings.presentation import show_amount
from mlr.filings.workflow import Move
from mlr.models import Filing, Version
from mlr.models.filings import WITH_THE_PLAN
from mlr.review import adjusted
from mlr.review.actions.decisions import required_reason, under_review
from mlr.review.models import Adjustment, ProposedDetermination
from portal import events
from portal.errors import Refused
from portal.models import User
from portal.roles import Audience


def adjustable_lines(rulebook: Rulebook) -> dict[str, Line]:
    typed = (line for line in rulebook.lines if line.key not in rulebook.computed)
    return {line.key: line for line in typed if line.kind in ("money", "count")}


@transaction.atomic
def propose(
    filing_id: int, *, by: User, seen_digest: str, line: str, amount: object, reason: str
) -> Adjustment:
    """Replaces any earlier proposal for the line. Raises Unreadable for a bad amount."""
    filing, version = _adjustable(filing_id, by, seen_digest)
    content = version.snapshot.content
    if content.report.nil_reason:
        raise Refused("A nil report has no figures to adjust. If it should have, return it.")
    if source := content.rulebook.computed.get(line):
        raise Refused(f"This line is computed from “{source}”. Adjust the lines behind that.")
    chosen = adjustable_lines(content.rulebook).get(line)
    if chosen is None:
        raise Refused("This filing has no such line. Choose one from the list.")
    proposed = amount_for(version, line, amount)
    amounts = {each.line: each.amount for each in version.adjustments.all()}
    require_fit_to_sign(version, amounts | {line: proposed})

    fields = {"amount": proposed, "reason": required_reason(reason), "by": by}
    if twin := version.adjustments.filter(line=line, **fields).first():
        return twin
    version.adjustments.filter(line=line).delete()
    adjustment = version.adjustments.create(line=line, **fields)
    summary = f"Proposed {show_amount(chosen, proposed)} for {chosen.ref} {chosen.label}"
    _record(filing, adjustment, "adjustment.proposed", summary, by)
    return adjustment


@transaction.atomic
def withdraw(filing_id: int, *, by: User, seen_digest: str, line: str) -> None:
    filing, version = _adjustable(filing_id, by, seen_digest)
    if adjustment := version.adjustments.filter(line=line).first():
        chosen = version.snapshot.content.rulebook.line(line)
        summary = f"Withdrew the adjustment to {chosen.ref} {chosen.label}"
        _record(filing, adjustment, "adjustment.withdrawn", summary, by)
        adjustment.delete()


@transaction.atomic
def take(filing_id: int, *, by: User, seen_revision: int | None = None) -> edits.Outcome:
    """Put every adjustment that came with the return into the plan's draft."""
    filing = Filing.objects.locked(filing_id)
    workflow.require(Move.EDIT, filing, by)
    values = {each.field: each.amount for each in adjusted.sent_to_the_plan(filing)}
    if not values:
        raise Refused("The state has proposed no adjustments to this filing.")
    source = "by taking in the state's adjustments"
    return edits.save_all(filing_id, values, by=by, seen_revision=seen_revision, source=source)


def _adjustable(filing_id: int, by: User, seen_digest: str) -> tuple[Filing, Version]:
    """Adjustments can be made for as long as a determination can be proposed."""
    filing, move = Filing.objects.locked(filing_id), Move.PROPOSE_DETERMINATION
    workflow.require_role(move, filing, by)
    if workflow.obstacle(move, filing):
        raise Refused(f"Adjustments cannot change while the filing is {filing.status.lower()}.")
    if ProposedDetermination.open_on(filing):
        raise Refused(
            "The adjustments are with the plan as a proposed determination. "
            "Withdraw that to change them."
        )
    return under_review(move, filing_id, by, seen_digest)


def amount_for(version: Version, line: str, typed: object) -> Decimal:
    """An amount to stand in place of the one that was filed. Raises Unreadable."""
    content = version.snapshot.content
    field = fields_of(content.rulebook)[f"line.{line}.amount"]
    amount = field.number(field.read(typed))
    if amount is None:
        raise Refused("Enter the amount that the line should hold. For nothing, enter 0.")
    if amount == (content.report.lines.get(line, Entry()).amount or 0):
        raise Refused("That is the amount as filed. Enter the amount that the line should hold.")
    return amount


def require_fit_to_sign(version: Version, amounts: Mapping[str, Decimal]) -> None:
    """The plan must be able to sign what it takes in, once its evidence is brought into line."""
    report = adjusted.with_amounts(version.snapshot.content.report, amounts)
    for finding in adjusted.evaluation_of(version, report).findings:
        is_evidence = finding.section in ("reconciliation", "schedules")
        is_excused = is_evidence or finding.code == "element_absent"
        if finding.severity == "error" and not is_excused:
            raise Refused(f"The plan could not sign this amount. {finding.message}")


def _record(filing: Filing, adjustment: Adjustment, action: str, summary: str, by: User) -> None:
    data = {
        "version": adjustment.version.number,
        "line": adjustment.line,
        "amount": adjustment.amount,
        "reason": adjustment.reason,
    }
    audience = Audience.BOTH if filing.state in WITH_THE_PLAN else Audience.AGENCY
    events.record(filing, action, summary, by=by, data=data, audience=audience)
