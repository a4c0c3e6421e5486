"""One statement beside all the filings that draw on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

from msgspec import Struct

from portal.figures import dollars
from reconciliation.bridge import ZERO, Statement

_CHECKED = ("premium", "incurred_claims")


class Draw(Struct, frozen=True, kw_only=True):
    """One filing's use of a statement."""

    filing_id: int
    label: str
    statement: Statement
    labels: dict[str, str]  # of the filing's rows
    url: str = ""
    version: int | None = None  # None: a draft


@dataclass(frozen=True)
class TiedRow:
    key: str
    label: str
    audited: Decimal
    # In the order of the draws. None where a filing's form has no such row.
    drawn: tuple[Decimal | None, ...]

    @property
    def total(self) -> Decimal:
        return sum((amount for amount in self.drawn if amount is not None), ZERO)

    @property
    def left(self) -> Decimal:
        return self.audited - self.total


def tie_out(
    statement: Statement, uses: Sequence[Statement], labels: Mapping[str, str]
) -> list[TiedRow]:
    """`uses` are the same statement as each filing has it."""
    return [
        TiedRow(
            row,
            label,
            statement.audited[row],
            tuple(use.drawn(row) if row in use.audited else None for use in uses),
        )
        for row, label in labels.items()
        if row in statement.audited
    ]


def main_rows(amounts: Mapping[str, Decimal]) -> list[str]:
    """Premium and claims. Where a state's own rows have neither, every row that is positive."""
    named = [row for row in _CHECKED if row in amounts]
    return named or [row for row, amount in amounts.items() if amount > 0]


def overclaims(statement: Statement, rows: Sequence[TiedRow]) -> dict[str, str]:
    """By row, what to say where the filings draw more than the statement holds.

    It gives no total: it is signed with one filing, while the others may be private drafts.
    """
    checked = main_rows(statement.audited)
    return {
        row.key: (
            f"{'Together the filings draw' if len(row.drawn) > 1 else 'The filing draws'} "
            f"more of “{row.label}” than the {dollars(row.audited)} that the statement for "
            f"{statement.span} holds. Check the months outside the period, and take other "
            "contracts out as other business."
        )
        for row in rows
        if row.key in checked and row.total > max(row.audited, ZERO)
    }
