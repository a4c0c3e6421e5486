"""What the bridge needs of a monthly ledger. The app that fills filings from ledgers says."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from mlr.models import Filing

# The exhibit that a filing has once it is filled from a ledger.
EXHIBIT = "ledger"
# Amounts by line from a first to a last day, or None where the ledger lacks any of that time.
Lookup = Callable[[date, date], Mapping[str, Decimal] | None]


class LedgerLines(NamedTuple):
    company: Lookup
    own: Lookup  # the filing's segments only
    # Top-side: each one's line, amount and reason. The lookups leave them out.
    adjustments: Sequence[tuple[str, Decimal, str]] = ()


Source = Callable[[Filing], LedgerLines | None]
_sources: list[Source] = []


def provide(source: Source) -> None:
    _sources[:] = [source]


def ledger_lines(filing: Filing) -> LedgerLines | None:
    """None unless the filing was filled from a ledger with months."""
    return _sources[0](filing) if _sources else None
