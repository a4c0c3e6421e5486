"""Filling drafts from a ledger, and adjusting what it gave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import msgspec
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from msgspec.structs import replace

from mlr.filings import workflow
from mlr.filings.actions import edits
from mlr.filings.drafts import Draft
from mlr.filings.workflow import Move
from mlr.intake.ledger import exhibit, lines, mapping, reading
from mlr.intake.ledger.exhibit import Adjustment
from mlr.intake.ledger.filling import Filling, chart_of
from mlr.intake.models import LedgerUse
from mlr.models import Filing
from portal.errors import Refused, Stale
from portal.figures import money
from portal.models import User
from portal.reading.limits import LEDGERS
from portal.reading.tables import read_bytes, read_sheets
from reconciliation.ledgers import actions as ledgers
from reconciliation.ledgers.models import Ledger, PlanMap
from reconciliation.statements.tasks import request_bridges

MOST_ADJUSTMENTS = 20


@dataclass(frozen=True)
class Seen:
    """The revisions that a preview was made from."""

    filings: Mapping[int, int]
    ledger: int | None = None
    rules: int | None = None


def upload(filing: Filing, file: UploadedFile, *, by: User) -> Ledger:
    """For a program. A page takes any file, and tells a ledger from the workbook."""
    workflow.require(Move.EDIT, filing, by)
    data = read_bytes(file, LEDGERS)
    return reading.keep(filing, data, file.name or "ledger", read_sheets(data, LEDGERS), by=by)


def accept_proposals(ledger: Ledger, filing: Filing, *, by: User) -> int:
    return mapping.map_accounts(ledger, filing, {}, by=by, accept=None)


@transaction.atomic
def apply(
    ledger: Ledger,
    segments: Mapping[int, Sequence[str]],
    *,
    by: User,
    zero_the_rest: bool = False,
    seen: Seen | None = None,
) -> list[edits.Outcome]:
    """Fill all of the filings, or none. `segments` are each one's, by its id."""
    kept = ledgers.lock(ledger.plan, by)
    if not (
        ledger.is_ready and Ledger.objects.filter(pk=ledger.pk, revision=ledger.revision).exists()
    ):
        raise Stale("The ledger has not been read, or has just been read again. Check it again.")
    locked = Filing.objects.filter(pk__in=segments, plan=ledger.plan_id).all_locked()
    if not locked or len(locked) < len(segments):
        raise Refused("Choose which of this plan's filings to fill.")
    outcomes, charts = [], {}
    for filing in (edits.editable(each.pk, by) for each in locked):
        if filing.period_id not in charts:
            charts[filing.period_id] = chart_of(ledger, kept.rules, filing)
        filling = Filling(ledger, charts[filing.period_id], filing, segments[filing.pk])
        values: dict[str, str] = dict.fromkeys(filling.blanks if zero_the_rest else (), "0")
        values |= {change.field: change.new for change in filling.proposal.changes}
        is_new_use = not filling.is_table_of_lines and not _is_same_use(filling)
        if seen and (values or is_new_use):  # a second click changes nothing
            _require_as_seen(seen, filing, ledger, kept)
        source = f"from {ledger}"
        outcomes.append(edits.save_all(filing.pk, values, by=by, source=source))
        if not filling.is_table_of_lines:
            _keep_use(filling, kept, by, is_new=is_new_use)
    request_bridges(ledger.plan, by=by)
    return outcomes


def _require_as_seen(seen: Seen, filing: Filing, ledger: Ledger, kept: PlanMap) -> None:
    if seen.filings.get(filing.pk) != filing.revision:
        raise Stale(f"{filing.program} was edited while you read the preview. Check it again.")
    if seen.ledger not in (None, ledger.revision) or seen.rules not in (None, kept.revision):
        raise Stale("The ledger or its map was changed while you read the preview. Check it again.")


def _is_same_use(filling: Filling) -> bool:
    use, accounts = filling.use, {key: tuple(each) for key, each in filling.accounts.items()}
    return use is not None and (use.ledger_id, use.segments, exhibit.accounts_of(use)) == (
        filling.ledger.pk,
        filling.segments,
        accounts,
    )


