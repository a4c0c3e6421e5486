"""A bridge's cells, by the names that pages, uploads and the API edit them under.

bridge.<the statement's first day>.outside_period | other_business.<row>
bridge.unaudited.<row>
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from reconciliation.bridge import DEDUCTIONS, UNAUDITED, Statement
from reconciliation.spans import Span, in_words


class Part(NamedTuple):
    """One amount for each row: what is taken out of a statement, or added to them all."""

    name: str
    label: str
    statement: Span | None
    # The months that it is for.
    months: str

    def cell(self, row: str) -> str:
        return cell_name(self.name, row, self.statement.start if self.statement else None)


def cell_name(part: str, row: str, start: date | None = None) -> str:
    return f"bridge.{start}.{part}.{row}" if start else f"bridge.{part}.{row}"


def parts_of(statements: Sequence[Span], period: Span) -> Iterator[Part]:
    """Only those that the dates leave room for."""
    for span in statements:
        months = {
            "outside_period": in_words(span.without([period])),
            "other_business": str(span.shared_with(period)),
        }
        yield from (
            Part(name, DEDUCTIONS[name], span, months[name]) for name in months if months[name]
        )
    if statements and (gaps := period.without(statements)):
        yield Part("unaudited", UNAUDITED, None, in_words(gaps))


def amounts_in(cells: Mapping[str, str], part: Part, rows: Iterable[str]) -> dict[str, Decimal]:
    return {row: Decimal(text) for row in rows if (text := cells.get(part.cell(row)))}


def cells_of(
    statements: Iterable[Statement], unaudited: Mapping[str, Decimal]
) -> dict[str, Decimal]:
    return {cell_name("unaudited", row): amount for row, amount in unaudited.items()} | {
        cell_name(part, row, statement.start): amount
        for statement in statements
        for part in DEDUCTIONS
        for row, amount in getattr(statement, part).items()
    }
