"""Claims paid, by period of service and period of payment.

Triangles are signed with filings, so a field added here needs a default.
"""

import calendar
from datetime import date
from decimal import Decimal
from itertools import accumulate

from msgspec import Struct
from msgspec.structs import replace

ZERO = Decimal(0)
PERIOD_NAMES = {1: "month", 3: "quarter", 6: "half-year", 12: "year"}
MOST_PERIODS = 360
MOST_CATEGORIES = 50
MOST_CELLS = 200_000

# A row for each period of service, with what was paid at each lag. Zeros at its end are left out.
Payments = tuple[tuple[Decimal, ...], ...]


def category_key(name: str) -> str:
    """Names that differ only in case or spacing are one category."""
    return " ".join(name.casefold().split())


def month_number(day: date) -> int:
    return day.year * 12 + day.month - 1


def first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def last_day(month: int) -> date:
    first = first_day(month)
    return first.replace(day=calendar.monthrange(first.year, first.month)[1])


def period_label(month: int, months: int) -> str:
    """Of the period that starts in that month and is that many months long."""
    year, within = divmod(month, 12)
    if months == 12 and not within:
        return str(year)
    if months == 3 and not within % 3:
        return f"{year}-Q{within // 3 + 1}"
    first = f"{year}-{within + 1:02}"
    return first if months == 1 else f"{first} to {period_label(month + months - 1, 1)}"


class Triangle(Struct, frozen=True, kw_only=True):
    """Periods of service and of payment are both counted from 0, which begins on `start`."""

    start: date
    months: int  # in a period
    periods: int  # of payment
    categories: dict[str, Payments]  # "" is the name of the only one
    member_months: tuple[Decimal, ...] = ()  # by period of service; 0 if not given
    # What the reader assumed or left out.
    warnings: tuple[str, ...] = ()

    @property
    def service_periods(self) -> int:
        return max(map(len, self.categories.values()))

    @property
    def period_name(self) -> str:
        return PERIOD_NAMES[self.months]

    @property
    def paid_through(self) -> date:
        return self.ends(self.periods - 1)

    def label(self, period: int) -> str:
        return period_label(self._month(period), self.months)

    def begins(self, period: int) -> date:
        return first_day(self._month(period))

    def ends(self, period: int) -> date:
        return last_day(self._month(period + 1) - 1)

    def period_of(self, day: date) -> int:
        """It may lie outside the triangle."""
        return (month_number(day) - month_number(self.start)) // self.months

    def between(self, start: date | None, end: date | None) -> range:
        """The periods of service that these dates touch."""
        first = max(self.period_of(start), 0) if start else 0
        stop = self.service_periods
        return range(first, min(self.period_of(end) + 1, stop) if end else stop)

    def through(self, period: int) -> "Triangle":
        """As it stood at the end of that period of payment."""
        count = min(period + 1, self.periods)
        kept = {
            name: tuple(row[: count - place] for place, row in enumerate(rows[:count]))
            for name, rows in self.categories.items()
        }
        return replace(self, periods=count, categories=kept)

    def paid(self, periods: range) -> Decimal:
        rows = (
            row for each in self.categories.values() for row in each[periods.start : periods.stop]
        )
        return sum((sum(row, ZERO) for row in rows), ZERO)

    def incremental(self, category: str | None = None) -> list[list[Decimal]]:
        """Every cell up to the last period of payment: of one category, or of all together."""
        cells = [[ZERO] * (self.periods - place) for place in range(self.service_periods)]
        for rows in self.categories.values() if category is None else [self.categories[category]]:
            for sums, row in zip(cells, rows, strict=True):
                for lag, amount in enumerate(row):
                    sums[lag] += amount
        return cells

    def cumulative(self, category: str) -> list[list[Decimal]]:
        return [list(accumulate(row)) for row in self.incremental(category)]

    def _month(self, period: int) -> int:
        return month_number(self.start) + period * self.months