def _keep_use(filling: Filling, kept: PlanMap, by: User, *, is_new: bool) -> None:
    fields = {
        "ledger": filling.ledger,
        "segments": filling.segments,
        "months": filling.result.months,
        "rules": kept.stored_rules,
        "accounts": msgspec.to_builtins(filling.accounts),
    }
    LedgerUse.objects.update_or_create(filing=filling.filing, defaults=fields)
    if is_new:
        filing, summary = edits.editable(filling.filing.pk, by), f"Filled from {filling.ledger}"
        draft = Draft(filing)
        if worked_out := draft.bridge.ledger:
            draft.keep_bridge(ledger=replace(worked_out, is_superseded=True))
        edits.set_exhibit(filing, exhibit.NAME, filling.explained, by=by, summary=summary)


@transaction.atomic
def stop_using(filing_id: int, *, by: User) -> None:
    """The figures stay, as if they had been typed."""
    filing = edits.editable(filing_id, by)
    if LedgerUse.objects.filter(filing=filing).delete()[0]:
        edits.set_exhibit(filing, exhibit.NAME, None, by=by, summary="Stopped using the ledger")
        request_bridges(filing.plan, by=by)


class _Line:
    """One line of a locked draft that was filled from a ledger."""

    def __init__(self, filing_id: int, key: str, by: User, seen_revision: int) -> None:
        filing = edits.editable(filing_id, by)
        use, target = exhibit.use_of(filing), lines.targets_of(filing.rulebook).get(key)
        if (
            use is None
            or target is None
            or filing.rulebook.line(key).kind not in ("money", "count")
        ):
            raise Refused("Only a line of a filing that was filled from a ledger can be adjusted.")
        if filing.revision != seen_revision:
            raise Stale("The filing has changed since you opened this page. Check it again.")
        self.filing, self.use, self.key, self.by = filing, use, key, by
        self.amount = Decimal(Draft(filing).value(f"line.{key}.amount") or 0)
        self.typed = self.amount - Decimal(filing.exhibits[exhibit.NAME].get(key, 0))
        self.adjustments = list(exhibit.adjustments_of(use).get(key, ()))

    def save(self, amount: Decimal, what: str) -> None:
        if len(self.adjustments) > MOST_ADJUSTMENTS:
            raise Refused(f"A line holds at most {MOST_ADJUSTMENTS} adjustments. Combine some.")
        use, pk = self.use, self.filing.pk
        made = use.adjustments | {self.key: msgspec.to_builtins(self.adjustments)}
        use.adjustments = {key: each for key, each in made.items() if each}
        use.save(update_fields=["adjustments"])
        values = {f"line.{self.key}.amount": amount}
        edits.save_all(pk, values, by=self.by, source="by a top-side adjustment")
        sums = exhibit.explained(exhibit.accounts_of(use), exhibit.adjustments_of(use))
        summary = f"{self.filing.rulebook.line(self.key).label}: {what}"
        edits.set_exhibit(
            edits.editable(pk, self.by), exhibit.NAME, sums, by=self.by, summary=summary
        )
        request_bridges(self.filing.plan, by=self.by)


@transaction.atomic
def adjust(
    filing_id: int, key: str, amount: Decimal | None, reason: str, *, by: User, seen_revision: int
) -> None:
    """With no amount, the reason is for the figure that was typed over the line."""
    line = _Line(filing_id, key, by, seen_revision)
    made = line.typed if amount is None else amount
    if not made or not reason.strip():
        raise Refused("An adjustment needs an amount other than 0, and a reason.")
    line.adjustments.append(Adjustment(made.quantize(exhibit.ZERO), reason.strip()))
    line.save(line.amount + (amount or 0), f"adjusted by {money(made)} ({reason.strip()})")


@transaction.atomic
def undo_adjustment(filing_id: int, key: str, place: int, *, by: User, seen_revision: int) -> None:
    """The place after the last is that of a figure typed over the line."""
    line = _Line(filing_id, key, by, seen_revision)
    made = line.adjustments.pop(place).amount if 0 <= place < len(line.adjustments) else line.typed
    if made:
        line.save(line.amount - made, f"took back an adjustment of {money(made)}")
