"""From placed amounts to a triangle: running totals undone, and gaps named."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from mlr.reserves.calculator.reading.layouts import Amount, Found
from mlr.reserves.calculator.reading.placing import Placed
from mlr.reserves.calculator.triangle import (
    MOST_CATEGORIES,
    MOST_CELLS,
    ZERO,
    Triangle,
    first_day,
)
from portal.reading.errors import TooLarge, Unreadable

# A running total seldom falls by this much, and a period's payments often do.
FALL = Decimal("0.05")
MOST_NAMED = 5


class WrongKind(Unreadable):
    """Figures said to be running totals look like each period's payments, or the reverse."""


def assemble(found: Found, placed: Placed, *, cumulative: bool, confirmed: bool) -> Triangle:
    names = list(dict.fromkeys(category for category, _ in placed.rows))
    last = max(
        period + lag
        for (_, period), row in placed.rows.items()
        for lag, amount in row.items()
        if amount.value
    )
    if len(names) > MOST_CATEGORIES or len(names) * (last + 1) * (last + 2) // 2 > MOST_CELLS:
        raise TooLarge(
            f"The triangle has {len(names):,} categories of {last + 1} periods. The limits are "
            f"{MOST_CATEGORIES} categories and {MOST_CELLS:,} cells in all."
        )
    # Cells past the last period of payment are blank or 0, and mean nothing.
    rows = {
        key: {lag: row[lag] for lag in sorted(row) if key[1] + lag <= last}
        for key, row in placed.rows.items()
        if key[1] <= last
    }
    if not confirmed:
        _require_kind(list(rows.values()), cumulative)
    paid = {key: _payments(row, cumulative, found) for key, row in rows.items()}
    found.problems.raise_if_any()
    periods = max(period + len(row) for (_, period), row in paid.items() if row)
    count = min(max(period for _, period in rows) + 1, periods)
    return Triangle(
        start=first_day(placed.first_month),
        months=placed.months,
        periods=periods,
        categories={
            name: tuple(paid.get((name, period), ()) for period in range(count)) for name in names
        },
        warnings=(*found.warnings[:MOST_NAMED], *_gaps(placed._replace(rows=rows), cumulative)),
    )


def _require_kind(rows: list[dict[int, Amount]], cumulative: bool) -> None:
    steps = [
        (this.value, after.value, after)
        for row in rows
        for this, after in pairwise(each for each in row.values() if each.value is not None)
        if this.value and this.value > 0 and after.value is not None
    ]
    falls = [amount for this, after, amount in steps if after < this * (1 - FALL)]
    rises = [amount for this, after, amount in steps if after > this]
    if cumulative and len(falls) > max(1, len(steps) * 0.3):
        raise WrongKind(
            f"{falls[0].cell.address}: this is less than the figure before it, as are "
            f"{len(falls):,} of {len(steps):,}. Running totals seldom fall. "
            "Are these each period's own payments?"
        )
    if not cumulative and len(steps) >= 6 and len(rises) >= 3 and len(falls) <= len(steps) * 0.05:
        raise WrongKind(
            f"{rises[0].cell.address}: this is more than the figure before it, and figures "
            "hardly ever fall from one lag to the next. Are these running totals?"
        )


def _payments(row: dict[int, Amount], cumulative: bool, found: Found) -> tuple[Decimal, ...]:
    end = max((lag + 1 for lag, each in row.items() if each.value is not None), default=0)
    payments, so_far = [ZERO] * end, ZERO
    for lag, amount in row.items():
        if amount.value is not None:
            payments[lag] = amount.value - so_far
            so_far = amount.value if cumulative else ZERO
        elif so_far and lag < end:
            found.problems.add(
                amount.cell.address,
                "This is a gap in the running totals. If nothing was paid, repeat the one before.",
            )
    while payments and not payments[-1]:
        payments.pop()
    return tuple(payments)


def _gaps(placed: Placed, cumulative: bool) -> Iterator[str]:
    filled = {
        key: [lag for lag, amount in row.items() if amount.value is not None]
        for key, row in placed.rows.items()
    }
    served = {period for (_, period), lags in filled.items() if lags}
    paid = {period + lag for (_, period), lags in filled.items() for lag in lags}
    for what, present in (("services", served), ("payments", paid)):
        if missing := [p for p in range(min(present), max(present)) if p not in present]:
            names = _some([placed.label(period) for period in missing])
            yield f"There is a gap: no {what} in {names}. That is taken as nothing paid."
    holes = [
        row[lag].cell.address
        if lag in row
        else f"{placed.label(p)} paid in {placed.label(p + lag)}"
        for (category, p), row in placed.rows.items()
        if (lags := filled[category, p])
        for lag in range(lags[0], max(paid) - p + 1 if cumulative else lags[-1])
        if (row[lag].value is None if lag in row else cumulative and lag < lags[-1])
    ]
    if holes:
        yield f"No figure is given for {_some(holes)}. That is taken as nothing paid."
    if min(paid) > 2:
        yield (
            f"Services start in {placed.label(0)}, but payments only in {placed.label(min(paid))}. "
            "If earlier payments are left out, the factors are too high: leave out those services."
        )


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - MOST_NAMED:,} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
