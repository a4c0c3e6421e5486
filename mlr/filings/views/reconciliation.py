"""What the reconciliation's page shows of the bridge, and its buttons."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django.contrib import messages
from django.forms import BoundField

from mlr.filings.bridge_entries.cells import Part, parts_of
from mlr.filings.bridge_entries.stored import applied
from mlr.filings.bridging import actions
from mlr.filings.bridging.proposed_items import proposed_for
from mlr.filings.drafts import Draft
from mlr.filings.forms.sections import SectionForm
from portal import access
from reconciliation.bridge import Statement
from reconciliation.statements import tasks


@dataclass(frozen=True)
class GridRow:
    key: str
    label: str
    # Each input, with the ledger's figure where someone has typed another.
    cells: list[tuple[BoundField, str]]
    audited: Decimal | None
    drawn: Decimal | None


@dataclass(frozen=True)
class Grid:
    """What is taken out of one statement or, with none, the months that are added."""

    statement: Statement | None
    parts: list[Part]
    rows: list[GridRow]
    from_ledger: bool


def page_context(form: SectionForm, draft: Draft) -> dict[str, Any]:
    statements = applied(draft.bridge, draft.statements, draft.span, draft.rulebook.rows).statements
    parts = list(parts_of([statement.span for statement in statements], draft.span))
    grids = [
        _grid(form, draft, statement, own)
        for statement in (*statements, None)
        if (own := [part for part in parts if part.statement == (statement and statement.span)])
    ]
    proposed = proposed_for(draft)
    return {
        "span": draft.span,
        "has_siblings": draft.filing.period.filings.filter(plan=draft.filing.plan_id).count() > 1,
        "grids": grids,
        "proposed": [(draft.rulebook.rows[row], items) for row, items in proposed.items()],
        "proposals_help": any(each.helps for items in proposed.values() for each in items),
        "has_ledger": draft.bridge.ledger is not None,
        "job": tasks.unfinished_job(draft.filing.plan) if grids else None,
    }


def _grid(form: SectionForm, draft: Draft, statement: Statement | None, parts: list[Part]) -> Grid:
    given = draft.bridge.ledger.cells if draft.bridge.ledger else {}

    def cell(name: str) -> tuple[BoundField, str]:
        other = given.get(name, "") if given.get(name) != draft.value(name) else ""
        return form[name], draft.fields[name].show(other)

    audited = statement.audited if statement else {}
    rows = [
        GridRow(
            key,
            label,
            [cell(part.cell(key)) for part in parts],
            audited.get(key),
            statement.drawn(key) if statement and key in audited else None,
        )
        for key, label in draft.rulebook.rows.items()
    ]
    names = [part.cell(row.key) for part in parts for row in rows]
    return Grid(statement, parts, rows, any(name in given for name in names))


def pressed(request: access.Request, draft: Draft) -> bool:
    """Does what one of the page's own buttons asks, once the form is saved."""
    filing = draft.filing
    if "add_proposed" in request.POST:
        tokens = set(request.POST.getlist("proposed"))
        count = actions.add_proposed(filing.pk, tokens, by=request.user)
        messages.success(request, f"Reconciling items added: {count}.")
        if count < len(tokens):
            messages.warning(request, "The figures had changed, so some were left. Look again.")
    elif "from_ledger" in request.POST:
        tasks.request_bridges(filing.plan, by=request.user)
    else:
        return False
    return True
