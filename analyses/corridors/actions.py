"""Setting a contract's corridor, and posting its settlement to a draft."""

from dataclasses import dataclass
from datetime import date

import msgspec
from django.db import transaction

from analyses.corridors import statements
from analyses.corridors.calculator.contract import SETTLEMENT_LINE, Adjustments, CorridorTerms
from analyses.corridors.models import Arrangement, Posting
from analyses.corridors.statements import Statement
from analyses.figures import Invalid
from mlr.filings import workflow
from mlr.filings.actions import edits
from mlr.models import Contract, Filing
from portal import access, events
from portal.errors import Refused, Stale
from portal.models import User
from portal.roles import Role


@dataclass(frozen=True)
class Proposal:
    name: str
    terms: CorridorTerms
    starts_on: date | None = None
    ends_on: date | None = None


@transaction.atomic
def set_terms(
    contract: Contract, proposal: Proposal, *, by: User, replacing: Arrangement | None = None
) -> Arrangement:
    """`replacing` is the arrangement as the admin saw it."""
    access.require(by, contract.scope, {Role.ADMIN})
    Contract.objects.select_for_update(no_key=True).get(pk=contract.pk)
    arrangement = Arrangement(contract=contract)
    if replacing:
        unchanged = contract.corridors.filter(pk=replacing.pk, revision=replacing.revision).first()
        if unchanged is None:
            raise Stale("Someone changed these terms after you opened them. Open them again.")
        arrangement = unchanged
    start, end = proposal.starts_on, proposal.ends_on
    if start and end and end < start:
        raise Invalid("ends_on", "The last day cannot come before the first.")
    others = Arrangement.objects.filter(contract=contract).exclude(pk=arrangement.pk)
    if clash := others.in_force(start, end).first():
        raise Invalid(
            "starts_on",
            f"“{clash}” is in force on some of these days. Change its dates or these, so that "
            "they do not overlap.",
        )
    data = {"old": arrangement.stored_terms, "new": proposal}
    arrangement.name, arrangement.starts_on, arrangement.ends_on = proposal.name, start, end
    arrangement.stored_terms = msgspec.to_builtins(proposal.terms)
    arrangement.revision += 1
    arrangement.save()
    summary = f"{'Changed' if replacing else 'Added'} the corridor “{arrangement}” of {contract}"
    events.record(contract, "corridor.set", summary, by=by, data=data)
    return arrangement


@transaction.atomic
def remove_terms(arrangement: Arrangement, *, by: User) -> None:
    """What was posted under them stays in the filings."""
    contract = arrangement.contract
    access.require(by, contract.scope, {Role.ADMIN})
    summary = f"Removed the corridor “{arrangement}” of {contract}"
    events.record(contract, "corridor.removed", summary, by=by, data=arrangement.stored_terms)
    arrangement.delete()


@transaction.atomic
def post_settlement(filing_id: int, adjustments: Adjustments, *, by: User, seen: str) -> Statement:
    """Post what the user was looking at. Gives the statement as it stood before."""
    filing = Filing.objects.locked(filing_id)
    workflow.require(workflow.Move.EDIT, filing, by)
    statement = statements.of_draft(filing, adjustments)
    if statement is None:
        raise Refused("The contract has no corridor for this period.")
    if statement.obstacle or statement.result is None:
        raise Refused(statement.obstacle)
    if statement.is_posted:  # a second click
        return statement
    if seen != statement.fingerprint:
        raise Stale("The figures have changed, so nothing was posted. Check them, then post again.")
    own_words = statement.entry.note
    for earlier in Posting.objects.filter(filing=filing):
        own_words = own_words.replace(earlier.note, "")
    values = {
        f"line.{SETTLEMENT_LINE}.amount": statement.result.due,
        f"line.{SETTLEMENT_LINE}.note": f"{statement.source_note}\n{own_words.strip()}".strip(),
    }
    edits.save_all(filing.pk, values, by=by, source=f"by posting “{statement.arrangement}”")
    Posting.objects.create(
        filing=filing,
        stored_adjustments=msgspec.to_builtins(adjustments),
        note=statement.source_note,
        posted_by=by,
    )
    return statement
