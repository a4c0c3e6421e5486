"""The three parts of a bridge, worked out from a monthly ledger."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal

from msgspec.structs import replace

from reconciliation.bridge import ZERO, Statement, uncovered
from reconciliation.spans import Span

Amounts = dict[str, Decimal]
# The ledger's amounts by row for some months, or None where it lacks one of them.
Lookup = Callable[[Span], Amounts | None]


def from_ledger(
    statements: Sequence[Statement], period: Span, *, company: Lookup, own: Lookup
) -> tuple[list[Statement], Amounts]:
    """The statements with their deductions, and the unaudited amounts.

    `own` gives the filing's own business, and `company` all of the plan's. A part that the
    ledger cannot give is empty.

    An account that is split over lines rounds differently in each span. So each part is the
    difference of two wholes where it can be, and the parts add up to the filing to the cent.
    """

    def own_in(span: Span) -> Amounts | None:
        if span.start == period.start:
            return own(span)
        earlier = own(Span(period.start, span.start - timedelta(days=1)))
        return _less(own(Span(period.start, span.end)), earlier) or own(span)

    bridged = []
    for statement in statements:
        if inside := statement.span.shared_with(period):
            total, outside = company(statement.span), statement.span.without([period])
            outside_period = _less(total, company(inside)) or _sum(map(company, outside))
            bridged.append(
                replace(
                    statement,
                    ledger=total or {},
                    outside_period=outside_period if outside else {},
                    other_business=_less(company(inside), own_in(inside)),
                )
            )
    return bridged, _sum(map(own_in, uncovered(statements, period)))


def _less(whole: Amounts | None, part: Amounts | None) -> Amounts:
    if whole is None or part is None:
        return {}
    return {row: amount - part[row] for row, amount in whole.items()}


def _sum(parts: Iterable[Mapping[str, Decimal] | None]) -> Amounts:
    total: Amounts = {}
    for part in parts:
        if part is None:
            return {}
        total = {row: total.get(row, ZERO) + amount for row, amount in part.items()}
    return total
