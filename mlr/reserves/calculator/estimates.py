"""What is still unpaid for some periods of service, as of a date.

Estimates are signed with filings, so a field added here needs a default.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from msgspec import Struct

from mlr.reserves.calculator.chain_ladder import ONE, Development, develop, squared_error
from mlr.reserves.calculator.per_member import trended_costs
from mlr.reserves.calculator.triangle import ZERO, Triangle
from portal.reading.errors import Unreadable, quoted
from portal.reading.numbers import CEILING, CENT

HIGHEST_TAIL = Decimal(10)
TREND_LIMITS = (Decimal(-50), Decimal(100))


class Method(Struct, frozen=True, kw_only=True):
    last: int | None = None  # periods behind each factor; None is all
    tail: Decimal = ONE
    per_member: bool = False
    trend: Decimal | None = None  # percent a year; None is fitted


PLAIN = Method()


class PeriodEstimate(Struct, frozen=True, kw_only=True):
    incurred: str
    paid: Decimal
    completion: Decimal | None  # a fraction
    unpaid: Decimal
    standard_error: Decimal | None
    per_member: bool = False


class CategoryEstimate(Struct, frozen=True, kw_only=True):
    category: str
    paid: Decimal
    unpaid: Decimal
    standard_error: Decimal | None
    # By lag.
    factors: tuple[Decimal, ...]
    completion: tuple[Decimal | None, ...]


class Estimate(Struct, frozen=True, kw_only=True):
    paid: Decimal
    unpaid: Decimal
    standard_error: Decimal | None  # None if the triangle is too small to give one
    paid_later: Decimal
    paid_through: date
    periods: tuple[PeriodEstimate, ...]
    categories: tuple[CategoryEstimate, ...]
    warnings: tuple[str, ...] = ()


class Hindsight(Struct, frozen=True, kw_only=True):
    """What the reserve at the run-out date has turned out to be."""

    paid_later: Decimal
    still_unpaid: Decimal
    standard_error: Decimal | None
    paid_through: date

    @property
    def needed(self) -> Decimal:
        return self.paid_later + self.still_unpaid


class _Part(NamedTuple):
    """One category's figures for one period or several, unrounded."""

    paid: Decimal
    unpaid: Decimal
    squared_error: Decimal | None
    completion: Decimal | None = None
    per_member: bool = False


def estimate(
    whole: Triangle,
    method: Method = PLAIN,
    *,
    start: date | None = None,
    end: date | None = None,
    through: date | None = None,
) -> Estimate:
    """A date takes in all of the period that holds it. Raises `Unreadable` if nothing is left."""
    _require_sound(whole, method, start, end, through)
    triangle = whole.through(whole.period_of(through)) if through else whole
    chosen = triangle.between(start, end)
    if not chosen:
        held = f"{triangle.label(0)} to {triangle.label(triangle.service_periods - 1)}"
        asked = " ".join(f"{word} {day}" for word, day in (("from", start), ("to", end)) if day)
        raise Unreadable(f"The triangle has no services {asked}. It covers {held}.")
    warnings = [*whole.warnings, *_about_dates(whole, start, end, through)]
    by_period, totals, categories = [], [], []
    for name in triangle.categories:
        rows = triangle.cumulative(name)
        development = develop(rows, method.last, method.tail)
        parts = _parts(triangle, rows, development, method, chosen)
        error = squared_error(development, (rows[period] for period in chosen))
        total = _Part(_sum(parts, "paid"), _sum(parts, "unpaid"), error)
        by_period.append(parts)
        totals.append(total)
        categories.append(_category(name, total, development))
        warnings += _about_factors(triangle, name, rows, development, chosen)
    periods = tuple(
        _period(triangle.label(period), parts)
        for period, parts in zip(chosen, zip(*by_period, strict=True), strict=True)
    )
    if _error(totals) is None:
        warnings.append("Too few periods stand behind the factors to give a standard error.")
    if method.per_member and not any(period.per_member for period in periods):
        warnings.append("No period used a cost per member month: none that could was under 50%.")
    paid = _sum(totals, "paid")
    return Estimate(
        paid=_cents(paid),
        unpaid=_cents(_sum(totals, "unpaid")),
        standard_error=_error(totals),
        paid_later=_cents(whole.paid(whole.between(start, end)) - paid),
        paid_through=triangle.paid_through,
        periods=periods,
        categories=tuple(categories),
        warnings=tuple(warnings),
    )


def hindsight(
    later: Triangle,
    method: Method = PLAIN,
    *,
    start: date | None = None,
    end: date | None = None,
    run_out: date,
) -> Hindsight:
    if later.period_of(run_out) >= later.periods - 1:
        raise Unreadable(
            f"Hindsight needs payments after the run-out date, {run_out}. "
            f"This triangle's end in {later.label(later.periods - 1)}."
        )
    then = estimate(later, method, start=start, end=end, through=run_out)
    now = estimate(later, method, start=start, end=end)
    return Hindsight(
        paid_later=then.paid_later,
        still_unpaid=now.unpaid,
        standard_error=now.standard_error,
        paid_through=later.paid_through,
    )


