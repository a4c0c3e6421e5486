"""What `Filing.bridge` holds, and how it and the plan's statements make a draft's bridge."""

from collections.abc import Collection, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from msgspec import Struct
from msgspec.structs import replace

from mlr.filings.bridge_entries.cells import amounts_in, parts_of
from reconciliation.bridge import Statement
from reconciliation.comparison import Item
from reconciliation.spans import Span


class FromLedger(Struct, frozen=True, kw_only=True):
    """What the ledger gave, and the dates that it was asked about."""

    period: Span
    statements: tuple[Span, ...]
    cells: dict[str, str]
    # For each statement, the whole company's rows. Empty where the ledger lacks a month.
    totals: tuple[dict[str, Decimal], ...]
    # By row, the filing's top-side adjustments.
    adjustments: dict[str, tuple[Item, ...]] = {}
    # The filing has been filled again, and a worker has yet to work these out afresh.
    is_superseded: bool = False

    def is_for(self, statements: Sequence[Statement], period: Span) -> bool:
        return (self.period, self.statements) == (period, tuple(s.span for s in statements))


class StoredBridge(Struct, frozen=True, kw_only=True, omit_defaults=True):
    cells: dict[str, str] = {}
    ledger: FromLedger | None = None
    # As the last version has them, for the checks of the plan's other filings.
    submitted: tuple[Statement, ...] = ()

    @classmethod
    def read(cls, stored: dict[str, Any]) -> "StoredBridge":
        return msgspec.convert(stored, cls)

    def changed(self, **changes: Any) -> dict[str, Any]:
        return msgspec.to_builtins(replace(self, **changes))


class Applied(NamedTuple):
    statements: tuple[Statement, ...]
    unaudited: dict[str, Decimal]


def applied(
    stored: StoredBridge, used: Sequence[Statement], period: Span, rows: Collection[str]
) -> Applied:
    """The statements with this filing's rows only, and with what it takes out of each."""
    ledger = stored.ledger if stored.ledger and stored.ledger.is_for(used, period) else None
    parts = list(parts_of([statement.span for statement in used], period))
    statements = []
    for place, statement in enumerate(used):
        own = [part for part in parts if part.statement == statement.span]
        taken = {part.name: amounts_in(stored.cells, part, rows) for part in own}
        computed = [
            part.name
            for part in own
            if ledger and taken[part.name] == (amounts_in(ledger.cells, part, rows) or None)
        ]
        statements.append(
            replace(
                statement,
                audited={row: statement.audited[row] for row in rows if row in statement.audited},
                ledger=ledger.totals[place] if ledger else {},
                computed=tuple(computed),
                **taken,
            )
        )
    gap = next((part for part in parts if part.statement is None), None)
    return Applied(tuple(statements), amounts_in(stored.cells, gap, rows) if gap else {})


def has_begun(stored: StoredBridge, opened_sections: Collection[str], revision: int) -> bool:
    """Until then a draft would seem to draw the whole of each statement, so it is not counted."""
    return bool(stored.cells or (revision and "reconciliation" in opened_sections))
