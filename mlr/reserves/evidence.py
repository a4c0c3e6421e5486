"""A triangle as it was loaded for one filing, with what was estimated from it.

This is what an officer signs, so a field added here needs a default.
"""

from datetime import date
from decimal import Decimal

from msgspec import Struct

from mlr.engine import Dates
from mlr.reserves.calculator.estimates import PLAIN, Estimate, Method, estimate
from mlr.reserves.calculator.triangle import Triangle, month_number
from portal.reading.errors import Unreadable

EXHIBIT = "reserves"


class Headline(Struct, frozen=True, kw_only=True):
    """All that the checks need of an estimate."""

    paid: Decimal
    unpaid: Decimal
    standard_error: Decimal | None

    @classmethod
    def of(cls, found: Estimate) -> "Headline":
        return cls(paid=found.paid, unpaid=found.unpaid, standard_error=found.standard_error)

    @property
    def margin(self) -> Decimal:
        return 2 * (self.standard_error or Decimal(0))

    @property
    def low(self) -> Decimal:
        return self.unpaid - self.margin

    @property
    def high(self) -> Decimal:
        return self.unpaid + self.margin


class Summary(Struct, frozen=True, kw_only=True):
    """Kept on the filing, so that checking a draft reads no triangle."""

    start: date
    end: date
    run_out: date
    chosen: Headline
    # By the chain ladder alone, if the plan chose another method.
    plain: Headline | None = None

    def is_for(self, dates: Dates) -> bool:
        return (self.start, self.end, self.run_out) == (dates.start, dates.end, dates.run_out)


class Evidence(Struct, frozen=True, kw_only=True):
    file: str
    triangle: Triangle
    method: Method
    estimate: Estimate
    summary: Summary


def estimate_for(triangle: Triangle, method: Method, dates: Dates) -> Estimate:
    """For the reporting period's services, as of its run-out date."""
    for day, edge in ((dates.start, triangle.begins), (dates.end, triangle.ends)):
        period = triangle.period_of(day)
        if month_number(edge(period)) != month_number(day):
            raise Unreadable(
                f"The reporting period, {dates.start} to {dates.end}, takes only part of "
                f"{triangle.label(period)}. Give the triangle by month."
            )
    return estimate(triangle, method, start=dates.start, end=dates.end, through=dates.run_out)


def evidence_from(file: str, triangle: Triangle, method: Method, dates: Dates) -> Evidence:
    found = estimate_for(triangle, method, dates)
    summary = Summary(
        start=dates.start,
        end=dates.end,
        run_out=dates.run_out,
        chosen=Headline.of(found),
        plain=None if method == PLAIN else Headline.of(estimate_for(triangle, PLAIN, dates)),
    )
    return Evidence(file=file, triangle=triangle, method=method, estimate=found, summary=summary)