def _parts(
    triangle: Triangle,
    rows: list[list[Decimal]],
    development: Development,
    method: Method,
    chosen: range,
) -> list[_Part]:
    products = development.to_ultimate()
    incurred = [row[-1] * products[len(row) - 1] for row in rows]
    shares = [1 / product if (product := products[len(row) - 1]) else None for row in rows]
    trended = {}
    if method.per_member:
        members = dict(enumerate(triangle.member_months))
        trended = trended_costs(incurred, shares, members, triangle.months, method.trend)
    parts = []
    for period in chosen:
        paid, error = rows[period][-1], squared_error(development, [rows[period]])
        if period in trended:
            expected = max(trended[period], paid)
            parts.append(_Part(paid, expected - paid, error, paid / expected, per_member=True))
        else:
            parts.append(_Part(paid, incurred[period] - paid, error, shares[period]))
    return parts


def _period(label: str, parts: Sequence[_Part]) -> PeriodEstimate:
    paid, unpaid = _sum(parts, "paid"), _sum(parts, "unpaid")
    shares = [part.completion for part in parts if part.completion is not None]
    completion = sum(shares, ZERO) / len(shares) if shares else None
    return PeriodEstimate(
        incurred=label,
        paid=_cents(paid),
        completion=_fraction(paid / (paid + unpaid) if paid + unpaid else completion),
        unpaid=_cents(unpaid),
        standard_error=_error(parts),
        per_member=any(part.per_member for part in parts),
    )


def _category(name: str, total: _Part, development: Development) -> CategoryEstimate:
    return CategoryEstimate(
        category=name,
        paid=_cents(total.paid),
        unpaid=_cents(total.unpaid),
        standard_error=_error([total]),
        factors=tuple(_rounded(factor, Decimal("1e-9")) for factor in development.factors),
        completion=tuple(_fraction(1 / x if x else None) for x in development.to_ultimate()),
    )


def _require_sound(
    triangle: Triangle, method: Method, start: date | None, end: date | None, through: date | None
) -> None:
    if method.last is not None and method.last < 1:
        raise Unreadable("The number of periods behind each factor must be 1 or more.")
    if not ONE <= method.tail <= HIGHEST_TAIL:
        raise Unreadable(f"The tail must be a factor from 1 to {HIGHEST_TAIL}, such as 1.005.")
    lowest, highest = TREND_LIMITS
    if method.trend is not None and not lowest <= method.trend <= highest:
        raise Unreadable(f"The trend must be from {lowest}% to {highest}% a year.")
    if method.per_member and not triangle.member_months:
        raise Unreadable("A cost per member month needs member months, and none are given.")
    if start and end and start > end:
        raise Unreadable(f"The start, {start}, is after the end, {end}.")
    if through and through < triangle.start:
        raise Unreadable(f"Nothing was paid by {through}: the triangle starts on {triangle.start}.")


def _about_dates(
    triangle: Triangle, start: date | None, end: date | None, through: date | None
) -> Iterator[str]:
    for day, edge in ((start, triangle.begins), (end, triangle.ends), (through, triangle.ends)):
        period = triangle.period_of(day) if day else -1
        if 0 <= period < triangle.periods and edge(period) != day:
            yield f"{day} falls inside {triangle.label(period)}, all of which is counted."
    if start and start < triangle.start:
        yield f"The triangle has no services before {triangle.label(0)}."
    if end and triangle.period_of(end) >= triangle.service_periods:
        yield f"The triangle has no services after {triangle.label(triangle.service_periods - 1)}."
    if through and triangle.period_of(through) >= triangle.periods:
        yield (
            f"Payments end on {triangle.paid_through}, before {through}. "
            "What was paid in between is counted as unpaid."
        )


def _about_factors(
    triangle: Triangle,
    name: str,
    rows: list[list[Decimal]],
    development: Development,
    chosen: range,
) -> Iterator[str]:
    products = development.to_ultimate()
    blind = [
        triangle.label(period)
        for period in chosen
        if not rows[period][-1]
        and any(row[-1] for row in rows[:period])
        and (products[len(rows[period]) - 1] > 2 or period == triangle.periods - 1)
    ]
    if blind:
        named = blind[0] if len(blind) == 1 else f"{len(blind)} periods from {blind[0]}"
        of = f" in {quoted(name)}" if name else ""
        yield (
            f"Nothing is paid yet for {named}{of}, so the chain ladder finds nothing "
            "unpaid there. A cost per member month can estimate it."
        )


def _sum(parts: Sequence[_Part], figure: str) -> Decimal:
    return sum((getattr(part, figure) for part in parts), ZERO)


def _error(parts: Sequence[_Part]) -> Decimal | None:
    """Categories are taken to be independent."""
    squares = [part.squared_error for part in parts if part.squared_error is not None]
    return _cents(sum(squares, ZERO).sqrt()) if squares else None


def _cents(amount: Decimal) -> Decimal:
    return _rounded(amount, CENT)


def _fraction(share: Decimal | None) -> Decimal | None:
    return None if share is None else _rounded(share, Decimal("1e-6"))


def _rounded(number: Decimal, unit: Decimal) -> Decimal:
    if abs(number) >= CEILING * 1000:
        raise Unreadable(
            "The estimate is too large to mean anything: a factor rests on payments that come to "
            "nearly nothing. Join small categories, or use longer periods."
        )
    return number.quantize(unit, ROUND_HALF_UP) + 0
