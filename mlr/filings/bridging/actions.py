"""Filling in a draft's bridge from the ledger, and adding the items that are proposed."""

from collections.abc import Collection
from decimal import Decimal
from functools import cache

from django.db import transaction

from mlr.engine.books import booked_rows
from mlr.filings.actions import edits
from mlr.filings.bridge_entries.cells import cells_of
from mlr.filings.bridge_entries.stored import FromLedger
from mlr.filings.bridging.ledger_lines import LedgerLines, Lookup, ledger_lines
from mlr.filings.bridging.proposed_items import COMMENTARY, proposed_for
from mlr.filings.drafts import Draft
from mlr.filings.fields import LONGEST_NAME
from mlr.models import Filing, Signature
from portal.models import User
from reconciliation import ledger_bridge
from reconciliation.comparison import Item
from reconciliation.spans import Span


def fill_from_ledger(filing_id: int, *, by: User) -> None:
    """A cell that someone has typed over is left alone. So is a filing that is signed."""
    # A large ledger takes a while to read, which should not hold the lock.
    seen = Draft(Filing.objects.with_parties().get(pk=filing_id))
    found = _from_ledger(seen)
    with transaction.atomic():
        draft = Draft(Filing.objects.locked(filing_id))
        filing = draft.filing
        if not filing.is_editable or filing.signatures.filter(status=Signature.Status.CURRENT):
            return
        if (filing.revision, draft.statements) != (seen.filing.revision, seen.statements):
            found = _from_ledger(draft)
        before = draft.bridge.ledger
        if found is before:
            return
        if found is None and draft.statements:
            # The ledger is gone, and its figures stay as if they had been typed.
            draft.keep_bridge(ledger=None)
            edits.note_change(filing, "Bridge", by=by, summary="Kept the bridge without a ledger")
            return
        old, new = (each.cells if each else {} for each in (before, found))
        values = {
            name: new.get(name, "")
            for name in old | new
            if name in draft.fields and draft.value(name) in ("", old.get(name))
        }
        outcome = edits.save_all(filing_id, values, by=by, source="from the ledger")
        if found == before:
            return
        # What the ledger gave for dates that no longer apply must not come back as typed.
        kept = outcome.draft.bridge.cells.items()
        cells = {name: v for name, v in kept if name in draft.fields or v != old.get(name)}
        outcome.draft.keep_bridge(ledger=found, cells=cells)
        if not outcome.changes:
            summary = "Compared the bridge with the ledger"
            edits.note_change(outcome.draft.filing, "Bridge", by=by, summary=summary)


def _from_ledger(draft: Draft) -> FromLedger | None:
    lines = ledger_lines(draft.filing) if draft.statements else None
    if lines is None:
        return None

    def by_row(lookup: Lookup) -> ledger_bridge.Lookup:
        @cache
        def rows_in(span: Span) -> dict[str, Decimal] | None:
            amounts = lookup(*span)
            return None if amounts is None else booked_rows(draft.rulebook, amounts)

        return rows_in

    statements, unaudited = ledger_bridge.from_ledger(
        draft.statements, draft.span, company=by_row(lines.company), own=by_row(lines.own)
    )
    cells = cells_of(statements, unaudited)
    return FromLedger(
        period=draft.span,
        statements=tuple(statement.span for statement in statements),
        cells={name: draft.fields[name].write(amount) for name, amount in cells.items()},
        totals=tuple(statement.ledger for statement in statements),
        adjustments=_adjustments(draft, lines),
    )


def _adjustments(draft: Draft, lines: LedgerLines) -> dict[str, tuple[Item, ...]]:
    found: dict[str, dict[str, Decimal]] = {}
    for key, amount, reason in lines.adjustments:
        description = " ".join(f"Top-side adjustment: {reason}".split())[:LONGEST_NAME].strip()
        for row, effect in booked_rows(draft.rulebook, {key: amount}).items():
            if effect:
                amounts = found.setdefault(row, {})
                amounts[description] = amounts.get(description, 0) + effect
    return {
        row: tuple(Item(text, amount, "other") for text, amount in amounts.items() if amount)
        for row, amounts in found.items()
    }


@transaction.atomic
def add_proposed(filing_id: int, tokens: Collection[str], *, by: User) -> int:
    """Gives how many were added. A row that they explain in full gets that as its commentary."""
    draft = Draft(edits.editable(filing_id, by))
    rows = {row.key: row for row in draft.evaluation.reconciliation}
    values: dict[str, str] = {}
    count = 0
    for key, proposed in proposed_for(draft).items():
        chosen, row = [each for each in proposed if each.token in tokens], rows[key]
        count += len(chosen)
        for each in chosen:
            values |= each.values
        is_explained = row.unexplained == sum(each.change for each in chosen)
        if is_explained and row.significant and not row.commentary.strip():
            values[f"audited.{key}.commentary"] = COMMENTARY
    edits.save_all(filing_id, values, by=by, source="as the filing itself shows")
    return count
